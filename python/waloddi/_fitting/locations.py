"""One sample measured at many locations."""

from collections.abc import Callable
from contextlib import suppress

import numpy as np

from .._base import core
from .._base.core_inputs import Floats, Observations
from .._base.errors import NotApplicableError
from .._base.measures import Measure
from .._engine.evaluation import measure_matrix, measure_sample

# Beyond this the work dwarfs the cost of a call.
_MOST_IN_ONE_CALL = 500


def at_locations(
    measure_at: Callable[[float], Measure], observations: Observations, locations: Floats
) -> Floats:
    """The measure's row at each location; NaN where it has none."""
    failures, *others = observations
    is_complete = not failures.counts.size and not any(rows[0].size for rows in others)
    if is_complete and failures.values.size <= _MOST_IN_ONE_CALL:
        return measure_matrix(measure_at(0.0), failures.values - locations[:, None], 1)[0]
    rows = np.full((locations.size, core.measure_width(measure_at(0.0))), np.nan)
    for row, location in zip(rows, locations.tolist(), strict=True):
        with suppress(NotApplicableError):
            row[:] = measure_sample(measure_at(location), observations, "")
    return rows
