"""Type aliases shared by the engine."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]

Progress = Callable[[float], None]
"""Told the fraction done. An exception that it raises stops the work and reaches the caller."""
