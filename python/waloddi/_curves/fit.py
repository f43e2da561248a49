"""`fit_curve`: life against stress under one model."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, Literal, Unpack

import numpy as np
from numpy.typing import ArrayLike

from .._base import checks, door
from .._base.core_inputs import Floats
from .._base.curve_inputs import BEND, LN_SIGMA, SLOPE, SPREAD
from .._base.errors import InputError, NotApplicableError
from .._base.progress import shows_progress
from .._base.result import Result
from .._base.wording import params_text
from .._data.sample import Data, Sample
from .._engine.simulation import Options, Simulation
from .axis import checked_stress
from .bounds import Bound, estimated_place
from .diagnostics import CurveChecks, check_curve
from .estimate import Estimate, estimate
from .model import CurveModel
from .tested import Tested, paired
from .units import heading_of, unit_for

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False)
class CurveFit(Result):
    """A curve fitted by maximum likelihood: ln(life) = μ(stress) + σ(stress)·ε.

    Shares, lives and stresses may be numbers or arrays, which broadcast. Bounds hold at one
    stress at a time, and only if the model is right; `design_curve` allows for not knowing it.

    Attributes:
        unit: That of the temperature, or None for a stress.
        params: The estimates by name; docs/curves.md gives the formulas. Empty without a maximum.
        loglik: The log-likelihood at `params`, in the data's own units.
        status: "ok"; "boundary" if the maximum lies where some part of the model has vanished;
            or "no-maximum". `reason` explains the last two.
        stress: The stress of each row of `sample`.
    """

    relation: str
    family: str
    scatter: str
    unit: str | None
    params: dict[str, float]
    loglik: float
    status: Literal["ok", "boundary", "no-maximum"]
    reason: str | None
    fixed: dict[str, float]
    warnings: tuple[str, ...]
    sample: Sample
    stress_name: str | None
    stress: Floats = field(repr=False)
    # The core's parameters, the log-likelihood of the log lives, and how the climb ended.
    _climb: tuple[list[float], float, str] = field(repr=False)

    def quantile(self, p: ArrayLike, stress: ArrayLike) -> Any:
        """The life by which the share `p` has failed; infinite if so many never do."""
        shares, places = self._beside(checks.probabilities("p", p), stress)
        with np.errstate(over="ignore"):
            return np.exp(self._estimate.log_quantiles(-np.log1p(-shares), places))[()]

    def cdf(self, life: ArrayLike, stress: ArrayLike) -> Any:
        """The probability of failure by that life."""
        lives, places = self._beside(log_lives(life), stress)
        hazards = self._estimate.hazards(lives.ravel(), places.ravel())
        return -np.expm1(-hazards).reshape(lives.shape)[()]

    def strength(self, p: ArrayLike, life: ArrayLike) -> Any:
        """The stress at which the share `p` fails by that life; NaN if there is none."""
        found = self._estimate

        def place(share: float, life: float) -> float:
            return estimated_place(found, -math.log1p(-share), life)

        return found.tested.axis.stresses(_each(place, p, log_lives(life)))[()]

    @shows_progress
    def quantile_lower_bound(
        self, p: ArrayLike, stress: ArrayLike, confidence: float = 0.95, **options: Unpack[Options]
    ) -> Any:
        """A lower confidence bound on `quantile(p, stress)`."""
        bound = self._bounds(confidence, options)
        lives = _each(lambda share, place: bound(share).life(place), p, self._places(stress))
        with np.errstate(over="ignore"):
            return np.exp(lives)[()]

    @shows_progress
    def strength_lower_bound(
        self, p: ArrayLike, life: ArrayLike, confidence: float = 0.95, **options: Unpack[Options]
    ) -> Any:
        """A lower confidence bound on `strength(p, life)`; NaN if the data allow none."""
        bound = self._bounds(confidence, options)
        places = _each(lambda share, life: bound(share).strength(life), p, log_lives(life))
        return self._estimate.tested.axis.stresses(places)[()]

    @shows_progress
    def checks(self, *, statistic: str = "ad", **options: Unpack[Options]) -> CurveChecks:
        """Tests the family of the residuals by "ad", "cvm" or "ks"; curvature; and scatter."""
        return check_curve(self._estimate, statistic, Simulation.of(options))

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draws the specimens, with the curves by which 10%, 50% and 90% have failed."""
        return door.plot(self, ax)

    @property
    def summary(self) -> str:
        """The model and its estimates, in a line."""
        degrees = f" (temperatures in {self.unit})" if self.unit else ""
        return f"{self._model}{degrees}, {params_text(self.params) or 'no estimates'}"

    def __str__(self) -> str:
        lines = [self.summary]
        if self.params:
            lines[0] += f"; log-likelihood {self.loglik:.4f}"
        if self.fixed:
            lines.append(f"Fixed: {', '.join(self.fixed)}")
        if self.reason:
            lines.append(f"{'At a boundary' if self.params else 'No maximum'}: {self.reason}.")
        return "\n".join([*lines, *(f"Warning: {warning}" for warning in self.warnings)])

    def __getstate__(self) -> dict[str, Any]:
        return {item.name: getattr(self, item.name) for item in fields(self)}

    @property
    def _model(self) -> CurveModel:
        return CurveModel(self.relation, self.family, self.scatter, self.fixed)

    @cached_property
    def _estimate(self) -> Estimate:
        if not self.params:
            raise NotApplicableError(f"the {self._model} has no maximum: {self.reason}")
        return Estimate(Tested.of(self.stress, self.sample, self.unit), self._model, *self._climb)

    def _places(self, stress: ArrayLike) -> Floats:
        return self._estimate.tested.axis.places(checked_stress(stress, self.unit))

    def _beside(self, values: Floats, stress: ArrayLike) -> tuple[Floats, Floats]:
        return _broadcast(values, self._places(stress))

    def _bounds(self, confidence: float, options: Options) -> Callable[[float], Bound]:
        confidence = checks.probability("confidence", confidence)
        return partial(
            Bound, self._estimate, confidence=confidence, simulation=Simulation.of(options)
        )


