"""Makes the tables of MAXNOR with a free location for small samples.

There the gain over a known location is a run or two, too coarse to be added as a shift, so each
shape and location gets its whole distribution.
"""

import numpy as np

from waloddi._base.core_inputs import Floats, Params
from waloddi._engine.simulation import Simulation
from waloddi._families.catalogue import family_named
from waloddi._testing.procedure import Procedure

from .maxnor_gains import ORIGINS, PLAIN, SPREADS
from .table_files import TableFile, simulation_for

SIZES = range(5, 25)
REPLICATES = 3_000


def run_counts(family: str, n: int, params: Params, simulation: Simulation) -> Floats:
    job = Procedure("maxnor", family_named(family), n, params=params).null_job
    # As in a test, the rare search that its work limit stops counts with the runs that it found.
    runs = simulation.kept(job, REPLICATES)[:, 0]
    return np.bincount(runs.astype(int), minlength=SIZES[-1] + 1)


def fill(file: TableFile) -> None:
    cells = [Params(origin, 1.0, spread) for spread in SPREADS for origin in ORIGINS]
    for family in PLAIN:
        name = f"maxnor/{family}/small"
        for n in SIZES:
            counts = [
                run_counts(family, n, params, simulation_for(n).branch(100 * place))
                for place, params in enumerate(cells)
            ]
            row = np.reshape(counts, (len(SPREADS), len(ORIGINS), -1))
            file.add_row(name, n, REPLICATES, row.astype(np.uint16))
        file.describe(name, shapes=SPREADS, origins=ORIGINS)


TABLE_FILES = {"maxnor_small": fill}
