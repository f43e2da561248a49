"""The shipped null tables, and interpolation between their sizes.

A table's name starts with its statistic. For MAXNOR it holds, for each size, how many replicates
had each number of runs; for the others, the quantiles at `LOG_ODDS`, for each shape if they depend
on one. Every file in `FOLDER` is read, and each has a provenance of its own.
"""

import json
import math
from bisect import bisect_left
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from .._base.core_inputs import Floats, Params
from .._families.catalogue import family_named
from .._families.distribution import Distribution
from .null_distribution import Knots
from .pvalue import NullSource
from .threshold import equivalent_spread

FORMAT_VERSION = 1
FOLDER = Path(__file__).parent / "null_tables"
PATH = FOLDER / "null_tables.npz"
LEAST_TAIL = 1e-4
LOG_ODDS = np.linspace(-1, 1, 185) * math.log(1 / LEAST_TAIL - 1)

# These have reached their limit by the last size.
_CARRIED_ON = ("ks", "cvm", "ad", "maxnor")
# These go on by their limiting law.
_RESCALED = ("quotient", "least-p")
# A tail is told only where this many replicates fell in it.
_LEAST_COUNT = 10
_STANDARD = Params()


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
def tabulated_null(name: str, n: int, params: Params = _STANDARD) -> Knots | None:
    """The null distribution for samples of `n`, if a table covers them.

    `params` are the population's, for the nulls that depend on its shape. For MAXNOR, its origin
    is measured from the least location allowed.
    """
    if f"{name}/small" in table_files() and n in _entry(f"{name}/small")["sizes"]:
        return _small_runs_null(f"{name}/small", n, params)
    if name not in table_files() or n < _entry(name)["sizes"][0]:
        return None
    entry, statistic = _entry(name), name.split("/")[0]
    if n > entry["sizes"][-1] and statistic in _RESCALED:
        quantiles = _quantiles_for(name, n)
        return Knots("limiting law", *_made(name, n), _floor(name, n), quantiles, LOG_ODDS)
    if n > entry["sizes"][-1] and not entry.get("carried_on", statistic in _CARRIED_ON):
        limit = tabulated_null(entry.get("beyond", f"{name}/limit"), n)
        return limit and replace(limit, source="limiting law")
    if "gains_over" in entry:
        return _runs_null_with_gain(name, n, params)
    if statistic == "maxnor":
        return _runs_null(name, n)
    if "shapes" in entry:
        return _shaped_null(name, n, params)
    return Knots("table", *_made(name, n), _floor(name, n), _quantiles_for(name, n), LOG_ODDS)


def _near(name: str, n: int) -> tuple[Floats, Floats]:
    """The sizes from which to interpolate for `n`, and their rows."""
    sizes = np.array(_entry(name)["sizes"])
    above = int(np.searchsorted(sizes, min(n, sizes[-1])))
    near = slice(above, above + 1) if n >= sizes[above] else slice(max(above - 2, 0), above + 2)
    return sizes[near], _table(name)[near]


def _made(name: str, n: int) -> tuple[int, int, str]:
    """The replicates, the seed and the generator."""
    record, entry = provenance(table_files()[name]), _entry(name)
    above = bisect_left(entry["sizes"], min(n, entry["sizes"][-1]))
    return entry["replicates"][above], record["seed"], record["generator"]


def _floor(name: str, n: int) -> float:
    return max(LEAST_TAIL, _LEAST_COUNT / _made(name, n)[0])


@lru_cache(maxsize=256)
def _quantiles_for(name: str, n: int) -> Floats:
    return _quantiles(name, *_near(name, n), n)


