"""Checks of arguments, each with a message that names the argument."""

import math
from collections.abc import Collection

import numpy as np

from . import limits
from .core_inputs import Floats
from .errors import InputError


def choice(name: str, value: object, allowed: Collection[str]) -> str:
    if not isinstance(value, str) or value not in allowed:
        raise InputError(f"unknown {name} {value!r}; choose from {', '.join(allowed)}")
    return value


def number(name: str, value: object, *, positive: bool = False) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float | np.integer | np.floating):
        raise InputError(f"{name} must be a number, not {value!r}")
    if not abs(value if isinstance(value, int) else float(value)) <= limits.MAGNITUDE:
        raise InputError(f"{name} must be finite and within ±{limits.MAGNITUDE:g}, not {value}")
    if positive and value <= 0:
        raise InputError(f"{name} must be positive, not {value}")
    return float(value)


def whole(name: str, value: object, least: int, most: int) -> int:
    exact = value if type(value) is int else number(name, value)
    result = int(exact)
    if result != exact:
        raise InputError(f"{name} must be a whole number, not {value}")
    if not least <= result <= most:
        raise InputError(f"{name} must be from {least:,} to {most:,}, not {result:,}")
    return result


def probability(name: str, value: object) -> float:
    return float(probabilities(name, number(name, value)))


def probabilities(name: str, values: object) -> Floats:
    array = floats(name, values)
    outside = array[~((array > 0) & (array < 1))]
    if outside.size or not array.size:
        found = outside[0] if outside.size else "empty"
        raise InputError(f"{name} must lie strictly between 0 and 1, not {found}")
    return array


def floats(name: str, values: object) -> Floats:
    """Real numbers of any shape as float64, without a copy if they already are."""
    if isinstance(values, np.ma.MaskedArray) and np.any(values.mask):
        raise InputError(f"{name} cannot have masked entries")
    if isinstance(values, range) and len(values) > limits.VALUES:
        raise InputError(f"{name} has {len(values):,} entries; the limit is {limits.VALUES:,}")
    try:
        array = np.asarray(values)
    except ValueError:
        raise InputError(f"{name} must be an array of numbers with rows of one length") from None
    if array.dtype.kind == "O" and array.ndim:
        return _from_objects(name, array)
    if array.dtype.kind not in "fiu":
        kinds = {"b": "true or false", "c": "complex numbers", "U": "text", "S": "text"}
        found = kinds.get(array.dtype.kind, array.dtype if array.ndim else type(values).__name__)
        raise InputError(f"{name} must be real numbers, not {found}")
    if array.dtype == np.float64:
        # The core reads arrays in place, which needs their natural alignment.
        return array if array.flags.aligned else array.copy()
    with np.errstate(over="ignore", invalid="ignore"):
        return array.astype(np.float64)


def _from_objects(name: str, array: np.ndarray) -> Floats:
    result = np.empty(array.size)
    for place, item in enumerate(array.flat):
        try:
            if isinstance(item, str | bytes | bool):
                raise TypeError
            result[place] = float(item)
        except (TypeError, ValueError, OverflowError):
            raise InputError(f"{name}[{place}] is {item!r:.40}, not a number") from None
    return result.reshape(array.shape)


def finite_vector(name: str, values: object) -> Floats:
    """A 1-D array of finite numbers."""
    array = floats(name, values)
    if array.ndim != 1:
        raise InputError(f"{name} must be one-dimensional, not of shape {array.shape}")
    if not array.size:
        raise InputError(f"{name} is empty")
    if array.size > limits.VALUES:
        raise InputError(f"{name} has {array.size:,} entries; the limit is {limits.VALUES:,}")
    if not np.abs(array).max() <= limits.MAGNITUDE:
        place = int(np.argmin(np.abs(array) <= limits.MAGNITUDE))
        value = array[place]
        found = "NaN" if math.isnan(value) else "infinite" if math.isinf(value) else f"{value:g}"
        raise InputError(
            f"{name}[{place}] is {found}; every entry must be finite and within "
            f"±{limits.MAGNITUDE:g}"
        )
    return array
