"""The tables of an analysis, as cells of text that the terminal and the page both show."""

from __future__ import annotations

import textwrap
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from .._pvalue import pvalue_phrase, pvalue_text
from .._result import figure, params_text, printable, table_text
from .candidate import EVIDENCE, Candidate

if TYPE_CHECKING:
    from .analysis import Analysis

Cells = list[list[str]]

SUMMARY_COLUMNS = (
    "n",
    "runouts",
    "best",
    "pvalue",
    "b10",
    "b10_lower",
    "b1",
    "b1_lower",
    "rivals",
    "mixed",
)
_WIDTH = 100


def in_order(analysis: Analysis) -> list[Candidate]:
    """The accepted families by rank, then the rejected, then the rest."""
    return sorted(
        analysis.candidates.values(), key=lambda c: (not c.accepted, c.bic is None, c.bic or 0)
    )


def verdict_cells(analysis: Analysis) -> Cells:
    ordered = in_order(analysis)
    rows = [["family", "verdict", "A²", "p", "ΔBIC", "estimates"]]
    for c in ordered:
        numbers = ["", "", ""]
        if c.test and c.bic is not None:
            numbers = [
                figure(c.test.statistic, 3),
                pvalue_text(c.test),
                f"{c.bic - (ordered[0].bic or 0):.1f}",
            ]
        fallback = " (fallback)" if c.fit and c.fit.fallback else ""
        rows.append([c.family, c.verdict, *numbers, params_text(c.params) + fallback])
    return rows


def design_cells(analysis: Analysis) -> Cells:
    rows = [["family", "B10", "B10 lower", "B1", "B1 lower"]]
    for c in in_order(analysis):
        if c.b10 and c.b1:
            values = (c.b10.estimate, c.b10.lower_bound, c.b1.estimate, c.b1.lower_bound)
            rows.append([c.family, *(figure(value, 4) for value in values)])
    return rows


def interval_cells(analysis: Analysis) -> Cells:
    rows = [["family", "95% intervals"]]
    for c in in_order(analysis):
        spans = [
            f"{name} {figure(low, 4)} to {figure(high, 4)}"
            for name, (low, high) in c.intervals.items()
        ]
        rows += [[c.family, "; ".join(spans)]] if spans else []
    return rows


def evidence_cells(analysis: Analysis) -> Cells:
    return [["family", *EVIDENCE.values()]] + [
        [c.family, *(pvalue_text(c.evidence[k]) if k in c.evidence else "-" for k in EVIDENCE)]
        for c in in_order(analysis)
        if c.evidence
    ]


def sections(analysis: Analysis) -> list[tuple[str, Cells]]:
    titled = [
        ("Families", verdict_cells(analysis)),
        ("Design values, with lower 95% bounds (B- and A-basis)", design_cells(analysis)),
        ("Parameters", interval_cells(analysis)),
        ("Other tests, as p-values", evidence_cells(analysis)),
    ]
    return [(title, cells) for title, cells in titled if cells[1:]]


def remarks(analysis: Analysis) -> list[str]:
    lines = list(analysis.notes)
    if analysis.homogeneity:
        lines.append(f"Homogeneity of the largest values: {pvalue_phrase(analysis.homogeneity)}.")
    if analysis.vote:
        lines.append(f"Lokensgard's vote: {analysis.vote._summary}.")
    return lines


def skipped_lines(analysis: Analysis) -> list[str]:
    """What was left out, with the families that share a reason on one line."""
    shared: dict[tuple[str, str], list[str]] = {}
    for c in analysis.candidates.values():
        for name, reason in c.skipped.items():
            shared.setdefault(
                (EVIDENCE.get(name, name), reason.replace(c.family, "it")), []
            ).append(c.family)
    untested = [c for c in analysis.candidates.values() if c.reason]
    return [
        *(f"{c.family}: {str(c.reason).removeprefix(c.family + ': ')}." for c in untested),
        *(f"{name}: {reason}." for name, reason in analysis.skipped.items()),
        *(
            f"{name} for {', '.join(families)}: {reason}."
            for (name, reason), families in shared.items()
        ),
    ]


def wrapped(lines: Iterable[str], bullet: str = "") -> str:
    wrapper = textwrap.TextWrapper(
        _WIDTH, bullet, " " * len(bullet), break_on_hyphens=False, break_long_words=False
    )
    return "\n".join(wrapper.fill(printable(line)) for line in lines)


def analysis_text(analysis: Analysis) -> str:
    parts = [wrapped([str(analysis.sample)])]
    parts += [wrapped([f"Warning: {warning}"]) for warning in analysis.warnings]
    parts.append(wrapped([analysis.conclusion]))
    parts += [
        f"{title}\n{textwrap.indent(table_text(cells), '  ')}"
        for title, cells in sections(analysis)
    ]
    for title, lines in (("Notes", remarks(analysis)), ("Skipped", skipped_lines(analysis))):
        parts += [f"{title}\n{wrapped(lines, '  - ')}"] if lines else []
    return "\n\n".join(
        [*parts, f"Seed {analysis.seed}; --json gives the source and error of every p-value."]
    )


def summary_row(analysis: Analysis) -> dict[str, Any]:
    row: dict[str, Any] = dict.fromkeys(SUMMARY_COLUMNS)
    row |= {"n": analysis.sample.n, "runouts": analysis.sample.n_runouts, "best": analysis.best}
    row["rivals"] = " ".join(analysis.rivals)
    if analysis.homogeneity:
        row["mixed"] = analysis.homogeneity.pvalue <= analysis.alpha
    if analysis.best:
        best = analysis.candidates[analysis.best]
        row["pvalue"] = best.pvalue
        for name, value in (("b10", best.b10), ("b1", best.b1)):
            if value:
                row |= {name: value.estimate, f"{name}_lower": value.lower_bound}
    return row
