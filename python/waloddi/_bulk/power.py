"""The power of a test, and the sample size that a wanted power needs."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._base import checks, door, limits
from .._base.core_inputs import Floats, Params
from .._base.errors import InputError, NotApplicableError
from .._base.progress import shows_progress
from .._base.result import Result, instructions_in_use
from .._base.wording import params_text, table_text
from .._engine.pvalue import binomial_error
from .._engine.simulation import Job, Options, Simulation, measured
from .._families.catalogue import EXPONENTIAL, family_named
from .._families.distribution import Distribution
from .._families.moments import member_with_cv
from .._testing.own_statistic import StatisticLike
from .._testing.procedure import Judge, Procedure, name_of
from .nulls import judge_of, warn_of_unused

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LADDER = (100_000, 20_000, 10_000, 2_000, 1_000)
_SECONDS = 0.5


@dataclass(frozen=True)
class Power(Result):
    """The result of `power`. The arrays have the axes of `n` and then those of `alpha`.

    Attributes:
        stderr: The simulation error, that of the critical value included.
        unfitted: The share of samples that the family could not be fitted to, as a Weibull cannot
            to a negative value. They count as rejections. One entry per `n`, as for `n_resamples`
            and `source`, `route` and `route_reason`, which say where the critical value came from.
    """

    statistic: str
    family: str
    alternative: str
    method: str
    n: Any
    alpha: Any
    power: Any
    stderr: Any
    unfitted: Any
    source: Any
    n_resamples: Any
    seed: int
    generator: str
    instruction_set: str | None = instructions_in_use()
    route: Any = None
    route_reason: Any = None

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draws the power against the sample size, or against the level if there is one size."""
        return door.plot(self, ax)

    def __str__(self) -> str:
        sizes, levels = np.ravel(self.n), np.ravel(self.alpha)
        power, errors = (
            np.reshape(x, (sizes.size, levels.size)) for x in (self.power, self.stderr)
        )
        rows = [
            [str(sizes[i]), f"{levels[j]:g}", f"{power[i, j]:.4f}", f"{errors[i, j]:.4f}"]
            for i, j in np.ndindex(power.shape)
        ]
        lines = [
            f"{self.statistic} test of {self.family} ({self.method}) against "
            f"{self.alternative}; seed {self.seed}",
            table_text([["n", "alpha", "power", "stderr"], *rows]),
        ]
        if np.any(self.unfitted):
            lines.append(
                f"Up to {np.max(self.unfitted):.2%} of samples could not be fitted, and "
                "count as rejected."
            )
        return "\n".join(lines)


@shows_progress
def power(
    statistic: StatisticLike,
    family: str,
    alternative: Any,
    n: int | ArrayLike,
    *,
    alpha: ArrayLike = 0.05,
    method: str = "mle",
    cv: float | None = None,
    params: Mapping[str, float] | None = None,
    null_params: Mapping[str, float] | None = None,
    **options: Unpack[Options],
) -> Power:
    """How often a test rejects `family` when samples of `n` come from `alternative`.

    Args:
        statistic: A name, or your own function as `Statistic` describes it.
        alternative: A frozen SciPy distribution, a `Fit`, or the name of a family. A name takes
            its `params`, or its coefficient of variation `cv`; with neither, a family without a
            shape is taken in its standard form.
        n, alpha: Sequences give a power curve.
        null_params: The null's shape, where `critical_values` needs one.

    >>> round(float(power("ad", "gumbel_min", "normal", 25, rng=1).power), 1)
    0.3
    """
    simulation, levels = Simulation.of(options), checks.probabilities("alpha", alpha)
    sizes = checks.floats("n", n)
    procedures = [Procedure.of(statistic, family, size, method, null_params) for size in sizes.flat]
    if not procedures:
        raise InputError("n is empty")
    warn_of_unused(procedures, null_params=null_params)
    label, population, mapping = _alternative(alternative, cv, params)
    found = [
        _one_size(
            procedure,
            Job(population.source(procedure.n), procedure.measure, mapping),
            levels,
            simulation,
        )
        for procedure in procedures
    ]
    rates, errors, unfitted, sources, counts, routes, reasons = (
        np.reshape(column, sizes.shape + np.shape(column)[1:])
        for column in zip(*found, strict=True)
    )
    name = name_of(procedures[0].statistic)
    asked = (name, family, label, method, sizes.astype(int).tolist(), levels.tolist())
    made = (sources.tolist(), counts.tolist(), simulation.seed, simulation.generator)
    return Power(
        *asked,
        rates[()],
        errors[()],
        unfitted[()],
        *made,
        route=routes.tolist(),
        route_reason=reasons.tolist(),
    )


