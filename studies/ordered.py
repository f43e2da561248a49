"""Tiku-Singh, Shapiro-Wilk and the combined test: their error rates and their power."""

from functools import partial
from typing import Any

import numpy as np
from scipy import stats

import waloddi

from .common import SEED, outcomes, percent, table
from .scenarios import Scenario

NAMES = {"tiku-singh": "Tiku-Singh", "shapiro-wilk": "Shapiro-Wilk", "combined": "Combined"}
SIZES = (10, 30, 100)
TABULATED = {
    "normal": stats.norm(100, 10),
    "lognormal": stats.lognorm(0.4),
    "weibull": stats.weibull_min(2),
    "exponential": stats.expon(),
    "gumbel_min": stats.gumbel_l(),
    "gumbel_max": stats.gumbel_r(),
    "logistic": stats.logistic(),
    "loglogistic": stats.fisk(4),
    "frechet": stats.invweibull(4),
}
ALTERNATIVES = {
    "Lognormal": stats.lognorm(0.3),
    "Log-logistic": stats.fisk(5),
    "Weibull of shape 1.5 above a threshold of half its scale": stats.weibull_min(1.5, loc=0.5),
    "Normal, coefficient of variation 0.1": stats.norm(1, 0.1),
    "Gamma, shape 3": stats.gamma(3),
}
# The shape, the share of weak items, and their share of the strength.
MIXTURES = {
    "Weibull of shape 10, a tenth of the items at 0.6 of their strength": (10, 0.1, 0.6),
    "Weibull of shape 5, half the items at 0.4": (5, 0.5, 0.4),
}
_SAMPLES = 20_000
_TRIALS = 5000
# The combined test's p-values tie in pairs, which makes it cautious with fewer replicates.
_REPLICATES = {"tiku-singh": 39, "shapiro-wilk": 39, "combined": 199}


def _rejected(samples: np.ndarray, family: str, statistic: str) -> np.ndarray:
    return np.asarray(waloddi.batch_test(samples, family, statistic=statistic).pvalue <= 0.05)


def _heading(*first: str) -> list[str]:
    return [*first, *(f"{name}, n = {', '.join(map(str, SIZES))}" for name in NAMES.values())]


def complete() -> str:
    """From the shipped tables, through `batch_test`, which shares them with the single tests."""
    rows, rng = [], np.random.default_rng(SEED)
    for family, law in TABULATED.items():
        drawn = [law.rvs((_SAMPLES, n), random_state=rng) for n in SIZES]
        rates = [", ".join(percent(_rejected(x, family, s)) for x in drawn) for s in NAMES]
        rows.append([family, *rates])
    return table(_heading("% rejected"), rows)


def _pvalues(scenario: Scenario, rng: np.random.Generator) -> list[float]:
    try:
        test = partial(waloddi.edf_test, scenario.draw(rng), scenario.family, rng=rng, workers=1)
        return [test(statistic=name, n_resamples=_REPLICATES[name]).pvalue for name in NAMES]
    except waloddi.InputError:
        return [np.nan] * len(NAMES)


def simulated() -> str:
    cases: list[tuple[str, str, dict[str, Any]]] = [
        ("weibull", "30% runouts at a fixed time", {"censoring": "time", "runouts": 0.3}),
        ("lognormal", "30% runouts at a fixed count", {"censoring": "count", "runouts": 0.3}),
        ("normal", "rounded to half a deviation", {"rounding": 0.5}),
        ("gamma", "complete", {}),
        ("birnbaum_saunders", "complete", {}),
        ("weibull3", "complete", {"shape": 2.0}),
    ]
    rows = []
    for family, label, recording in cases:
        scenarios = [Scenario(family, n, **recording) for n in SIZES]
        found = [outcomes(partial(_pvalues, s), _TRIALS, repr(s)) for s in scenarios]
        tested = [pvalues[~np.isnan(pvalues[:, 0])] for pvalues in found]
        rates = [", ".join(percent(p[:, k] <= 0.05) for p in tested) for k in range(len(NAMES))]
        rows.append([f"{family}, {label}", *rates])
    return table(_heading("% rejected"), rows)


def power() -> str:
    rng, size = np.random.default_rng(SEED), (_SAMPLES, 50)
    samples = {name: law.rvs(size, random_state=rng) for name, law in ALTERNATIVES.items()}
    for name, (shape, share, strength) in MIXTURES.items():
        samples[name] = rng.weibull(shape, size) * np.where(rng.random(size) < share, strength, 1)
    rates = {
        name: [_rejected(x, "weibull", s).mean() for s in ("ad", *NAMES)]
        for name, x in samples.items()
    }
    rates["Mean"] = np.mean(list(rates.values()), axis=0)
    rows = [[name, *(f"{rate:.2f}" for rate in row)] for name, row in rates.items()]
    return table(["Truth", "A²", *NAMES.values()], rows)


SECTIONS = {"ordered-power": power, "ordered-complete": complete, "ordered-simulated": simulated}
