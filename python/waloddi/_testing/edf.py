"""The EDF statistics and tests, and the χ² test."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np

from .._base import checks, limits
from .._base.errors import InputError, NotApplicableError
from .._base.measures import Edf
from .._base.progress import shows_progress
from .._base.result import Result, instructions_in_use
from .._data.arrays import rows_of, warn_if_frame
from .._data.cut_cells import before_last_cell, has_cut_cells
from .._data.sample import LEAST_SIZE, Data, Sample, distinct_limits, least_failure
from .._engine.evaluation import measure_matrix, measure_sample
from .._engine.planner import Route
from .._engine.pvalue import TestResult
from .._engine.replicas import has_coarse_readings, is_coarse, tie_notes
from .._engine.simulation import Options, Simulation
from .._families.catalogue import family_named
from .._fitting.fit import (
    Fit,
    allowing_for_rounding,
    distinct_values,
    distribution_of,
    fit,
    model_of,
    observations_for,
)
from .edf_null import edf_calibrations, edf_measure
from .ordered import ordered_test
from .own_statistic import Statistic, StatisticLike
from .procedure import (
    EDF_STATISTICS,
    FIT_STATISTICS,
    checked_statistic,
    chi_square_classes,
    is_ordered,
    name_of,
    require_testable,
    symbol_of,
)
from .rounding_direction import direction_notes

if TYPE_CHECKING:
    from matplotlib.axes import Axes

SYMBOLS = {name: symbol_of(name) for name in EDF_STATISTICS}
CLASSES_NOTE = "the readings are coarsely rounded, so they were fitted and tested as classes"
LAST_CELL_NOTE = "the items left within the step of the last reading, so the test ends before it"


@dataclass(frozen=True)
class EdfStatistics(Result):
    """D, W² and A²: floats for one sample, arrays for several."""

    ks: Any
    cvm: Any
    ad: Any

    def __str__(self) -> str:
        shown = (np.array2string(np.asarray(v), precision=5) for v in (self.ks, self.cvm, self.ad))
        return "D = {}, W² = {}, A² = {}".format(*shown)


@dataclass(frozen=True, kw_only=True)
class EdfTest(TestResult):
    """The result of `edf_test`. `test` names the statistic, and `fit` is where it was taken."""

    test: str
    fit: Fit
    instruction_set: str | None = instructions_in_use()
    route: Route | None = None
    route_reason: str | None = None

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draws the empirical against the fitted distribution."""
        return self.fit.plot(ax, kind="cdf")

    def __str__(self) -> str:
        recording = self.fit.sample.recording
        is_plain = (recording.sight, recording.ending) == ("watched", "none")
        details = [str(self.fit), *([] if is_plain else [f"Recording: {recording}"])]
        return self._text(f"{symbol_of(self.test)} = {self.statistic:.4g}", *details)


def edf_statistics(
    samples: Data, family: str, *, method: str = "mle", axis: int = -1, workers: int | None = None
) -> EdfStatistics:
    """The plain D, W² and A² at the estimates, for one sample or for each along `axis`.

    A matrix is read in place. A sample that cannot be fitted is an error here; `batch_test` flags
    it instead.

    >>> print(edf_statistics([12.1, 15.3, 9.8, 20.4, 17.2, 13.9], "weibull"))
    D = 0.12864, W² = 0.01897, A² = 0.15366
    """
    if _has_masked_rows(samples):
        return _of_masked_rows(samples, family, method, axis)
    if axis != 0:
        warn_if_frame(samples)
    single = isinstance(samples, Sample | np.ma.MaskedArray) or hasattr(samples, "num_censored")
    single &= getattr(samples, "ndim", 1) == 1
    array = None if single else checks.floats("samples", samples)
    if array is None or array.ndim <= 1:
        checks.whole("axis", axis, -1, 0)
        return _statistics_of(samples, family, method)
    array = np.moveaxis(array, checks.whole("axis", axis, -array.ndim, array.ndim - 1), -1)
    checks.whole("the size of each sample", array.shape[-1], LEAST_SIZE, limits.VALUES)
    matrix = array.reshape(-1, array.shape[-1])
    rows, _ = measure_matrix(Edf(family_named(family).model(method)), matrix, workers)
    for failed in np.flatnonzero(np.isnan(rows[:, 0])).tolist():
        rows[failed] = _row_alone(failed, matrix[failed], family, method)
    return EdfStatistics(*(column.reshape(array.shape[:-1]) for column in rows.T))


def _has_masked_rows(samples: Any) -> bool:
    if isinstance(samples, list | tuple):
        return any(isinstance(row, np.ma.MaskedArray) and row.ndim > 0 for row in samples)
    return np.ma.is_masked(samples) and np.ndim(samples) > 1


def _of_masked_rows(samples: Any, family: str, method: str, axis: int) -> EdfStatistics:
    """Masks leave samples of different sizes, so these go one by one."""
    if len({np.shape(row) for row in samples}) > 1:
        raise InputError("the samples differ in length; batch_test takes those")
    array: Any = np.ma.stack(list(samples))
    array = np.moveaxis(array, checks.whole("axis", axis, -array.ndim, array.ndim - 1), -1)
    members = rows_of(array.reshape(-1, array.shape[-1]))
    rows = np.array([_row_alone(k, member, family, method) for k, member in enumerate(members)])
    return EdfStatistics(*(column.reshape(array.shape[:-1]) for column in rows.T))


