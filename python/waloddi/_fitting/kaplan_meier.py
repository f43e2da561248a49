"""`kaplan_meier`: the survival curve that needs no family, with confidence limits."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._base import checks, door
from .._base.core_inputs import Floats
from .._base.result import Result
from .._base.wording import count_of, figure, table_text
from .._data.empirical import at_risk, failed_shares, first_age_watched, turnbull
from .._data.sample import Data, Sample, any_sample, distinct_failures
from .._data.turnbull import Turnbull
from .normal_theory import normal_score

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_ROWS_PRINTED = 12
# With late entry, a failure among fewer than this many moves all of the curve beyond it.
_FEW_AT_RISK = 5


@dataclass(frozen=True)
class KaplanMeier(Result):
    """The result of `kaplan_meier`.

    Attributes:
        method: "turnbull" if failures lie in intervals or classes.
        values, survivals: Where the curve steps down, and its level from there on.
        start, end: The ages that were watched. With late entry the curve is that of the items
            that reach `start`; otherwise `start` is -inf.
    """

    method: Literal["kaplan-meier", "turnbull"]
    values: Floats
    survivals: Floats
    start: float
    end: float
    notes: tuple[str, ...]
    sample: Sample
    _turnbull: Turnbull | None = field(repr=False)

    def survival(self, x: ArrayLike) -> Any:
        """The share that outlasts `x`; NaN at ages that were not watched."""
        ages = checks.floats("x", x)
        level = np.append(1.0, self.survivals)[np.searchsorted(self.values, ages, side="right")]
        is_known = (ages >= self.start) & ((ages <= self.end) | (level == 0)) & ~np.isnan(ages)
        return np.where(is_known, level, np.nan)[()]

    def interval(self, x: ArrayLike, confidence: float = 0.95) -> tuple[Any, Any]:
        """Two-sided limits on `survival(x)`, for each `x` taken alone.

        They are normal on the scale ln(-ln S), with Greenwood's variance or for intervals the
        inverse of the information. Where the estimate is 1 or 0 they are binomial.
        """
        given, tail = checks.floats("x", x), (1 - checks.probability("confidence", confidence)) / 2
        ages = np.atleast_1d(given)
        ended = np.searchsorted(self.values, ages, side="right")
        # Within an interval that holds failures, they may all have come or all be still to come.
        begun = ended if self._turnbull is None else np.searchsorted(self._turnbull.starts, ages)
        begun = np.maximum(np.minimum(begun, self.values.size), ended)
        lower = self._limits(begun, -normal_score(1 - tail))
        upper = self._limits(ended, normal_score(1 - tail))
        with np.errstate(divide="ignore"):
            watched = at_risk(self.sample, np.maximum(ages, self.start))
            lower = np.where(begun == 0, tail ** (1 / watched), lower)
        if (is_spent := np.append(1.0, self.survivals)[ended] == 0).any():
            upper = np.where(is_spent, 1 - tail ** (1 / self._size_at_the_end()), upper)
        is_known = (ages >= self.start) & ~np.isnan(ages)
        limits = np.where(is_known, [np.where(ages > self.end, 0.0, lower), upper], np.nan)
        return limits[0].reshape(given.shape)[()], limits[1].reshape(given.shape)[()]

    def quantile(self, p: ArrayLike) -> Any:
        """The least value by which a share `p` has failed; NaN if the curve never falls so far."""
        steps = np.searchsorted(1 - self.survivals, checks.probabilities("p", p) - 1e-12)
        return np.append(self.values, np.nan)[steps][()]

    def to_rows(self, confidence: float = 0.95) -> list[dict[str, float]]:
        """One row for each step, with its limits."""
        columns = (self.values, self.survivals, *self.interval(self.values, confidence))
        names = ("value", "survival", "lower", "upper")
        return [dict(zip(names, row, strict=True)) for row in np.transpose(columns).tolist()]

    def plot(self, ax: "Axes | None" = None, *, confidence: float = 0.95) -> "Axes":
        """Draws the curve, its limits and the runouts."""
        return door.plot(self, ax, confidence=checks.probability("confidence", confidence))

    def __str__(self) -> str:
        name = "Turnbull's" if self._turnbull else "Kaplan and Meier's"
        lines = [f"{name} estimate, in {count_of(self.values.size, 'step')}"]
        if self.values.size:
            steps = np.unique(np.linspace(0, self.values.size - 1, _MOST_ROWS_PRINTED).round())
            values = self.values[steps.astype(int)]
            shares = np.transpose([self.survival(values), *self.interval(values)])
            rows = [
                [figure(value), f"{share:.4f}", f"{low:.4f} to {high:.4f}"]
                for value, (share, low, high) in zip(values, shares, strict=True)
            ]
            lines.append(table_text([["value", "survival", "95% limits"], *rows]))
        return "\n".join([*lines, *(f"Note: {note}" for note in self.notes)])

    def _limits(self, steps: NDArray[np.intp], score: float) -> Floats:
        """One limit on the level after so many steps. It is open where there is no variance."""
        wanted, places = np.unique(steps, return_inverse=True)
        levels = np.append(1.0, self.survivals)[wanted]
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            errors = np.sqrt(self._log_variances(np.maximum(wanted - 1, 0))) / np.log(levels)
            limits = levels ** np.exp(score * errors)
        return np.where(np.isfinite(errors), limits, score > 0)[places].reshape(steps.shape)

    def _log_variances(self, steps: NDArray[np.intp]) -> Floats:
        if not self.values.size:
            return np.full(steps.size, np.nan)
        if self._turnbull:
            return np.asarray(self._turnbull.variances(steps) / self.survivals[steps] ** 2)
        counts = distinct_failures(self.sample).counts
        on_test = np.maximum(at_risk(self.sample, self.values), counts)
        return np.asarray((counts / (on_test * (on_test - counts))).cumsum()[steps])

    def _size_at_the_end(self) -> float:
        """The complete sample that would leave as many at risk before the curve falls to 0."""
        last = int(np.argmax(self.survivals == 0))
        age = (self._turnbull.starts if self._turnbull else self.values)[[last]]
        watched = max(float(at_risk(self.sample, age)[0]), 1)
        return min(watched / float(np.append(1.0, self.survivals)[last]), self.sample.n)


def kaplan_meier(data: Data) -> KaplanMeier:
    """The product-limit estimate of survival, or Turnbull's if failures lie in intervals.

    An item that entered late counts as at risk only after its entry.

    >>> from waloddi import Sample
    >>> curve = kaplan_meier(Sample([3, 5, 6, 8, 9], censored=[0, 1, 0, 0, 1]))
    >>> round(float(curve.survival(7)), 4)
    0.5333
    """
    sample, estimate = any_sample(data), None
    if sample.is_interval or sample.is_grouped:
        estimate = turnbull(sample)
        finite = np.isfinite(estimate.ends)
        values, survivals = estimate.ends[finite], estimate.survival[finite]
    else:
        values, failed = failed_shares(sample)
        survivals = 1 - failed
    seen = sample.values[sample.counts > 0]
    end = sample.limits[0].max() if np.isinf(seen).any() else np.append(seen, values).max()
    start = first_age_watched(sample)
    notes = tuple(_late_entry_notes(sample, start, values, survivals))
    method: Literal["kaplan-meier", "turnbull"] = "turnbull" if estimate else "kaplan-meier"
    return KaplanMeier(method, values, survivals, start, float(end), notes, sample, estimate)


def _late_entry_notes(
    sample: Sample, start: float, values: Floats, survivals: Floats
) -> Iterator[str]:
    if sample.entry is None:
        return
    if np.isfinite(start):
        yield (
            f"no item was watched before the age of {figure(start)}, so this is the survival of "
            "those that reach it"
        )
    watched = at_risk(sample, values)
    is_thin = (watched < _FEW_AT_RISK) & (values < sample.entry.max()) & (not sample.is_interval)
    if (is_thin := is_thin | ((survivals == 0) & (values < sample.entry.max()))).any():
        yield (
            f"few items were at risk at the failure at {figure(values[is_thin][0])}, so the whole "
            "curve beyond it is unstable"
        )
