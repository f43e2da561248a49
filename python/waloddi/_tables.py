"""The shipped null tables, and interpolation between their sizes.

A table's name starts with its statistic. For MAXNOR it holds, for each size, how many replicates
had each number of runs; for the others, the quantiles at `LOG_ODDS`.
"""

import json
import math
from dataclasses import dataclass
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from ._reference import Knots
from ._specs import Floats

FORMAT_VERSION = 1
PATH = Path(__file__).parent / "tables" / "null_tables.npz"
LEAST_TAIL = 1e-4
LOG_ODDS = np.linspace(-1, 1, 185) * math.log(1 / LEAST_TAIL - 1)

# These have reached their limit by the last size. The others are simulated beyond it.
_CARRIED_ON = ("ks", "cvm", "ad", "maxnor")
# A MAXNOR tail is told only where this many replicates fell in it.
_LEAST_COUNT = 10


@dataclass(frozen=True)
class RunKnots(Knots):
    """Knots for a count, whose value r stands for the stretch from r - 1/2 to r + 1/2."""

    def lower(self, x: Floats) -> Floats:
        return super().lower(x + 0.5)


def _read(name: str) -> Any:
    with np.load(PATH) as archive:
        return archive[name]


@cache
def provenance() -> dict[str, Any]:
    """The format version, seed and generator, and each table's sizes and replicates."""
    record: dict[str, Any] = json.loads(_read("provenance").tobytes())
    if record["format_version"] != FORMAT_VERSION:
        raise RuntimeError(f"{PATH} belongs to another version of waloddi; install it again")
    return record


@cache
def _table(name: str) -> Floats:
    return np.asarray(_read(name), dtype=float)


@lru_cache(maxsize=1024)
def table_reference(name: str, n: int) -> Knots | None:
    """The null distribution for samples of `n`, if a table covers them."""
    record = provenance()
    if name not in record["tables"]:
        return None
    statistic = name.split("/")[0]
    sizes, replicates = (np.array(record["tables"][name][key]) for key in ("sizes", "replicates"))
    if n < sizes[0] or (n > sizes[-1] and statistic not in _CARRIED_ON):
        return None
    above = int(np.searchsorted(sizes, min(n, sizes[-1])))
    on_grid = n >= sizes[above]
    near = [above] if on_grid else list(range(max(above - 2, 0), min(above + 2, sizes.size)))
    count = int(replicates[above])
    made = (count, record["seed"], record["generator"])
    rows = _table(name)[near]
    if statistic == "maxnor":
        floor = _LEAST_COUNT / count
        if n == sizes[above]:
            return RunKnots("table", *made, floor, *_run_knots(rows[0]))
        rows = np.array([np.interp(LOG_ODDS, *_run_knots(row)[::-1]) for row in rows])
    offsets, units = np.array([_steadying(name, size) for size in sizes[near]]).T
    steady = (rows - offsets[:, None]) / units[:, None]
    row = steady[0] if on_grid else _monotone_cubic(np.log(sizes[near]), steady, math.log(n))
    offset, unit = _steadying(name, n)
    values = np.maximum.accumulate(offset + unit * row)
    if statistic == "maxnor":
        return RunKnots("table", *made, floor, values, LOG_ODDS)
    return Knots("table", *made, LEAST_TAIL, values, LOG_ODDS)


def _run_knots(counts: Floats) -> tuple[Floats, Floats]:
    occupied = np.flatnonzero(counts)
    runs = np.arange(occupied[0] - 1, occupied[-1] + 1)
    at_most = counts.cumsum()[runs]
    return runs + 0.5, np.log((at_most + 0.5) / (counts.sum() - at_most + 0.5))


def _steadying(name: str, n: float) -> tuple[float, float]:
    """The offset and the unit in which a table's quantiles change least with n."""
    if name.startswith("ks/"):
        return -1 / (6 * n), 1 / math.sqrt(n)
    if name.startswith("maxnor/"):
        return 0, math.sqrt(n)
    if name == "q/exponential":
        # Q's limit: one over the exponential's correlation with its normal scores.
        return 1.1072, 1 / math.sqrt(n)
    if name.startswith(("q/", "quotient/")):
        return 1, 1 / n
    return 0, 1


def _monotone_cubic(x: Floats, y: Floats, at: float) -> Floats:
    """Cubic Hermite interpolation of each column, with slopes limited against overshoot."""
    steps = np.diff(x)
    chords = np.diff(y, axis=0) / steps[:, None]
    slopes = np.gradient(y, x, axis=0, edge_order=2)
    k = int(np.searchsorted(x, at)) - 1
    limits = np.minimum(0, 3 * chords[k]), np.maximum(0, 3 * chords[k])
    start, end = np.clip(slopes[k : k + 2], *limits) - chords[k]
    t = (at - x[k]) / steps[k]
    return np.asarray(y[k] + steps[k] * t * (chords[k] + (1 - t) * ((1 - t) * start - t * end)))
