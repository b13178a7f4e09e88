"""The product's own files: where they are, and which version."""

from functools import cache
from pathlib import Path

import fsengine
from fsengine.compilation import digest

_PACKAGE = Path(__file__).resolve().parent

# A wheel holds the assets inside the package; a checkout holds them beside it.
ASSETS = _PACKAGE / "assets" if (_PACKAGE / "assets").is_dir() else _PACKAGE.parent / "assets"


def fingerprint() -> str:
    """Changes with the source of the engine or of the product: both shape what is pickled."""
    return f"{fsengine.fingerprint()}-{_source_digest()}"


@cache
def _source_digest() -> str:
    return digest(_PACKAGE.rglob("*.py"))
