"""Lokensgard's three moment templates."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from ..._base import checks
from ..._base.core_inputs import Floats
from ..._base.errors import InputError
from ..._bulk.vote import TEMPLATES, MomentVote, template_curve
from ..._families.moments import MOMENT_FAMILIES
from .style import INK, STYLES, on_axes

_AXIS_NAMES = ("coefficient of variation", "skewness", "kurtosis")
# What is always in view: the normal, the exponential and the Weibull between them.
_LANDMARKS = np.array([[0.0, -1.0, 2.0], [1.05, 2.1, 9.3]])


def on_templates(ax: Any, vote: MomentVote, template: str | None, cloud: Floats) -> Any:
    if template is not None:
        return on_axes(ax, _template, checks.choice("template", template, TEMPLATES), vote, cloud)
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.subplots(1, 3, figsize=(12, 4), layout="constrained")[1]
    if np.size(ax) != len(TEMPLATES):
        raise InputError("give three axes, or one and the name of a template")
    for one, name in zip(np.ravel(ax), TEMPLATES, strict=True):
        on_axes(one, _template, name, vote, cloud)
    return ax


def _template(ax: Axes, name: str, vote: MomentVote, cloud: Floats) -> None:
    axes = list(TEMPLATES[name])
    if cloud.size:
        ax.plot(*cloud[:, axes].T, ".", color="#999999", alpha=0.4, markersize=3, label="resamples")
    for family in MOMENT_FAMILIES:
        curve = template_curve(family)[:, axes]
        if np.ptp(curve, axis=0).any():
            ax.plot(*curve.T, label=family, **STYLES[family])
        else:
            ax.plot(*curve[0], "s", color=STYLES[family]["color"], label=family, zorder=3)
    label = "sample" if len(vote.moments) == 1 else "samples"
    ax.plot(
        *vote.moments[:, axes].T, "o", color=INK, markeredgecolor="white", label=label, zorder=4
    )
    shown = np.vstack([_LANDMARKS, vote.moments, cloud])[:, axes]
    shown = shown[np.isfinite(shown).all(axis=1)]
    pad = 0.05 * np.ptp(shown, axis=0)
    x_span, y_span = zip(shown.min(axis=0) - pad, shown.max(axis=0) + pad, strict=True)
    ax.set(xlim=x_span, ylim=y_span, xlabel=_AXIS_NAMES[axes[0]], ylabel=_AXIS_NAMES[axes[1]])
    ax.legend(fontsize="small")
