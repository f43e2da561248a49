"""The self-contained HTML pages."""

import base64
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import jinja2
from matplotlib.axes import Axes

from . import _core
from ._analysis import layout
from ._analysis.analysis import CLEAR_LEAD, Analysis
from ._analysis.groups import GroupAnalysis
from ._errors import NotApplicableError
from ._output import PathLike, write_atomically
from ._plots.images import image
from ._pvalue import pvalue_phrase
from ._sample import Sample
from ._vote import TEMPLATES, MomentVote

_INCHES = (4.6, 3.5)


class Picture(NamedTuple):
    caption: str
    # Empty if it could not be drawn; the caption then says why.
    address: str


def _picture(caption: str, draw: Callable[[Axes], object]) -> Picture:
    try:
        encoded = base64.b64encode(image(draw, "svg", _INCHES)).decode()
    except NotApplicableError as error:
        return Picture(f"{caption} Not drawn: {error}.", "")
    return Picture(caption, f"data:image/svg+xml;base64,{encoded}")


def _render(template: str, **content: Any) -> str:
    loader = jinja2.PackageLoader("waloddi")
    environment = jinja2.Environment(
        loader=loader, autoescape=True, undefined=jinja2.StrictUndefined
    )
    context = {"layout": layout, "version": _core.version, "clear_lead": CLEAR_LEAD}
    return environment.get_template(template).render(**context, **content)


def _papers(analysis: Analysis, most: int | None = None) -> list[Picture]:
    pictures = []
    for c in layout.in_order(analysis)[:most]:
        if c.fit and c.test:
            draw = partial(c.fit.plot, rng=analysis.seed, n_resamples=999, progress=False)
            pictures.append(_picture(f"{c.family}: {c.verdict}, {pvalue_phrase(c.test)}.", draw))
    return pictures


def _templates(vote: MomentVote | None) -> list[Picture]:
    captions = {name: f"{name.replace('-', ' against ').capitalize()}." for name in TEMPLATES}
    return (
        [_picture(text, partial(vote.plot, template=name)) for name, text in captions.items()]
        if vote
        else []
    )


def analysis_page(analysis: Analysis) -> str:
    which = "accepted" if analysis.best else "rejected"
    overview = [
        _picture(f"The empirical distribution and the {which} fits.", analysis.plot),
        _picture(
            f"The histogram and the {which} densities.", partial(analysis.plot, kind="histogram")
        ),
    ]
    galleries = {
        "The data and the fits": overview,
        "Probability paper": _papers(analysis),
        "Moment templates": _templates(analysis.vote),
    }
    return _render("analysis.html", analysis=analysis, sample=analysis.sample, galleries=galleries)


def groups_page(groups: GroupAnalysis) -> str:
    papers = {name: _papers(analysis, 1) for name, analysis in groups.groups.items()}
    content = {"cells": groups._cells(), "remarks": groups._remarks(), "papers": papers}
    return _render(
        "groups.html",
        groups=groups.groups,
        sample=groups.sample,
        templates=_templates(groups.vote),
        **content,
    )


def published(page: str, path: PathLike | None, sample: Sample | None) -> str:
    if path is not None:
        write_atomically(path, page, sample._path if sample else None)
    return page
