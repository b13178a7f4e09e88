"""A finished filter applied to any columns of data, and its transpose, which is the smoother."""

import numpy as np

from fsengine.aliases import Floats
from fsengine.compilation import helper, kernel


@kernel
def innovations(design: Floats, gains: Floats, moves: Floats, columns: Floats) -> Floats:
    """One-step errors of (T, N, c) columns. `moves` lists (to, from, weight) of transition − I."""
    length, variables, n = design.shape
    width = columns.shape[2]
    means, before, errors = np.zeros((n, width)), np.empty((n, width)), columns.copy()
    for t in range(length):
        for i in range(variables):
            for j in range(n):
                _add(errors[t, i], -design[t, i, j], means[j])
            for j in range(n):
                _add(means[j], gains[t, i, j], errors[t, i])
        _move(moves, 0, means, before)
    return errors


@kernel
def smoothing_errors(
    design: Floats, gains: Floats, moves: Floats, weighted: Floats, scores: Floats
) -> Floats:
    """The transpose of `innovations`: u from (T, N, c) errors times 1/F (de Jong 1989).

    Unless empty, `scores` (T, n, c) is filled with r, for the state as it reaches each unit.
    """
    length, variables, n = design.shape
    width = weighted.shape[2]
    score, before, errors = np.zeros((n, width)), np.empty((n, width)), weighted.copy()
    for t in range(length - 1, -1, -1):
        _move(moves, 1, score, before)
        for i in range(variables - 1, -1, -1):
            for j in range(n):
                _add(errors[t, i], -gains[t, i, j], score[j])
            for j in range(n):
                _add(score[j], design[t, i, j], errors[t, i])
        for j in range(n if len(scores) else 0):
            _add(scores[t, j], 1.0, score[j])
    return errors


@helper
def _add(target: Floats, weight: float, source: Floats) -> None:
    for k in range(len(target) if weight else 0):
        target[k] += weight * source[k]


@helper
def _move(moves: Floats, target: int, rows: Floats, before: Floats) -> None:
    for k in range(len(moves)):
        source = int(moves[k, 1 - target])
        for column in range(rows.shape[1]):
            before[source, column] = rows[source, column]
    for k in range(len(moves)):
        _add(rows[int(moves[k, target])], moves[k, 2], before[int(moves[k, 1 - target])])
