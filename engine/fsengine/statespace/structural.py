"""Structural models (Harvey 1989), for one variable or as seemingly unrelated equations."""

import itertools

import numpy as np

from fsengine.aliases import Floats, Ints
from fsengine.kernels.forms import FIRST_FREE_ELEMENT, MINUS_ONE, NUGGET, ONE, Recipe, Space
from fsengine.model import Model, Seasonal, Trend
from fsengine.statespace.form import Entries, Form, SystemBuilder

HIGHEST_DAMPING = 0.999
LARGEST_LOADING = 100.0


def disturbed_components(model: Model) -> list[str]:
    """Those with a variance, in the order of the parameters."""
    present = {
        "irregular": True,
        "level": model.trend is not Trend.SMOOTH,
        "slope": model.trend is not Trend.LEVEL,
        "seasonal": model.seasonal is not Seasonal.NONE,
        "cycle": model.cycle,
    }
    return [name for name, there in present.items() if there]


def state_count(model: Model, variables: int) -> int:
    return variables * sum(_block_sizes(model, variables).values())


def structural_form(model: Model, length: int, variables: int) -> Form:
    names = disturbed_components(model)
    states = _lay_out(model, variables)
    square = variables * variables
    element = {name: FIRST_FREE_ELEMENT + k * square for k, name in enumerate(names)}
    after = FIRST_FREE_ELEMENT + len(names) * square
    moving = ["irregular", "cycle"] + (["seasonal"] if model.seasonal is Seasonal.DUMMY else [])
    n = state_count(model, variables)
    moving_count = sum(states[name].size for name in moving if name in states)
    builder = SystemBuilder(np.zeros((length, variables, n)), moving_count, [], [], [], [], [])

    diffuse = [*states["level"].flat]
    for name in ("irregular", "cycle", "level"):
        if name in states:
            builder.design[:, np.arange(variables), states[name][:, 0]] = 1
    for name in ("irregular", "level", "slope"):
        if name in states and name in element:
            builder.disturbance += _correlated(states[name], element[name])
    if "irregular" in states:
        builder.initial += _correlated(states["irregular"], element["irregular"])
    if "slope" in states:
        builder.slopes += states["slope"].ravel().tolist()
        diffuse += builder.slopes
    if model.cycle:
        _add_cycle(builder, states["cycle"], element["cycle"], after, after + square)

    fixed = np.empty((length, 0))
    if model.seasonal is Seasonal.DUMMY:
        _add_dummy_seasonal(builder, states["seasonal"], element["seasonal"])
        diffuse += [*states["seasonal"].flat]
    elif model.seasonal is Seasonal.TRIG:
        waves = _add_trigonometric_seasonal(builder, states["seasonal"], element["seasonal"], model)
        if model.has_full_seasonal:
            diffuse += [*states["seasonal"].flat]
        else:
            # A few slow waves are nearly collinear at first, which the regression can bear.
            fixed = waves
    builder.diffuse += list(np.eye(n)[diffuse])

    elements = after + (square + 3) * model.cycle
    recipe = Recipe(elements, variables, len(names), model.cycle, np.zeros(5, np.int64), np.ones(1))
    system = builder.finish(recipe, element["irregular"] if variables == 1 else NUGGET)
    space = _space(model, length, variables)
    return Form(system, space, _starts(model, space, variables), states, fixed, builder.standing)


def structural_estimates(
    model: Model, elements: Floats, parameters: Floats, names: tuple[str, ...]
) -> tuple[dict[str, Floats], dict[str, Floats]]:
    """From S rows of elements and parameters: (S, N) relative variances, and the other traces."""
    n = len(names)
    variances, others = {}, {}
    for k, name in enumerate(disturbed_components(model)):
        start = FIRST_FREE_ELEMENT + (k + (name == "cycle")) * n * n
        covariance = elements[:, start : start + n * n].reshape(-1, n, n)
        variances[name] = variance = np.diagonal(covariance, axis1=1, axis2=2)
        for i, j in itertools.combinations(range(n), 2):
            product = variance[:, i] * variance[:, j]
            correlation = covariance[:, i, j] / np.sqrt(np.where(product > 0, product, np.nan))
            others[f"{name} correlation ({names[i]}, {names[j]})"] = correlation.clip(-1, 1)
    if model.cycle:
        frequency, damping = parameters[:, -2:].T
        others |= {"frequency": frequency, "period": 2 * np.pi / frequency, "damping": damping}
    return variances, others


def _block_sizes(model: Model, variables: int) -> dict[str, int]:
    """States a variable. Correlated irregulars are states, so that variables update one by one."""
    seasonal = {
        Seasonal.NONE: 0,
        Seasonal.DUMMY: int(model.period) - 1,
        Seasonal.TRIG: 2 * model.harmonics - (2 * model.harmonics == model.period),
    }
    return {
        "irregular": int(variables > 1),
        "cycle": 2 * model.cycle,
        "seasonal": seasonal[model.seasonal],
        "trend": 1 if model.trend is Trend.LEVEL else 2,
    }


def _lay_out(model: Model, variables: int) -> dict[str, Ints]:
    states, start = {}, 0
    for name, size in _block_sizes(model, variables).items():
        if size:
            states[name] = start + np.arange(variables * size).reshape(variables, size)
            start += variables * size
    trend = states.pop("trend")
    return (
        states | {"level": trend[:, -1:]} | ({"slope": trend[:, :1]} if trend.shape[1] > 1 else {})
    )


