"""Makes the tables of the EDF nulls that depend on the shape as well as the size."""

from functools import partial

import numpy as np

from waloddi._base.core_inputs import Params
from waloddi._bulk.nulls import null_distributions
from waloddi._families.catalogue import family_named
from waloddi._testing.procedure import Procedure

from .table_files import LEVELS, TableFile, simulation_for

REPLICATES = dict.fromkeys([5, 6, 7, 8, 10, 12, 15, 20, 27, 36, 50, 70, 100], 50_000)
REPLICATES |= dict.fromkeys([200, 400, 1000], 20_000)
# One over the Weibull's shape, or the lognormal's sigma.
THRESHOLD_SPREADS = [0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.75, 1, 1.4, 2]
SPREADS = {
    "weibull3": THRESHOLD_SPREADS,
    "lognormal3": THRESHOLD_SPREADS,
    # One over the root of the shape.
    "gamma": [0, 0.25, 0.5, 0.75, 1, 1.3, 1.6, 2],
    "birnbaum_saunders": [0, 0.3, 0.6, 1, 1.5, 2, 3, 5],
}
# It stands for a spread of 0, at which a family becomes its limit.
_NARROWEST = 1e-3


def add_edf(family: str, spreads: list[float], file: TableFile) -> None:
    for n, replicates in REPLICATES.items():
        rows: dict[str, list[np.ndarray]] = {}
        for spread in spreads:
            params = Params(spread=max(spread, _NARROWEST))
            procedures = [
                Procedure(name, family_named(family), n, params=params)
                for name in ("ks", "cvm", "ad")
            ]
            # All the shapes get the same random numbers, so the table is smooth across them.
            nulls = null_distributions(procedures, 1, simulation_for(n, replicates))
            for procedure, null in zip(procedures, nulls, strict=True):
                assert null.n_resamples > 0.99 * replicates, "nearly every fit must succeed"
                rows.setdefault(procedure.table_name, []).append(null.quantile(LEVELS))
        for name, row in rows.items():
            # Half precision is ten times finer than the simulation's error.
            file.add_row(name, n, replicates, np.array(row, dtype=np.float16))
            file.describe(name, shapes=spreads)


TABLE_FILES = {family: partial(add_edf, family, spreads) for family, spreads in SPREADS.items()}
