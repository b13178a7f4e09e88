"""The folders of the cache. They may hold a user's own files too, which are never touched."""

import logging
import os
import time
from collections.abc import Callable
from pathlib import Path

from fsengine import InputError

DRAFT_PREFIX = ".fsdash-draft-"
STALE_DRAFT_SECONDS = 600
_ADVICE = "Set FSDASH_CACHE_DIR to a folder of its own."


def private_folder(path: Path, is_ours: Callable[[Path], bool]) -> Path:
    """Make the folder, or check it. One that is shared with other files keeps its permissions."""
    try:
        path.mkdir(mode=0o700, parents=True, exist_ok=True)
        status = path.stat()
        if not is_owned(status):
            raise InputError(f"{path} belongs to another user. {_ADVICE}")
        if os.name == "posix" and status.st_mode & 0o077:
            if all(is_ours(each) or is_draft(each) for each in path.iterdir()):
                path.chmod(0o700)
            else:
                logging.getLogger(__name__).warning(
                    "%s holds other files, so it was not made private. %s", path, _ADVICE
                )
    except OSError as error:
        raise InputError(f"{path} cannot be used: {error.strerror}. {_ADVICE}") from error
    return path


def is_owned(status: os.stat_result) -> bool:
    return not hasattr(os, "geteuid") or status.st_uid == os.geteuid()


def is_draft(path: Path) -> bool:
    return path.name.startswith(DRAFT_PREFIX)


def is_abandoned_draft(path: Path) -> bool:
    """Whether a killed process left it."""
    return is_draft(path) and time.time() - path.stat().st_mtime > STALE_DRAFT_SECONDS
