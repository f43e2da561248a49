"""Programmes whose simulations do not depend on the fit, and so serve several families."""

from collections.abc import Callable, Hashable
from typing import Any, NamedTuple, TypeVar

from ..._base.core_inputs import Params, Source
from ..._families.catalogue import FAMILIES, Family
from ..._families.distribution import Distribution

Made = TypeVar("Made")


class Standard(NamedTuple):
    """Levels that are complete or stopped at a count, drawn from a form's standard member.

    Attributes:
        design: The items and the failures of each level.
        mirrored: Whether the levels are the mirror image of what is drawn.
    """

    family: Family
    design: tuple[tuple[int, int], ...]
    mirrored: bool

    @classmethod
    def of(cls, family: Family, design: tuple[tuple[int, int], ...], symmetric: bool) -> "Standard":
        """Only what is `symmetric` in the two tails can be read from a mirror image."""
        is_complete = all(size == failures for size, failures in design)
        if symmetric and is_complete and family.name == "gumbel_max":
            return cls(FAMILIES["gumbel_min"], design, True)
        linear = next(f for f in FAMILIES.values() if f.form == family.form and not f.logarithmic)
        return cls(linear, design, False)

    @property
    def sources(self) -> list[Source]:
        member = Distribution(self.family, Params())
        return [member.source(size, failures) for size, failures in self.design]


class Shelf:
    """Holds the simulations of standard programmes while several families are tested."""

    def __init__(self) -> None:
        self._kept: dict[Hashable, Any] = {}

    def fetch(self, standard: Standard, purpose: Hashable, make: Callable[[], Made]) -> Made:
        key = (standard.family.name, standard.design, purpose)
        if key not in self._kept:
            self._kept[key] = make()
        made: Made = self._kept[key]
        return made
