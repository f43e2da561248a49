"""Makes the tables of the runs that a free location adds to MAXNOR.

A search with three parameters is slow, so each sample is also searched with its location known.
The mean of the gain takes far fewer samples than the whole distribution would.
"""

import numpy as np

import waloddi
from waloddi._base.core_inputs import Floats
from waloddi._engine.evaluation import measure_matrix
from waloddi._families.catalogue import family_named
from waloddi._testing.procedure import Procedure

from .table_files import SEED, TableFile

# For each shape and location.
SEARCHES = {100: 600, 250: 300, 600: 120, 1500: 40}
SPREADS = [0.01, 0.1, 0.3, 0.7, 1.5]
# How far the location lies above the least one allowed, in scales.
ORIGINS = [0, 0.1, 0.7, 1000]
PLAIN = {"weibull3": "gumbel_min", "lognormal3": "normal"}


def mean_gain(family: str, n: int, spread: float, origin: float, seed: int) -> float:
    plain = family_named(PLAIN[family])
    standard = dict(zip((p.name for p in plain.parameters), (0, 1), strict=True))
    z = waloddi.random_sample(plain.name, standard, (SEARCHES[n], n), rng=seed)
    known, _ = measure_matrix(Procedure("maxnor", plain, n).measure, z, None)
    measure = Procedure("maxnor", family_named(family), n).measure
    free, _ = measure_matrix(measure, origin + np.exp(spread * z), None)
    assert np.array_equal(free[:, 0], free[:, 1]), "every search must finish"
    return float(np.mean(free[:, 0] - known[:, 0]))


def smoothed_gains(family: str, spread: float, origin: float, seed: int) -> Floats:
    """At each size, over √n. That is nearly a straight line in ln n."""
    sizes, counts = np.array(list(SEARCHES.items())).T
    gains = [mean_gain(family, n, spread, origin, seed + n) / n**0.5 for n in SEARCHES]
    line = np.polynomial.Polynomial.fit(np.log(sizes), gains, 1, w=np.sqrt(counts))
    return np.asarray(np.maximum(line(np.log(sizes)), 0))


def fill(file: TableFile) -> None:
    seeds = iter(range(SEED, 10**9, 10_000))
    for family, plain in PLAIN.items():
        name = f"maxnor/{family}"
        gains = [[smoothed_gains(family, s, o, next(seeds)) for o in ORIGINS] for s in SPREADS]
        for n, row in zip(SEARCHES, np.moveaxis(gains, -1, 0), strict=True):
            file.add_row(name, n, sum(SEARCHES.values()), row.astype(np.float32))
        file.describe(name, shapes=SPREADS, origins=ORIGINS, gains_over=f"maxnor/{plain}")


TABLE_FILES = {"maxnor_gains": fill}
