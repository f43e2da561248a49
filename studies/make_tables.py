"""Makes the shipped null tables: python -m studies.make_tables"""

import json
import sys
from dataclasses import replace

import numpy as np

from waloddi import _core
from waloddi._base.core_inputs import Floats
from waloddi._engine import tables
from waloddi._engine.null_distribution import NullDistribution
from waloddi._engine.simulation import Simulation
from waloddi._families.catalogue import METHODS
from waloddi._testing.procedure import Procedure, null_distributions, simulated_quotients

SEED = 1951
REPLICATES = 10**6
FAMILIES = ("normal", "gumbel_min", "exponential")
REPORT_SIZES = [*range(3, 21), *range(25, 51, 5), *range(60, 101, 10)]
SIZES = [*REPORT_SIZES, 140, 200, 300, 500, 1000, 3000]
# Estimators that lean on an exponential tail approach their limit only as 1 / √n.
SLOW_SIZES = [*SIZES, 10_000]
MAXNOR_REPLICATES = (
    dict.fromkeys(range(3, 101), 100_000)
    | dict.fromkeys([120, 150, 200, 300, 500, 1000], 50_000)
    | {2000: 20_000, 4000: 10_000, 10_000: 10_000}
)
LEVELS = 1 / (1 + np.exp(-tables.LOG_ODDS))

Tables = dict[str, list[tuple[int, int, Floats]]]


def simulation_for(n: int, replicates: int = REPLICATES) -> Simulation:
    return Simulation.of({"rng": SEED, "n_resamples": replicates}).branch(n)


def add(
    tables: Tables, name: str, n: int, null: NullDistribution, dtype: type = np.float64
) -> None:
    row = null.quantile(LEVELS).astype(dtype)
    tables.setdefault(name, []).append((n, null.n_resamples, row))


def add_edf(tables: Tables, family: str, method: str) -> None:
    for n in SIZES if family == "normal" or method == "mle" else SLOW_SIZES:
        designs = [Procedure.of(statistic, family, n, method) for statistic in ("ks", "cvm", "ad")]
        for design, null in zip(
            designs, null_distributions(designs, 1, simulation_for(n)), strict=True
        ):
            add(tables, design.table_name, n, null, np.float32)


def add_q(tables: Tables, family: str) -> None:
    for n in SIZES:
        design = Procedure.of("q", family, n)
        add(tables, design.table_name, n, null_distributions([design], 1, simulation_for(n))[0])


def add_homogeneity(tables: Tables) -> None:
    for n in SIZES:
        simulation = simulation_for(n)
        deepest = replace(Procedure.of("homogeneity", "weibull", n), depth=min(3, n - 2))
        rows = simulation.kept(deepest.null_job, REPLICATES)
        for depth in range(1, deepest.depth + 1):
            for sign in (-1, 0, 1):
                design, used = replace(deepest, depth=depth, sign=sign), rows[:, :depth]
                nulls, joint = simulated_quotients(used, used, sign, simulation)
                add(tables, design.joint_table_name, n, joint, np.float32)
            add(tables, design.table_name, n, nulls[-1])


def add_maxnor(tables: Tables, family: str) -> None:
    for n, replicates in MAXNOR_REPLICATES.items():
        design = Procedure.of("maxnor", family, n)
        rows = simulation_for(n, replicates).kept(design.null_job, replicates)
        assert len(rows) == replicates, "every search must give a result"
        assert np.array_equal(rows[:, 0], rows[:, 1]), "every search must finish"
        counts = np.bincount(rows[:, 0].astype(int), minlength=1000).astype(np.uint32)
        tables.setdefault(design.table_name, []).append((n, replicates, counts))


def save(tables: Tables) -> None:
    provenance = {
        "format_version": tables.FORMAT_VERSION,
        "command": "python -m studies.make_tables",
        "waloddi_version": _core.version,
        "seed": SEED,
        "generator": simulation_for(0).generator,
        "tables": {
            name: {"sizes": [row[0] for row in rows], "replicates": [row[1] for row in rows]}
            for name, rows in tables.items()
        },
    }
    arrays = {name: np.array([row[2] for row in rows]) for name, rows in tables.items()}
    record = np.frombuffer(json.dumps(provenance).encode(), dtype=np.uint8)
    np.savez_compressed(tables.PATH, provenance=record, **arrays)


def main() -> None:
    steps = [(add_homogeneity,), (add_q, "normal"), (add_q, "exponential")]
    for family in FAMILIES:
        # For the exponential, moments and maximum likelihood are one estimator.
        methods = METHODS[:-1] if family == "exponential" else METHODS
        steps += [(add_maxnor, family), *((add_edf, family, method) for method in methods)]
    tables: Tables = {}
    for step, *arguments in steps:
        print(step.__name__, *arguments, file=sys.stderr)
        step(tables, *arguments)
    save(tables)


if __name__ == "__main__":
    main()
