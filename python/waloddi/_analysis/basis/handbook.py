"""CMH-17's single-point route, and how its values differ from the automatic ones."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..._base.core_inputs import Floats
from ..._base.errors import NotApplicableError
from ..._base.result import Result
from ..._base.wording import figure, listed
from ..._data.arrays import rows_by_label
from ..._data.sample import Sample, one_row_each, require_complete
from ..._engine.simulation import Simulation
from ..._families.catalogue import FAMILIES
from ..lineup import Lineup
from .batches import Batches
from .diagnostics import Diagnostic, batch_check, family_check, outlier_check, variance_check
from .result import BasisValue
from .route import Route, nothing

# The order of revision G's examples. MIL-HDBK-17-1F tried the Weibull first.
_FAMILIES = ("normal", "weibull", "lognormal")
_FEW_BATCHES = 5
# Values closer than this share agree.
_NEGLIGIBLE = 0.002


@dataclass(frozen=True)
class Handbook:
    """The route for one complete sample, whose readings it takes as exact."""

    lineup: Lineup
    labels: Sequence[str] | None

    @classmethod
    def of(cls, sample: Sample, labels: Sequence[str] | None, simulation: Simulation) -> "Handbook":
        """Raises `NotApplicableError` for any recording that the handbook has no route for."""
        require_complete(sample, "CMH-17's route")
        # It refuses counts too large to write out.
        one_row_each(sample)
        rows = np.repeat(np.arange(sample.counts.size), sample.counts)
        exact = Sample(sample.values[rows], resolution=None, significant_figures=None)
        return cls(
            Lineup(exact, simulation),
            None if labels is None else [labels[r] for r in rows.tolist()],
        )

    def value(self, share: float, confidence: float) -> BasisValue:
        values = {name: route.value(share, confidence) for name, route in self._routes.items()}
        method, why = self._choice
        found = values[method]
        tested = {row.check: row for row in self._families}
        rows = []
        for name, value in values.items():
            row = tested.get(name, Diagnostic(name, ""))
            finding = ", ".join(filter(None, [row.finding, "taken" if name == method else ""]))
            rows.append(replace(row, finding=finding, bound=value.value))
        reason = f"By CMH-17's route: {why}. {found.reason}"
        if method in _FAMILIES and found.value is not None:
            reason = f"By CMH-17's route: {why}."
        return replace(
            found,
            reason=reason,
            warnings=tuple(self._warnings()),
            may_be_mixed=any(row.outliers for row in self._screens),
            diagnostics=(*self._screens, *rows),
        )

    @cached_property
    def _parts(self) -> dict[str, Floats]:
        values = self.lineup.sample.values
        return {name: values[rows] for name, rows in rows_by_label(self.labels or ()).items()}

    @cached_property
    def _routes(self) -> dict[str, Route]:
        routes = {
            name: Route(self.lineup, name, None) for name in (*_FAMILIES, "distribution-free")
        }
        if self.labels and len(self._parts) > 1:
            batches = Batches.of(self.lineup.sample, self.labels)
            routes["anova"] = Route(self.lineup, "anova", batches)
        return routes

    @cached_property
    def _screens(self) -> list[Diagnostic]:
        whole, parts = outlier_check(self.lineup.sample.values), list(self._parts.values())
        if len(parts) < 2:
            why = "there is only one" if parts else "none were given"
            return [whole, Diagnostic("batches", f"not tested: {why}")]
        try:
            alike = batch_check(parts)
        except NotApplicableError as error:
            alike = Diagnostic("batches", f"not tested: {error}")
        each = [outlier_check(values, batch) for batch, values in self._parts.items()]
        return [*each, whole, alike, variance_check(parts)]

    @cached_property
    def _families(self) -> list[Diagnostic]:
        rows = []
        for name in _FAMILIES:
            try:
                rows.append(family_check(self.lineup[name].require_maximum().fitted))
            except NotApplicableError:
                rows.append(Diagnostic(name, "not tested: it has no fit"))
        return rows

    def _passed(self, check: str) -> bool | None:
        return next((row.passed for row in self._screens if row.check == check), None)

    @cached_property
    def _choice(self) -> tuple[str, str]:
        """The method, and why."""
        alike = self._passed("batches")
        if alike is False:
            return "anova", "the batches differ"
        start = "the batches are alike, and " if alike else ""
        for row in self._families:
            if row.passed:
                return row.check, f"{start}{row.check} is the first of {listed(_FAMILIES)} to fit"
        return "distribution-free", f"{start}none of {listed(_FAMILIES)} passes its test"

    def _warnings(self) -> Iterator[str]:
        if outliers := sorted({x for row in self._screens for x in row.outliers}):
            yield (
                f"The handbook's outlier screen finds {listed([figure(x) for x in outliers])}. "
                "Nothing was dropped: look for the cause."
            )
        if self._passed("batches") is None:
            yield "No batches were compared, so the value holds only if the items are independent."
        if self._choice[0] != "anova":
            return
        if self._passed("variances") is False:
            yield "The batches differ in scatter, which the random-effects bound assumes equal."
        if len(self._parts) < _FEW_BATCHES:
            yield f"With only {len(self._parts)} batches the random-effects bound may be very low."


def handbook_values(
    sample: Sample,
    labels: Sequence[str] | None,
    shares: Sequence[float],
    confidence: float,
    simulation: Simulation,
) -> list[BasisValue]:
    try:
        handbook = Handbook.of(sample, labels, simulation)
    except NotApplicableError as error:
        asked = (BasisValue(None, "cmh17", "", p, confidence, simulation.seed) for p in shares)
        return [nothing(each, sample, str(error)) for each in asked]
    values = [handbook.value(share, confidence) for share in shares]
    if sample.rounding in ("up", "down"):
        caveat = (
            f"The handbook takes readings as exact, though these are rounded {sample.rounding}."
        )
        return [replace(value, warnings=(*value.warnings, caveat)) for value in values]
    return values


@dataclass(frozen=True)
class HandbookValues(Result):
    """What `method="cmh17"` gives for an analysis's sample, and why its own values differ."""

    b_basis: BasisValue
    a_basis: BasisValue
    difference: str

    def __str__(self) -> str:
        return "\n".join([str(self.b_basis), str(self.a_basis), self.difference])


