"""Replicates that are worked out in NumPy, from the engine's own random streams."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .._base import core
from .._base.core_inputs import Floats, Params
from .._base.measures import Values
from .._families.catalogue import EXPONENTIAL
from .._families.distribution import Distribution
from .cost import block_length
from .simulation import Blocks

_MICROSECONDS_PER_VALUE = 0.08


@dataclass(frozen=True)
class FromExponentials:
    """A task whose rows are a `statistic` of `width` independent unit exponentials each."""

    width: int
    kept_width: int
    statistic: Callable[[Floats], Floats]

    @property
    def cost(self) -> float:
        return 0.1 + _MICROSECONDS_PER_VALUE * self.width

    @property
    def block_length(self) -> int:
        return block_length(self.width / 16)

    def rows(self, blocks: Blocks, size: int, workers: int) -> Floats:
        source = Distribution(EXPONENTIAL, Params()).source(self.width)
        ordered = core.simulate(source, Values(self.width), blocks, size, 0).reshape(size, -1)
        return self.statistic(np.diff(ordered, prepend=0) * np.arange(self.width, 0, -1))
