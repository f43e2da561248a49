"""`random_sample`."""

import math
from collections.abc import Mapping

from .._base import checks, core, limits
from .._base.core_inputs import Floats
from .._base.errors import InputError
from .._families.catalogue import family_named
from .._families.distribution import Distribution
from .cost import threads_for
from .simulation import GENERATORS, Seed, seed_from


def random_sample(
    family: str,
    params: Mapping[str, float],
    size: int | tuple[int, ...],
    *,
    rng: Seed = None,
    generator: str = "marsaglia-bray",
    method: str = "inversion",
    workers: int | None = None,
) -> Floats:
    """Independent values from one member of a family.

    Args:
        method: "inversion", or for the normal and lognormal families the "polar" method that
            Liao and Shimokawa used.

    >>> random_sample("weibull", {"shape": 4, "scale": 100}, (2, 3), rng=1).shape
    (2, 3)
    """
    kind = family_named(family)
    polar = checks.choice("method", method, ("inversion", "polar")) == "polar"
    if polar and kind.form != "normal":
        raise InputError(f"the polar method draws normal values, so it cannot give {family}")
    lengths = size if isinstance(size, tuple | list) else [size]
    shape = [checks.whole("size", length, 0, limits.RANDOM_VALUES) for length in lengths]
    count = checks.whole("size", math.prod(shape), 0, limits.RANDOM_VALUES)
    source = Distribution(kind, kind.params(params)).source(count)
    stream = (checks.choice("generator", generator, GENERATORS), seed_from(rng))
    values = core.random_sample(source, polar, *stream, threads_for(0.006 * count, workers))
    return values.reshape(shape)
