"""Arrays as compact strict JSON. assets/board/data.js reads them back."""

import base64
from typing import Any

import numpy as np

from fsdash.figures.style import Json
from fsengine.aliases import Floats

_LARGEST_CODE = 32767
_MISSING_CODE = -32768


def pack(value: Any) -> Any:
    """The same structure, with each array in plotly's own typed form."""
    if isinstance(value, dict):
        return {key: pack(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [pack(item) for item in value]
    if not isinstance(value, np.ndarray):
        return value
    code = "i4" if value.dtype == np.int64 else value.dtype.str[1:]
    return {"dtype": code, "bdata": base64.b64encode(value.astype(f"<{code}").tobytes()).decode()}


def compand(values: Floats) -> Json:
    """Two bytes a value, read back as scale · sinh(code · step).

    The error is relative for large values, so one wild residual does not blur the ordinary ones.
    """
    known = np.isfinite(values)
    sizes = np.abs(values[known & (values != 0)])
    scale = float(np.median(sizes)) if sizes.size else 1.0
    stretched = np.arcsinh(np.where(known, values, 0) / scale)
    step = max(float(np.abs(stretched).max()), 1.0) / _LARGEST_CODE
    codes = np.where(known, np.rint(stretched / step), _MISSING_CODE).astype(np.int16)
    return {"codes": codes.ravel(), "scale": scale, "step": step}
