"""Single against double precision on the same draws, in units of the simulation's own error."""

import json
import os
import subprocess
import sys

import numpy as np

from waloddi._base.core_inputs import (
    Floats,
    Model,
    OwnWindows,
    Params,
    Rounding,
    Timeline,
    Windows,
)
from waloddi._base.measures import Edf, Estimates, IntervalEdf, SuspendedEdf
from waloddi._engine.simulation import Job, Simulation, measured
from waloddi._families.catalogue import family_named
from waloddi._families.distribution import Distribution

from .common import SEED, table

REPLICATES = 10**7
# The share of replicates below each critical value.
LEVELS = np.array([0.01, 0.05, 0.25, 0.5, 0.75, 0.9, 0.95, 0.975, 0.99, 0.999, 0.9999])
LIVES = Params(0.0, 100.0, 0.4)
EXITS = Windows(Timeline(np.linspace(40, 160, 10), np.linspace(0.04, 0.4, 10), np.ones(10)))
_FIRST = np.linspace(10, 30, 30)
_NEVER = np.full(30, -np.inf)
SCHEDULES = Windows(own=OwnWindows(None, _NEVER, _FIRST, 8 * _FIRST, _NEVER, _FIRST, _FIRST))


def stopped(time: float, failures: int) -> Windows:
    return Windows(Timeline(np.array([time]), np.ones(1), np.ones(1)), failures=failures)


def population(family: str, params: Params = LIVES) -> Distribution:
    return Distribution(family_named(family), params)


def model(family: str, method: str = "mle") -> Model:
    return family_named(family).model(method)


def null(family: str, n: int, method: str = "mle") -> Job:
    params = LIVES if family_named(family).logarithmic and family != "exponential" else Params()
    return Job(population(family, params).source(n), Edf(model(family, method)))


JOBS = {
    **{f"Weibull, n = {n}": null("weibull", n) for n in (5, 30, 500)},
    **{f"normal, n = {n}": null("normal", n) for n in (30, 500)},
    "exponential, n = 30": null("exponential", 30),
    "largest extreme value, n = 30": null("gumbel_max", 30),
    "Weibull by rank regression, n = 30": null("weibull", 30, "median-ranks"),
    "Weibull test of a lognormal, n = 30": Job(
        population("lognormal").source(30), Edf(model("weibull"))
    ),
    "Weibull rounded to a tenth of its deviation, n = 30": Job(
        population("weibull").source(30, rounding=Rounding(4.0, 0.0)), Edf(model("weibull"))
    ),
    "lognormal stopped at a time, 20 of 30 failed": Job(
        population("lognormal").seen_through(stopped(120.0, 20), 30), Edf(model("lognormal"))
    ),
    "Weibull stopped at a time, 10 of 500 failed": Job(
        population("weibull").seen_through(stopped(21.0, 10), 500), Edf(model("weibull"))
    ),
    "Weibull with mixed suspensions, n = 30": Job(
        population("weibull").seen_through(EXITS, 30), SuspendedEdf(model("weibull"))
    ),
    "log-logistic, n = 30": null("loglogistic", 30),
    "gamma, n = 30": null("gamma", 30),
    "Weibull on own schedules, n = 30": Job(
        population("weibull").seen_through(SCHEDULES, 30), IntervalEdf(model("weibull"))
    ),
    "weibull3, n = 20": null("weibull3", 20),
    "Weibull scale and shape, for bounds, n = 30": Job(
        population("weibull").source(30), Estimates(model("weibull"))
    ),
}


def critical_values(job: Job, count: int) -> Floats:
    """[value or its standard error, statistic, level], in this process's precision."""
    columns = [1, 2] if isinstance(job.measure, Estimates) else [0, 1, 2]
    chunks = Simulation.of({"rng": SEED}).chunks(job, count, measured)
    rows = np.concatenate([chunk[:, columns] for chunk in chunks])
    error = np.sqrt(LEVELS * (1 - LEVELS) / count)
    below, values, above = np.quantile(rows, [LEVELS - 4 * error, LEVELS, LEVELS + 4 * error], 0)
    return np.array([values.T, (above - below).T / 8])


def in_double(name: str, count: int) -> Floats:
    """The same in a process that never takes single precision."""
    command = [sys.executable, "-m", __name__, name, str(count)]
    environment = os.environ | {"WALODDI_PRECISION": "double"}
    return np.array(json.loads(subprocess.check_output(command, env=environment)))


def gaps(name: str, count: int = REPLICATES) -> Floats:
    """The difference in each critical value, over its standard error."""
    (single, _), (double, error) = critical_values(JOBS[name], count), in_double(name, count)
    return np.asarray(np.abs(single - double) / error)


def precision() -> str:
    rows = ([name, f"{gaps(name).max():.3f}"] for name in JOBS)
    return table(["simulation", "largest gap, in standard errors"], rows)


SECTIONS = {"precision": precision}

if __name__ == "__main__":
    print(json.dumps(critical_values(JOBS[sys.argv[1]], int(sys.argv[2])).tolist()))
