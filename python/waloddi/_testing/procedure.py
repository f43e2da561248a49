"""A test as it applies to complete, unrounded samples of one size: its measure and its null.

Critical values, power and batches are all built on this.
"""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Self, TypeAlias

import numpy as np

from .._base import checks, limits
from .._base.core_inputs import Floats, Model, Params
from .._base.errors import InputError, NotApplicableError
from .._base.measures import Curves, Edf, Measure, Q, Quotients
from .._data.sample import LEAST_SIZE
from .._engine.null_distribution import NullDistribution, from_replicates
from .._engine.planner import LawOffer, Plan, plan
from .._engine.pvalue import Calibration
from .._engine.replicas import require_drawable
from .._engine.simulation import Job, Simulation, Task
from .._engine.tables import tabulated_null
from .._families.catalogue import EXPONENTIAL, FAMILIES, Family, family_named
from .._families.distribution import Distribution
from .._families.order_statistics import sigma_coefficients
from .ordered_measures import ORDERED_STATISTICS, ordered_measure
from .own_statistic import OwnTask, Statistic, StatisticLike, require_portable

EDF_STATISTICS = ("ks", "cvm", "ad", "chi2")
# Those that `edf_test` takes, and then all.
FIT_STATISTICS = (*EDF_STATISTICS, *ORDERED_STATISTICS)
STATISTICS = (*EDF_STATISTICS, "maxnor", "q", "homogeneity", *ORDERED_STATISTICS)
TAILS = {"two-sided": 0, "greater": 1, "less": -1}
# The tails of the combined test's parts: Tiku and Singh's statistic, and A².
COMBINED_SIGNS = (0, 1)

Signs: TypeAlias = int | tuple[int, ...]

_SYMBOLS = {
    "ks": "D",
    "cvm": "W²",
    "ad": "A²",
    "chi2": "χ²",
    "tiku-singh": "Z",
    "shapiro-wilk": "W",
    "combined": "least p",
}
_DEFAULT_SIGNS = {
    "maxnor": -1,
    "homogeneity": 0,
    "tiku-singh": 0,
    "shapiro-wilk": -1,
    "combined": -1,
}


