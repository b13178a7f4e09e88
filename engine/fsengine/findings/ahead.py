"""Each value's prediction from the values before it, with the events among those allowed for."""

import numpy as np

from fsengine.aliases import Floats
from fsengine.events import Course
from fsengine.findings.explain import given_events
from fsengine.findings.prior import AO
from fsengine.findings.score import Explanation
from fsengine.statespace.prediction import predict


def one_step_ahead(best: Explanation) -> Floats:
    """(T, 2) predictions and their standard errors on the model's scale, or NaN."""
    smoother = best.noise.smoother
    problem, units = smoother.problem, np.arange(len(smoother.residuals))

    def predicted(courses: list[Course], until: int) -> Floats:
        given, kept = given_events(problem, courses)
        found = predict(given, given.schedule(kept & (units < until)), smoother.parameters)
        return np.column_stack(
            [problem.columns[:, 0, -1] - found.errors[:, 0], np.sqrt(found.covariances[:, 0, 0])]
        )

    ahead = predicted(list(best.courses), len(units))
    # An event's regressor would take its first value for granted.
    for start in {each.start for each in best.courses if each.shape != AO}:
        ahead[start] = predicted([each for each in best.courses if each.start < start], start)[
            start
        ]
    ahead *= problem.scale
    ahead[:, 0] += problem.centre + problem.sample.offset[:, 0]
    return ahead
