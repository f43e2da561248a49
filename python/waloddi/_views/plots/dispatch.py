"""Which drawing belongs to which result."""

from collections.abc import Callable
from functools import partial, singledispatch
from typing import Any

from matplotlib.axes import Axes

from ..._analysis.analysis import Analysis
from ..._analysis.modes.analysis import ModeAnalysis
from ..._base import checks
from ..._base.core_inputs import Floats
from ..._base.errors import NotApplicableError
from ..._bulk.power import Power
from ..._bulk.shift_scan import ShiftScan
from ..._bulk.vote import MomentVote
from ..._data.loads import Loads
from ..._fitting.bounds import Band
from ..._fitting.fit import Fit, distribution_of
from ..._fitting.kaplan_meier import KaplanMeier
from ..._fitting.likelihood_surface import LikelihoodGrid, LikelihoodScan
from ..._fitting.mixture.fit import MixtureFit
from ..._testing.maxnor.search import MaxRuns
from ..._testing.pooled.test import PooledTest
from ..family_table import in_order, on_first_screen
from . import field, fits, levels, moments, runs, scans
from .style import on_axes

_DRAWINGS: dict[type, Callable[..., None]] = {
    KaplanMeier: field.survival,
    LikelihoodGrid: scans.likelihood_contours,
    LikelihoodScan: scans.likelihood_profile,
    Loads: scans.peak_distribution,
    MixtureFit: field.two_parts,
    ModeAnalysis: field.modes,
    PooledTest: levels.parallel_lines,
    Power: scans.power_curves,
    ShiftScan: scans.shift_statistics,
}


@singledispatch
def render(result: object, ax: Any, **options: Any) -> Any:
    return on_axes(ax, partial(_DRAWINGS[type(result)], **options), result)


@render.register
def _fit(fitted: Fit, ax: Axes | None, kind: str, band: Band | None = None) -> Axes:
    if kind == "paper":
        return on_axes(ax, fits.paper, fitted, band)
    return on_axes(ax, fits.COMPARISONS[kind], fitted.sample, fits.family_curves([fitted]))


@render.register
def _analysis(analysis: Analysis, ax: Axes | None, kind: str) -> Axes:
    checks.choice("kind", kind, (*fits.COMPARISONS, "paper"))
    fitted = {c.family: c.fit for c in in_order(analysis) if c.fit and c.params}
    if kind != "paper":
        leading = [c.family for c in on_first_screen(analysis)]
        accepted = [c.family for c in on_first_screen(analysis) if c.accepted]
        shown = fits.family_curves([fitted[name] for name in accepted or leading or fitted])
        shown += field.accepted_mixture(analysis)
        return on_axes(ax, fits.COMPARISONS[kind], analysis.sample, shown)
    if not fitted:
        raise NotApplicableError("no family could be fitted")
    values = [basis for basis in (analysis.b_basis, analysis.a_basis) if basis]
    chosen = fitted.get(values[0].family or "" if values else "") or next(iter(fitted.values()))
    ax = chosen.plot(ax, rng=analysis.seed, progress=False)
    fits.mark_design_values(ax, distribution_of(chosen).form, values)
    return ax


@render.register
def _vote(vote: MomentVote, ax: Any, template: str | None, cloud: Floats) -> Any:
    return moments.on_templates(ax, vote, template, cloud)


@render.register
def _runs(found: MaxRuns, ax: Axes | None, hazards: Floats) -> Axes:
    return on_axes(ax, runs.deviations, found, hazards)