def _correlated(states: Ints, element: int) -> Entries:
    """Like states of different variables share the covariance whose first element is given."""
    n = len(states)
    return [
        (row, column, element + i * n + j)
        for i, j in itertools.product(range(n), repeat=2)
        for row, column in zip(states[i], states[j], strict=True)
    ]


def _add_cycle(
    builder: SystemBuilder, states: Ints, stationary: int, disturbance: int, cosine: int
) -> None:
    builder.initial += _correlated(states, stationary)
    builder.disturbance += _correlated(states, disturbance)
    for a, b in states:
        builder.transition += [
            (a, a, cosine),
            (a, b, cosine + 1),
            (b, a, cosine + 2),
            (b, b, cosine),
        ]


def _add_dummy_seasonal(builder: SystemBuilder, states: Ints, element: int) -> None:
    builder.disturbance += _correlated(states[:, :1], element)
    for i, own in enumerate(states):
        builder.design[:, i, own[0]] = 1
        builder.transition += [(own[0], state, MINUS_ONE) for state in own]
        builder.transition += [(later, earlier, ONE) for earlier, later in itertools.pairwise(own)]


def _add_trigonometric_seasonal(
    builder: SystemBuilder, states: Ints, element: int, model: Model
) -> Floats:
    """With one variance the waves' amplitudes may stand still while the design rotates.

    With all harmonics the states are the seasons' own effects, but for the last, which makes their
    sum zero. The design then picks one state, and the filter is a third faster.
    """
    size, units = states.shape[1], np.arange(len(builder.design))
    turns = np.outer(np.arange(max(len(units), size)), np.arange(1, model.harmonics + 1))
    angles = 2 * np.pi * (turns % model.period) / model.period
    waves = np.hstack([np.cos(angles), np.sin(angles)])[:, :size]
    design = waves[units]
    if model.has_full_seasonal:
        design = np.vstack([np.eye(size), -np.ones(size)])[units % (size + 1)]
        for (i, rows), (j, columns) in itertools.product(enumerate(states), repeat=2):
            builder.standing.multiples[np.ix_(rows, columns)] = waves[:size] @ waves[:size].T
            builder.standing.elements[np.ix_(rows, columns)] = element + i * len(states) + j
    else:
        builder.disturbance += _correlated(states, element)
    for i, own in enumerate(states):
        builder.design[:, i, own] = design
    return design


def _space(model: Model, length: int, variables: int) -> Space:
    # A disturbance that is summed over time matters at a far smaller variance.
    small = {"irregular": 1e-2, "cycle": 1e-2, "slope": 3 / length**3}
    rows = []
    for name in disturbed_components(model):
        rows += [(0.0, np.inf, small.get(name, 0.3 / length**1.5), True)] * variables
        loadings = variables * (variables - 1) // 2
        rows += [(-LARGEST_LOADING, LARGEST_LOADING, 0.1, False)] * loadings
    if model.cycle:
        # A shorter cycle would stand in for the seasonal or the irregular, a longer for the trend.
        shortest = 2.5 if model.seasonal is Seasonal.NONE else 1.5 * model.period
        longest = max(length / 2, 2 * shortest)
        rows.append((2 * np.pi / longest, 2 * np.pi / shortest, 1e-3, False))
        rows.append((0.0, HIGHEST_DAMPING, 1e-3, False))
    return Space(*(np.array(column) for column in zip(*rows, strict=True)))


def _starts(model: Model, space: Space, variables: int) -> Floats:
    """Peaks differ in which components carry the movement, and in the cycle's frequency."""
    patterns = [
        {"irregular": 1, "level": 0.1, "slope": 1e-4, "seasonal": 1e-3},
        {"irregular": 1, "level": 0, "slope": 3e-3, "seasonal": 0},
        {"irregular": 0.05, "level": 1, "slope": 0, "seasonal": 1e-4},
        {"irregular": 1, "level": 0, "slope": 1e-6, "seasonal": 1e-4},
        {"irregular": 0.3, "level": 0, "slope": 0.3, "seasonal": 0.02},
        {"irregular": 0, "level": 1, "slope": 0.02, "seasonal": 0.2},
        {"irregular": 1, "level": 3e-3, "slope": 0, "seasonal": 0.02},
    ]
    names = disturbed_components(model)
    loadings = [0.0] * (variables * (variables - 1) // 2)

    def start(pattern: dict[str, float]) -> list[float]:
        return [value for name in names for value in [pattern[name]] * variables + loadings]

    if not model.cycle:
        starts = np.array([start(pattern) for pattern in patterns], float)
    else:
        frequencies = np.geomspace(space.lower[-2], space.upper[-2], 16)[1:-1]
        order = np.arange(len(frequencies)) * 5 % len(frequencies)
        starts = np.array(
            [
                [*start(patterns[k % 3] | {"cycle": size}), frequencies[order[k]], damping]
                for size, damping in ((3.0, 0.85), (0.3, 0.97))
                for k in range(len(frequencies))
            ]
        )
    return starts[starts[:, space.is_variance].any(axis=1)]
