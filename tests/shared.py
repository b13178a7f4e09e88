"""Access to the reference material that lies beside the checkout, in ../shared."""

import os
from pathlib import Path

import pandas as pd
import pytest

SHARED = Path(__file__).resolve().parents[2] / "shared"


def shared_path(relative):
    """Skip the calling test where the file is absent, or fail it under CI=true."""
    path = SHARED / relative
    if not path.exists():
        reason = f"the reference material ../shared/{relative} is absent"
        if os.environ.get("CI") == "true":
            pytest.fail(reason)
        pytest.skip(reason)
    return path


def shared_series(name):
    return pd.read_csv(shared_path(f"data/{name}.csv")).iloc[:, 1].to_numpy(copy=True)
