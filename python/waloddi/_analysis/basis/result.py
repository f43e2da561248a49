"""`BasisValue`, the result of `basis_value`."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from ..._base.result import Result, instructions_in_use
from ..._base.wording import figure, table_text
from ..._testing.k_sample import KSampleTest
from ..._testing.outliers import OutlierTest
from .diagnostics import Diagnostic, shown_number

_NAMES = {(0.1, 0.95): "B-basis", (0.01, 0.95): "A-basis"}


@dataclass(frozen=True)
class BasisValue(Result):
    """A value that at most a `share` of the population falls below, with this `confidence`.

    Attributes:
        value: None if nothing can be guaranteed. `reason` then says why, and `specimens_needed`
            how many would give a bound that needs no family.
        method: A family, "distribution-free", "anova" (differences between batches set it),
            "zero-failure" or "pooled".
        family, estimate: The family that the value rests on, and its estimate of the quantile.
        may_be_mixed: Whether a warning speaks of outlying specimens or of a mixture.
        outliers, batch_test: The tests behind the warnings, where they could be run.
        extrapolated: Whether the value lies beyond what the sample itself shows, and so rests on
            an assumed tail. `extrapolation` says so in words, and `specimens_needed` how many
            specimens would show it.
        contenders: The families that the value allows for, best first. `left_out` says why each
            other family does not count.
        diagnostics: For `method="cmh17"`, each check of the route and each method's own value.
    """

    value: float | None
    method: str
    reason: str
    share: float
    confidence: float
    seed: int
    warnings: tuple[str, ...] = ()
    family: str | None = None
    estimate: float | None = None
    specimens_needed: int | None = None
    may_be_mixed: bool = False
    outliers: OutlierTest | None = None
    batch_test: KSampleTest | None = None
    extrapolated: bool = False
    extrapolation: str | None = None
    contenders: tuple[str, ...] = ()
    left_out: dict[str, str] | None = field(default=None, hash=False)
    diagnostics: tuple[Diagnostic, ...] = ()
    instruction_set: str | None = instructions_in_use()

    @property
    def name(self) -> str:
        """Such as "B-basis", or "Lower 90% bound on B5"."""
        plain = f"Lower {100 * self.confidence:.10g}% bound on B{100 * self.share:.10g}"
        return _NAMES.get((self.share, self.confidence), plain)

    def __str__(self) -> str:
        found = "none" if self.value is None else f"{figure(self.value, 4)} ({self.method})"
        warnings = (f"Warning: {warning}" for warning in self.warnings)
        answer = " ".join(filter(None, [f"{self.name}: {found}.", self.reason, self.extrapolation]))
        table = ["", table_text(diagnostic_cells([self]))] if self.diagnostics else []
        return "\n".join([answer, *warnings, *table])


def diagnostic_cells(values: Sequence[BasisValue]) -> list[list[str]]:
    """The diagnostics that several values of one sample share, with a column of bounds for each."""
    rows = [["check", "statistic", "limit", "finding", *(value.name for value in values)]]
    for same in zip(*(value.diagnostics for value in values), strict=True):
        rows.append([*same[0].cells(), *(shown_number(each.bound) for each in same)])
    return rows
