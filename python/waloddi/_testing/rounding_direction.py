"""Whether a test's rejection may rest on the guess that readings were rounded to the nearest."""

from collections.abc import Callable

import numpy as np

from .._base.errors import InputError
from .._data.grid import steps_at
from .._data.subsamples import restated, tallied
from .._engine.replicas import rounding_of
from .._fitting.fit import Fit, allowing_for_rounding, fit, model_of

_SUSPICIOUS = 0.1
# Half a step must be this many standard errors of a mean before a test can feel it.
_FELT = 0.25
# Another direction is named if it leaves no more than this share of A².
_BETTER = 0.7


def direction_notes(plain: Fit, pvalue: float, misfit: Callable[[Fit], float]) -> tuple[str, ...]:
    """A warning if the model fits far better with readings that were rounded up, or down."""
    if pvalue > _SUSPICIOUS or not _could_feel_half_a_step(plain):
        return ()
    readings = tallied(plain.sample)

    def misfit_if_rounded(direction: str) -> float:
        sample = restated(readings, direction)
        try:
            refitted = fit(sample, plain.family, method=plain.method, fixed=plain.fixed)
            return misfit(allowing_for_rounding(refitted))
        except InputError:
            return np.nan

    enough = _BETTER * misfit_if_rounded("nearest")
    for direction in ("up", "down"):
        if misfit_if_rounded(direction) < enough:
            return (
                "the readings were taken as rounded to the nearest, and p may be too small: the "
                f"model fits far better if they were rounded {direction}. Say which, with "
                "--rounding (rounding= in Python)",
            )
    return ()


def _could_feel_half_a_step(plain: Fit) -> bool:
    sample, model, grid = plain.sample, model_of(plain), rounding_of(plain.sample)
    if grid is None or sample.rounding:
        return False
    # A fitted location takes up any shift.
    if model.origin is None:
        return False
    low, middle, high = plain.quantile([0.16, 0.5, 0.84])
    return bool(steps_at(grid, np.array(middle)) * sample.n**0.5 > _FELT * (high - low))
