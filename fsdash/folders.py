"""Folders that only their owner may touch."""

import os
from pathlib import Path

from fsengine import InputError


def private_folder(path: Path) -> Path:
    """Make the folder, or check it. Results are unpickled, so a planted file would run as code."""
    advice = "Set FSDASH_CACHE_DIR to a folder of your own."
    try:
        path.mkdir(mode=0o700, parents=True, exist_ok=True)
        if hasattr(os, "geteuid") and path.stat().st_uid != os.geteuid():
            raise InputError(f"{path} belongs to another user. {advice}")
        path.chmod(0o700)
    except OSError as error:
        raise InputError(f"{path} cannot be used: {error.strerror}. {advice}") from error
    return path
