"""A population of two parts of one family, with its functions."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from .._base.core_inputs import Floats, Params
from .catalogue import Family
from .distribution import Distribution, hazards_of

KINDS = ("mixture", "competing", "limited")
# From here on the core takes the second part to have no share.
_CERTAIN = 36.0
_LARGEST_LOGARITHM = 700.0
_HALVINGS = 64


@dataclass(frozen=True)
class TwoParts:
    """`row` is the core's: two centres and two spreads on the axis, and the first's log odds."""

    family: Family
    kind: str
    row: tuple[float, ...]

    @classmethod
    def ending(cls, row: Sequence[float], family: Family, kind: str) -> Self:
        """From the end of a measure's row."""
        return cls(family, kind, tuple(row[-5:]))

    @cached_property
    def members(self) -> list[tuple[Distribution, float]]:
        """The parts that can fail, each with the share of the items that it applies to."""
        odds = self.row[4]
        shares = [1 / (1 + math.exp(-odds)), 1 / (1 + math.exp(odds))]
        if self.kind == "competing" or odds >= _CERTAIN:
            shares[0] = 1.0
        if self.kind == "competing":
            shares[1] = 1.0
        lines = zip(self.row[:2], self.row[2:4], shares, strict=True)
        return [(self._line(c, spread), share) for c, spread, share in lines if math.isfinite(c)]

    def _line(self, centre: float, spread: float) -> Distribution:
        if self.family.logarithmic:
            scale = math.exp(max(-_LARGEST_LOGARITHM, min(centre, _LARGEST_LOGARITHM)))
            return Distribution(self.family, Params(0.0, scale, spread))
        return Distribution(self.family, Params(centre, spread))

    @property
    def reach(self) -> float:
        """The share that ever fails."""
        return self.members[0][1] if self.kind == "limited" else 1.0

    def cdf(self, x: Floats) -> Floats:
        failed = np.zeros(np.shape(x))
        for part, share in self.members:
            failed = failed + part.cdf(x) * (1 - failed if self.kind == "competing" else share)
        return np.minimum(failed, 1)

    def sf(self, x: Floats) -> Floats:
        survivals = [share * part.sf(x) for part, share in self.members]
        if self.kind == "competing":
            return np.asarray(np.prod(survivals, axis=0))
        return np.asarray(np.minimum(np.sum(survivals, axis=0) + (1 - self.reach), 1))

    def pdf(self, x: Floats) -> Floats:
        densities = [share * part.pdf(x) for part, share in self.members]
        if self.kind == "competing" and len(densities) == 2:
            others = (part.sf(x) for part, _ in reversed(self.members))
            densities = [own * other for own, other in zip(densities, others, strict=True)]
        return np.asarray(np.sum(densities, axis=0))

    def quantile(self, probabilities: Floats) -> Floats:
        """Infinite beyond the share that ever fails."""
        (first, share), *others = self.members
        if not others:
            return first.quantile(np.minimum(probabilities / share, 1))
        hazards, logarithmic = hazards_of(probabilities), self.family.logarithmic
        # One part or the other has gathered between half of the hazard and all of it.
        ends = np.array(
            [part.at_hazards(hazards * k) for part, _ in self.members for k in (0.5, 1)]
        )
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            ends = np.clip(np.log(ends), -745, 710) if logarithmic else ends
            low, high = ends.min(axis=0), ends.max(axis=0)
            for _ in range(_HALVINGS):
                middle = (low + high) / 2
                x = np.exp(middle) if logarithmic else middle
                # Each tail is compared where it keeps its digits.
                is_below = np.where(
                    probabilities < 0.5, self.cdf(x) < probabilities, self.sf(x) > 1 - probabilities
                )
                low, high = np.where(is_below, middle, low), np.where(is_below, high, middle)
        return np.where((hazards == 0) | np.isinf(hazards), first.at_hazards(hazards), x)