def log_lives(life: ArrayLike, name: str = "life") -> Floats:
    lives = checks.floats(name, life)
    wrong = lives[~((lives > 0) & (lives < np.inf))]
    if wrong.size:
        raise InputError(f"{name} must be positive and finite, not {wrong[0]:g}")
    return np.log(lives)


def _broadcast(first: Floats, second: Floats) -> tuple[Floats, Floats]:
    try:
        wide_first, wide_second = np.broadcast_arrays(first, second)
    except ValueError:
        shapes = f"{np.shape(first)} and {np.shape(second)}"
        raise InputError(f"arguments of the shapes {shapes} cannot be paired") from None
    return wide_first.copy(), wide_second.copy()


def _each(function: Callable[[float, float], float], p: ArrayLike, others: Floats) -> Floats:
    shares, others = _broadcast(checks.probabilities("p", p), others)
    results = map(function, shares.ravel().tolist(), others.ravel().tolist())
    return np.array(list(results), dtype=float).reshape(shares.shape)


def fit_curve(
    stress: ArrayLike,
    data: Data,
    relation: str = "power",
    family: str = "lognormal",
    *,
    scatter: str = "constant",
    fixed: Mapping[str, float] | None = None,
    unit: str | None = None,
    stress_name: str | None = None,
) -> CurveFit:
    """Fits life against stress by maximum likelihood, with any runouts and intervals.

    Args:
        stress: One for each row of `data`: a stress, strain, load or voltage, or a temperature.
        relation: "power" (Basquin), "parabola", "fatigue-limit" (Stromeyer), "random-limit"
            (Pascual and Meeker) or "arrhenius".
        family: "lognormal" or "weibull".
        scatter: "constant", or "varying" for a σ whose logarithm is a line.
        fixed: What is known of the slope "b", of "sigma" and of the "limit".
        unit: "C", "K" or "F" for temperatures; "arrhenius" takes °C without it. With it, the
            parabola is one in 1/kelvin. "none" makes any column a stress.
        stress_name: A heading for the stresses, which may state the unit. A pandas column's own
            by default.

    >>> fitted = fit_curve([100, 100, 200, 200], [9e5, 7e5, 1.2e5, 8e4], fixed={"b": -3})
    >>> print(f"{fitted.quantile(0.5, 150):.0f}")
    233708
    """
    model = CurveModel.of(relation, family, scatter, fixed)
    heading = heading_of(stress, stress_name)
    unit, assumed = unit_for(relation, unit, heading)
    levels, sample = paired(stress, data, unit)
    return curve_fit_of(estimate(Tested.of(levels, sample, unit), model), levels, heading, assumed)


def curve_fit_of(
    found: Estimate, stress: Floats, heading: str | None, warnings: tuple[str, ...] = ()
) -> CurveFit:
    tested, model = found.tested, found.model
    status: Literal["ok", "boundary", "no-maximum"] = "no-maximum"
    params, loglik = {}, math.nan
    if found.exists:
        status = "ok" if found.summit == "maximum" else "boundary"
        params = model.named(found.at, tested.axis)
        loglik = found.loglik - float(tested.specimens.lower[tested.exact].sum())
    return CurveFit(
        *model[:3],
        tested.axis.unit,
        params,
        loglik,
        status,
        None if status == "ok" else _at_boundary(found) if params else why_no_maximum(found),
        model.fixed,
        warnings + (_rising(found) if params else ()),
        tested.sample,
        heading,
        stress,
        (found.at, found.loglik, found.summit),
    )


def why_no_maximum(found: Estimate) -> str:
    tested = found.tested
    if found.loglik == math.inf:
        return "the curve can pass through the failures, which leaves no scatter"
    failing = np.unique(tested.stress[tested.failed]).size
    if failing < sum(found.model.curve.free[:LN_SIGMA]):
        levels = "one level" if failing == 1 else f"{failing} levels"
        return f"specimens failed at only {levels}, and the runouts do not fix the curve elsewhere"
    return "the likelihood rises without end towards a degenerate curve; try a simpler one"


def _at_boundary(found: Estimate) -> str:
    floors = found.model.curve.floors
    vanished = {
        BEND: "the data show no fatigue limit, so this is the power law",
        LN_SIGMA: "the limit's scatter explains all of the lives'",
        SPREAD: "the limit shows no scatter, so this is the fatigue-limit curve",
    }
    return next(text for place, text in vanished.items() if found.at[place] <= floors[place])


def _rising(found: Estimate) -> tuple[str, ...]:
    if found.model.curve.relation != "polynomial":
        return ()
    places = found.tested.specimens.axis
    slopes = [found.at[SLOPE] + 2 * found.at[BEND] * end for end in (places.min(), places.max())]
    if max(slopes) < 0:
        return ()
    where = "" if min(slopes) >= 0 else " in part of the tested range"
    return (f"the fitted life rises with {'heat' if found.tested.axis.unit else 'stress'}{where}",)
