"""The size and the power of A² under every recording, in cells where each pair of factors meets."""

from collections import Counter
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from scipy import stats

import waloddi
from waloddi._engine.planner import briefly

from .common import outcomes, table
from .recorders import RECORDERS

TRIALS = 2_000
POWER_TRIALS = 200
SIZES = (20, 50, 200, 2000)
# Each has its median near 83, and is given with its parameters as `fixed` takes them.
TRUTHS: dict[str, tuple[Any, dict[str, float]]] = {
    "weibull": (stats.weibull_min(2, scale=100), {"shape": 2, "scale": 100}),
    "lognormal": (stats.lognorm(0.5, scale=np.exp(4.4)), {"mu": 4.4, "sigma": 0.5}),
    "normal": (stats.norm(85, 22), {"mean": 85, "sd": 22}),
    "gamma": (stats.gamma(4, scale=22), {"shape": 4, "scale": 22}),
    "loglogistic": (stats.fisk(4, scale=83), {"shape": 4, "scale": 83}),
    "gumbel_max": (stats.gumbel_r(72, 30), {"location": 72, "scale": 30}),
    "exponential": (stats.expon(scale=120), {"scale": 120}),
    "weibull3": (stats.weibull_min(2.5, 10, 85), {"shape": 2.5, "scale": 85, "location": 10}),
}
_ROUTE_WORDS = {
    "large-sample law": "law",
    "vector simulation": "vector",
    "scalar simulation": "scalar",
}


class Cell(NamedTuple):
    recording: str
    family: str
    fixed: bool
    n: int
    # The direction of rounding, if the package is told it.
    rounding: str | None = None


def cells() -> list[Cell]:
    """Every recording with every family, and the other factors in turn."""
    return [
        Cell(recording, family, bool((row // 4 + column // 4 + row) % 2), SIZES[(row + column) % 4])
        for row, recording in enumerate(RECORDERS)
        for column, family in enumerate(TRUTHS)
    ]


def trial(cell: Cell, is_true: bool, rng: np.random.Generator) -> tuple[float, float, str]:
    """The p-value, the statistic and the route; NaN where the package declined to answer."""
    truth, params = TRUTHS[cell.family]
    lives = truth.rvs(cell.n, random_state=rng)
    if not is_true:
        lives *= 1.5 if cell.fixed else np.where(rng.random(cell.n) < 0.3, 0.25, 1)
    fixed = params if cell.fixed else None
    try:
        with briefly(0):
            sample = RECORDERS[cell.recording](lives, rng)
            if cell.rounding:
                sample = waloddi.Sample(sample.values, rounding=cell.rounding)
            test = waloddi.edf_test(sample, cell.family, fixed=fixed, rng=rng, workers=1)
    except waloddi.InputError:
        return np.nan, np.nan, ""
    return test.pvalue, test.statistic, str(test.route)


def _run(cell: Cell, is_true: bool, count: int) -> tuple[np.ndarray, np.ndarray, str]:
    found = outcomes(partial(trial, cell, is_true), count, f"{cell[:4]} {is_true}")
    found = found[found[:, 2] != ""]
    route = Counter(found[:, 2].tolist()).most_common(1)[0][0] if len(found) else "none"
    return found[:, 0].astype(float), found[:, 1].astype(float), _ROUTE_WORDS.get(route, route)


def _rejected(pvalues: np.ndarray) -> str:
    return f"{100 * np.mean(pvalues <= 0.05):.1f}" if pvalues.size else "-"


def _row(cell: Cell) -> list[object]:
    pvalues, statistics, route = _run(cell, True, TRIALS)
    remarks = []
    if np.unique(statistics.round(7)).size < 0.9 * statistics.size:
        remarks.append("discrete")
    if pvalues.size < 0.99 * TRIALS:
        remarks.append(f"{100 - 100 * pvalues.size / TRIALS:.0f}% declined")
    if cell.recording == "rounded":
        told = _run(cell._replace(rounding="up"), True, TRIALS)[0]
        remarks.append(f"size {_rejected(told)} with the direction stated")
    power = _rejected(_run(cell, False, POWER_TRIALS)[0])
    row = [*cell[:2], "fixed" if cell.fixed else "fitted", f"{cell.n:,}", route]
    print(*row, _rejected(pvalues), power, *remarks, sep=" | ", flush=True)
    return [*row, _rejected(pvalues), power, ", ".join(remarks)]


def size_and_power(recordings: list[str]) -> str:
    rows = [_row(cell) for cell in cells() if cell.recording in recordings]
    return table(["recording", "family", "parameters", "n", "route", "size", "power", ""], rows)


def stated_scale() -> str:
    rows = []
    for recording in RECORDERS:
        fitted, fixed = (Cell(recording, "weibull", is_fixed, 50) for is_fixed in (False, True))
        runs = (fitted, True, TRIALS), (fixed, False, 500)
        rows.append([recording, *(_rejected(_run(*run)[0]) for run in runs)])
    return table(["recording", "size, fitted", "power against the stated scale"], rows)


_NAMES = list(RECORDERS)
SECTIONS = {
    "recordings-watched": partial(size_and_power, _NAMES[:8]),
    "recordings-inspected": partial(size_and_power, _NAMES[8:12]),
    "recordings-mixed": partial(size_and_power, _NAMES[12:]),
    "stated-scale": stated_scale,
}
