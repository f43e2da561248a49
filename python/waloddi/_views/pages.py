"""The self-contained HTML pages."""

import base64
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import jinja2
from matplotlib.axes import Axes

from .._analysis.analysis import Analysis
from .._analysis.groups import GroupAnalysis
from .._analysis.modes.analysis import ModeAnalysis
from .._analysis.ranking import CLEAR_LEAD
from .._base.errors import NotApplicableError
from .._base.output import PathLike, write_atomically
from .._base.provenance import Provenance
from .._bulk.vote import TEMPLATES, MomentVote
from .._data.sample import path_of
from .._engine.pvalue import pvalue_phrase
from . import cells, family_table
from .modes import mode_cells
from .plots.images import image

_INCHES = (4.6, 3.5)
_WIDE = (7.0, 4.0)
# A reader looks for these papers even where they do not lead.
_ALWAYS_DRAWN = ("normal", "lognormal", "weibull")


class Picture(NamedTuple):
    caption: str
    # Empty if it could not be drawn; the caption then says why.
    address: str


def picture(
    caption: str, draw: Callable[[Axes], object], inches: tuple[float, float] = _INCHES
) -> Picture:
    try:
        encoded = base64.b64encode(image(draw, "svg", inches)).decode()
    except NotApplicableError as error:
        return Picture(f"{caption} Not drawn: {error}.", "")
    return Picture(caption, f"data:image/svg+xml;base64,{encoded}")


def fill(template: str, **content: Any) -> str:
    loader = jinja2.PackageLoader("waloddi._views")
    environment = jinja2.Environment(
        loader=loader, autoescape=True, undefined=jinja2.StrictUndefined
    )
    environment.globals.update(
        mode_cells=mode_cells, cells=cells, family_table=family_table, clear_lead=CLEAR_LEAD
    )
    return environment.get_template(template).render(**content)


def _papers(analysis: Analysis) -> list[Picture]:
    pictures = []
    shown = {*_ALWAYS_DRAWN, *(c.family for c in family_table.on_first_screen(analysis))}
    for c in family_table.ranked(analysis):
        if c.fit and c.test and c.family in shown:
            draw = partial(c.fit.plot, rng=analysis.seed, progress=False)
            pictures.append(picture(f"{c.family}: {c.verdict}, {pvalue_phrase(c.test)}.", draw))
    return pictures


def _templates(vote: MomentVote | None) -> list[Picture]:
    captions = {name: f"{name.replace('-', ' against ').capitalize()}." for name in TEMPLATES}
    return (
        [picture(caption, partial(vote.plot, template=name)) for name, caption in captions.items()]
        if vote
        else []
    )


def _answer(analysis: Analysis) -> Picture:
    caption = "The data on probability paper, with the design values marked."
    return picture(caption, partial(analysis.plot, kind="paper"), _WIDE)


def analysis_page(analysis: Analysis, provenance: Provenance) -> str:
    which = "accepted" if analysis.best else "rejected"
    overview = [
        picture(f"The empirical distribution and the {which} fits.", analysis.plot),
        picture(
            f"The histogram and the {which} densities.", partial(analysis.plot, kind="histogram")
        ),
    ]
    mixtures = [
        picture(f"{c.family}, {c.kind}: {c.verdict}, {pvalue_phrase(c.fit.fit_test)}.", c.fit.plot)
        for c in (analysis.mixtures or {}).values()
        if c.verdict != "not tested"
    ]
    galleries = {
        "The data and the fits": overview,
        "Two parts": mixtures,
        "Probability paper": _papers(analysis),
        "Moment templates": _templates(analysis.vote),
    }
    return fill(
        "analysis.html",
        analysis=analysis,
        sample=analysis.sample,
        answer=_answer(analysis),
        galleries=galleries,
        provenance=provenance,
    )


def groups_page(result: GroupAnalysis, provenance: Provenance) -> str:
    caption = "The groups as levels that share a shape."
    levels = [picture(caption, partial(result.plot, kind="levels"), _WIDE)] if result.pooled else []
    answers = {name: _answer(analysis) for name, analysis in result.groups.items()}
    pictures = {"levels": levels, "templates": _templates(result.vote), "answers": answers}
    return fill(
        "groups.html", result=result, sample=result.sample, provenance=provenance, **pictures
    )


def modes_page(result: ModeAnalysis, provenance: Provenance) -> str:
    caption = "All the failures, each mode alone, and the system with its design values."
    return fill(
        "modes.html",
        result=result,
        sample=result.sample,
        answer=picture(caption, result.plot, _WIDE),
        answers={name: _answer(analysis) for name, analysis in result.modes.items()},
        provenance=provenance,
    )


def _provenance(result: Analysis | GroupAnalysis | ModeAnalysis) -> Provenance:
    """What a result made in Python knows of itself. Its heading says how the file was read."""
    first = result if isinstance(result, Analysis) else next(iter(_parts(result).values()), None)
    sha256 = result.sample.sha256 if result.sample else None
    if first is None:
        return Provenance(sha256=sha256, options={}, seed=None)
    return Provenance(
        sha256=sha256,
        options={"alpha": first.alpha, "statistic": first.statistic},
        seed=first.seed,
        instruction_set=first.instruction_set,
    )


def _parts(result: GroupAnalysis | ModeAnalysis) -> dict[str, Analysis]:
    return result.modes if isinstance(result, ModeAnalysis) else result.groups


def render(
    result: Analysis | GroupAnalysis | ModeAnalysis,
    path: PathLike | None = None,
    fragment: bool = False,
    provenance: Provenance | None = None,
) -> str:
    """The whole page, or for a notebook the `fragment` that answers the question."""
    if fragment:
        return fill("notebook.html", result=result, single=isinstance(result, Analysis))
    provenance = provenance or _provenance(result)
    if isinstance(result, Analysis):
        page = analysis_page(result, provenance)
    elif isinstance(result, ModeAnalysis):
        page = modes_page(result, provenance)
    else:
        page = groups_page(result, provenance)
    if path is not None:
        write_atomically(path, page, path_of(result.sample))
    return page
