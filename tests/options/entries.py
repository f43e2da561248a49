"""The form of an entry in the tables of keywords, and the data that the entries share."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

import waloddi

LIVES = np.array(
    [31.07, 44.53, 52.19, 58.61, 66.02, 71.57, 80.33, 93.51, 104.9, 131.5, 139.2, 171.3]
)
HALVES = [0, 1] * 6
THIRDS = [0, 1, 2] * 4
# Three batches that differ plainly.
BATCHED = np.repeat([0, 1, 2], 4)
QUICK = {"n_resamples": 199, "rng": 1}


@dataclass(frozen=True)
class Effect:
    """A value for a keyword, and what is true of the result with it and not without it.

    With no `check`, it must change what the call `shows`. The `context` holds other keywords that
    it needs, and `args` any other positional arguments.
    """

    value: Any
    check: Callable[[Any], bool] | None = None
    context: dict[str, Any] = field(default_factory=dict)
    args: tuple[Any, ...] | None = None


@dataclass(frozen=True)
class Unused:
    """A value for a keyword that the call warns of, since it can do nothing with it."""

    value: Any


def effect(value, check=None, /, *, args=None, **context):
    return Effect(value, check, context, args)


class Call:
    """A call, the numbers that it `shows`, and an entry for each keyword of its own.

    Those numbers must be ones that it works out, and no echo of its arguments.
    """

    def __init__(self, function, args, shows=None, base=None, /, **effects):
        self.function, self.args, self.shows = function, args, shows
        self.base, self.effects = base or {}, effects


def method_of(make, name):
    """Calls the method of a result that is made when it is wanted."""
    return lambda *args, **keywords: getattr(make(), name)(*args, **keywords)


def near(wanted, rel=1e-6):
    return lambda found: bool(np.allclose(found, wanted, rtol=rel))


def weibull():
    return waloddi.fit(LIVES, "weibull")


def pvalue(test):
    return test.pvalue


def statistic(test):
    return test.statistic
