"""`design_curve`: one lower curve that allows for not knowing the model."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, Unpack

import numpy as np
from numpy.typing import ArrayLike

from .._base import checks, door
from .._base.core_inputs import Floats
from .._base.output import PathLike
from .._base.progress import shows_progress
from .._base.result import Result, instructions_in_use, plain
from .._base.wording import figure, listed
from .._data.sample import Data, Sample
from .._engine.simulation import Options, Simulation
from .axis import checked_stress
from .diagnostics import CurveChecks
from .doubts import Doubts, best_fit, reason_for, simplest_fit
from .fit import CurveFit, curve_fit_of, log_lives
from .knots import CurveKnots, LowerCurve
from .known_curve import known_curve
from .model import CurveModel
from .tested import Tested, paired
from .units import heading_of, unit_for
from .weighing import weighed_curve

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# An end is wide if the median stands this many times further above the curve than in the middle.
_WIDE_END = 4


@dataclass(frozen=True)
class DesignLife(Result):
    """The design life at one stress, with its simulation error and the estimated median life."""

    stress: float
    life: float
    stderr: float
    median: float
    extrapolated: bool
    specimens: int
    runouts: int
    asked: bool


@dataclass(frozen=True)
class DesignStrength(Result):
    """The design strength at one life; NaN if the curve does not reach that life."""

    life: float
    strength: float
    extrapolated: bool


@dataclass(frozen=True, eq=False, kw_only=True)
class DesignCurve(Result):
    """A lower confidence bound, at each stress, on the life by which `share` has failed.

    Attributes:
        pointwise: Always True: the confidence holds at any one stress, not at all together.
        unit: That of the temperature, or None for a stress.
        assumed: The checks whose hypothesis the curve takes for granted. That always holds for the
            family: at most two are allowed for.
        lives: The curve at the tested stresses and at any that were asked for.
        strengths: The curve at the lives that were asked for.
        weights: The share of the weight that each family and each shape of curve has.
        best: The single fit of least BIC, which `checks` examines.
        source: "exact" or "simulation"; `n_resamples`, `seed` and `generator` describe the latter.
    """

    share: float
    confidence: float
    pointwise: bool = True
    unit: str | None
    stress_name: str | None
    reason: str
    assumed: tuple[str, ...]
    warnings: tuple[str, ...]
    lives: tuple[DesignLife, ...]
    strengths: tuple[DesignStrength, ...]
    weights: dict[str, float]
    best: CurveFit
    source: Literal["exact", "simulation"]
    n_resamples: int
    seed: int
    generator: str
    _knots: CurveKnots = field(repr=False)
    _options: Options = field(repr=False)
    instruction_set: str | None = instructions_in_use()

    @property
    def sample(self) -> Sample:
        """The lives that the curve was made from."""
        return self.best.sample

    @cached_property
    def checks(self) -> CurveChecks:
        """The checks of the `best` fit, made when first asked for."""
        return self.best.checks(**self._options)

    def life(self, stress: ArrayLike) -> Any:
        """The design life at a stress."""
        return self._knots.life(checked_stress(stress, self.unit))[()]

    def median(self, stress: ArrayLike) -> Any:
        """The estimate of the median life at a stress, from the same models. It is no bound."""
        return self._knots.median(checked_stress(stress, self.unit))[()]

    def strength(self, life: ArrayLike) -> Any:
        """The highest stress whose design life is at least `life`; NaN if there is none."""
        return self._knots.strength(log_lives(life))[()]

    def extrapolated(self, stress: ArrayLike) -> Any:
        """Whether a stress is outside the tested range, or its design life beyond every test."""
        return self._knots.extrapolated(checked_stress(stress, self.unit))[()]

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draws the specimens, the median and the design curve."""
        return door.plot(self, ax)

    def to_html(self, path: PathLike | None = None) -> str:
        """A self-contained page, which is also written to `path` if there is one."""
        return door.page(self, path=path)

    def to_dict(self) -> dict[str, Any]:
        """The result as strict JSON, with its checks."""
        record: dict[str, Any] = super().to_dict() | plain({"checks": self.checks})
        return record

    def __str__(self) -> str:
        return door.text(self)


