"""Makes the tables of the nulls that depend on nothing but the size."""

from dataclasses import replace

import numpy as np

from waloddi._bulk.nulls import null_distributions
from waloddi._families.catalogue import METHODS
from waloddi._testing.procedure import Procedure, simulated_quotients

from .table_files import REPLICATES, SIZES, TableFile, simulation_for

# Estimators that lean on an exponential tail approach their limit only as 1 / √n.
SLOW_SIZES = [*SIZES, 10_000]
MAXNOR_REPLICATES = (
    dict.fromkeys(range(3, 101), 100_000)
    | dict.fromkeys([120, 150, 200, 300, 500, 1000], 50_000)
    | {2000: 20_000, 4000: 10_000, 10_000: 10_000}
)


def add_edf(
    file: TableFile, family: str, method: str, sizes: list[int], replicates: int = REPLICATES
) -> None:
    for n in sizes:
        procedures = [Procedure.of(name, family, n, method) for name in ("ks", "cvm", "ad")]
        nulls = null_distributions(procedures, 1, simulation_for(n, replicates))
        for procedure, null in zip(procedures, nulls, strict=True):
            file.add(procedure.table_name, n, null)


def add_q(file: TableFile, family: str) -> None:
    for n in SIZES:
        procedure = Procedure.of("q", family, n)
        null = null_distributions([procedure], 1, simulation_for(n))[0]
        file.add(procedure.table_name, n, null, np.float64)


def add_homogeneity(file: TableFile) -> None:
    for n in SIZES:
        simulation = simulation_for(n)
        deepest = replace(Procedure.of("homogeneity", "weibull", n), depth=min(3, n - 2))
        rows = simulation.kept(deepest.null_job, REPLICATES)
        for depth in range(1, deepest.depth + 1):
            for sign in (-1, 0, 1):
                procedure, used = replace(deepest, depth=depth, sign=sign), rows[:, :depth]
                nulls, joint = simulated_quotients(used, used, sign, simulation)
                file.add(procedure.joint_table_name, n, joint)
            file.add(procedure.table_name, n, nulls[-1], np.float64)


def add_maxnor(file: TableFile, family: str, sizes: dict[int, int]) -> None:
    for n, replicates in sizes.items():
        procedure = Procedure.of("maxnor", family, n)
        rows = simulation_for(n, replicates).kept(procedure.null_job, replicates)
        assert len(rows) == replicates, "every search must give a result"
        assert np.array_equal(rows[:, 0], rows[:, 1]), "every search must finish"
        counts = np.bincount(rows[:, 0].astype(int), minlength=1000).astype(np.uint32)
        file.add_row(procedure.table_name, n, replicates, counts)


def first_families(file: TableFile) -> None:
    add_homogeneity(file)
    add_q(file, "normal")
    add_q(file, "exponential")
    for family in ("normal", "gumbel_min", "exponential"):
        add_maxnor(file, family, MAXNOR_REPLICATES)
        # For the exponential, moments and maximum likelihood are one estimator.
        for method in METHODS[:-1] if family == "exponential" else METHODS:
            is_slow = family != "normal" and method != "mle"
            add_edf(file, family, method, SLOW_SIZES if is_slow else SIZES)


def logistic(file: TableFile) -> None:
    for method in METHODS:
        add_edf(file, "logistic", method, SIZES[:-1], 400_000 if method == "mle" else 100_000)
    sizes = dict.fromkeys([*range(3, 31), 35, 40, 50, 70, 100], 20_000)
    add_maxnor(file, "logistic", sizes | dict.fromkeys([200, 400], 10_000))
    # By then, the forms of two parameters differ by less than a table's error.
    file.describe("maxnor/logistic", carried_on=False, beyond="maxnor/normal")


TABLE_FILES = {"null_tables": first_families, "logistic": logistic}
