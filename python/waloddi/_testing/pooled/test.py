"""`pooled_test` and its result."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np
from numpy.typing import ArrayLike

from ..._base import checks, door
from ..._base.core_inputs import Floats
from ..._base.errors import NotApplicableError
from ..._base.progress import shows_progress
from ..._base.result import instructions_in_use
from ..._base.wording import count_of, figure, listed, table_text
from ..._data.sample import Sample, distinct_failures
from ..._engine.planner import Route
from ..._engine.pvalue import Calibration, TestResult
from ..._engine.replicas import tie_notes
from ..._engine.simulation import Options, Simulation
from ..._families.catalogue import EXPONENTIAL, Family, family_named
from ..._fitting.fit import Fit, require_support
from ..ordered_measures import ORDERED_STATISTICS
from ..own_statistic import Statistic, StatisticLike
from ..procedure import checked_statistic, name_of, symbol_of
from .joint_fit import JointFit
from .joint_tests import EDF_COLUMNS, joint_tests
from .levels import levels_of, naming
from .standard import Shelf

if TYPE_CHECKING:
    from matplotlib.axes import Axes

POOLED_STATISTICS = (*EDF_COLUMNS, *ORDERED_STATISTICS)

_SHARE, _CONFIDENCE = 0.1, 0.95
_WARNING_LEVEL = 0.05
_BATCH_NOTE = "the pooled tests and bounds take the items as independent, whatever their batches"


@dataclass(frozen=True, kw_only=True)
class PooledTest(TestResult):
    """The result of `pooled_test`.

    `fits`, `b10` and `b10_lower_bound` are dictionaries if the levels had names, and else lists.

    Attributes:
        pvalue: That of the family, with one shape for all levels.
        shared: The parameter that the levels share, by name.
        loglik: The sum over the levels, in the data's own units.
        bic: -2 loglik + (levels + 1) ln(failures), to rank families; the least is best.
        common_shape_statistic: Twice the log-likelihood that a shape for each level would gain.
        common_shape_pvalue: That of the shared shape, given the family. None if fewer than two
            levels could have a shape of their own.
        fits: Each level's part of the joint fit. Their bounds use the pooled scatter too.
        b10: The value by which a tenth of a level fails; NaN if none of its items did.
        b10_lower_bound: Its lower 95% bound, which a level of runouts has too.
    """

    test: str
    family: str
    shared: dict[str, float]
    loglik: float
    bic: float
    common_shape_statistic: float | None
    common_shape_pvalue: float | None
    common_shape_stderr: float | None
    fits: Any
    b10: Any
    b10_lower_bound: Any
    _joint: JointFit = field(repr=False, compare=False)
    instruction_set: str | None = instructions_in_use()
    route: Route | None = None
    route_reason: str | None = None

    @property
    def levels(self) -> dict[Any, Fit]:
        """The fits by name, or by place."""
        return dict(self.fits if isinstance(self.fits, dict) else enumerate(self.fits))

    @shows_progress
    def quantile_lower_bound(
        self, p: ArrayLike, confidence: float = 0.95, **options: Unpack[Options]
    ) -> Any:
        """Each level's lower bound on the value by which a share `p` fails, from one simulation."""
        shares = checks.probabilities("p", p)
        level = checks.probability("confidence", confidence)
        bounds = _lower_bounds(self._joint, shares, level, Simulation.of(options), Shelf())
        return _arranged(bounds, list(self.fits) if isinstance(self.fits, dict) else None)

    def to_rows(self) -> list[dict[str, Any]]:
        """One row per level, for a DataFrame."""
        names = [parameter.name for parameter in self._joint.family.parameters]
        return [
            {"level": name, "n": fit.sample.n, "n_failures": fit.sample.n_failures}
            | {parameter: fit.params.get(parameter, math.nan) for parameter in names}
            | {"b10": self.b10[name], "b10_lower_bound": self.b10_lower_bound[name]}
            for name, fit in self.levels.items()
        ]

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draws the levels on one probability plot, with their parallel lines."""
        return door.plot(self, ax)

    def __str__(self) -> str:
        ((shared, value),) = self.shared.items()
        rows = [[cell for name, cell in row.items() if name != shared] for row in self.to_rows()]
        own = next(p.name for p in self._joint.family.parameters if p.name != shared)
        cells = [
            [*map(str, row[:3]), *("-" if math.isnan(x) else figure(x) for x in row[3:])]
            for row in rows
        ]
        heading = ["level", "n", "failures", own, "B10", "95% lower bound"]
        pvalue = self.common_shape_pvalue
        sharing = "untested" if pvalue is None else f"p = {pvalue:.{3 if pvalue >= 0.01 else 4}f}"
        return self._text(
            f"{self.family} at {len(rows)} levels: {symbol_of(self.test)} = {self.statistic:.4g}",
            f"Shared {shared} {figure(value)} ({sharing}); log-likelihood {self.loglik:.4f}",
            table_text([heading, *cells]),
        )


@shows_progress
def pooled_test(
    samples: Any,
    family: str,
    statistic: StatisticLike = "ad",
    *,
    by: Any = None,
    **options: Unpack[Options],
) -> PooledTest:
    """Tests one family on several samples that share a shape, each with its own scale.

    For a family on a linear axis, such as the normal, they share the scatter and differ in
    location. The p-values allow for the estimation, and for each level's runouts and rounding.

    Args:
        samples: A list of samples, a dictionary of them by level, or one sample with `by`. A
            level may have a single item, or nothing but runouts.
        statistic: As in `edf_test`, but not "chi2". It is taken of all the levels' standardised
            failures together, once the effect of the fit is out of them. Only "ad", "cvm" and
            "ks" allow suspensions among a level's failures.
        by: The level of each value; by default the groups that `read_sample` found.

    >>> lives = {400: [31, 44, 52, 67], 350: [180, 251, 340], 300: [905, 1210, 1630, 2150, 2240]}
    >>> result = pooled_test(lives, "weibull", rng=1)
    >>> result.pvalue > 0.05, result.common_shape_pvalue > 0.05, round(result.b10[350])
    (True, True, 159)
    """
    simulation, kind = Simulation.of(options), family_named(family)
    chosen = checked_statistic(statistic, POOLED_STATISTICS)
    return pooled_result(*levels_of(samples, by), kind, chosen, simulation, Shelf())


def pooled_result(
    levels: dict[Any, Sample],
    named: bool,
    kind: Family,
    chosen: str | Statistic,
    simulation: Simulation,
    shelf: Shelf,
) -> PooledTest:
    """Calls that differ only in the family may share a `shelf`, and get the same results sooner."""
    _require_poolable(levels, kind)
    joint = JointFit.of(kind, list(levels.values()))
    finding, gain, sharing = joint_tests(joint, chosen, simulation, shelf)
    notes = _notes(joint, list(levels), sharing) + finding.notes
    try:
        bounds = _lower_bounds(joint, np.array(_SHARE), _CONFIDENCE, simulation.branch(2), shelf)
    except NotApplicableError as error:
        bounds, notes = [math.nan] * len(levels), (*notes, f"there are no bounds: {error}")
    fits, names = list(map(joint.fit_of, range(len(levels)))), list(levels) if named else None
    loglik, failures = math.fsum(joint.logliks), sum(s.n_failures for s in joint.levels)
    shared = next(p.name for p in kind.parameters if p.field == _shared_field(kind))
    return PooledTest(
        statistic=finding.statistic,
        test=name_of(chosen),
        family=kind.name,
        shared={shared: next(fit.params[shared] for fit in fits if fit.params)},
        loglik=loglik,
        bic=(len(levels) + 1) * math.log(failures) - 2 * loglik,
        common_shape_statistic=gain if sharing else None,
        common_shape_pvalue=sharing["pvalue"] if sharing else None,
        common_shape_stderr=sharing["stderr"] if sharing else None,
        fits=_arranged(fits, names),
        b10=_arranged([float(f.quantile(_SHARE)) if f.params else math.nan for f in fits], names),
        b10_lower_bound=_arranged(list(map(float, bounds)), names),
        _joint=joint,
        notes=notes,
        **finding.calibration,
    )


def with_batch_note(test: PooledTest) -> PooledTest:
    """For levels whose batches were not part of their samples."""
    return replace(test, notes=tuple(dict.fromkeys([*test.notes, _BATCH_NOTE])))


def _shared_field(family: Family) -> str:
    return "spread" if family.logarithmic else "scale"


def _arranged(items: list[Any], names: list[Any] | None) -> Any:
    return items if names is None else dict(zip(names, items, strict=True))


def _require_poolable(levels: dict[Any, Sample], family: Family) -> None:
    if family is EXPONENTIAL:
        raise NotApplicableError("the exponential has no shape to share; pool a weibull instead")
    if family.has_threshold:
        raise NotApplicableError(
            f"a pooled test takes families of two parameters, not {family.name}"
        )
    if not family.is_location_scale:
        raise NotApplicableError(
            f"a pooled test needs parallel lines on one probability paper, and {family.name} has "
            "another paper for each shape; the lognormal is its near neighbour"
        )
    failed = {name: level for name, level in levels.items() if level.n_failures}
    for name, level in failed.items():
        with naming(name):
            require_support(level, family, family.model())
    if sum(distinct_failures(level).values.size - 1 for level in failed.values()) < 2:
        raise NotApplicableError(
            "a pooled test needs a level with three distinct failures, or two levels with two"
        )


def _lower_bounds(
    joint: JointFit, shares: Floats, confidence: float, simulation: Simulation, shelf: Shelf
) -> list[Any]:
    return [
        (refits.lower_bounds(shares, confidence) if refits else np.full(shares.shape, np.nan))[()]
        for refits in joint.bootstraps(simulation, shelf)
    ]


def _notes(joint: JointFit, names: Sequence[Any], sharing: Calibration | None) -> tuple[str, ...]:
    notes = []
    if sharing and sharing["pvalue"] <= _WARNING_LEVEL:
        notes.append(
            "the levels' scatter differs, or the family is wrong, so the pooled bounds may be too "
            "high where the scatter is widest"
        )
    if any(level.batches for level in joint.levels):
        notes.append(_BATCH_NOTE)
    levels = list(zip(names, joint.levels, joint.found, strict=True))
    if unbroken := [repr(name) for name, _, found in levels if not found]:
        notes.append(
            f"{count_of(len(unbroken), 'level')} without a failure ({listed(unbroken)}) had no "
            "part in the tests, and got a bound but no estimate"
        )
    for name, level, found in levels:
        notes += [f"level {name!r}: {note}" for note in (tie_notes(level, found) if found else ())]
    return tuple(notes)
