"""The coefficient of variation, skewness and kurtosis of the families."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._base import checks, core
from .._base.core_inputs import Floats, Params
from .._base.errors import InputError
from .catalogue import EXPONENTIAL, Family
from .distribution import Distribution

MOMENT_FAMILIES = ("normal", "lognormal", "weibull", "exponential")
_WEIBULL_SHAPES = (0.05, 1e6)


class Moments(NamedTuple):
    """The coefficient of variation, the skewness and the kurtosis (3 for a normal)."""

    cv: Any
    skewness: Any
    kurtosis: Any


def moment_functions(family: str, parameter: ArrayLike | None = None) -> Moments:
    """The moments of a family along its curve on Lokensgard's templates.

    `parameter` is the shape of a "weibull", the sigma of a "lognormal" or the coefficient of
    variation of a "normal". The "exponential" is a single point and takes none.

    >>> moment_functions("exponential")
    Moments(cv=1.0, skewness=2.0, kurtosis=9.0)
    """
    if (checks.choice("family", family, MOMENT_FAMILIES) == "exponential") != (parameter is None):
        raise InputError(f"{family} takes {'a' if parameter is None else 'no'} parameter")
    if parameter is None:
        return Moments(1.0, 2.0, 9.0)
    values = checks.floats("parameter", parameter)
    low, high = {"weibull": _WEIBULL_SHAPES, "lognormal": (1e-100, 13.0)}.get(family, (0, 1e300))
    if not np.all((values >= low) & (values <= high)):
        raise InputError(f"the parameter of {family} must lie from {low:g} to {high:g}")
    if family == "normal":
        return Moments(values[()], (0 * values)[()], (0 * values + 3)[()])
    if family == "weibull":
        return Moments(
            *(column[()] for column in np.vectorize(_weibull, otypes=[float] * 3)(1 / values))
        )
    excess = np.expm1(values**2)
    w = excess + 1
    return Moments(np.sqrt(excess), (w + 2) * np.sqrt(excess), w**4 + 2 * w**3 + 3 * w**2 - 3)


def _weibull(spread: float) -> tuple[float, float, float]:
    if spread > 0.1:
        raw = [
            math.exp(math.lgamma(1 + k * spread) - k * math.lgamma(1 + spread)) for k in (2, 3, 4)
        ]
        second, third = raw[0] - 1, raw[1] - 3 * raw[0] + 2
        fourth = raw[2] - 4 * raw[1] + 6 * raw[0] - 3
    else:
        # At large shapes the gamma functions cancel; the trapezoid rule over ln(hazard) does not.
        z = np.arange(-60, 5, 0.125)
        weights, values = np.exp(z - np.exp(z)) * 0.125, np.expm1(spread * z)
        mean = weights @ values
        second, third, fourth = (weights @ ((values - mean) / (1 + mean)) ** k for k in (2, 3, 4))
    return math.sqrt(second), third / second**1.5, fourth / second**2


def member_with_cv(family: Family, cv: float) -> Distribution:
    """A member of the family with this coefficient of variation; its scale is arbitrary."""
    if family.has_threshold or (family is EXPONENTIAL and cv != 1):
        raise InputError(
            f"a coefficient of variation does not define {family.name}; give its params"
        )
    if family is EXPONENTIAL:
        return Distribution(family, Params())
    if not family.logarithmic:
        mean, deviation = core.standard_moments(family.form)
        return Distribution(family, Params(origin=deviation / cv - mean))
    if not 1e-5 <= cv <= 1e4:
        raise InputError(f"cv must lie from 1e-05 to 10000 for {family.name}, not {cv:g}")
    if family.form == "normal":
        return Distribution(family, Params(spread=math.sqrt(math.log1p(cv**2))))
    variation, widest = _VARIATIONS[family.name]
    if cv >= variation(widest):
        raise InputError(
            f"the cv of {family.name} must be below {variation(widest):.4g}, not {cv:g}"
        )
    low, high = 1e-6, widest
    for _ in range(60):
        spread = math.sqrt(low * high)
        low, high = (spread, high) if variation(spread) < cv else (low, spread)
    return Distribution(family, Params(spread=spread))


def _loglogistic_cv(spread: float) -> float:
    return math.sqrt(math.tan(math.pi * spread) / (math.pi * spread) - 1)


def _frechet_cv(spread: float) -> float:
    return math.sqrt(math.expm1(math.lgamma(1 - 2 * spread) - 2 * math.lgamma(1 - spread)))


# The coefficient of variation as a function of the spread, and the widest spread that has one.
_VARIATIONS: dict[str, tuple[Callable[[float], float], float]] = {
    "weibull": (lambda spread: _weibull(spread)[0], 1 / _WEIBULL_SHAPES[0]),
    "loglogistic": (_loglogistic_cv, 0.5 - 1e-10),
    "frechet": (_frechet_cv, 0.5 - 1e-10),
    "gamma": (lambda spread: spread, 10.0),
    "birnbaum_saunders": (lambda a: a * math.sqrt(4 + 5 * a * a) / (2 + a * a), 100.0),
}


def sample_moments(values: Floats, weights: Floats) -> Floats:
    """The three moments of ascending values. Only the deviation has the divisor n - 1."""
    extent = values[-1] - values[0]
    relative, total = (values - values[0]) / extent, weights.sum()
    mean = weights @ relative / total
    second, third, fourth = (weights @ (relative - mean) ** k / total for k in (2, 3, 4))
    with np.errstate(divide="ignore", invalid="ignore"):
        cv = np.sqrt(second * total / (total - 1)) / (mean + values[0] / extent)
        return np.array([cv, third / second**1.5, fourth / second**2])
