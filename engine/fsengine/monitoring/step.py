"""The fit at one step of a search."""

from numbers import Integral

from fsengine.errors import InputError
from fsengine.search.result import SearchResult
from fsengine.statespace.problem import make_problem
from fsengine.statespace.smoother import Smoother


def smoother_at(search: SearchResult, m: int | None) -> Smoother:
    step = search.position(m)
    problem = make_problem(search.model, search._sample)
    return Smoother(problem, search.subset[step], search._hyperparameters[step])


def checked_variable(search: SearchResult, variable: int) -> int:
    count = len(search.variables)
    if not isinstance(variable, Integral) or not 0 <= variable < count:
        raise InputError(f"`variable` is a position from 0 to {count - 1}, not {variable!r}.")
    return int(variable)
