"""Curves of life against stress as the Rust core reads them. It tells measures apart by name."""

from typing import NamedTuple, TypeAlias

from .core_inputs import Floats

# A curve's five parameters; rust/core/src/curves/mod.rs says what each relation makes of them.
Coefficients: TypeAlias = list[float]
INTERCEPT, SLOPE, BEND, LN_SIGMA, SPREAD = range(5)


class Curve(NamedTuple):
    form: str
    relation: str
    free: tuple[bool, ...]
    floors: tuple[float, ...]
    # The mean and the precision of each parameter's normal prior.
    priors: tuple[tuple[float, float], ...] = ((0.0, 0.0),) * 5

    def with_free(self, parameter: int, free: bool) -> "Curve":
        return self._replace(free=(*self.free[:parameter], free, *self.free[parameter + 1 :]))


class Specimens(NamedTuple):
    """Each one's place on the axis, its stress over the central one, and limits of ln(life)."""

    axis: Floats
    stress: Floats
    lower: Floats
    upper: Floats


class TestPlan(NamedTuple):
    """Each specimen's stop in ln(life), and the marks at mark + k·period of its clock."""

    axis: Floats
    stress: Floats
    stops: Floats
    marks: Floats
    periods: Floats
    reading: str


class Anchor(NamedTuple):
    """The claim of a cumulative hazard at a stress and ln(life). Measures its signed root."""

    axis: float
    stress: float
    life: float
    hazard: float


class Gain(NamedTuple):
    """Measures the deviance that one more free parameter removes."""

    parameter: int


class Residuals(NamedTuple):
    """Measures D, W² and A²."""

    stopped: bool
    inspected: bool


CurveMeasure: TypeAlias = Anchor | Gain | Residuals
