"""The axis along which a curve is straight: ln(stress), or for a temperature -1/kelvin."""

from typing import NamedTuple, Self

import numpy as np

from .._base import checks
from .._base.core_inputs import Floats
from .._base.errors import InputError

# Each unit's absolute zero, and its degree in kelvin.
UNITS = {"°C": (-273.15, 1.0), "K": (0.0, 1.0), "°F": (-459.67, 5 / 9)}


def checked_stress(stress: object, unit: str | None, name: str = "stress") -> Floats:
    """Stresses above zero, or temperatures above absolute zero."""
    array = checks.floats(name, stress)
    zero = UNITS[unit][0] if unit else 0.0
    wrong = np.flatnonzero(~((array > zero) & (array < np.inf)))
    if not wrong.size:
        return array
    value = array.flat[wrong[0]]
    place = f"{name}[{wrong[0]}]" if array.size > 1 else name
    if not np.isfinite(value):
        raise InputError(f"{place} is {value}; it must be a finite number")
    if unit:
        raise InputError(
            f"{place} is {value:g} {unit}, which is not above absolute zero ({zero:g} {unit})"
        )
    raise InputError(
        f"{place} is {value:g}; a stress must be positive (give an amplitude or a range, and for "
        "a temperature its unit)"
    )


class Axis(NamedTuple):
    """Places are 0 among the failures, and the tested range is 2 long."""

    unit: str | None
    centre: float = 0.0
    half_range: float = 1.0

    @classmethod
    def spanning(cls, stress: Floats, failed: Floats, unit: str | None) -> Self:
        along = cls(unit).places(stress)
        centre = float(along @ failed / failed.sum())
        half_range = float(along.max() - along.min()) / 2
        # A single stress has no range, so a usual one stands in.
        return cls(unit, centre, half_range or (-0.05 * centre if unit else 0.25))

    def places(self, stress: Floats) -> Floats:
        if self.unit is None:
            return (np.log(stress) - self.centre) / self.half_range
        zero, degree = UNITS[self.unit]
        return (-1 / ((stress - zero) * degree) - self.centre) / self.half_range

    def stresses(self, places: Floats) -> Floats:
        along = self.centre + self.half_range * places
        if self.unit is None:
            return np.exp(along)
        zero, degree = UNITS[self.unit]
        return zero - 1 / (along * degree)

    def ratios(self, places: Floats) -> Floats:
        """The stress over the central one, which only a fatigue limit needs."""
        return np.exp(self.half_range * places)

    @property
    def reach(self) -> tuple[float, float]:
        """The places between which stresses are numbers."""
        far = min(70.0, 100 / self.half_range)
        return -far, min(far, -0.99 * self.centre / self.half_range) if self.unit else far

    def in_own_terms(self, a: float, b: float, c: float = 0.0) -> tuple[float, float, float]:
        """A polynomial in the place, as one in ln(stress) or in 1/kelvin."""
        origin, rate = -self.centre / self.half_range, (-1 if self.unit else 1) / self.half_range
        return a + origin * (b + c * origin), (b + 2 * c * origin) * rate, c * rate**2
