"""Makes the tables of Tiku-Singh, Shapiro-Wilk and the combined test."""

from waloddi._bulk.nulls import null_distributions
from waloddi._engine.null_distribution import from_replicates
from waloddi._engine.simulation import Simulation
from waloddi._testing.procedure import (
    COMBINED_SIGNS,
    Procedure,
    simulated_quotients,
)

from . import table_files
from .table_files import TableFile, simulation_for

FAMILIES = ("normal", "gumbel_min", "exponential", "logistic")
# By the largest size that gets so many.
REPLICATES = {20: 1_000_000, 50: 500_000, 100: 250_000, 1000: 100_000}
SIZES = [n for n in table_files.SIZES if n <= max(REPLICATES)]
MIRRORS = {"gumbel_min": "gumbel_max"}


def _simulation(n: int) -> Simulation:
    return simulation_for(n, next(count for most, count in REPLICATES.items() if n <= most))


def add_shapiro_wilk(file: TableFile, family: str) -> None:
    for n in SIZES:
        procedure = Procedure.of("shapiro-wilk", family, n)
        null = null_distributions([procedure], 1, _simulation(n))[0]
        file.add(procedure.table_name, n, null)
    file.describe(procedure.table_name, steadying=(1, -1.0))


def add_gaps(file: TableFile, family: str) -> None:
    for n in SIZES:
        simulation = _simulation(n)
        job = Procedure.of("combined", family, n).null_job
        rows = simulation.kept(job, simulation.n_resamples or 0)
        (gaps, _), joint = simulated_quotients(rows, rows, COMBINED_SIGNS, simulation)
        nulls = {family: gaps}
        if family in MIRRORS:
            # Turning a sample over reverses its gaps, and changes neither p-value.
            nulls[MIRRORS[family]] = from_replicates(2 - rows[:, 0], simulation)
        for name, null in nulls.items():
            alone, combined = (
                Procedure.of(s, name, n).table_name for s in ("tiku-singh", "combined")
            )
            file.add(alone, n, null)
            file.add(combined, n, joint)
            file.describe(alone, steadying=(1, -0.5), carried_on=True)
            file.describe(combined, carried_on=True)


def fill(file: TableFile) -> None:
    for family in FAMILIES:
        add_gaps(file, family)
        add_shapiro_wilk(file, family)


TABLE_FILES = {"ordered": fill}
