"""An analysis as lines and tables of plain text, which the terminal and the page both show."""

import math
import re
from collections.abc import Iterable
from typing import NamedTuple

from .._analysis.analysis import Analysis
from .._analysis.basis.result import BasisValue, diagnostic_cells
from .._analysis.candidate import EVIDENCE, Candidate
from .._analysis.groups import GroupAnalysis
from .._analysis.modes.analysis import ModeAnalysis
from .._base.wording import figure, listed, params_text
from .._bulk.vote import vote_summary
from .._engine.pvalue import pvalue_phrase, pvalue_text
from .family_table import family_cells, on_first_screen, ranked

Cells = list[list[str]]
Section = tuple[str, Cells]

_PROMISES = {"B-basis": "90%", "A-basis": "99%"}


class Answer(NamedTuple):
    name: str
    value: str
    meaning: str
    reason: str


def answers(analysis: Analysis | ModeAnalysis) -> list[Answer]:
    """The design values. An analysis that an earlier release saved has none."""
    found: list[Answer] = []
    for basis in filter(None, (analysis.b_basis, analysis.a_basis)):
        promise = f"{_PROMISES[basis.name]} of items exceed it, with 95% confidence."
        meaning = "" if basis.value is None else f"{promise} {basis.extrapolation or ''}".strip()
        found.append(Answer(basis.name, _number(basis.value, "none"), meaning, _reason(basis)))
    if found[1:] and found[0].reason == found[1].reason:
        return [answer._replace(reason="") for answer in found]
    cause, _, rest = found[-1].reason.partition(", it is ") if found[1:] else ("", "", "")
    if rest and found[0].reason.startswith(f"{cause}, it is "):
        found[1] = found[1]._replace(reason=f"For the same reason, it is {rest}")
    return found


def _reason(basis: BasisValue) -> str:
    """The table below marks the families that count, so they need no list."""
    return basis.reason.replace(f"that fit best: {listed(basis.contenders)}", "that count")


def shared_lines(analysis: Analysis | ModeAnalysis) -> list[str]:
    """The reason if both values have the same, and the handbook's values."""
    lines, (b_basis, a_basis) = [], (analysis.b_basis, analysis.a_basis)
    if b_basis and a_basis and b_basis.reason == a_basis.reason:
        lines.append(re.sub(r"^It\b", "Each", _reason(b_basis)).replace(", it is ", ", each is "))
    if isinstance(analysis, Analysis) and analysis.cmh17:
        b_basis, a_basis = analysis.cmh17.b_basis, analysis.cmh17.a_basis
        lines.append(
            f"CMH-17's route ({b_basis.method}) gives {_number(b_basis.value, 'none')} and "
            f"{_number(a_basis.value, 'none')}. {analysis.cmh17.difference}"
        )
    return lines


def _number(value: float | None, missing: str = "-") -> str:
    return missing if value is None or math.isnan(value) else figure(value, 4)


def design_cells(analysis: Analysis) -> Cells:
    rows = [["family", "B10", "B10 lower", "B1", "B1 lower"]]
    for c in ranked(analysis):
        if c.b10 and c.b1:
            values = (c.b10.estimate, c.b10.lower_bound, c.b1.estimate, c.b1.lower_bound)
            rows.append([c.family, *(figure(value, 4) for value in values)])
    return rows


def interval_cells(analysis: Analysis) -> Cells:
    rows = [["family", "95% intervals"]]
    for c in ranked(analysis):
        spans = [
            f"{name} {figure(low, 4)} to {figure(high, 4)}"
            for name, (low, high) in c.intervals.items()
        ]
        rows += [[c.family, "; ".join(spans)]] if spans else []
    return rows


def evidence_cells(analysis: Analysis) -> Cells:
    run = [name for name in EVIDENCE if any(name in c.evidence for c in ranked(analysis))]
    return [["family", *(EVIDENCE[name] for name in run)]] + [
        [c.family, *(pvalue_text(c.evidence[k]) if k in c.evidence else "-" for k in run)]
        for c in ranked(analysis)
        if c.evidence
    ]


