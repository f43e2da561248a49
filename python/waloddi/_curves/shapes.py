"""The ways in which a curve may bend. Each is a sag below its chord, of depth 1."""

from typing import NamedTuple

import numpy as np

from .._base.core_inputs import Floats

_GRID = np.linspace(0, 1, 65)


class Shape(NamedTuple):
    kind: str
    # In parts of the tested range: how far below it a limit lies, or where in it a corner does.
    where: float = 0.0
    # The share of belief that it starts with.
    prior: float = 1.0

    def sag(self, parts: Floats) -> Floats:
        """At places given as parts of the tested range. Outside it every bend runs on straight."""
        if self.kind == "line":
            return np.zeros(parts.size)
        return np.asarray(self._below_chord(parts) / -self._below_chord(_GRID).min())

    def _below_chord(self, parts: Floats) -> Floats:
        if self.kind == "corner":
            return np.maximum(self.where - parts, 0) - self.where * (1 - parts)
        inside = parts.clip(0, 1)
        if self.kind == "parabola":
            return np.asarray(inside * (inside - 1) + (2 * inside - 1) * (parts - inside))
        tangent = (parts - inside) / (inside + self.where)
        chord = parts * np.log1p(1 / self.where)
        return np.asarray(chord - np.log1p(inside / self.where) - tangent)


LINE = Shape("line")
_CORNERS = np.arange(1, 7) / 8
# Half for no bend; the rest evenly for a steady one, one towards a fatigue limit, and a corner.
SHAPES = (
    Shape("line", prior=1 / 2),
    Shape("parabola", prior=1 / 6),
    *(Shape("limit", where, 1 / 12) for where in (0.08, 0.3)),
    *(Shape("corner", where, 1 / 6 / _CORNERS.size) for where in _CORNERS.tolist()),
)
