"""An analysis of failure modes as a table, which the terminal and the page both show."""

from .._analysis.modes.analysis import ModeAnalysis
from .._base.wording import figure, params_text
from .cells import Cells


def mode_cells(result: ModeAnalysis) -> Cells:
    rows = [["mode", "failures", "B-basis", "A-basis", "best family", "verdict", "estimates"]]
    for name, analysis in result.modes.items():
        values = [basis.value if basis else None for basis in (analysis.b_basis, analysis.a_basis)]
        row = [name, f"{analysis.sample.n_failures:,}"]
        row += ["none" if value is None else figure(value, 4) for value in values]
        found = analysis.candidates.get(result.families[name] or "")
        rows.append(
            row + ([found.family, found.verdict, params_text(found.params)] if found else [""] * 3)
        )
    return rows
