"""`staircase`: fatigue strength from an up-and-down test."""

import math
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np
from numpy.typing import ArrayLike

from .._base import checks, core, door
from .._base.core_inputs import Floats
from .._base.output import PathLike
from .._base.progress import shows_progress
from .._base.result import Result, instructions_in_use
from .._base.wording import figure
from .._data.sample import Sample
from .._engine.simulation import Options, Simulation
from . import replays
from .steps import Steps

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Below this ratio Dixon and Mood's formula for the deviation gives way to a part of the step.
_LEAST_RATIO = 0.3


@dataclass(frozen=True)
class ProbitFit(Result):
    """The normal strength of greatest likelihood."""

    mean: float
    sd: float
    loglik: float


@dataclass(frozen=True, eq=False, kw_only=True)
class Staircase(Result):
    """The fatigue strength that a staircase test shows, taken to be normal.

    Attributes:
        mean: With `sd`, Dixon and Mood's, from the `counted` outcome and its `ratio`. In a short
            test their deviation tends to be too small.
        logarithmic: Whether the steps are equal ratios. The strength is then lognormal: `mean` is
            its median, and `step` and `sd` are those of its natural logarithm.
        fit: The likelihood fit, or None if there is no maximum; `fit_reason` then says why.
        bound: The lower `confidence` bound on the strength that all but `share` exceed, or None.
            `reason` explains either, and `stderr` is its simulation error.
        specimens_needed: Without a bound, the length of test that would usually give one.
    """

    mean: float
    sd: float
    step: float
    logarithmic: bool
    counted: str
    ratio: float
    fit: ProbitFit | None
    fit_reason: str | None
    share: float
    confidence: float
    bound: float | None
    stderr: float | None
    reason: str
    specimens_needed: int | None
    source: str = "simulation"
    n_resamples: int
    seed: int
    generator: str
    levels: Floats = field(repr=False)
    failed: Any = field(repr=False)
    sample: Sample | None = None
    instruction_set: str | None = instructions_in_use()
    _options: Options = field(repr=False)

    def lower_bound(self, share: float = 0.1, confidence: float | None = None) -> float | None:
        """The `bound` for another share or confidence; None if the test allows none."""
        confidence = self.confidence if confidence is None else confidence
        if (share, confidence) == (self.share, self.confidence):
            return self.bound
        return staircase(self.levels, self.failed, share, confidence, **self._options).bound

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draws the levels in the order of testing, with the mean and the bound."""
        return door.plot(self, ax)

    def to_html(self, path: PathLike | None = None) -> str:
        """A self-contained page, which is also written to `path` if there is one."""
        return door.page(self, path=path)

    def __str__(self) -> str:
        return door.text(self)


@shows_progress
def staircase(
    levels: ArrayLike | Sample,
    failed: ArrayLike | None = None,
    share: float = 0.1,
    confidence: float = 0.95,
    **options: Unpack[Options],
) -> Staircase:
    """Analyses a test that went a step down after each failure and a step up after each runout.

    Args:
        levels: Each specimen's stress or load, in the order of testing.
        failed: True or 1 for a failure. A `Sample` of levels has its runouts marked already.

    >>> found = staircase([300, 280, 300, 320, 300, 280, 260, 280], [1, 0, 0, 1, 1, 1, 0, 0])
    >>> found.mean, round(found.sd, 1), found.lower_bound(0.1)
    (290.0, 17.1, None)
    """
    share = checks.probability("share", share)
    confidence = checks.probability("confidence", confidence)
    simulation, steps = Simulation.of(options), Steps.of(levels, failed)
    counted, mean, ratio = _dixon_mood(steps)
    deviation = 1.62 * (ratio + 0.029) if ratio >= _LEAST_RATIO else 0.53
    loglik, best = core.fit_staircase(steps.tally)
    found = replays.lower_bound(steps.tally, share, confidence, simulation)
    bound, needed = steps.level(found.place), None
    if found.place > -math.inf and (bound > 0 or steps.levels.min() <= 0):
        reason = (
            f"With {100 * confidence:g}% confidence, {100 * (1 - share):g}% of such specimens are "
            f"stronger, if strength is {'lognormal' if steps.logarithmic else 'normal'}."
        )
        stderr = abs(steps.level(found.place + found.error) - bound)
        answer: dict[str, Any] = {"bound": bound, "stderr": stderr}
    else:
        # Short tests understate the deviation, and so would promise too much.
        supposed = max(deviation, best[1] if best else 0, 1.0)
        size = steps.places.size
        needed = replays.specimens_needed(size, supposed, share, found.critical_root, simulation)
        reason = _no_bound(size, needed, supposed * steps.step)
        answer = {"bound": None, "stderr": None}
    return Staircase(
        mean=steps.level(mean),
        sd=deviation * steps.step,
        step=steps.step,
        logarithmic=steps.logarithmic,
        counted=counted,
        ratio=ratio,
        fit=ProbitFit(steps.level(best[0]), best[1] * steps.step, loglik) if best else None,
        fit_reason=None if best else _no_maximum(steps),
        share=share,
        confidence=confidence,
        reason=reason,
        specimens_needed=needed,
        n_resamples=found.replicates,
        seed=simulation.seed,
        generator=simulation.generator,
        levels=steps.levels,
        failed=steps.failed,
        sample=levels if isinstance(levels, Sample) else None,
        _options=simulation.as_options() | {"executor": None},
        **answer,
    )


def _dixon_mood(steps: Steps) -> tuple[str, float, float]:
    """The rarer outcome, the mean in steps, and the variance of that outcome's steps."""
    failures = 2 * np.count_nonzero(steps.failed) <= steps.failed.size
    places = steps.places[steps.failed == failures]
    mean = float(places.mean()) + (-0.5 if failures else 0.5)
    # In whole numbers, so that a ratio of exactly 0.3 is not taken for less.
    ratio = (places.size * (places @ places) - places.sum() ** 2) / places.size**2
    return "failures" if failures else "runouts", mean, float(ratio)


def _no_maximum(steps: Steps) -> str:
    overlap = steps.places[~steps.failed].max() - steps.places[steps.failed].min()
    if overlap > 0:
        return "failures were no commoner at the higher levels"
    return "no specimen outlasted a level above one at which another failed"


def _no_bound(size: int, needed: int | None, deviation: float) -> str:
    advice = (
        f"With {needed} in all, {replays.USUALLY:.0%} of tests would bound the scatter"
        if needed
        else "No test of a practical length with this step would bound the scatter"
    )
    return (
        f"{size} specimens cannot rule out a scatter so wide that no level is safe. {advice}, if "
        f"the deviation is {figure(deviation, 3)}."
    )
