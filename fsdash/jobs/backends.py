"""The one setting that decides where jobs run."""

from typing import TYPE_CHECKING

from fsdash.jobs.local import LocalBackend
from fsdash.jobs.scheduler import Backend
from fsdash.settings import Settings
from fsengine import InputError

if TYPE_CHECKING:
    from fsdash.jobs.cluster import ClusterBackend


def open_backend(settings: Settings, memory: int) -> Backend:
    """`memory` is how many bytes of the latest results this process keeps at hand."""
    return open_cluster(settings, memory) if settings.redis_url else LocalBackend(settings, memory)


def open_cluster(settings: Settings, memory: int = 0) -> "ClusterBackend":
    if not settings.redis_url:
        raise InputError("Set FSDASH_REDIS_URL to the address of Redis: redis://HOST:6379/0.")
    try:
        from fsdash.jobs.cluster import ClusterBackend
    except ImportError as error:
        raise InputError(
            "FSDASH_REDIS_URL is set, but Celery is missing. Install fsdash's extra “cluster”."
        ) from error
    return ClusterBackend(settings, memory)
