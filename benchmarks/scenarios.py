"""Simulated series with known events, from the textbook equations and not from the engine."""

import numpy as np
from scipy.linalg import toeplitz
from scipy.signal import lfilter

from fsengine.aliases import Floats

SIZE = 4.0  # one-step standard deviations

Random = np.random.Generator


def clean_series(
    random: Random, length: int, period: int, structural: bool, published: bool = False
) -> Floats:
    """Scaled to a one-step standard deviation of one.

    Parameters are random, or `published`: Riani's for the Italian series, and Box and Jenkins's
    for the airline passengers.
    """
    noise = (_structural if structural else _airline)(random, length, period, published)
    season = np.resize(random.normal(0, 3, period), length)
    return 500 + random.normal(0.1, 0.1) * np.arange(length) + season + noise


def _structural(random: Random, length: int, period: int, published: bool) -> Floats:
    level, slope, seasonal = (
        np.sqrt([0.1783, 0.003, 0.0046])
        if published
        else random.uniform([0.1, 0, 0], [0.8, 0.05, 0.08])
    )

    def walk(sd: float) -> Floats:
        return np.cumsum(random.normal(0, sd, length))

    y = random.normal(size=length) + walk(level) + np.cumsum(walk(slope))
    for j in range(1, period // 2 + 1):
        for wave in (np.cos, np.sin):
            y += walk(seasonal) * wave(2 * np.pi * j * np.arange(length) / period)
    return y / _one_step_sd(period, level, slope, seasonal)


def _one_step_sd(period: int, level: float, slope: float, seasonal: float) -> float:
    """From the covariance of fourteen years of differences."""
    size = 15 * period + 20
    walk, identity = np.tri(size), np.eye(size)
    lags = np.arange(size)
    waves = sum(
        (np.cos(2 * np.pi * j * lags / period) for j in range(1, period // 2 + 1)), 0 * lags
    )
    covariance = identity + walk @ walk.T * (level**2 + seasonal**2 * toeplitz(waves))
    covariance += slope**2 * walk @ walk @ walk.T @ walk.T
    differences = np.diff(identity[period:] - identity[:-period], axis=0)
    return float(np.linalg.cholesky(differences @ covariance @ differences.T)[-1, -1])


def _airline(random: Random, length: int, period: int, published: bool) -> Floats:
    regular, seasonal = (0.4, 0.6) if published else random.uniform([0.2, 0.4], [0.8, 0.9])
    gap = [0] * (period - 1)
    ma = np.convolve([1, -regular], [1, *gap, -seasonal])
    differences = lfilter(ma, 1, random.normal(size=length + len(ma)))[len(ma) :]
    return np.asarray(lfilter([1], np.convolve([1, -1], [1, *gap, -1]), differences))


def effect(name: str, random: Random, length: int, period: int) -> Floats:
    """What a scenario adds to a clean series."""
    time, total = np.arange(length), np.zeros(length)

    def sign() -> float:
        return SIZE * random.choice([-1, 1])

    def date(room: int = 0) -> int:
        return int(random.integers(period + 2, length - max(period // 2, 3) - room))

    def stretch(units: int) -> slice:
        first = date(units)
        return slice(first, first + units)

    def scattered(count: int) -> Floats:
        sizes = np.zeros(length)
        sizes[random.choice(length, count, replace=False)] = random.uniform(1, 1.5, count)
        return sizes

    match name:
        case "AO":
            total[date()] = sign()
        case "LS":
            total[date() :] = sign()
        case "TC":
            lag = time - date()
            total = sign() * (lag >= 0) * 0.7 ** lag.clip(0)
        case "AO in the first year":
            total[random.integers(period)] = sign()
        case "AO among the last three":
            total[-random.integers(1, 4)] = sign()
        case "TLS of 4–12":
            total[stretch(random.integers(4, 13))] = sign()
        case "run of 8 uneven AOs":
            total[stretch(8)] = sign() * random.uniform(1, 2, 8)
        case "10% scattered AOs":
            total = sign() * scattered(round(length / 10))
        case "6 AOs, a TLS and an LS":
            total = SIZE * scattered(6) * random.choice([-1, 1], length)
            total[stretch(random.integers(4, 13))] += sign()
            total[date() :] += sign()
    return total


GROUPS = {
    "Clean": ["clean"],
    "One event": ["AO", "LS", "TC", "AO in the first year", "AO among the last three"],
    "Masked": ["TLS of 4–12", "run of 8 uneven AOs", "10% scattered AOs", "6 AOs, a TLS and an LS"],
}


def is_repaired(removed: Floats, true: Floats) -> bool:
    """A clean series must be untouched; any other within half an event, its median aside."""
    if not true.any():
        return not np.any(np.abs(removed) > 1e-9)
    error = removed - true
    return bool(np.abs(error - np.median(error)).max() <= SIZE / 2)
