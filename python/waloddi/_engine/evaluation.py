"""Runs a measure on observed data."""

from .._base import core
from .._base.core_inputs import Floats, Model, Observations
from .._base.errors import NotApplicableError
from .._base.measures import Curves, Edf, IntervalEdf, Measure, SuspendedEdf
from .._data.sample import Sample
from .cost import cost, threads_for, worker_count


class NoMaximumError(NotApplicableError):
    """The likelihood has no finite maximum, and there is no fallback."""


def measure_sample(
    measure: Measure, observations: Observations, what: str, workers: int | None = None
) -> list[float]:
    """The measure's row; `what` names the family or the test in an error."""
    microseconds = cost(measure, sum(rows[0].size for rows in observations))
    if isinstance(measure, Curves):
        # Degenerate points can make even a small search long, so it must stay interruptible.
        threads = worker_count(workers) if microseconds > 200 else 0
    else:
        # One thread, if the fit is so long that an interrupt must be watched for.
        threads = threads_for(microseconds / 10, 1)
    try:
        return core.measure(measure, observations, threads)
    except core.CoreError as error:
        raise translated(error, what) from None


def edf_form(sample: Sample, model: Model, classes: int = 0) -> Edf | SuspendedEdf | IntervalEdf:
    """The form of the statistics. It follows from the recording, whatever the size or the route."""
    if sample.is_interval:
        return IntervalEdf(model)
    return SuspendedEdf(model) if sample.censoring == "mixed" else Edf(model, classes)


def translated(error: core.CoreError, what: str) -> NotApplicableError:
    kind, message = error.args
    return (NoMaximumError if kind == "no-maximum" else NotApplicableError)(f"{what}: {message}")


def measure_matrix(measure: Measure, matrix: Floats, workers: int | None) -> tuple[Floats, Floats]:
    """The measure of each row (NaN where it fails), and each row's number of ties."""
    threads = threads_for(cost(measure, matrix.shape[1]) * len(matrix), workers)
    flat = core.measure_rows(measure, matrix, threads)
    rows = flat.reshape(len(matrix), core.measure_width(measure) + 1)
    return rows[:, :-1], rows[:, -1]
