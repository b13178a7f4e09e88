"""The fsdash product: reading files, jobs, figures, the page and the command line.

Its Python interface is one function, `fsdash.plot`, which draws a search in a notebook.
"""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from fsdash.figures.notebook import plot

__all__ = ["plot"]


def __getattr__(name: str) -> Any:
    """Load plotly only when it is wanted, so that the command line starts quickly."""
    if name != "plot":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from fsdash.figures.notebook import plot

    return plot
