"""The fsdash product: reading files, jobs, figures, the page and the command line.

Its Python interface is for notebooks: `fsdash.explore` shows the linked views, and `fsdash.plot`
draws one of them as a plotly figure.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from fsdash.figures.notebook import plot
    from fsdash.output.explore import explore

__all__ = ["explore", "plot"]
_MODULES = {"explore": "fsdash.output.explore", "plot": "fsdash.figures.notebook"}


def __getattr__(name: str) -> Any:
    """Load plotly only when it is wanted, so that the command line starts quickly."""
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_MODULES[name]), name)
