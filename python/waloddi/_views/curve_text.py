"""Design curves and staircases as text."""

from .._base.wording import table_text
from .._curves.design import DesignCurve
from .._curves.staircase import Staircase
from . import curve_cells as cells
from .text import heading, wrapped


def render(result: DesignCurve | Staircase) -> str:
    parts = _curve(result) if isinstance(result, DesignCurve) else _staircase(result)
    return "\n\n".join(filter(None, [*parts, wrapped([cells.made_by(result)])]))


def _curve(curve: DesignCurve) -> list[str]:
    return [
        heading(curve.sample, cells.curve_warnings(curve)),
        table_text(cells.life_cells(curve)),
        table_text(cells.strength_cells(curve)),
        wrapped([cells.meaning(curve), *cells.remarks(curve)]),
        table_text(cells.check_cells(curve)),
        wrapped(cells.check_lines(curve)),
    ]


def _staircase(found: Staircase) -> list[str]:
    name, value = cells.staircase_bound(found)
    sample = found.sample
    read = heading(sample, sample.warnings, cells.levels_read(sample)) if sample else ""
    return [
        f"{read}\n{cells.staircase_summary(found)}".lstrip("\n"),
        f"{name}: {value}\n{wrapped([found.reason])}",
        table_text(cells.staircase_cells(found)),
        wrapped(cells.staircase_remarks(found)),
    ]
