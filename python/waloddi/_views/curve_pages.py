"""The self-contained pages of a design curve and of a staircase."""

from .._base.output import PathLike, write_atomically
from .._base.provenance import Provenance
from .._curves.design import DesignCurve
from .._curves.staircase import Staircase
from .._data.sample import path_of
from . import curve_cells
from .pages import fill, picture

_INCHES = (7.0, 4.4)


def render(
    result: DesignCurve | Staircase,
    path: PathLike | None = None,
    provenance: Provenance | None = None,
) -> str:
    if isinstance(result, DesignCurve):
        template, caption = "curve.html", "The specimens, the median life and the design curve."
    else:
        template, caption = "staircase.html", "The specimens in the order of testing."
    own = Provenance(
        sha256=result.sample.sha256 if result.sample else None,
        options={"share": result.share, "confidence": result.confidence},
        seed=result.seed,
    )
    page = fill(
        template,
        result=result,
        sample=result.sample,
        words=curve_cells,
        picture=picture(caption, result.plot, _INCHES),
        provenance=provenance or own,
    )
    if path is not None:
        write_atomically(path, page, path_of(result.sample))
    return page
