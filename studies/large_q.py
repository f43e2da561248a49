"""Makes the tables of Q for samples too large to simulate value by value.

Order statistics can be drawn at chosen ranks alone, since the gaps between them are gamma
variates. Q needs three sums over the sample. Each is its value at the typical order statistics,
which is known, plus a deviation that the trapezoid rule gives from a few hundred ranks.
"""

import numpy as np

import waloddi
from waloddi._base.core_inputs import Floats, Params
from waloddi._engine.null_distribution import from_replicates
from waloddi._families.catalogue import family_named
from waloddi._families.distribution import Distribution
from waloddi._families.order_statistics import sigma_coefficients

from .table_files import TableFile, simulation_for

SIZES = [3000, 10_000, 100_000, 1_000_000, 10_000_000]
REPLICATES = 100_000
_AT_ONCE = 2000
_EVERY_RANK = 40
_GROWTH = 1.05


def _chosen_ranks(n: int) -> np.ndarray:
    steps = round(np.log(n / 2 / _EVERY_RANK) / np.log(_GROWTH))
    low = np.append(np.arange(1, _EVERY_RANK), np.geomspace(_EVERY_RANK, n / 2, steps)[:-1].round())
    return np.unique(np.concatenate([low, [n // 2], n + 1 - low])).astype(int)


def _gaps(lengths: np.ndarray, count: int, seed: int) -> Floats:
    """Sums of `lengths` exponentials: by Wilson and Hilferty's cube, if there are several."""
    single = lengths == 1
    several, gaps = lengths[~single], np.empty((count, lengths.size))
    z = waloddi.random_sample("normal", {"mean": 0, "sd": 1}, (count, several.size), rng=seed)
    root = np.maximum(1 - 1 / (9 * several) + z / (3 * np.sqrt(several)), 0)
    gaps[:, ~single] = several * root * root * root
    shape = (count, int(single.sum()))
    gaps[:, single] = waloddi.random_sample("exponential", {"scale": 1}, shape, rng=seed + 1)
    return gaps


def thinned_q(family: str, n: int, replicates: int, seed: int) -> Floats:
    population, ranks = Distribution(family_named(family), Params()), _chosen_ranks(n)
    lengths = np.diff(ranks, prepend=0, append=n + 1)
    weights = (lengths[:-1] + lengths[1:]) / 2
    typical, coefficients = population.quantile(np.arange(0.5, n) / n), sigma_coefficients(n)
    sums = typical.sum(), typical @ typical, coefficients @ typical
    typical, coefficients = typical[ranks - 1], coefficients[ranks - 1]
    found = []
    for part in range(replicates // _AT_ONCE):
        reached = _gaps(lengths, _AT_ONCE, seed + 2 * part).cumsum(axis=1)
        strays = population.quantile(reached[:, :-1] / reached[:, -1:]) - typical
        total = sums[0] + strays @ weights
        squares = sums[1] + (strays * (2 * typical + strays)) @ weights
        linear = sums[2] + strays @ (weights * coefficients)
        found.append(np.sqrt((squares - total**2 / n) / (n - 1)) / linear)
    return np.concatenate(found)


def add_q(file: TableFile) -> None:
    for family in ("normal", "exponential"):
        for n in SIZES:
            simulation = simulation_for(n, REPLICATES)
            values = thinned_q(family, n, REPLICATES, simulation.seed)
            file.add(f"q/{family}/limit", n, from_replicates(values, simulation), np.float64)


TABLE_FILES = {"large_q": add_q}