def handbook_cells(analysis: Analysis) -> Cells:
    found = analysis.cmh17
    return diagnostic_cells([found.b_basis, found.a_basis]) if found else []


def detail_sections(analysis: Analysis) -> list[Section]:
    is_folded = len(on_first_screen(analysis)) < len(ranked(analysis))
    titled = [
        ("CMH-17's route", handbook_cells(analysis)),
        ("Every family", family_cells(analysis, ranked(analysis)) if is_folded else []),
        ("If the family were known: B10 and B1, with lower 95% bounds", design_cells(analysis)),
        ("Parameters", interval_cells(analysis)),
        ("Other tests, as p-values", evidence_cells(analysis)),
    ]
    return [(title, cells) for title, cells in titled if cells[1:]]


def detail_lists(analysis: Analysis) -> list[tuple[str, list[str]]]:
    notes = [f"Recording: {analysis.sample.recording}.", *analysis.notes]
    basis = analysis.b_basis
    for name, test in (
        ("Differences between batches (k-sample Anderson-Darling)", basis and basis.batch_test),
        ("Outliers", basis and basis.outliers),
        ("Homogeneity of the largest values, if they are Weibull", analysis.homogeneity),
    ):
        notes += [f"{name}: {pvalue_phrase(test)}."] if test else []
    if analysis.vote:
        notes.append(f"Lokensgard's vote: {vote_summary(analysis.vote)}.")
    titled = [("Notes", notes), ("Skipped", _skipped_lines(analysis))]
    return [(title, lines) for title, lines in titled if lines]


def _has_side_tests(candidate: Candidate) -> bool:
    return "maxnor" in candidate.evidence or "maxnor" in candidate.skipped


def _skipped_lines(analysis: Analysis) -> list[str]:
    """What was left out, with the families that share a reason on one line."""
    shared: dict[tuple[str, str], list[str]] = {}
    for c in analysis.candidates.values():
        for name, reason in c.skipped.items():
            shared.setdefault(
                (EVIDENCE.get(name, name), reason.replace(c.family, "it")), []
            ).append(c.family)
    brief = [c.family for c in ranked(analysis) if c.test and not _has_side_tests(c)]
    unasked = f"The slower tests and the intervals of {listed(brief)}: --families all runs them."
    return [
        *([unasked] if brief else []),
        *(f"{name}: {reason}." for name, reason in analysis.skipped.items()),
        *(
            f"{name} for {', '.join(families)}: {reason}."
            for (name, reason), families in shared.items()
        ),
    ]


def group_cells(result: GroupAnalysis) -> Cells:
    rows = [["group", "n", "runouts", "B-basis", "by", "A-basis", "by", "best family", "p"]]
    for name, analysis in result.groups.items():
        row = [name, f"{analysis.sample.n:,}", f"{analysis.sample.n_runouts:,}"]
        for basis in (analysis.b_basis, analysis.a_basis):
            given = basis is not None and basis.value is not None
            mark = "*" if basis and basis.extrapolated else ""
            row += [_number(basis.value) + mark, basis.method] if basis and given else ["none", ""]
        test = analysis.candidates[analysis.best].test if analysis.best else None
        rows.append([*row, analysis.best or "-", pvalue_text(test) if test else ""])
    return rows


def group_warnings(result: GroupAnalysis) -> list[str]:
    """Each warning once, with the groups that have it."""
    return [
        *result.warnings,
        *(f"Group {name} was not analysed: {why}." for name, why in result.errors.items()),
        *_by_groups((name, text) for name, a in result.groups.items() for text in a.warnings),
    ]


