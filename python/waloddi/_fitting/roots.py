"""Root finding for the bounds, which must not wait for SciPy to load."""

import math
from collections.abc import Callable

_MOST_STEPS = 100
_MOST_GROWTH = 3.0


def crossing(
    rising: Callable[[float], float], start: float, run: float, tolerance: float = 1e-11
) -> float:
    """Where an increasing function comes within `tolerance` of zero; infinite if it never does.

    `run` is roughly the distance over which it rises by one. It may give NaN out of its range.
    """
    near, at_near = start, rising(start)
    if abs(at_near) <= tolerance:
        return start
    if math.isnan(at_near):
        return math.nan
    step = -run * max(-3.0, min(3.0, at_near))
    for _ in range(_MOST_STEPS // 2):
        at_far = rising(near + step)
        if math.isnan(at_far):
            step /= 4
            continue
        if abs(at_far) <= tolerance:
            return near + step
        if (at_far > 0) != (at_near > 0):
            return between(rising, (near, at_near), (near + step, at_far), tolerance)
        gained = abs(at_near) - abs(at_far)
        growth = min(_MOST_GROWTH, abs(at_far) / gained) if gained > 0 else _MOST_GROWTH
        near, at_near, step = near + step, at_far, step * growth
    return math.copysign(math.inf, step)


def between(
    function: Callable[[float], float],
    old: tuple[float, float],
    new: tuple[float, float],
    tolerance: float,
) -> float:
    """The secant method kept inside its bracket, with Anderson and Björck's damping."""
    (a, at_a), (b, at_b) = old, new
    for _ in range(_MOST_STEPS):
        x = b - at_b * (b - a) / (at_b - at_a)
        if not min(a, b) < x < max(a, b):
            x = (a + b) / 2
        at_x = function(x)
        if not abs(at_x) > tolerance or abs(b - a) <= 1e-14 * abs(x):
            break
        if (at_x > 0) != (at_b > 0):
            a, at_a = b, at_b
        else:
            at_a *= max(1 - at_x / at_b, 0.0) or 0.5
        b, at_b = x, at_x
    return x
