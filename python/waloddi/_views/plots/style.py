"""Colours, and what all axes share."""

from collections.abc import Callable
from typing import Any

from matplotlib.axes import Axes

from ..._base.wording import without_controls
from ..._data.sample import Sample
from ..._families.catalogue import FAMILIES

# Mostly the colours of Okabe and Ito, for colour-blind readers; the dashes serve in print.
PALETTE = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#6A3D9A", "#8C510A")
_DASHES = ("-", "--", "-.", ":")
STYLES: dict[str, dict[str, Any]] = {
    name: {"color": PALETTE[k % 8], "linestyle": _DASHES[(k + k // 8) % 4], "linewidth": 1.6}
    for k, name in enumerate(FAMILIES)
}
INK = "#222222"


def on_axes(ax: Axes | None, draw: Callable[..., None], *arguments: Any) -> Axes:
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.subplots(layout="constrained")[1]
    draw(ax, *arguments)
    ax.grid(color="#e4e4e4", linewidth=0.6)
    ax.set_axisbelow(True)
    return ax


def label_values(ax: Axes, sample: Sample) -> None:
    """Names the x axis after the sample, whose name must never be read as TeX."""
    name = without_controls(sample.name or "value")[:80]
    ax.set_xlabel(name, parse_math=False, usetex=False)
