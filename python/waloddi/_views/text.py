"""Analyses as text: a first screen that answers the question, and the details on request."""

import textwrap
from collections.abc import Iterable
from dataclasses import replace

from .._analysis.analysis import Analysis
from .._analysis.basis.result import BasisValue, diagnostic_cells
from .._analysis.groups import GroupAnalysis
from .._analysis.modes.analysis import ModeAnalysis
from .._base.wording import printable, table_text
from .._data.sample import Sample
from . import cells, family_table
from .modes import mode_cells

_WIDTH = 100


def wrapped(lines: Iterable[str], lead: str = "") -> str:
    wrapper = textwrap.TextWrapper(
        _WIDTH, lead, " " * len(lead), break_on_hyphens=False, break_long_words=False
    )
    return "\n".join(wrapper.fill(printable(line)) for line in lines)


def heading(sample: Sample | None, warnings: Iterable[str], summary: str = "") -> str:
    """What was read, in the sample's own words or in `summary`, and what needs a look."""
    read = wrapped([summary or str(sample)] if sample else [])
    if sample and sample.read_as:
        # Unbroken, so that it can be pasted.
        read += f"\nRead as: {printable(sample.read_as)}"
    return f"{read}\n{wrapped(warnings, 'Warning: ')}".strip("\n")


def render(result: Analysis | GroupAnalysis | ModeAnalysis, details: bool = False) -> str:
    if isinstance(result, Analysis):
        parts, seed = _analysis(result, details), result.seed
    elif isinstance(result, ModeAnalysis):
        parts, seed = _modes(result, details), result.seed
    else:
        parts = _groups(result, details)
        seed = next((analysis.seed for analysis in result.groups.values()), 0)
    more = (
        "--json gives the source and error of every p-value"
        if details
        else "--details gives each family's bounds and the other tests"
    )
    return "\n\n".join(filter(None, [*parts, f"Seed {seed}; {more}."]))


def _tables(sections: Iterable[cells.Section]) -> list[str]:
    return [
        f"{printable(title)}\n{textwrap.indent(table_text(rows), '  ')}" for title, rows in sections
    ]


def _answers(analysis: Analysis | ModeAnalysis) -> str:
    answers = cells.answers(analysis)
    width = max((len(answer.value) for answer in answers), default=0)
    lines = [
        wrapped([f"{a.meaning} {a.reason}".strip()], f"{a.name}  {a.value:<{width}}  ")
        for a in answers
    ]
    return "\n".join(filter(None, [*lines, wrapped(cells.shared_lines(analysis))]))


def basis_text(value: BasisValue, lead: str = "") -> str:
    """One design value, and its table if it has one."""
    answer = wrapped(f"{lead}{replace(value, diagnostics=())}".splitlines())
    return f"{answer}\n\n{table_text(diagnostic_cells([value]))}\n" if value.diagnostics else answer


def _analysis(analysis: Analysis, details: bool) -> list[str]:
    parts = [
        heading(analysis.sample, analysis.warnings),
        _answers(analysis),
        table_text(family_table.verdict_cells(analysis)),
        wrapped([analysis.conclusion, *family_table.other_lines(analysis)]),
    ]
    if details:
        parts += _tables(cells.detail_sections(analysis))
        parts += [
            f"{title}\n{wrapped(lines, '  - ')}" for title, lines in cells.detail_lists(analysis)
        ]
    return parts


def _groups(result: GroupAnalysis, details: bool) -> list[str]:
    parts = [
        heading(result.sample, cells.group_warnings(result)),
        "\n".join([table_text(cells.group_cells(result)), *cells.group_notes(result)]),
        *_tables(cells.group_sections(result)),
        wrapped(cells.group_remarks(result), "- "),
    ]
    for name, analysis in result.groups.items() if details else ():
        parts += [printable(f"== Group {name} =="), *_analysis(analysis, details)]
    return parts


def _modes(result: ModeAnalysis, details: bool) -> list[str]:
    parts = [
        heading(result.sample, result.warnings),
        _answers(result),
        table_text(mode_cells(result)),
        wrapped([result.conclusion]),
    ]
    for name, analysis in result.modes.items() if details else ():
        parts += [printable(f"== Mode {name} =="), *_analysis(analysis, details)]
    return parts