def group_notes(result: GroupAnalysis) -> list[str]:
    """What the marks in the groups' table mean."""
    needed = {
        basis.specimens_needed: f"{basis.specimens_needed:,} for the {basis.name}"
        for analysis in result.groups.values()
        for basis in (analysis.b_basis, analysis.a_basis)
        if basis and basis.extrapolated and basis.specimens_needed
    }
    remedy = listed([needed[count] for count in sorted(needed)])
    return [f"* Extrapolated. Specimens that would do: {remedy}."] if needed else []


def group_sections(result: GroupAnalysis) -> list[Section]:
    return [*_handbook_sections(result), *pooled_sections(result)]


def _handbook_sections(result: GroupAnalysis) -> list[Section]:
    rows = [["group", "B-basis", "A-basis", "by"]]
    for name, analysis in result.groups.items():
        if found := analysis.cmh17:
            values = (_number(basis.value, "none") for basis in (found.b_basis, found.a_basis))
            rows.append([name, *values, found.b_basis.method])
    return [("Each group alone by CMH-17's route", rows)] if rows[1:] else []


def _by_groups(texts: Iterable[tuple[str, str]], lead: str = "Group") -> list[str]:
    """Each text once, after the groups that have it."""
    shared: dict[str, list[str]] = {}
    for name, text in texts:
        shared.setdefault(text, []).append(name)
    return [
        f"{lead}{'s' if names[1:] else ''} {listed(names)}: {text}"
        for text, names in shared.items()
    ]


def pooled_sections(result: GroupAnalysis) -> list[Section]:
    if not result.pooled:
        return []
    tests = sorted(
        result.pooled.values(), key=lambda t: (t.family not in result.pooled_ranking, t.bic)
    )
    verdicts = [["family", "verdict", "p", "BIC gap", "shared", "p of sharing it"]]
    for test in tests:
        verdict = "accepted" if test.family in result.pooled_ranking else "rejected"
        sharing = "-" if test.common_shape_pvalue is None else f"{test.common_shape_pvalue:.3g}"
        gap = f"{test.bic - min(each.bic for each in tests):.1f}"
        verdicts.append(
            [test.family, verdict, pvalue_text(test), gap, params_text(test.shared), sharing]
        )
    sections = [("All the groups together, as levels that share a shape", verdicts)]
    if result.pooled_ranking:
        best = tests[0]
        rows = [
            [str(row["level"]), _number(row["b10"]), _number(row["b10_lower_bound"])]
            for row in best.to_rows()
        ]
        title = f"If they are {best.family} with one {next(iter(best.shared))}"
        sections.append((title, [["group", "B10", "95% lower bound"], *rows]))
    return sections


def group_remarks(result: GroupAnalysis) -> list[str]:
    best = [result.pooled[name] for name in result.pooled_ranking[:1] if result.pooled]
    differences = ((name, a.cmh17.difference) for name, a in result.groups.items() if a.cmh17)
    lines = _by_groups(differences, "Beside CMH-17, group")
    lines += [f"Pooled {test.family}: {note}." for test in best for note in test.notes]
    if best and any(analysis.sample.batches for analysis in result.groups.values()):
        lines.append("The B- and A-basis do allow for the batches.")
    shared: dict[str, list[str]] = {}
    for family, reason in (result.unpooled or {}).items():
        shared.setdefault(reason, []).append(family)
    lines += [f"No pooled test of {listed(names)}: {reason}." for reason, names in shared.items()]
    if result.sample and (stress := result.sample.stress_column):
        lines.append(f"For a design curve of life against {stress!r}, run waloddi curve.")
    if result.vote is None:
        lines.append("There is no pooled vote: it needs complete groups of at least 4 values.")
    else:
        pooled = f"{len(result.voters)} of {len(result.groups) + len(result.errors)} groups"
        lines.append(f"Lokensgard's vote, pooled over {pooled}: {vote_summary(result.vote)}.")
    return lines + [
        f"Group {name}: {a.conclusion}" for name, a in result.groups.items() if not a.best
    ]