def beside(ours: Sequence[BasisValue], sample: Sample, simulation: Simulation) -> HandbookValues:
    """For a sample with batches, and its B- and A-basis. It may raise `NotApplicableError`."""
    assert sample.batches is not None
    handbook = Handbook.of(sample, sample.batches, simulation)
    b_basis, a_basis = theirs = [handbook.value(value.share, value.confidence) for value in ours]
    apart = [pair for pair in zip(ours, theirs, strict=True) if not _agree(*pair)]
    if not apart:
        return HandbookValues(b_basis, a_basis, "The automatic values agree.")
    batches, method = Batches.of(sample, sample.batches), b_basis.method
    families = [our.family for our, their in apart if our.family != their.family and our.family]
    causes = []
    if any(our.method == "pooled" for our, _ in apart):
        causes.append("pool the scatter of all the groups")
    elif families:
        causes.append(f"rest on {listed(list(dict.fromkeys(families)))}")
        if apart[0][0].contenders[1:]:
            causes[0] += ", the lowest of the families that fit best"
    elif any(our.value is not None and their.family and not our.family for our, their in apart):
        causes.append("rest on no family")
    if method != "anova" and any(_is_lowered(our, batches) for our, _ in apart):
        causes.append("allow for the scatter between batches even when they pass the test")
    if any(our.value is None for our, _ in apart):
        causes.append("give none where no bound is positive")
    causes = causes or ["allow for the rounding" if sample.resolution else "take another axis"]
    return HandbookValues(
        b_basis, a_basis, f"The automatic values differ as they {', and '.join(causes)}."
    )


def _agree(ours: BasisValue, theirs: BasisValue) -> bool:
    if ours.value is None or theirs.value is None:
        return ours.value == theirs.value
    return abs(ours.value - theirs.value) <= _NEGLIGIBLE * abs(theirs.value)


def _is_lowered(ours: BasisValue, batches: Batches) -> bool:
    if ours.value is None:
        return False
    logarithmic = FAMILIES[ours.family].logarithmic if ours.family else ours.value > 0
    return batches.allowance(logarithmic, ours.share, ours.confidence) > 0
