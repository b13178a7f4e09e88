"""A finished filter applied to any columns of data, and its transpose, which is the smoother."""

import numpy as np

from fsengine.aliases import Floats
from fsengine.compilation import hot, kernel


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
        _move(moves, 0, means, width, before)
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
        _move(moves, 1, score, width, before)
        for i in range(variables - 1, -1, -1):
            for j in range(n):
                _add(errors[t, i], -gains[t, i, j], score[j])
            for j in range(n):
                _add(score[j], design[t, i, j], errors[t, i])
        for j in range(n if len(scores) else 0):
            _add(scores[t, j], 1.0, score[j])
    return errors


@hot
def _add(target: Floats, weight: float, source: Floats) -> None:
    for k in range(len(target) if weight else 0):
        target[k] += weight * source[k]


@hot
def _move(moves: Floats, target: int, rows: Floats, width: int, before: Floats) -> None:
    """Apply the transition, or with target 1 its transpose, to the first columns of `rows`."""
    for k in range(len(moves)):
        source = int(moves[k, 1 - target])
        for column in range(width):
            before[source, column] = rows[source, column]
    for k in range(len(moves)):
        _add(rows[int(moves[k, target]), :width], moves[k, 2], before[int(moves[k, 1 - target])])


@kernel
def smoothing_covariances(
    design: Floats,
    gains: Floats,
    moves: Floats,
    weights: Floats,
    variable: int,
    band: int,
    sums: Floats,
) -> tuple[Floats, Floats, Floats]:
    """Covariances, over σ², of one variable's smoothing errors u (de Jong and Penzer 1998).

    Returns the (T, band) covariances of u[t] with u[t], u[t + 1]...; for each (lag, rate, twice)
    in `sums` the (T,) variances of s[t] = u[t] + rate · s[t + lag]; and the (T, n) variances of r.
    A row that is summed twice follows a plain sum, which takes the place of u.
    """
    length, variables, n = design.shape
    # After r's own, each column of `joint` is r's covariance with a later u or s, kept in rings.
    rings = np.full(len(sums) + 1, n + band)
    for k in range(len(sums)):
        rings[k + 1] = rings[k] + int(sums[k, 0])
    joint, before = np.zeros((n, rings[-1])), np.empty((n, rings[-1]))
    with_error = np.empty(rings[-1])
    banded, summed = np.zeros((length, band)), np.zeros((len(sums), length))
    of_states, across = np.empty((length, n)), 0.0  # the latter of the plain and the twice summed
    for t in range(length - 1, -1, -1):
        _move(moves, 1, joint, rings[-1], before)
        for a in range(n):
            for b in range(a):
                joint[a, b], joint[b, a] = joint[b, a], joint[a, b]
        _move(moves, 1, joint, n, before)
        for i in range(variables - 1, -1, -1):
            own, z = weights[t, i], design[t, i]
            with_error.fill(0.0)
            for j in range(n):
                _add(with_error, -gains[t, i, j], joint[j])
            for j in range(n):
                own -= gains[t, i, j] * with_error[j]
            for j in range(n):
                _add(joint[j], z[j], with_error)
                _add(joint[j, :n], with_error[j] + z[j] * own, z)
            if i != variable:
                continue
            for lag in range(band):
                banded[t, lag] = with_error[n + (t + lag) % band] if lag else own
            for j in range(n):
                joint[j, n + t % band] = with_error[j] + z[j] * own
            for k in range(len(sums)):
                lag, rate = int(sums[k, 0]), sums[k, 1]
                slot = rings[k] + t % lag
                later = summed[k, t + lag] if t + lag < length else 0.0
                term, source, with_later = own, n + t % band, with_error[slot]
                if sums[k, 2]:
                    term, source, with_later = summed[k - 1, t], rings[k - 1], with_later + across
                    across = term + with_later
                summed[k, t] = term + 2 * rate * with_later + rate * rate * later
                for j in range(n):
                    joint[j, slot] = joint[j, source] + rate * joint[j, slot]
        for j in range(n):
            of_states[t, j] = joint[j, j]
    return banded, summed, of_states
