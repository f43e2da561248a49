"""`fit` and its result."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal, Unpack

import numpy as np
from numpy.typing import ArrayLike

from .._base import checks, door
from .._base.core_inputs import Model, Observations, Params
from .._base.errors import InputError, NotApplicableError
from .._base.measures import Estimates
from .._base.progress import shows_progress
from .._base.result import Result
from .._base.unused import warn_unused
from .._base.wording import params_text
from .._data.cut_cells import before_last_cell
from .._data.sample import (
    Data,
    Sample,
    any_sample,
    as_sample,
    distinct_failures,
    distinct_limits,
    has_ties,
    least_failure,
    observations_of,
    one_row_each,
    require_complete,
)
from .._data.subsamples import tallied
from .._engine.evaluation import NoMaximumError, measure_sample
from .._engine.replicas import (
    as_classes,
    as_intervals,
    has_coarse_readings,
    is_coarse,
    rounding_shows,
)
from .._engine.simulation import Options, Simulation
from .._families.catalogue import EXPONENTIAL, Family, family_named
from .._families.distribution import Distribution
from .bounds import Bounds, bounds_for

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Status = Literal["ok", "no-maximum"]

# By the core's route number: the fallback, and why it was needed.
_FALLBACKS = {
    1: (
        "maximum product of spacings",
        "the likelihood rises without limit as the location approaches the least failure",
    ),
    2: (
        "remote location",
        "the likelihood keeps rising as the location recedes, so that the family becomes its "
        "two-parameter limit",
    ),
}
_POINT_MASS = (
    "the likelihood has no finite maximum, because the failures do not spread out below the "
    "other values"
)
_STEEP_DECLINE = (
    "the likelihood has no finite maximum: the failures do not spread out below the other values, "
    "or after the late entries their rate falls faster with age than this family's can"
)
_UNIDENTIFIED = (
    "the intervals cannot identify a fit: the likelihood keeps rising as the scatter shrinks to "
    "nothing or grows without limit, or as the location nears the first limit"
)
_NO_FAILURES = "no item failed, so the likelihood rises with the scale without limit"


@dataclass(frozen=True)
class Fit(Result):
    """A fitted distribution.

    Attributes:
        params: The estimates by name. Empty if there is neither a maximum nor a fallback.
        loglik: The log-likelihood at `params`, in the data's own units.
        status: "no-maximum" if the likelihood has none; `reason` then says why, and `fallback`
            names the method that gave `params` instead.
    """

    family: str
    method: str
    params: dict[str, float]
    loglik: float
    status: Status
    reason: str | None
    fallback: str | None
    fixed: dict[str, float]
    sample: Sample
    _model: Model = field(repr=False)
    _found: Distribution | None = field(repr=False)
    # For one of several samples that were fitted together: the refits of them all.
    _refit: Callable[[Simulation], Bounds] | None = field(default=None, repr=False, compare=False)

    def cdf(self, x: ArrayLike) -> Any:
        """The probability of failure by `x`."""
        return distribution_of(self).cdf(checks.floats("x", x))[()]

    def sf(self, x: ArrayLike) -> Any:
        """The probability of outlasting `x`."""
        return distribution_of(self).sf(checks.floats("x", x))[()]

    def pdf(self, x: ArrayLike) -> Any:
        """The density at `x`."""
        return distribution_of(self).pdf(checks.floats("x", x))[()]

    def quantile(self, p: ArrayLike) -> Any:
        """The value by which a share `p` has failed: the B10 life for 0.1."""
        shares = checks.floats("p", p)
        if not np.all((shares >= 0) & (shares <= 1)):
            raise InputError(f"p must lie between 0 and 1, not {p!r}")
        return distribution_of(self).quantile(shares)[()]

    def to_scipy(self) -> Any:
        """The fit as a frozen `scipy.stats` distribution."""
        return distribution_of(self).to_scipy()

    @shows_progress
    def quantile_lower_bound(
        self, p: ArrayLike, confidence: float = 0.95, **options: Unpack[Options]
    ) -> Any:
        """A lower confidence bound on `quantile(p)`: the B-basis value for 0.1, A-basis for 0.01.

        It is exact, up to simulation error, for a family without a threshold and a sample that
        is complete or stopped at a fixed count. docs/validation.md has the other coverages.
        """
        shares = checks.probabilities("p", p)
        level = checks.probability("confidence", confidence)
        return bootstrap(self, Simulation.of(options)).lower_bounds(shares, level)[()]

    @shows_progress
    def reliability_lower_bound(
        self, x: ArrayLike, confidence: float = 0.95, **options: Unpack[Options]
    ) -> Any:
        """A lower confidence bound on `sf(x)`. It is the inverse of `quantile_lower_bound`.

        >>> fitted = fit([500, 600, 700, 800], "normal")
        >>> round(float(fitted.reliability_lower_bound(fitted.quantile_lower_bound(0.1))), 6)
        0.9
        """
        values, level = checks.floats("x", x), checks.probability("confidence", confidence)
        return bootstrap(self, Simulation.of(options)).reliabilities(values, level)[()]

    @shows_progress
    def confidence_intervals(
        self, confidence: float = 0.95, **options: Unpack[Options]
    ) -> dict[str, tuple[float, float]]:
        """Two-sided intervals for the parameters that were estimated."""
        level = checks.probability("confidence", confidence)
        return bootstrap(self, Simulation.of(options)).intervals(level)

    def plot(
        self, ax: "Axes | None" = None, *, kind: str = "paper", **options: Unpack[Options]
    ) -> "Axes":
        """Draws the fit and the data: on probability "paper", as a "cdf" or as a "histogram"."""
        if checks.choice("kind", kind, ("paper", "cdf", "histogram")) != "paper":
            Simulation.of(options)
            for option in options.keys() & {"n_resamples", "rng", "generator"}:
                warn_unused(option, 'only kind="paper" draws a confidence band')
            return door.plot(self, ax, kind=kind)
        return door.plot(self, ax, kind=kind, band=bootstrap(self, Simulation.of(options)).band())

    def __str__(self) -> str:
        lines = [f"{self.family} ({self.method}): {params_text(self.params) or 'no estimates'}"]
        if self.params:
            lines[0] += f"; log-likelihood {self.loglik:.4f}"
        if self.fixed:
            lines.append(f"Fixed: {', '.join(self.fixed)}")
        if self.reason:
            lines.append(f"No maximum: {self.reason}.")
        if self.fallback:
            lines.append(f"The estimates are a fallback: {self.fallback}.")
        return "\n".join(lines)


def fit(
    data: Data, family: str, *, method: str = "mle", fixed: Mapping[str, float] | None = None
) -> Fit:
    """Estimates a family's parameters from exact, censored, grouped or interval data.

    Args:
        method: "mle"; least squares on "median-ranks", "mean-ranks" or "symmetrical-ranks"; or
            "moments" (of the logarithms, for the Weibull and the lognormal).
        fixed: Parameters that are known, by name.

    >>> print(fit([500, 600, 700, 800], "weibull"))
    weibull (mle): shape 6.6845, scale 697.46; log-likelihood -24.5377
    """
    sample, kind = any_sample(data), family_named(family)
    model = kind.model(method, fixed)
    known = {name: float(value) for name, value in (fixed or {}).items()}
    if method != "mle" and not model.freedom:
        warn_unused("method", "every parameter is fixed")

    def without_estimates(why: str) -> Fit:
        return Fit(
            family, method, {}, math.nan, "no-maximum", why, None, known, sample, model, None
        )

    if not sample.n_failures and model.logarithmic and model.spread is not None:
        return without_estimates(_NO_FAILURES)
    seen = as_intervals(sample) if as_sample(sample).rounding and method == "mle" else sample
    require_applicable(seen, kind, model)
    try:
        row = measure_sample(Estimates(model, True), observations_for(seen, model), family)
    except NoMaximumError:
        if seen.is_interval or seen.is_grouped:
            return without_estimates(_UNIDENTIFIED)
        return without_estimates(_POINT_MASS if seen.entry is None else _STEEP_DECLINE)
    found = Distribution(kind, Params(*row[:3]))
    fallback, why = _FALLBACKS.get(int(row[3]), (None, None))
    status: Status = "no-maximum" if why else "ok"
    params = found.named | known
    return Fit(family, method, params, row[4], status, why, fallback, known, sample, model, found)


def model_of(fitted: Fit) -> Model:
    return fitted._model


def distribution_of(fitted: Fit) -> Distribution:
    if fitted._found is None:
        raise NotApplicableError(f"{fitted.family}: {fitted.reason}")
    return fitted._found


def observations_for(sample: Sample, model: Model) -> Observations:
    return one_row_each(sample) if model.method.endswith("ranks") else observations_of(sample)


def require_support(sample: Sample, family: Family, model: Model) -> None:
    if not model.logarithmic or model.origin is None:
        return
    least = least_failure(sample)
    allows_zero = family is EXPONENTIAL and not sample.is_grouped and not sample.is_interval
    if least < model.origin or (least == model.origin and not allows_zero):
        needed = f"{'at or ' if allows_zero else ''}above {model.origin:g}"
        found = "a zero" if least == 0 else f"the value {least:g}"
        if least == 0 and not (sample.rounding or sample.is_grouped or sample.is_interval):
            found += (
                '; to read it as below half a step, give rounding="nearest" (--rounding nearest)'
            )
        raise NotApplicableError(f"{family.name} needs values {needed}, and the data have {found}")


def require_applicable(sample: Sample, family: Family, model: Model) -> None:
    require_support(sample, family, model)
    if model.method == "moments":
        require_complete(sample, "the method of moments")
    if not model.has_free_threshold:
        return
    if sample.is_interval:
        if distinct_limits(sample) < model.freedom:
            raise NotApplicableError(
                f"{family.name} needs at least {model.freedom} distinct limits"
            )
    elif distinct_values(sample) < (least := max(2, model.freedom + sample.is_grouped)):
        kind = "occupied classes" if sample.is_grouped else "distinct failures"
        raise NotApplicableError(f"{family.name} needs at least {least} {kind}")


def distinct_values(sample: Sample) -> int:
    """The number of distinct failures, or of occupied classes."""
    if sample.is_grouped:
        return int(np.count_nonzero(observations_of(sample).classes.counts))
    return distinct_failures(sample).values.size if has_ties(sample) else sample.n_failures


def allowing_for_rounding(fitted: Fit) -> Fit:
    """The same fit, made to the cells of the readings where that matters to tests and bounds."""
    sample = fitted.sample
    if fitted.method == "moments" or sample.resolution is None:
        return fitted
    if is_coarse(sample):
        cells = as_classes(sample, distribution_of(fitted))
    elif (
        fitted.method == "mle"
        and sample.rounding
        and (
            least_failure(sample) <= 0
            or rounding_shows(sample, distribution_of(fitted), by_ties=False)
        )
    ):
        cells = as_intervals(sample)
    else:
        return fitted
    return fit(cells, fitted.family, method=fitted.method, fixed=fitted.fixed)


def population_of(fitted: Fit) -> Distribution:
    """The best guess at the population, from which to simulate samples like the fit's."""
    if fitted.method != "mle":
        fitted = fit(fitted.sample, fitted.family, fixed=fitted.fixed)
    best = allowing_for_rounding(fitted)
    if best is fitted and has_coarse_readings(fitted.sample):
        # Readings scatter more than lives do, and replicas that are rounded again would show it.
        cells = as_intervals(before_last_cell(tallied(fitted.sample)))
        in_cells = fit(cells, fitted.family, fixed=fitted.fixed)
        best = in_cells if in_cells.status == "ok" else fitted
    return distribution_of(best)


def bootstrap(fitted: Fit, simulation: Simulation) -> Bounds:
    """The fit's confidence bounds, by whichever method suits it."""
    if refit := fitted._refit:
        return refit(simulation)
    if fitted.sample.n_failures:
        fitted = allowing_for_rounding(fitted)
        distribution_of(fitted)
    return bounds_for(fitted.sample, family_named(fitted.family), model_of(fitted), simulation)
