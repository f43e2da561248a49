"""Lokensgard's experiment: how often the vote, and `analyze`, name the true family."""

from collections.abc import Iterable
from functools import cache, partial

import numpy as np
from scipy import stats

import waloddi
from waloddi._analysis.candidate import judge
from waloddi._analysis.lineup import Lineup
from waloddi._analysis.ranking import ranking_of
from waloddi._engine.simulation import Simulation
from waloddi._families.catalogue import FAMILIES

from .common import outcomes, percent, table

TRIALS = 2000
# A coefficient of variation of 0.15, except for the exponential.
POPULATIONS = {
    "normal": stats.norm(1, 0.15),
    "lognormal": stats.lognorm(0.14917),
    "weibull": stats.weibull_min(7.907),
    "exponential": stats.expon(),
}


def best(sample: waloddi.Sample, families: Iterable[str], seed: int) -> str | None:
    """The `best` of `analyze`, without the tests that cannot change it."""
    simulation = Simulation.of({"rng": seed, "workers": 1})
    names = list(families)
    lineup = Lineup(sample, simulation, names)
    verdict = cache(lambda name: judge(lineup, name, 0.05))
    for name in sorted(names, key=lambda name: lineup[name].bic):
        if verdict(name).accepted:
            related = [name, *(other for other in names if name in FAMILIES[other].extends)]
            if name not in ranking_of({one: verdict(one) for one in related}).barred:
                return name
    return None


def _picks(family: str, n: int, rng: np.random.Generator) -> list[bool]:
    sample = waloddi.Sample(POPULATIONS[family].rvs(n, random_state=rng))
    seed = int(rng.integers(2**53))
    ours = [best(sample, families, seed) for families in (POPULATIONS, FAMILIES)]
    return [pick == family for pick in (waloddi.moment_vote(sample).winner, *ours)]


def experiment() -> str:
    rows = []
    for n in (20, 100, 1000):
        hits = {f: outcomes(partial(_picks, f, n), TRIALS, f"{f}{n}") for f in POPULATIONS}
        hits["**mean**"] = np.concatenate(list(hits.values()))
        rows += [[n, family, *map(percent, found.T)] for family, found in hits.items()]
    return table(
        ["n", "true family", "the vote", "`analyze`, the same four", "`analyze`, all thirteen"],
        rows,
    )


SECTIONS = {
    "selection": experiment,
}