@shows_progress
def sample_size(
    statistic: StatisticLike,
    family: str,
    alternative: Any,
    *,
    target: float = 0.8,
    alpha: float = 0.05,
    max_n: int = 10_000,
    **keywords: Any,
) -> Power:
    """The power at the least `n` that reaches `target`; the other keywords are those of `power`.

    The search assumes that power grows with n, and is as exact as the simulation allows.
    """
    wanted, level = checks.probability("target", target), checks.probability("alpha", alpha)
    most = checks.whole("max_n", max_n, 4, limits.VALUES)
    keywords["rng"] = Simulation.of({"rng": keywords.get("rng")}).seed

    def at(n: int) -> Power:
        return power(statistic, family, alternative, n, alpha=level, **keywords)

    too_small, enough = 3, at(4)
    while enough.power < wanted:
        if enough.n == most:
            raise NotApplicableError(f"the power is only {enough.power:.3f} at max_n = {most:,}")
        too_small, enough = enough.n, at(min(2 * enough.n, most))
    while enough.n - too_small > 1:
        middle = at((too_small + enough.n) // 2)
        too_small, enough = (too_small, middle) if middle.power >= wanted else (middle.n, enough)
    return enough


def _alternative(
    alternative: Any, cv: float | None, params: Mapping[str, float] | None
) -> tuple[str, Distribution, Any]:
    """A label, the population to draw from, and what maps its values to the alternative's."""
    if not isinstance(alternative, str):
        if cv is not None or params is not None:
            raise InputError("cv and params describe an alternative that is given by name")
        if hasattr(alternative, "to_scipy"):
            return _alternative(alternative.family, None, alternative.params)
        if not hasattr(alternative, "isf") and not hasattr(alternative, "iccdf"):
            raise InputError(
                f"alternative must be a family or a frozen SciPy distribution, not {alternative!r}"
            )
        label = (
            f"scipy.stats.{alternative.dist.name}"
            if hasattr(alternative, "dist")
            else str(alternative)
        )
        mapping = partial(_through_scipy, alternative)
        try:
            valid = np.isfinite(mapping(np.ones((1, 1)))).reshape(()).item()
        except (TypeError, ValueError):
            valid = False
        if not valid:
            raise InputError(
                "the alternative must be one distribution, frozen with valid parameters"
            )
        return label, Distribution(EXPONENTIAL, Params()), mapping
    kind = family_named(alternative)
    if cv is not None and params is not None:
        raise InputError("give the alternative's cv or its params, not both")
    if cv is not None:
        population = member_with_cv(kind, checks.number("cv", cv, positive=True))
        return f"{kind.name} with cv {cv:g}", population, None
    if params is None and kind.logarithmic and kind is not EXPONENTIAL:
        raise InputError(f"the alternative {kind.name} needs its cv or its params")
    population = Distribution(kind, Params() if params is None else kind.params(params))
    return f"{kind.name} with {params_text(population.named)}", population, None


def _through_scipy(frozen: Any, hazards: Floats) -> Floats:
    upper_quantile = frozen.isf if hasattr(frozen, "isf") else frozen.iccdf
    return np.asarray(upper_quantile(np.exp(-hazards)), dtype=float)


def _one_size(
    procedure: Procedure, job: Job, levels: Floats, simulation: Simulation
) -> tuple[Floats, Floats, float, str, int, str, str]:
    # The caller's number counts the alternative's samples; the null is as exact as comes cheaply.
    null_options = replace(simulation.branch(1), n_resamples=None)
    judge = judge_of(procedure, float(levels.min()) / (1 if procedure.sign else 2), null_options)
    count = simulation.replicates(job, _LADDER, _SECONDS)
    level_error = np.sqrt(levels * (1 - levels) / judge.null.n_resamples)
    cuts = np.array([levels - level_error, levels, levels + level_error])
    tallies = sum(simulation.chunks(job, count, partial(_rejections, judge, cuts.ravel())))
    unfitted, *rejected = np.asarray(tallies) / count
    low, rate, high = np.reshape(rejected, cuts.shape) + unfitted
    own_error = np.vectorize(binomial_error)(rate, count)
    error = np.hypot(own_error, (high - low) / 2)
    return rate, error, unfitted, judge.null.source, count, *judge.null.plan


def _rejections(judge: Judge, cuts: Floats, rows: Floats) -> NDArray[np.intp]:
    """The number of unfitted samples, then that of p-values at or below each cut."""
    statistics = np.sort(judge.statistics(measured(rows)))
    rejected, share = np.zeros(cuts.size, dtype=np.intp), cuts / (1 if judge.sign else 2)
    if judge.sign <= 0:
        rejected += _count_within(judge.null.lower, statistics, share)
    if judge.sign >= 0:
        rejected += _count_within(judge.null.upper, statistics[::-1], share)
    return np.append(len(rows) - statistics.size, rejected)


def _count_within(
    tail: Callable[[Floats], Floats], inwards: Floats, cuts: Floats
) -> NDArray[np.intp]:
    """How many values, ordered from the tail `inwards`, leave at most each cut in it.

    Bisection spares a p-value for each, which would cost as much as drawing them.
    """
    counts = np.zeros(cuts.size, dtype=np.intp)
    for bit in reversed(range(inwards.size.bit_length())):
        tried = np.minimum(counts + 2**bit, inwards.size)
        counts = np.where(tail(inwards[tried - 1]) <= cuts, tried, counts)
    return counts