def chi_square_classes(n: int, freedom: int) -> int:
    """About 2·n^0.4 classes, but no fewer than five expected in each while that leaves enough."""
    return max(freedom + 2, min(round(2 * n**0.4), n // 5))


def default_depth(failures: int) -> int:
    return max(1, min(3, (failures + 5) // 10))


def default_work_limit(points: int, freedom: int) -> int:
    """About a hundred times what the search of a random sample takes."""
    return int(3e7 + 1e4 * points ** (2 if freedom == 3 else 1.5))


def require_testable(failures: int, model: Model, name: str) -> None:
    if failures <= model.freedom:
        raise NotApplicableError(
            f"a test of {name} needs more than {model.freedom} failures, one per parameter"
        )


def require_paper(family: Family, model: Model) -> None:
    if not family.is_location_scale and model.spread is None:
        raise NotApplicableError(
            f"MAXNOR needs a probability paper, and {family.name} has one only if "
            "its shape is fixed"
        )


def checked_statistic(statistic: object, names: Collection[str] = STATISTICS) -> str | Statistic:
    """One of `names`, or a user's own."""
    if isinstance(statistic, Statistic):
        return statistic
    return (
        Statistic(statistic)
        if callable(statistic)
        else checks.choice("statistic", statistic, names)
    )


def name_of(statistic: str | Statistic) -> str:
    """What results call it. A user's own never passes for one of the package's."""
    if isinstance(statistic, str):
        return statistic
    return f"own {statistic.name}" if statistic.name in STATISTICS else statistic.name


def symbol_of(name: str) -> str:
    """What stands before a statistic's value in print."""
    return _SYMBOLS.get(name, name)


def sign_of(statistic: str | Statistic) -> int:
    """The tail that rejects: 1 upper, -1 lower, 0 both."""
    if isinstance(statistic, Statistic):
        return TAILS[statistic.tail]
    return _DEFAULT_SIGNS.get(statistic, 1)


def is_ordered(statistic: str | Statistic) -> bool:
    """Whether it is one of those in `ordered_measures`."""
    return isinstance(statistic, Statistic) or statistic in ORDERED_STATISTICS


def _q_has_shape(family: Family) -> bool:
    """Q takes the values themselves, and logarithms only of a lognormal."""
    return family.logarithmic and family.name not in ("lognormal", "exponential")


@dataclass(frozen=True)
class Procedure:
    statistic: str | Statistic
    family: Family
    n: int
    method: str = "mle"
    # The population, which matters only where the null depends on its shape.
    params: Params = Params()  # noqa: RUF009 - a tuple, so never changed
    # The tail that rejects: 1 upper, -1 lower, 0 both.
    sign: int = 1
    depth: int = 1

    @classmethod
    def of(
        cls,
        statistic: StatisticLike,
        family: str,
        n: float,
        method: str = "mle",
        params: Mapping[str, float] | None = None,
    ) -> Self:
        """Checks the arguments, and gives each test its default tail and depth."""
        statistic = checked_statistic(statistic)
        kind, size = family_named(family), checks.whole("n", n, LEAST_SIZE, limits.VALUES)
        model = kind.model(method)
        if statistic == "homogeneity" and kind.name not in ("weibull", "exponential"):
            raise InputError("the homogeneity test is for the weibull or the exponential family")
        if statistic == "q" and kind.name == "lognormal3":
            raise NotApplicableError("Q cannot test lognormal3, whose logarithms are not known")
        if statistic == "maxnor":
            require_paper(kind, model)
            checks.whole("n", size, LEAST_SIZE, limits.MAXNOR_POINTS)
        if statistic in EDF_STATISTICS or is_ordered(statistic):
            require_testable(size, model, family)
        fields = kind.core_fields(params or {}, "params")
        shaped = cls(statistic, kind, size).has_shape
        if shaped and "spread" not in fields:
            name = next(p.name for p in kind.parameters if p.field == "spread")
            raise InputError(f"this null distribution depends on the {name}, which must be given")
        sign = (
            0
            if statistic == "q" and kind.name not in ("normal", "lognormal")
            else sign_of(statistic)
        )
        population = Params(**fields) if shaped else Params()
        return cls(statistic, kind, size, method, population, sign, default_depth(size))

    @property
    def has_shape(self) -> bool:
        """Whether the null depends on the population's shape."""
        return self.family.null_has_shape or (self.statistic == "q" and _q_has_shape(self.family))

    @property
    def has_estimator(self) -> bool:
        """Whether the statistic depends on how the parameters are estimated."""
        if self.statistic == "shapiro-wilk":
            return self.family.form != "normal" or self.family.has_threshold
        if self.statistic == "tiku-singh":
            return self.family.null_has_shape
        return self.statistic not in ("maxnor", "q", "homogeneity")

    @property
    def measure(self) -> Measure:
        model = self.family.model(self.method)
        if is_ordered(self.statistic):
            return ordered_measure(self.statistic, model, self.n, self.n)
        match self.statistic:
            case "maxnor":
                limit = default_work_limit(self.n, model.freedom)
                return Curves(model, 0.0, "exact", (), limit, runs_only=True)
            case "q":
                return Q(sigma_coefficients(self.n), self.family.name == "lognormal")
            case "homogeneity":
                return Quotients(0.0, self.depth)
            case "chi2":
                return Edf(model, chi_square_classes(self.n, model.freedom))
        return Edf(model)

    @property
    def column(self) -> int:
        """Where the statistic stands in the measure's row; for homogeneity, the last quotient."""
        if self.statistic in EDF_STATISTICS:
            return EDF_STATISTICS.index(self.statistic)
        return self.depth - 1 if self.statistic == "homogeneity" else 0

    @property
    def twin(self) -> Self:
        """The one with the same null distribution that is tabulated, or fastest to simulate."""
        if self.statistic == "homogeneity":
            return replace(self, family=EXPONENTIAL)
        if self.statistic == "q" and _q_has_shape(self.family):
            is_exponential = self.family.form == "smallest" and self.params.spread == 1
            return replace(self, family=EXPONENTIAL) if is_exponential else self
        if self.family is EXPONENTIAL and self.method == "moments":
            return replace(self, method="mle")
        if not self.family.twin:
            return self
        if is_ordered(self.statistic) and self.statistic != "shapiro-wilk":
            # These tell one end of a sample from the other, so a mirror image will not do.
            alike = (f for f in FAMILIES.values() if f.form == self.family.form)
            return replace(self, family=next(f for f in alike if not f.logarithmic))
        return replace(self, family=family_named(self.family.twin))

    @property
    def null_job(self) -> Job:
        require_drawable(self.n)
        twin = self.twin
        return Job(Distribution(twin.family, twin.params).source(self.n), twin.measure)

    @property
    def table_name(self) -> str:
        twin = self.twin
        if self.statistic == "homogeneity":
            return f"quotient/{self.depth}"
        # These ignore location and scale, and so the estimator.
        unfitted = self.statistic in ("maxnor", "q", "tiku-singh") or (
            self.statistic == "shapiro-wilk" and twin.family.name == "normal"
        )
        estimator = "" if unfitted else f"/{twin.method}"
        return f"{name_of(self.statistic)}/{twin.family.name}{estimator}"

    @property
    def joint_table_name(self) -> str:
        return f"least-p/{self.depth}/{self.sign}"

    def table(self, simulation: Simulation) -> NullDistribution | None:
        """The shipped null, if there is one and the planner would take it."""
        if isinstance(self.statistic, Statistic) or not _takes_tables(simulation):
            return None
        return tabulated_null(self.table_name, self.n, self.params)


def _takes_tables(simulation: Simulation) -> bool:
    return not plan(simulation.n_resamples, tabulated=True).simulates


def order_statistics_law(n: int) -> LawOffer:
    return LawOffer(("order statistics",), n, n)


def table_plan(
    table: NullDistribution | None, n: int, simulation: Simulation, *, exact: bool, near: bool
) -> Plan:
    """The plan for a test of `n` ordered values, whose table goes on as a law beyond its sizes.

    The table is `exact` for a sample whose rounding cannot show, and `near` if the law bears it.
    """
    tabulated = table is not None and exact and table.source == "table"
    law = order_statistics_law(n) if table and (exact or near) else None
    return plan(simulation.n_resamples, tabulated=tabulated, law=law)


def task_of(
    statistic: str | Statistic, job: Task, simulation: Simulation, carried: int = 0
) -> Task:
    """The job, with a user's function applied to its rows if the statistic is one."""
    if isinstance(statistic, str):
        return job
    require_portable(statistic, simulation)
    return OwnTask(job, statistic, carried)


@dataclass(frozen=True)
class Judge:
    """Turns rows of a measure into statistics, and holds the null of those."""

    statistics: Callable[[Floats], Floats]
    null: NullDistribution
    sign: int
    # A least p-value this small has left its tables, so its p-value is only a bound.
    least_statistic: float = -np.inf
    # For a least p-value: each column's own null and tail.
    parts: tuple[tuple[NullDistribution, int], ...] = ()

    def pvalues(self, rows: Floats) -> Floats:
        return self.null.tail(self.statistics(rows), self.sign)

    def errors(self, rows: Floats) -> Floats:
        """The simulation error of each p-value.

        A least p-value is itself read from replicates, and the test multiplies that error by about
        the number of columns. Only their overlap adds to it.
        """
        pvalues = self.pvalues(rows)
        counting = self.null.pvalue_error(pvalues, self.sign)
        if not self.parts:
            return counting
        alone = np.array([null.tail(rows[:, k], sign) for k, (null, sign) in enumerate(self.parts)])
        own = [
            null.pvalue_error(p, sign) for p, (null, sign) in zip(alone, self.parts, strict=True)
        ]
        least, error = alone.min(axis=0), np.array(own)[alone.argmin(axis=0), np.arange(len(rows))]
        passed_on = (self.null.lower(least + 2 * error) - self.null.lower(least - 2 * error)) / 4
        overlap = np.maximum(1 - pvalues / (len(self.parts) * least), 0)
        return np.asarray(np.maximum(np.sqrt(passed_on**2 + overlap * counting**2), counting))

    def calibration(self, row: Sequence[float]) -> Calibration:
        statistic = float(self.statistics(np.array([row]))[0])
        calibration = self.null.calibration(statistic, self.sign)
        calibration["stderr"] = float(self.errors(np.array([row]))[0])
        if statistic <= self.least_statistic:
            calibration["pvalue_bound"] = "<"
        return calibration


def tabulated_combination(procedure: Procedure, simulation: Simulation) -> Judge | None:
    gaps, ad, joint = (
        replace(procedure, statistic=name).table(simulation)
        for name in ("tiku-singh", "ad", "combined")
    )
    return joint_judge([gaps, ad], joint, COMBINED_SIGNS) if gaps and ad and joint else None


def least_pvalue(nulls: Sequence[NullDistribution], signs: Signs, rows: Floats) -> Floats:
    """The least p-value that any column has on its own, in the tail given for all or for each."""
    parts = zip(nulls, rows.T, np.broadcast_to(signs, len(nulls)), strict=True)
    return np.asarray(np.min([null.tail(column, sign) for null, column, sign in parts], axis=0))


def joint_judge(nulls: Sequence[NullDistribution], joint: NullDistribution, signs: Signs) -> Judge:
    floor = nulls[0].floor * (1 if np.all(signs) else 2) * (1 + 1e-6)
    parts = tuple(zip(nulls, np.broadcast_to(signs, len(nulls)).tolist(), strict=True))
    return Judge(partial(least_pvalue, nulls, signs), joint, -1, floor, parts)


def tabulated_quotients(
    procedure: Procedure, simulation: Simulation
) -> tuple[list[NullDistribution], NullDistribution] | None:
    """The null of each quotient and that of their least p-value, if the tables have them."""
    joint = (
        tabulated_null(procedure.joint_table_name, procedure.n)
        if _takes_tables(simulation)
        else None
    )
    nulls = [
        replace(procedure, depth=k + 1).table(simulation)
        for k in range(procedure.depth if joint else 0)
    ]
    return ([null for null in nulls if null], joint) if joint else None


def simulated_quotients(
    rows: Floats, ranked: Floats, signs: Signs, simulation: Simulation, task: Task | None = None
) -> tuple[list[NullDistribution], NullDistribution]:
    """The same from replicates. With the observed row among those `ranked`, the test is exact."""
    nulls: list[NullDistribution] = [
        from_replicates(column.copy(), simulation) for column in ranked.T
    ]
    return nulls, from_replicates(least_pvalue(nulls, signs, rows), simulation, task)
