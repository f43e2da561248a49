"""Q in several populations: its decision power, and Q as an estimator of the shape."""

import math
from dataclasses import dataclass
from typing import Unpack

import numpy as np

from .._base.core_inputs import Params
from .._base.errors import InputError
from .._base.progress import shows_progress
from .._base.result import Result, instructions_in_use
from .._data.sample import Data, as_sample, one_row_each
from .._engine.null_distribution import Replicates, from_replicates
from .._engine.simulation import Job, Options, Simulation
from .._families.catalogue import family_named
from .._testing.procedure import Procedure
from .._testing.q import observed_q, q_job, require_for_q

# 1 / shape, as in the report, from nearly the Gumbel limit to a very long tail.
_SPREADS = np.geomspace(0.02, 4, 36)


@dataclass(frozen=True)
class DecisionPower(Result):
    """The largest gap between two sampling distributions of Q, in percent, at Q = `cut`."""

    percent: float
    stderr: float
    cut: float
    n_resamples: int
    seed: int
    instruction_set: str | None = instructions_in_use()

    def __str__(self) -> str:
        return f"decision power {self.percent:.1f}% ± {self.stderr:.1f}, at Q = {self.cut:.4f}"


@dataclass(frozen=True)
class QShape(Result):
    """A Weibull shape estimated from Q.

    Attributes:
        shape: The shape whose median Q is the sample's; if there is none, the nearest, and
            `matched` is false.
        interval: The least and the greatest shape that a two-sided 5% Q test accepts, among the
            0.25 to 50 tried; None if it accepts none.
    """

    shape: float
    matched: bool
    interval: tuple[float, float] | None
    statistic: float
    n_resamples: int
    seed: int
    instruction_set: str | None = instructions_in_use()

    def __str__(self) -> str:
        accepted = "{:.3g} to {:.3g}".format(*self.interval) if self.interval else "none"
        nearest = "" if self.matched else " (the nearest: no shape has this median)"
        return (
            f"Q = {self.statistic:.4f}: shape {self.shape:.3g}{nearest}; accepted shapes {accepted}"
        )


def _simulated(job: Job, count: int, simulation: Simulation) -> Replicates:
    return from_replicates(simulation.kept(job, count)[:, 0], simulation)


@shows_progress
def q_decision_power(
    first: str | float, second: str | float, n: int, **options: Unpack[Options]
) -> DecisionPower:
    """How well Q tells two populations apart in samples of `n` (the report's Table 3).

    Each population is a family's name, or the shape of a Weibull.
    """
    simulation = Simulation.of(options)
    procedures = [
        Procedure.of("q", one, n)
        if isinstance(one, str)
        else Procedure.of("q", "weibull", n, params={"shape": one})
        for one in (first, second)
    ]
    if "lognormal" in (first, second):
        raise InputError("a lognormal's Q is that of its logarithms; compare 'normal' instead")
    count = simulation.replicates(procedures[0].null_job, (999_999, 99_999, 9_999), 0.5)
    one, other = (
        _simulated(d.null_job, count, simulation.branch(k)) for k, d in enumerate(procedures)
    )
    cuts = np.concatenate([null.quantile(np.arange(1, 2000) / 2000) for null in (one, other)])
    shares = np.array([one.lower(cuts), other.lower(cuts)])
    widest = int(np.abs(shares[0] - shares[1]).argmax())
    low, high = sorted(shares[:, widest].tolist())
    error = math.sqrt((low * (1 - low) + high * (1 - high)) / count)
    return DecisionPower(
        100 * (high - low), 100 * error, float(cuts[widest]), count, simulation.seed
    )


@shows_progress
def q_shape(data: Data, **options: Unpack[Options]) -> QShape:
    """Estimates a Weibull's shape from Q, whatever its location and scale.

    Q is least near shape 3.5 and rises on both sides, so the sign of the sample's skewness picks
    the side. Shapes from about 2.5 to 6 can hardly be told apart.
    """
    simulation, sample = Simulation.of(options), as_sample(data)
    require_for_q(sample)
    procedures = [
        Procedure("q", family_named("weibull"), sample.n, params=Params(spread=s)) for s in _SPREADS
    ]
    statistic = observed_q(sample, procedures[0])
    jobs = [q_job(sample, procedure) for procedure in procedures]
    count = simulation.replicates(jobs[0], (19_999, 1_999, 399), 0.02)
    nulls = [_simulated(job, count, simulation) for job in jobs]
    low, medians, high = np.array(
        [null.quantile(np.array([0.025, 0.5, 0.975])) for null in nulls]
    ).T
    values = one_row_each(sample).failures.values
    relative = (values - values[0]) / (values[-1] - values[0])
    turn = int(medians.argmin())
    side = slice(turn, None, 1 if ((relative - relative.mean()) ** 3).sum() > 0 else -1)
    rising = np.maximum.accumulate(medians[side])
    shape = math.exp(-np.interp(statistic, rising, np.log(_SPREADS[side])))
    fine = np.geomspace(_SPREADS[0], _SPREADS[-1], 3000)
    least, most = (np.interp(np.log(fine), np.log(_SPREADS), edge) for edge in (low, high))
    accepted = 1 / fine[(least <= statistic) & (statistic <= most)]
    interval = (float(accepted.min()), float(accepted.max())) if accepted.size else None
    matched = bool(rising[0] <= statistic <= rising[-1])
    return QShape(shape, matched, interval, statistic, count, simulation.seed)