@shows_progress
def design_curve(
    stress: ArrayLike,
    data: Data,
    share: float = 0.1,
    confidence: float = 0.95,
    *,
    at: ArrayLike = (),
    lives: ArrayLike = (),
    relation: str | None = None,
    family: str | None = None,
    scatter: str | None = None,
    fixed: Mapping[str, float] | None = None,
    unit: str | None = None,
    stress_name: str | None = None,
    **options: Unpack[Options],
) -> DesignCurve:
    """The life that all but `share` of the parts outlast at each stress, with this confidence.

    It allows for a bend, for scatter that changes with stress, and for lognormal or Weibull
    lives. It never rises with stress.

    Args:
        at: Further stresses to list the design life at, and `lives` to list the strength at.
        relation: With `family`, `scatter` and `fixed`, as in `fit_curve`. Whatever is given is
            taken as known. A fatigue limit is one model, by default lognormal and constant.
        unit: "C", "K" or "F" if the stresses are temperatures, whose line is Arrhenius's. Without
            it `stress_name`, or the name of a pandas column, may say so.
    """
    share = checks.probability("share", share)
    confidence = checks.probability("confidence", confidence)
    simulation, heading = Simulation.of(options), heading_of(stress, stress_name)
    unit, assumed = unit_for(relation, unit, heading)
    line = "arrhenius" if unit else "power"
    model = CurveModel.of(relation or line, family or "lognormal", scatter or "constant", fixed)
    doubts = Doubts.of(model, relation, scatter, family)
    asked = checked_stress(at, unit, "at").ravel()
    log_lives(lives, "lives")
    levels, sample = paired(stress, data, unit)
    tested = Tested.of(levels, sample, unit)
    simplest = simplest_fit(tested, model, doubts)
    if any(doubts):
        curve, weights = weighed_curve(simplest, doubts, share, confidence, simulation)
    else:
        curve, weights = known_curve(simplest, share, confidence, simulation), {}
    best, knots = (
        curve_fit_of(best_fit(simplest, doubts), levels, heading),
        CurveKnots.of(tested, curve),
    )
    return DesignCurve(
        share=share,
        confidence=confidence,
        unit=unit,
        stress_name=heading,
        reason=reason_for(model, doubts, weights),
        assumed=doubts.assumed(model),
        warnings=(
            *sample.warnings,
            *assumed,
            *_cautions(tested, best, doubts, share),
            *_wide_ends(knots, doubts),
        ),
        lives=_design_lives(asked, tested, knots, curve),
        strengths=_design_strengths(checks.floats("lives", lives).ravel(), knots),
        weights=weights,
        best=best,
        source="simulation" if curve.replicates else "exact",
        n_resamples=curve.replicates,
        seed=simulation.seed,
        generator=simulation.generator,
        _knots=knots,
        _options=simulation.as_options() | {"executor": None},
    )


def _design_lives(
    asked: Floats, tested: Tested, knots: CurveKnots, curve: LowerCurve
) -> tuple[DesignLife, ...]:
    stresses = np.union1d(tested.levels, asked)
    places, lives = tested.axis.places(stresses), knots.life(stresses)
    level = np.searchsorted(stresses, tested.stress)
    with np.errstate(over="ignore", invalid="ignore"):
        errors = lives * np.interp(places, curve.places, curve.errors)
    columns = (
        stresses,
        lives,
        errors,
        knots.median(stresses),
        knots.extrapolated(stresses),
        np.bincount(level, minlength=stresses.size),
        np.bincount(level[~tested.failed], minlength=stresses.size),
        np.isin(stresses, asked),
    )
    return tuple(map(DesignLife, *(column.tolist() for column in columns)))


def _design_strengths(lives: Floats, knots: CurveKnots) -> tuple[DesignStrength, ...]:
    strengths = knots.strength(np.log(lives))
    beyond = knots.extrapolated(strengths)
    return tuple(map(DesignStrength, lives.tolist(), strengths.tolist(), beyond.tolist()))


def _cautions(tested: Tested, best: CurveFit, doubts: Doubts, share: float) -> list[str]:
    cautions = [f"{warning}; the design curve is held from rising" for warning in best.warnings]
    if best.reason:
        cautions.append(best.reason)
    unbroken = tested.levels[tested.levels < tested.stress[tested.failed].min()]
    if unbroken.size:
        where = (
            listed([figure(level) for level in unbroken.tolist()])
            if unbroken.size < 4
            else f"or below {figure(unbroken[-1])}"
        )
        cautions.append(f"no specimen failed at {where}, so the curve there rests on the model")
    if doubts.bend and np.unique(tested.stress[tested.failed]).size < 3:
        cautions.append(
            "failures at fewer than three levels cannot show a bend, so the curve allows for one "
            "of a usual depth"
        )
    if share * tested.size < 1:
        cautions.append(
            f"{tested.size} specimens cannot show the weakest {100 * share:g}%, so the curve rests "
            "on the shape of the family's tail"
        )
    return cautions


def _wide_ends(knots: CurveKnots, doubts: Doubts) -> list[str]:
    """Says so where not knowing the scatter holds the curve far down at an end of the range."""
    low, high = knots.tested_range
    levels = np.array([low, high, (low + high) / 2])
    with np.errstate(all="ignore"):
        margins = np.log(knots.median(levels) / knots.life(levels))
    return [
        f"the curve lies far below the median at {figure(level)}, where the scatter is or may be "
        "wide; more failures there would tell"
        for level, margin in zip(levels[:2].tolist(), margins[:2], strict=True)
        if doubts.scatter and margin - margins[2] > np.log(_WIDE_END)
    ]
