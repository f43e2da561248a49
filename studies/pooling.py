"""The pooled test: its error rates, the coverage of its bounds, and its power."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from scipy import stats

import waloddi
from waloddi._data.subsamples import level_sample
from waloddi._engine.simulation import Simulation
from waloddi._families.catalogue import family_named
from waloddi._families.moments import member_with_cv
from waloddi._testing.pooled.joint_fit import JointFit, LevelsTask
from waloddi._testing.pooled.joint_tests import EDF_COLUMNS, pooled_measure
from waloddi._testing.procedure import COMBINED_SIGNS, joint_judge, simulated_quotients

from .common import SEED, outcomes, percent, table

TRIALS = 4000
# A test that simulates has the same size with this many replicates as with more.
QUICK: dict[str, Any] = {"n_resamples": 39, "workers": 1}
LAWS = {
    "weibull": stats.weibull_min(3),
    "lognormal": stats.lognorm(0.4),
    "normal": stats.norm(0, 0.2),
    "loglogistic": stats.fisk(4.5),
}


@dataclass(frozen=True)
class Programme:
    """Levels of one family, recorded as a fatigue programme is."""

    family: str
    sizes: tuple[int, ...] = (3, 5, 10, 4, 7)
    # The share of each of the last levels that is expected to outlast its test.
    runouts: tuple[float, ...] = ()
    # Whether each item has a stopping time of its own.
    mixed: bool = False
    # The resolution, in each level's standard deviations.
    rounding: float = 0.0

    def at_level(self, place: int, values: Any) -> Any:
        return values + 2.0**place if self.family == "normal" else values * 2.0**place

    def draw(self, rng: np.random.Generator) -> list[Any]:
        law = LAWS[self.family]
        shares = [0.0] * (len(self.sizes) - len(self.runouts)) + list(self.runouts)
        lives = np.split(law.rvs(sum(self.sizes), random_state=rng), np.cumsum(self.sizes)[:-1])
        levels = []
        for place, (values, share) in enumerate(zip(lives, shares, strict=True)):
            # Suspensions whose hazard is proportional to that of failure, or one stopping time.
            beyond = rng.random(values.size) ** (1 / share - 1) if self.mixed and share else share
            limits = law.isf(beyond) if share else np.inf
            seen = self.at_level(place, np.minimum(values, limits))
            levels.append(self._recorded(place, seen, values > limits))
        return levels

    def _recorded(self, place: int, seen: np.ndarray, censored: np.ndarray) -> Any:
        if not self.rounding:
            return stats.CensoredData.right_censored(seen, censored)
        step = self.rounding * float(np.ptp(self.at_level(place, np.array([0, self._deviation]))))
        rounded = np.where(censored, seen, step * np.round(seen / step))
        whole = waloddi.Sample([0, step, 2 * step], resolution=step)
        return level_sample(rounded, censored, like=whole)

    @property
    def _deviation(self) -> float:
        return float(LAWS[self.family].std())


def _errors(programme: Programme, rng: np.random.Generator) -> list[float]:
    """Both p-values, and then whether each level's bound lies below its true B10."""
    try:
        result = waloddi.pooled_test(programme.draw(rng), programme.family, rng=rng, **QUICK)
    except waloddi.InputError:
        return [np.nan] * (2 + len(programme.sizes))
    b10 = LAWS[programme.family].ppf(0.1)
    covered = [b <= programme.at_level(k, b10) for k, b in enumerate(result.b10_lower_bound)]
    return [result.pvalue, result.common_shape_pvalue or 1.0, *covered]


def _row(label: str, programme: Programme) -> list[str]:
    found = outcomes(partial(_errors, programme), TRIALS, repr(programme))
    refused = np.isnan(found[:, 0])
    note = f" ({percent(refused)}% refused)" if refused.mean() >= 0.005 else ""
    family, shape, *covered = found[~refused].T
    rates = [percent(family <= 0.05), percent(shape <= 0.05), ", ".join(map(percent, covered))]
    return [programme.family, label + note, *rates]


def error_rates() -> str:
    recordings: dict[str, dict[str, Any]] = {
        "complete": {},
        "20, 50 and 85% runouts at the last three levels": {"runouts": (0.2, 0.5, 0.85)},
        "30% mixed suspensions": {"runouts": (0.3,) * 5, "mixed": True},
        "rounded to half a deviation": {"rounding": 0.5},
    }
    complete, stopped, _, rounded = recordings
    cases = [("weibull", label) for label in recordings]
    cases += [("lognormal", stopped), ("normal", rounded), ("loglogistic", complete)]
    rows = [_row(label, Programme(family, **recordings[label])) for family, label in cases]
    heading = ["Family", "Recording", "Family rejected, %", "Shared shape rejected, %"]
    return table([*heading, "B10 covered at each level, %"], rows)


def _pooled_power(statistic: str, family: str, truth: str, levels: int, size: int) -> float:
    """Complete levels have one null whatever their parameters, so one simulation serves all."""
    kind, simulation = family_named(family), Simulation.of({"rng": SEED})
    joint = JointFit.of(kind, [waloddi.Sample(np.arange(1.0, size + 1))] * levels)
    measure = pooled_measure(joint, kind, joint.null_sources(), statistic, simulation)
    other = [member_with_cv(family_named(truth), 0.3).source(size)] * levels
    null, rows = (
        simulation.branch(k).kept(LevelsTask.of(sources, measure), 10_000)[:, :-1]
        for k, sources in enumerate([joint.null_sources(), other])
    )
    if statistic == "combined":
        nulls = simulated_quotients(null, null, COMBINED_SIGNS, simulation)
        return float(np.mean(joint_judge(*nulls, COMBINED_SIGNS).pvalues(rows) <= 0.05))
    column = EDF_COLUMNS.index(statistic)
    return float(np.mean(rows[:, column] > np.quantile(null[:, column], 0.95)))


def power() -> str:
    rows = []
    for family, truth in [("weibull", "lognormal"), ("lognormal", "weibull")]:
        for levels, size in [(5, 5), (5, 10), (10, 10)]:
            row = [family, truth, f"{levels} of {size}"]
            for statistic in ("ad", "combined"):
                alone = waloddi.power(statistic, family, truth, size, cv=0.3, rng=SEED).power
                row += [
                    f"{alone:.2f}",
                    f"{_pooled_power(statistic, family, truth, levels, size):.2f}",
                ]
            rows.append(row)
    columns = [f"{name}, {what}" for name in ("A²", "Combined") for what in ("one level", "pooled")]
    return table(["Tested", "Truth", "Levels", *columns], rows)


SECTIONS = {"pooled-error-rates": error_rates, "pooled-power": power}
