"""The checks that CMH-17 prescribes before a single-point basis value, by its own formulas."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ..._base.core_inputs import Floats
from ..._base.result import Result
from ..._base.wording import figure, listed, table_text
from ..._fitting.fit import Fit, fit
from ..._fitting.normal_theory import deviation_ratio_tail, tolerance_factor
from ..._fitting.roots import crossing
from ..._testing.edf import observed_row
from ..._testing.k_sample import statistic_and_deviation
from ..._testing.procedure import EDF_STATISTICS
from .batches import mean_squares

LEVEL = 0.05
_MOST_OUTLIERS = 10
# The normal's correction of A² for the sample's size is not positive below this.
_LEAST_FOR_LEVEL = 4


@dataclass(frozen=True)
class Diagnostic(Result):
    """One row of the table behind a value of `method="cmh17"`.

    Attributes:
        check: "outliers", "batches", "variances", or a method: a family, "distribution-free" or
            "anova".
        batch: The batch that was screened for outliers; None for the whole sample.
        statistic: What `symbol` names. A check fails above its `limit`, and a family at or below.
        passed: None where nothing was tested.
        outliers: The values that the maximum normed residual singles out, one after another.
        bound: A method's own value, whether or not the route took it.
    """

    check: str
    finding: str
    symbol: str = ""
    statistic: float | None = None
    limit: float | None = None
    passed: bool | None = None
    batch: str | None = None
    outliers: tuple[float, ...] = ()
    bound: float | None = None

    @property
    def label(self) -> str:
        if self.check != "outliers":
            return self.check
        return "outliers, all" if self.batch is None else f"outliers, batch {self.batch}"

    def cells(self) -> list[str]:
        statistic, limit = (shown_number(x) for x in (self.statistic, self.limit))
        return [self.label, f"{self.symbol} {statistic}" if statistic else "", limit, self.finding]

    def __str__(self) -> str:
        return table_text([[*self.cells(), shown_number(self.bound)]])


def shown_number(number: float | None) -> str:
    return "" if number is None else figure(number, 4)


def outlier_check(values: Floats, batch: str | None = None) -> Diagnostic:
    """The maximum normed residual, repeated on what is left while it finds an outlier."""
    if values.size < 3 or not np.ptp(values):
        why = "too few values" if values.size < 3 else "no scatter"
        return Diagnostic("outliers", f"not tested: {why}", batch=batch)
    found: list[float] = []
    statistic = _normed_residuals(values).max()
    limit = _critical_residual(values.size)
    while values.size >= 3 and np.ptp(values) and len(found) < _MOST_OUTLIERS:
        residuals = _normed_residuals(values)
        if residuals.max() <= _critical_residual(values.size):
            break
        found.append(float(values[residuals.argmax()]))
        values = np.delete(values, residuals.argmax())
    finding = f"{listed([figure(x) for x in found])}, kept" if found else "none"
    return Diagnostic(
        "outliers", finding, "MNR", float(statistic), limit, not found, batch, tuple(found)
    )


def _normed_residuals(values: Floats) -> Floats:
    # In units of their range, so that extreme values cannot overflow the squares.
    scaled = (values - values[0]) / np.ptp(values)
    return np.asarray(np.abs(scaled - scaled.mean()) / scaled.std(ddof=1))


def _critical_residual(size: int) -> float:
    students_t = tolerance_factor(0.0, 1 - LEVEL / (2 * size), 1, size - 2)
    return (size - 1) / math.sqrt(size) * students_t / math.sqrt(size - 2 + students_t**2)


def batch_check(parts: Sequence[Floats]) -> Diagnostic:
    """The k-sample Anderson-Darling test, at Scholz and Stephens's 2.5% point."""
    statistic, deviation = statistic_and_deviation(parts)
    freedom = len(parts) - 1
    limit = 1 + deviation / freedom * (1.96 + 1.149 / math.sqrt(freedom) - 0.391 / freedom)
    passed = statistic / freedom <= limit
    finding = "alike" if passed else "they differ"
    return Diagnostic("batches", finding, "ADK", statistic / freedom, limit, passed)


def levene_test(groups: Sequence[Floats]) -> tuple[float, float]:
    """F and its p-value for equal scatter, from the distances to each group's median."""
    distances = np.concatenate([np.abs(group - np.median(group)) for group in groups])
    if not distances.any():
        return 0.0, 1.0
    numbers = np.repeat(np.arange(len(groups)), [group.size for group in groups])
    squares = mean_squares(distances / distances.max(), np.ones(distances.size), numbers)
    if not squares.within:
        return math.inf, 0.0
    ratio = squares.between / squares.within
    return ratio, deviation_ratio_tail(ratio, len(groups) - 1, distances.size - len(groups))


def variance_check(parts: Sequence[Floats]) -> Diagnostic:
    """Levene's test."""
    if max(part.size for part in parts) < 3:
        return Diagnostic("variances", "not tested: too few values in each batch")
    ratio, pvalue = levene_test(parts)
    limit = _critical_ratio(len(parts) - 1, sum(part.size - 1 for part in parts))
    finding = f"{'equal' if ratio <= limit else 'unequal'} (p = {pvalue:.2g})"
    return Diagnostic("variances", finding, "Levene's F", ratio, limit, ratio <= limit)


@lru_cache(maxsize=64)
def _critical_ratio(freedom: int, other_freedom: int) -> float:
    def excess(log_ratio: float) -> float:
        return LEVEL - deviation_ratio_tail(math.exp(log_ratio), freedom, other_freedom)

    return math.exp(crossing(excess, 0.0, 2.0, 1e-7))


def family_check(fitted: Fit) -> Diagnostic:
    """The observed significance level: the handbook's approximation to the p-value of A²."""
    size, family = fitted.sample.n, fitted.family
    if size < _LEAST_FOR_LEVEL:
        return Diagnostic(family, "not tested: too few values")
    if family == "weibull":
        correction, (a, b, c) = 1 + 0.2 / math.sqrt(size), (-0.10, 1.24, 4.48)
    else:
        correction, (a, b, c) = 1 + 4 / size - 25 / size**2, (-0.48, 0.78, 4.58)
        # The handbook standardises by the deviation with n - 1.
        (centre, mean), (scatter, deviation) = fitted.params.items()
        known = {centre: mean, scatter: deviation * math.sqrt(size / (size - 1))}
        fitted = fit(fitted.sample, family, fixed=known)
    corrected = correction * observed_row(fitted)[EDF_STATISTICS.index("ad")]
    level = 1 / (1 + math.exp(min(a + b * math.log(corrected) + c * corrected, 700)))
    finding = "fits" if level > LEVEL else "rejected"
    return Diagnostic(family, finding, "OSL", level, LEVEL, level > LEVEL)
