"""A sample as its likelihood sees it: rows that each lie between two limits."""

import numpy as np

from .._base.core_inputs import Floats, Rows
from .._data.sample import Sample, observations_of


def likelihood_limits(sample: Sample) -> tuple[Floats, Floats, Floats]:
    """The lower limits, upper limits and counts. A rounded reading is taken as exact.

    An entry divides the likelihood by a survival, so it is a runout with a negative count.
    """
    failures, runouts, classes, intervals, entries = observations_of(sample)
    runouts = Rows(
        np.append(runouts.values, entries.values), np.append(runouts.weights(), -entries.counts)
    )
    class_starts = np.append(-np.inf, classes.values)[:-1]
    never = np.full(runouts.values.size, np.inf)
    return (
        np.concatenate([failures.values, runouts.values, class_starts, intervals.lower]),
        np.concatenate([failures.values, never, classes.values, intervals.upper]),
        np.concatenate([failures.weights(), runouts.weights(), classes.counts, intervals.counts]),
    )
