"""A fitted distribution on the axis where its family slides: x, or ln(x - origin)."""

import math

import numpy as np

from .._base import core
from .._base.core_inputs import Floats, Params
from .._families.catalogue import Family
from .._families.distribution import Distribution

# The hazards one standard deviation either side of a normal median.
_SHOULDERS = np.array([0.172753779, 1.841021645])


def to_axis(fitted: Distribution, x: Floats) -> Floats:
    if not fitted.family.logarithmic:
        return x
    with np.errstate(divide="ignore"):
        return np.log(np.maximum(x - fitted.params.origin, 0))


def from_axis(fitted: Distribution, y: Floats) -> Floats:
    if not fitted.family.logarithmic:
        return y
    with np.errstate(over="ignore"):
        return fitted.params.origin + np.exp(y)


def centre_of(fitted: Distribution) -> float:
    """The parameter that slides along the axis."""
    origin, scale, _ = fitted.params
    return math.log(scale) if fitted.family.logarithmic else origin


def scatter_of(fitted: Distribution) -> float:
    """The other parameter."""
    return fitted.params.spread if fitted.family.logarithmic else fitted.params.scale


def heights(family: Family, scatter: float, hazards: Floats) -> Floats:
    """How far above the centre the quantiles at these cumulative hazards lie."""
    form = family.form
    if not family.is_location_scale:
        form = Distribution(family, Params(spread=scatter)).form
    return scatter * core.quantiles(form, hazards.reshape(-1)).reshape(hazards.shape)


def width(family: Family, scatter: float) -> float:
    """The unit in which errors along the axis hardly depend on the parameters."""
    if family.is_location_scale:
        return scatter
    low, high = heights(family, scatter, _SHOULDERS)
    return float(high - low) / 2


def axis_quantile(fitted: Distribution, hazard: float | None) -> float:
    """The quantile at a cumulative hazard; for None, the centre."""
    if hazard is None:
        return centre_of(fitted)
    above = heights(fitted.family, scatter_of(fitted), np.array([hazard]))
    return centre_of(fitted) + float(above[0])