def _row_alone(place: int, data: Data, family: str, method: str) -> list[float]:
    try:
        return observed_row(fit(data, family, method=method))
    except InputError as error:
        raise type(error)(f"sample {place}: {error}") from None


def _statistics_of(data: Data, family: str, method: str) -> EdfStatistics:
    fitted = fit(data, family, method=method)
    return EdfStatistics(*observed_row(fitted))


def observed_row(fitted: Fit, classes: int = 0) -> list[float]:
    """D, W² and A² at the fit, and χ² if it is given `classes`."""
    observations = observations_for(fitted.sample, model_of(fitted))
    return measure_sample(edf_measure(fitted, classes), observations, fitted.family)


@shows_progress
def edf_test(
    data: Data,
    family: str,
    *,
    statistic: StatisticLike = "ad",
    method: str = "mle",
    fixed: Mapping[str, float] | None = None,
    **options: Unpack[Options],
) -> EdfTest:
    """Tests whether the data could come from the family, with its parameters estimated.

    The p-value allows for the estimation, and for the sample's runouts, classes and rounding.

    Args:
        statistic: "ad" (Anderson-Darling), "cvm" (Cramér-von Mises), "ks" (Kolmogorov-Smirnov)
            or "chi2" (Pearson, in classes of equal probability). For a sample that is complete or
            was stopped once, also "tiku-singh", "shapiro-wilk", "combined" (Tiku-Singh and A²
            together), or your own function as `Statistic` describes it.
        method, fixed: As in `fit`.

    >>> lives = [152.7, 172.0, 172.5, 173.3, 193.0, 204.7, 216.5, 234.9, 262.6, 422.6]
    >>> edf_test(lives, "weibull").pvalue < 0.05
    True
    """
    statistic = checked_statistic(statistic, FIT_STATISTICS)
    simulation = Simulation.of(options)
    return edf_tests(fit(data, family, method=method, fixed=fixed), [statistic], simulation)[0]


def edf_tests(
    plain: Fit,
    statistics: Sequence[str | Statistic],
    simulation: Simulation,
    least_replicates: int = 0,
) -> list[EdfTest]:
    """Several tests of one fit, in the order given."""
    names = [name_of(statistic) for statistic in statistics if not is_ordered(statistic)]
    found = _tests_together(plain, names, simulation, least_replicates) if names else []
    tests = {test.test: test for test in found}
    for statistic in filter(is_ordered, statistics):
        value, calibration, notes = ordered_test(plain, statistic, simulation, least_replicates)
        name = name_of(statistic)
        tests[name] = EdfTest(test=name, statistic=value, fit=plain, notes=notes, **calibration)
    return [tests[name_of(statistic)] for statistic in statistics]


def _tests_together(
    plain: Fit, statistics: Sequence[str], simulation: Simulation, least_replicates: int
) -> list[EdfTest]:
    """EDF and χ² tests of one fit, from one simulation."""
    sample, model = plain.sample, model_of(plain)
    fitted, notes = _as_tested(plain)
    notes = tie_notes(sample, distribution_of(plain)) + notes
    require_enough(fitted)
    classes = chi_square_classes(sample.n, model.freedom) if "chi2" in statistics else 0
    if classes and sample.is_interval:
        raise NotApplicableError("χ² needs values or classes; the EDF statistics allow intervals")
    if classes and fitted.sample.is_interval:
        # χ² counts readings, which stand at the middle of their cells.
        fitted = plain
    if classes and sample.censoring != "none" and not sample.is_grouped:
        raise NotApplicableError(
            "χ² needs a sample without runouts or late entry; the EDF statistics allow them"
        )
    observed, columns = observed_row(fitted, classes), list(map(EDF_STATISTICS.index, statistics))
    calibrations = edf_calibrations(
        fitted, edf_measure(fitted, classes), statistics, observed, simulation, least_replicates
    )
    least = min(calibration["pvalue"] for calibration in calibrations)
    notes += direction_notes(plain, least, lambda other: observed_row(other)[-1])
    return [
        EdfTest(test=name, statistic=observed[column], fit=fitted, notes=notes, **calibration)
        for name, column, calibration in zip(statistics, columns, calibrations, strict=True)
    ]


def _as_tested(plain: Fit) -> tuple[Fit, tuple[str, ...]]:
    """The fit to the readings or to their cells, whichever replicas can imitate, with notes."""
    sample, notes = plain.sample, tuple[str, ...]()
    if sample.rounding or has_coarse_readings(sample):
        shorter = before_last_cell(sample)
        if shorter is not sample:
            plain = fit(shorter, plain.family, method=plain.method, fixed=plain.fixed)
            sample, notes = shorter, (LAST_CELL_NOTE,)
    # On a logarithmic axis, a reading of zero can only be taken as its cell.
    if has_cut_cells(sample) and (least_failure(sample) > 0 or not model_of(plain).logarithmic):
        return plain, notes
    fitted = allowing_for_rounding(plain)
    return fitted, notes + (CLASSES_NOTE,) * (fitted is not plain and is_coarse(sample))


def require_enough(fitted: Fit) -> None:
    sample, model = fitted.sample, model_of(fitted)
    require_testable(sample.n_failures, model, fitted.family)
    if not (sample.is_grouped or sample.is_interval):
        if distinct_values(sample) < 2:
            raise NotApplicableError("a test of fit needs at least two distinct failures")
    elif distinct_limits(sample) <= model.freedom:
        kind = "class" if sample.is_grouped else "interval"
        raise NotApplicableError(
            f"a test of {fitted.family} needs more than {model.freedom} finite {kind} limits"
        )
