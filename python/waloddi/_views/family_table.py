"""The table of an analysis's families: rows for those that matter, and a line for the rest."""

from collections.abc import Sequence

from .._analysis.analysis import Analysis
from .._analysis.candidate import Candidate
from .._analysis.ranking import CLEAR_LEAD, ranking_of
from .._base.wording import figure, listed, params_text
from .._engine.pvalue import pvalue_text
from .._testing.procedure import symbol_of

# So few need no folding.
_FEW_ROWS = 4


def in_order(analysis: Analysis) -> list[Candidate]:
    """The accepted families by rank, then the rejected and the rest."""
    ranks = {name: rank for rank, name in enumerate(analysis.ranking)}
    # An analysis that an earlier release saved keeps its further families apart.
    tried = analysis.candidates | (analysis.further or {})
    return sorted(
        tried.values(),
        key=lambda c: (not c.accepted, ranks.get(c.family, len(ranks)), c.bic is None, c.bic or 0),
    )


def ranked(analysis: Analysis) -> list[Candidate]:
    """Those with estimates to show: the fallback of a fit that failed is none."""
    return [candidate for candidate in in_order(analysis) if candidate.has_best_fit]


def on_first_screen(analysis: Analysis) -> list[Candidate]:
    """The families behind the design values, and those that lead by rank or by BIC."""
    fitted, basis = ranked(analysis), analysis.b_basis
    counted = set(basis.contenders if basis else ())
    if not counted or len(fitted) <= _FEW_ROWS:
        return fitted
    first = next((place for place, c in enumerate(fitted) if c.family in counted), 0)
    leaders = [c.family for c in fitted[:first] if c.accepted]
    least = min(fitted, key=lambda c: (c.bic is None, c.bic or 0))
    shown = {*counted, *leaders[:_FEW_ROWS], least.family, analysis.best}
    return [candidate for candidate in fitted if candidate.family in shown]


def family_cells(analysis: Analysis, shown: Sequence[Candidate]) -> list[list[str]]:
    least = min((c.bic for c in ranked(analysis) if c.bic is not None), default=0.0)
    counted = _counted(analysis)
    rows = [["family", "verdict", symbol_of(analysis.statistic), "p", "BIC gap"]]
    rows[0] += ["counts", "estimates"] if counted else ["estimates"]
    for c in shown:
        numbers = ["", "", ""]
        if c.test and c.bic is not None:
            numbers = [figure(c.test.statistic, 3), pvalue_text(c.test), f"{c.bic - least:.1f}"]
        if counted:
            numbers.append("yes" if c.family in counted else "no")
        rows.append([c.family, c.verdict, *numbers, params_text(c.params)])
    return rows if shown else []


def verdict_cells(analysis: Analysis) -> list[list[str]]:
    return family_cells(analysis, on_first_screen(analysis))


def _counted(analysis: Analysis) -> tuple[str, ...]:
    """The families whose bounds the design values respect; none if those need no family."""
    values = [basis for basis in (analysis.b_basis, analysis.a_basis) if basis and basis.family]
    return values[0].contenders if values else ()


def other_lines(analysis: Analysis) -> list[str]:
    """Why an accepted family does not count, and what became of each that has no row."""
    basis, shown = analysis.b_basis, {c.family for c in on_first_screen(analysis)}
    why_not = (basis.left_out if basis else None) or {}
    uncounted: dict[str, list[str]] = {}
    untested: dict[str, list[str]] = {}
    rejected, unfitted = [], []
    # The conclusion speaks of these.
    set_aside = ranking_of(analysis.candidates).barred if analysis.best is None else {}
    for c in in_order(analysis):
        # Where no family has a best fit, the cause is the news.
        if c.reason and not (shown and c.fit and not c.has_best_fit):
            reason = c.reason.removeprefix(f"{c.family}: ").replace(c.family, "it", 1)
            untested.setdefault(reason, []).append(c.family)
        elif not c.has_best_fit:
            unfitted.append(c.family)
        elif c.family in set_aside and c.family in shown:
            continue
        elif c.accepted and (c.family in why_not or c.family not in shown):
            uncounted.setdefault(why_not.get(c.family, ""), []).append(c.family)
        elif c.family not in shown:
            rejected.append(c.family)
    lines = []
    counted = [analysis.candidates[name] for name in _counted(analysis)]
    bics = [c.bic for c in counted if c.bic is not None]
    if analysis.sample.batches and bics and max(bics) - min(bics) > CLEAR_LEAD:
        lines.append("Batches weaken the evidence between families, so some far behind count too.")
    if counted[1:] and any(c.verdict == "rejected" for c in counted):
        lines.append("A close family counts even if rejected, which can only lower the values.")
    if causes := [listed(names) + (why and f" ({why})") for why, names in uncounted.items()]:
        lines.append(f"Accepted, but not counted in the design values: {'; '.join(causes)}.")
    if rejected:
        also = any(c.verdict == "rejected" for c in on_first_screen(analysis))
        lines.append(f"{'Also rejected' if also else 'Rejected'}: {listed(rejected)}.")
    if unfitted:
        lines.append(f"No best fit exists for {listed(unfitted)}.")
    return lines + [f"No verdict on {listed(names)}: {why}." for why, names in untested.items()]
