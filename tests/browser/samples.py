"""Small made-up files for the page's tests."""

import numpy as np
import pandas as pd


def quarterly(seed, names=("sales",), length=48):
    rng = np.random.default_rng(seed)
    time = np.arange(length)
    pattern = 100 + 0.3 * time + np.array([3, -1, -4, 2])[time % 4]
    dates = pd.date_range("2005-01-01", periods=length, freq="QS", name="date")
    return pd.DataFrame({name: pattern + rng.normal(size=length) for name in names}, dates).round(2)


def saved(frame, path, **how):
    frame.to_csv(path, **how)
    return path
