"""The tables of an analysis, as cells of text that the terminal and the page both show."""

import textwrap
from collections.abc import Iterable
from functools import singledispatch

from .._analysis.analysis import Analysis
from .._analysis.candidate import EVIDENCE, Candidate
from .._analysis.groups import GroupAnalysis
from .._base.wording import figure, params_text, printable, table_text
from .._engine.pvalue import pvalue_phrase, pvalue_text
from .._testing.vote import vote_summary

Cells = list[list[str]]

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
        lines.append(f"Lokensgard's vote: {vote_summary(analysis.vote)}.")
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


@singledispatch
def render(result: object) -> str:
    raise TypeError(f"{type(result).__name__} has no text")


@render.register
def _analysis(analysis: Analysis) -> str:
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


def group_cells(result: GroupAnalysis) -> Cells:
    heading = [
        "group",
        "n",
        "runouts",
        "best",
        "p",
        "B10",
        "B10 lower",
        "B1",
        "B1 lower",
        "cannot be told from",
        "mixed",
    ]
    rows = [[name, *map(_cell, a.summary().values())] for name, a in result.groups.items()]
    return [heading, *rows]


def group_remarks(result: GroupAnalysis) -> list[str]:
    lines = [f"Group {name} was not analysed: {why}." for name, why in result.errors.items()]
    for name, analysis in result.groups.items():
        lines += [] if analysis.best else [f"Group {name}: {analysis.conclusion}"]
        lines += [f"Group {name}: {warning}" for warning in analysis.warnings]
    if result.vote is None:
        return [
            *lines,
            "There is no pooled vote: it needs complete groups of at least 4 values.",
        ]
    pooled = f"{len(result.voters)} of {len(result.groups) + len(result.errors)} groups"
    return [f"Lokensgard's vote, pooled over {pooled}: {vote_summary(result.vote)}.", *lines]


@render.register
def _groups(result: GroupAnalysis) -> str:
    parts = [wrapped([str(result.sample)])] if result.sample else []
    return "\n\n".join(
        [*parts, table_text(group_cells(result)), wrapped(group_remarks(result), "- ")]
    )


def _cell(value: object) -> str:
    if isinstance(value, bool):
        return "maybe" if value else "no sign"
    return (
        figure(value, 4) if isinstance(value, float) else "-" if value in (None, "") else str(value)
    )
