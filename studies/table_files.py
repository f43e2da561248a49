"""A file of null tables as it is filled, and how it is saved."""

import json
from typing import Any

import numpy as np
from numpy.typing import NDArray

from waloddi import _core
from waloddi._engine import tables
from waloddi._engine.null_distribution import NullDistribution
from waloddi._engine.simulation import Simulation

SEED = 1951
REPLICATES = 10**6
REPORT_SIZES = [*range(3, 21), *range(25, 51, 5), *range(60, 101, 10)]
SIZES = [*REPORT_SIZES, 140, 200, 300, 500, 1000, 3000]
LEVELS = 1 / (1 + np.exp(-tables.LOG_ODDS))


def simulation_for(n: int, replicates: int = REPLICATES) -> Simulation:
    return Simulation.of({"rng": SEED, "n_resamples": replicates}).branch(n)


class TableFile:
    def __init__(self) -> None:
        self.rows: dict[str, list[NDArray[Any]]] = {}
        self.entries: dict[str, dict[str, Any]] = {}

    def add_row(self, name: str, n: int, replicates: int, row: NDArray[Any]) -> None:
        """Sizes must come in ascending order."""
        self.rows.setdefault(name, []).append(row)
        entry = self.entries.setdefault(name, {})
        entry.setdefault("sizes", []).append(n)
        entry.setdefault("replicates", []).append(replicates)

    def add(self, name: str, n: int, null: NullDistribution, dtype: type = np.float32) -> None:
        self.add_row(name, n, null.n_resamples, null.quantile(LEVELS).astype(dtype))

    def describe(self, name: str, **facts: Any) -> None:
        """Says how the table is read.

        Keywords:
            steadying: (offset, power), if (quantile - offset) / n**power hardly changes with n.
            carried_on: Whether the last size stands for all larger ones.
            beyond: The table for larger sizes otherwise; by default this name and "/limit".
            shapes: The ascending spreads, if each size's row holds quantiles for each of them.
            gains_over, origins: For MAXNOR with a free location, the table of the known one; a
                row then holds the mean gain over √n, for each of the shapes and origins.
        """
        self.entries.setdefault(name, {}).update(facts)

    def save(self, stem: str) -> None:
        provenance = {
            "format_version": tables.FORMAT_VERSION,
            "command": f"python -m studies.make_tables {stem}",
            "waloddi_version": _core.version,
            "seed": SEED,
            "generator": simulation_for(0).generator,
            "tables": self.entries,
        }
        arrays: dict[str, Any] = {name: np.array(rows) for name, rows in self.rows.items()}
        record = np.frombuffer(json.dumps(provenance).encode(), dtype=np.uint8)
        np.savez_compressed(tables.FOLDER / f"{stem}.npz", provenance=record, **arrays)