def _shaped_null(name: str, n: int, params: Params) -> Knots | None:
    shapes, largest = _entry(name)["shapes"], _entry(name)["sizes"][-1]
    family, shape = family_named(name.split("/")[1]), params.spread
    if not shapes[0] <= shape <= shapes[-1]:
        return None
    source: NullSource = "table"
    if n > largest and family.has_threshold:
        shape = equivalent_spread(Distribution(family, params), n, largest)
        source = "limiting law"
    above = max(1, bisect_left(shapes, shape))
    weight = (shape - shapes[above - 1]) / (shapes[above] - shapes[above - 1])
    before, after = _quantiles_for(name, n)[above - 1 : above + 1]
    row = before + weight * (after - before)
    return Knots(source, *_made(name, n), _floor(name, n), row, LOG_ODDS)


def _runs_null(name: str, n: int) -> RunKnots:
    (sizes, rows), made = _near(name, n), _made(name, n)
    counts = rows[0] if n == sizes[0] else made[0] * _run_shares(name, sizes, rows, n)
    return RunKnots("table", *made, _LEAST_COUNT / made[0], *_run_knots(counts))


def _runs_null_with_gain(name: str, n: int, params: Params) -> RunKnots | None:
    """The runs for a known location, moved up by the mean of those that a free one adds."""
    entry = _entry(name)
    gains = _at_population(
        name, _between(math.log(n), np.log(entry["sizes"]), _table(name)), params
    )
    if gains is None:
        return None
    known, gain = _runs_null(entry["gains_over"], n), float(gains) * math.sqrt(n)
    # The ripple between even and odd numbers does not survive the gain.
    smooth = np.convolve(np.pad(known.log_odds, 1, "edge"), [0.25, 0.5, 0.25], "valid")
    places = known.values + round(gain)
    log_odds = np.interp(places - gain, known.values, smooth)
    return RunKnots("table", *_made(name, n), _floor(name, n), places, log_odds)


def _small_runs_null(name: str, n: int, params: Params) -> RunKnots | None:
    """The runs for a free location, as a mixture of those for the nearest populations."""
    counts = _at_population(name, _table(name)[_entry(name)["sizes"].index(n)], params)
    if counts is None:
        return None
    return RunKnots("table", *_made(name, n), _floor(name, n), *_run_knots(counts))


def _at_population(name: str, cells: Floats, params: Params) -> Floats | None:
    """Interpolates `cells` over their shapes and origins, unless `params` lie outside them."""
    entry, room = _entry(name), params.origin / params.scale
    if room < 0 or params.spread > entry["shapes"][-1]:
        return None
    cells = _between(math.sqrt(params.spread), np.sqrt(entry["shapes"]), cells)
    origins = np.sqrt([origin / (1 + origin) for origin in entry["origins"]])
    return _between(math.sqrt(room / (1 + room)), origins, cells)


def _between(at: float, knots: Floats, rows: Floats) -> Floats:
    place = float(np.interp(at, knots, np.arange(knots.size)))
    below = min(int(place), knots.size - 2)
    return np.asarray(rows[below] + (place - below) * (rows[below + 1] - rows[below]))


def _quantiles(name: str, sizes: Floats, rows: Floats, n: int) -> Floats:
    """The quantiles for `n`, from the rows of those for the nearest `sizes`."""
    offsets, units = np.array([_steadying(name, size) for size in sizes]).T
    steady = (rows.reshape(sizes.size, -1) - offsets[:, None]) / units[:, None]
    row = steady[0] if sizes.size == 1 else _monotone_cubic(np.log(sizes), steady, math.log(n))
    offset, unit = _steadying(name, n)
    return np.maximum.accumulate(offset + unit * row.reshape(rows.shape[1:]), axis=-1)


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
    if name.startswith("q/exponential"):
        # Q's limit: one over the exponential's correlation with its normal scores.
        return 1.1072, 1 / math.sqrt(n)
    if name.startswith("q/"):
        return 1, 1 / n
    if name.startswith("quotient/"):
        # A value pulls on the shape by the logarithm of its hazard, here that of the next below.
        hazard = math.log(n / (int(name.split("/")[1]) + 0.5))
        return 1, (math.log(max(hazard, 1)) + np.euler_gamma) / n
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
