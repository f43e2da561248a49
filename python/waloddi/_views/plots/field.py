"""Survival curves, fits of two parts, and failure modes."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from ..._analysis.analysis import Analysis
from ..._analysis.modes.analysis import ModeAnalysis, fits_of
from ..._base.core_inputs import NOTHING, Floats
from ..._base.wording import without_controls
from ..._data.sample import Sample, least_failure
from ..._families.catalogue import FAMILIES
from ..._families.distribution import Distribution
from ..._fitting.kaplan_meier import KaplanMeier
from ..._fitting.mixture.fit import MixtureFit, members_of
from .fits import COMPARISONS, Curve, mark_design_values
from .sheet import Functions, Sheet, mark_runouts, share_label
from .style import INK, PALETTE, label_values

_MOST_STEPS = 500
_KINDS = {"mixture": "mixture", "competing": "competing flaws", "limited": "limited population"}
_SINGLE = {"color": "#8a9099", "linestyle": "--", "linewidth": 1.2}
_BOTH = {"color": PALETTE[0], "linewidth": 1.8}


def survival(ax: Axes, curve: KaplanMeier, confidence: float) -> None:
    sample = curve.sample
    stride = max(1, curve.values.size // _MOST_STEPS)
    steps = np.append(curve.values[::stride], curve.values[-1:])
    least = np.append(steps, sample.values).min()
    start = curve.start if np.isfinite(curve.start) else least - 0.08 * (curve.end - least)
    start = 0.0 if np.isinf(curve.start) and 0 <= least < curve.end / 3 else start
    # The limits also change between the steps, as items leave or an interval begins.
    x = np.unique(np.concatenate([steps, np.linspace(start, curve.end, _MOST_STEPS)]))
    lower, upper = 100 * np.array(curve.interval(x, confidence))
    label = f"{100 * confidence:g}% limits"
    ax.fill_between(x, lower, upper, step="post", color=PALETTE[0], alpha=0.16, lw=0, label=label)
    name = "Turnbull's estimate" if curve.method == "turnbull" else "Kaplan-Meier estimate"
    ax.step(x, 100 * curve.survival(x), where="post", color=INK, linewidth=1.3, label=name)
    mark_runouts(ax, sample)
    ax.set(ylim=(-7, 102), ylabel=share_label("surviving", sample))
    label_values(ax, sample)
    ax.legend(fontsize="small")


def two_parts(ax: Axes, mixture: MixtureFit, kind: str) -> None:
    curves = [
        Curve(mixture.single, f"one {mixture.family}", _SINGLE),
        Curve(mixture, _KINDS[mixture.kind], _BOTH),
    ]
    if kind != "paper":
        COMPARISONS[kind](ax, mixture.sample, curves)
        return
    members = members_of(mixture)
    for number, (part, share) in enumerate(members if members[1:] else (), 1):
        own = f"flaw {number} alone" if mixture.shares is None else f"the {100 * share:.3g}% part"
        curves.append(Curve(_Part(part, share), own, _part_style(number)))
    _on_one_paper(ax, mixture.sample, mixture, mixture.family, curves)


def accepted_mixture(analysis: Analysis) -> list[Curve]:
    """The best two parts, if an analysis tried them and they fit."""
    accepted = [each for each in (analysis.mixtures or {}).values() if each.verdict == "accepted"]
    style = {"color": INK, "linewidth": 2.2, "alpha": 0.55}
    return [Curve(c.fit, f"{c.family} {_KINDS[c.kind]}", style) for c in accepted[:1]]


class _Part(NamedTuple):
    """What one part adds to the whole population's failures."""

    distribution: Distribution
    share: float

    def cdf(self, x: ArrayLike) -> Floats:
        return self.share * self.distribution.cdf(np.asarray(x))

    def pdf(self, x: ArrayLike) -> Floats:
        return self.share * self.distribution.pdf(np.asarray(x))


def _part_style(number: int) -> dict[str, Any]:
    return {"color": PALETTE[1 + (number - 1) % 7], "linestyle": ":", "linewidth": 1.5}


def _on_one_paper(
    ax: Axes,
    sample: Sample,
    whole: Functions,
    name: str,
    curves: Sequence[Curve],
    also: Floats = NOTHING,
) -> Sheet:
    family = FAMILIES[name]
    sheet = Sheet.of(sample, family.form, family.logarithmic, whole)
    sheet.draw_data(ax, also)
    x = (np.geomspace if family.logarithmic else np.linspace)(*ax.get_xlim(), 300)
    for fit, label, style in curves:
        ax.plot(x, sheet.heights(fit.cdf(x)), label=label, zorder=1.9, **style)
    sheet.finish(ax, f"{name} paper")
    return sheet


def modes(ax: Axes, result: ModeAnalysis) -> None:
    """On the paper of the mode with the most failures, if that is a line."""
    fits = fits_of(result)
    curves = [
        Curve(fit, f"mode {without_controls(name)[:30]} alone ({fit.family})", _part_style(number))
        for number, (name, fit) in enumerate(fits.items(), 1)
    ]
    commonest = FAMILIES[max(fits.values(), key=lambda fit: fit.sample.n_failures).family]
    name = commonest.name
    if commonest.null_has_shape or name == "exponential":
        name = "weibull" if least_failure(result.sample) > 0 else "normal"
    curves.append(Curve(result, "any mode", _BOTH))
    values = [result.b_basis, result.a_basis]
    marks = np.array([basis.value for basis in values if basis.value is not None])
    sheet = _on_one_paper(ax, result.sample, result, name, curves, marks)
    mark_design_values(ax, sheet.form, values)
