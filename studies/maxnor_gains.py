"""Makes the tables of the runs that a free location adds to MAXNOR."""

import numpy as np

import waloddi
from waloddi._base.core_inputs import Floats
from waloddi._engine.evaluation import measure_matrix
from waloddi._families.catalogue import family_named
from waloddi._testing.procedure import Procedure

from .table_files import SEED

# For each family.
SEARCHES = {20: 8000, 50: 5000, 150: 2000, 400: 800, 1500: 120}
PLAIN = {"weibull3": "gumbel_min", "lognormal3": "normal"}


def paired_searches(family: str, n: int) -> Floats:
    """Rows of a spread, an origin, and MAXNOR with the location known and with it free."""
    count, plain = SEARCHES[n], PLAIN[family]
    standard = dict(zip((p.name for p in family_named(plain).parameters), (0, 1), strict=True))
    z = waloddi.random_sample(plain, standard, (count, n), rng=SEED + n)
    # Irrational steps spread the cases evenly over both ranges.
    first, second = np.outer([0.7548777, 0.5698403], np.arange(1, count + 1)) % 1
    spreads = 0.02 + 1.48 * first**2
    origins = np.select([second < 0.2, second > 0.8], [0, 1000], 10 ** (5 * second - 3))
    values = origins[:, None] + np.exp(spreads[:, None] * z)
    known, _ = measure_matrix(Procedure("maxnor", family_named(plain), n).measure, z, None)
    free, _ = measure_matrix(Procedure("maxnor", family_named(family), n).measure, values, None)
    assert np.array_equal(free[:, 0], free[:, 1]), "every search must finish"
    return np.column_stack([spreads, origins, known[:, 0], free[:, 0]])
