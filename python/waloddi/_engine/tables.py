"""The shipped null tables, and interpolation between their sizes.

A table's name starts with its statistic. For MAXNOR it holds, for each size, how many replicates
had each number of runs; for the others, the quantiles at `LOG_ODDS`. Every file in `FOLDER` is
read, and each has a provenance of its own.
"""

import json
import math
from dataclasses import dataclass
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from .._base.core_inputs import Floats
from .null_distribution import Knots

FORMAT_VERSION = 1
FOLDER = Path(__file__).parent / "null_tables"
PATH = FOLDER / "null_tables.npz"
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


def _read(path: Path, name: str) -> Any:
    with np.load(path) as archive:
        return archive[name]


@cache
def provenance(path: Path = PATH) -> dict[str, Any]:
    """A file's format version, seed and generator, and each table's sizes and replicates."""
    record: dict[str, Any] = json.loads(_read(path, "provenance").tobytes())
    if record["format_version"] != FORMAT_VERSION:
        raise RuntimeError(f"{path} belongs to another version of waloddi; install it again")
    return record


@cache
def table_files() -> dict[str, Path]:
    """The file that holds each table."""
    paths = sorted(FOLDER.glob("*.npz"))
    return {name: path for path in paths for name in provenance(path)["tables"]}


def _entry(name: str) -> dict[str, Any]:
    entry: dict[str, Any] = provenance(table_files()[name])["tables"][name]
    return entry


@cache
def _table(name: str) -> Floats:
    return np.asarray(_read(table_files()[name], name), dtype=float)


@lru_cache(maxsize=1024)
def tabulated_null(name: str, n: int) -> Knots | None:
    """The null distribution for samples of `n`, if a table covers them."""
    if name not in table_files():
        return None
    record, entry, statistic = provenance(table_files()[name]), _entry(name), name.split("/")[0]
    sizes, replicates = np.array(entry["sizes"]), entry["replicates"]
    if n < sizes[0] or (n > sizes[-1] and not entry.get("carried_on", statistic in _CARRIED_ON)):
        return None
    above = int(np.searchsorted(sizes, min(n, sizes[-1])))
    around = range(max(above - 2, 0), min(above + 2, sizes.size))
    near = [above] if n >= sizes[above] else list(around)
    count = int(replicates[above])
    made = (count, record["seed"], record["generator"])
    rows = _table(name)[near]
    if statistic != "maxnor":
        return Knots("table", *made, LEAST_TAIL, _quantiles(name, sizes[near], rows, n), LOG_ODDS)
    counts = rows[0] if n == sizes[above] else count * _run_shares(name, sizes[near], rows, n)
    return RunKnots("table", *made, _LEAST_COUNT / count, *_run_knots(counts))


def _quantiles(name: str, sizes: Floats, rows: Floats, n: int) -> Floats:
    """The quantiles for `n`, from the rows of those for the nearest `sizes`."""
    offsets, units = np.array([_steadying(name, size) for size in sizes]).T
    steady = (rows - offsets[:, None]) / units[:, None]
    row = steady[0] if sizes.size == 1 else _monotone_cubic(np.log(sizes), steady, math.log(n))
    offset, unit = _steadying(name, n)
    return np.maximum.accumulate(offset + unit * row)


def _run_knots(counts: Floats) -> tuple[Floats, Floats]:
    occupied = np.flatnonzero(counts)
    runs = np.arange(occupied[0] - 1, occupied[-1] + 1)
    at_most = counts.cumsum()[runs]
    return runs + 0.5, np.log((at_most + 0.5) / (counts.sum() - at_most + 0.5))


def _run_shares(name: str, sizes: Floats, rows: Floats, n: int) -> Floats:
    """The probability of each number of runs for `n`, from the counts for the nearest `sizes`.

    Even numbers are likelier than odd ones, most of all in the lower tail. That ripple does not
    scale with √n, so each kind is interpolated alone.
    """
    shares = np.zeros(2 * math.ceil(rows.shape[1] * math.sqrt(n / sizes[0])))
    for odd in (0, 1):
        kind = rows[:, odd::2]
        smooth = np.array([2 * _smooth_quantiles(counts) + odd for counts in kind])
        edges = np.arange(odd, shares.size, 2) + 1
        log_odds = np.interp(edges, _quantiles(name, sizes, smooth, n), LOG_ODDS, -50, 50)
        weight = np.interp(n, sizes, kind.sum(axis=1) / rows.sum(axis=1))
        shares[odd::2] = weight * np.diff(1 / (1 + np.exp(-log_odds)), prepend=0).clip(0)
    shares[shares < 1e-15] = 0
    return shares


def _smooth_quantiles(counts: Floats) -> Floats:
    """Quantiles along a smooth curve through the knots; straight lines would understate p."""
    places, log_odds = _run_knots(counts)
    for _ in range(3):
        bends = np.pad(np.diff(log_odds, 2), 1, "edge")
        middles = (log_odds[:-1] + log_odds[1:]) / 2 - (bends[:-1] + bends[1:]) / 16
        middles = middles.clip(log_odds[:-1], log_odds[1:])
        log_odds = np.insert(log_odds, np.arange(1, log_odds.size), middles)
    return np.interp(LOG_ODDS, log_odds, np.linspace(places[0], places[-1], log_odds.size))


def _steadying(name: str, n: float) -> tuple[float, float]:
    """The offset and the unit in which a table's quantiles change least with n."""
    if "steadying" in _entry(name):
        offset, power = _entry(name)["steadying"]
        return offset, n**power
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
