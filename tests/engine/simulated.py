"""Seeded series, simulated from the textbook equations and not by the engine."""

import numpy as np


def structural(seed, length=120, period=12, level=0.3, slope=0.02, seasonal=0.05):
    """A basic structural model with an irregular of 1; the arguments are standard deviations."""
    random = np.random.default_rng(seed)

    def walk(sd):
        return np.cumsum(random.normal(0, sd, length))

    time = np.arange(length)
    y = 100 + np.cumsum(0.1 + walk(slope)) + walk(level) + random.normal(size=length)
    for j in range(1, min(int(period // 2), 6) + 1):
        for wave in (np.cos, np.sin):
            y += (random.normal(0, 4 / j) + walk(seasonal)) * wave(2 * np.pi * j * time / period)
    return y


def cycle(seed, length, frequency, damping, sd):
    random = np.random.default_rng(seed)
    shocks = random.normal(0, sd, (length + 100, 2)) @ [1, 1j]
    for t in range(1, len(shocks)):
        shocks[t] += damping * np.exp(1j * frequency) * shocks[t - 1]
    return shocks[100:].real


def with_added(y, additions):
    """A copy of y with amounts added at units, or over (first, last) units."""
    y = y.copy()
    for where, amount in additions.items():
        first, last = where if isinstance(where, tuple) else (where, where)
        y[first - 1 : last] += amount
    return y
