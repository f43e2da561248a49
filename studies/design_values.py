"""The design value as the user gets it: how often it holds, is given, and comes with a warning."""

import zlib
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import cache, partial
from typing import Any

import numpy as np

import waloddi
from waloddi import BasisValue, basis_value
from waloddi._analysis.basis import basis_values
from waloddi._engine.simulation import Simulation

from .common import SEED, percent, table
from .design_samples import CATALOGUE, OUTSIDE, TRUTHS, Cell, at_scores, quantile

SHARES = (0.1, 0.01)
# A cell gets the second number of trials if the first leave either coverage at 97% or below.
TRIALS = (400, 2000)
SLOW_TRIALS = (400, 1500)
_CLEARLY_HOLDS = 0.97
# One trial in this many also checks that the public function gives the very same values.
_CHECKED = 100


def simulation_of(rng: np.random.Generator) -> Simulation:
    return Simulation.of({"rng": int(rng.integers(2**53)), "workers": 1})


def over_truth(values: Sequence[BasisValue], truth: str) -> list[float]:
    """B and A over their true values; NaN if not given."""
    found = np.array([np.nan if one.value is None else one.value for one in values])
    return list(found / quantile(truth, SHARES))


def _design_values(
    sample: waloddi.Sample, labels: Any, rng: np.random.Generator, screen: bool
) -> list[BasisValue]:
    """B and A in one call, as `analyze` asks for them."""
    simulation = simulation_of(rng)
    values = basis_values(sample, SHARES, simulation, batches=labels, screen=screen)
    if (seed := simulation.seed) % _CHECKED == 0:
        alone = [basis_value(sample, s, batches=labels, rng=seed, workers=1) for s in SHARES]
        assert [one.value for one in alone] == [one.value for one in values]
    return values


def trial(cell: Cell, rng: np.random.Generator, screen: bool = False) -> list[float]:
    """`over_truth`, and with `screen` whether a mixture was suspected."""
    try:
        sample, labels = cell.draw(rng)
    except waloddi.InputError:
        return [np.nan, np.nan, 0.0]
    values = _design_values(sample, labels, rng, screen)
    return [*over_truth(values, cell.truth), values[0].may_be_mixed]


def _trials(one: Callable[..., Any], counts: Sequence[int], cell: Any) -> np.ndarray:
    stream, rows = zlib.crc32(repr(cell).encode()), []
    for count in counts:
        numbers = range(len(rows), count)
        rows += [one(cell, np.random.default_rng([SEED, stream, k])) for k in numbers]
        if min(map(holds, np.array(rows, dtype=float).T[:2])) > _CLEARLY_HOLDS:
            break
    return np.array(rows, dtype=float)


def run(one: Callable[..., Any], cells: Sequence[Any], counts: Sequence[int]) -> dict[Any, Any]:
    """Each cell's columns of results. A process takes whole cells, and so keeps its pivots."""
    with ProcessPoolExecutor() as pool:
        found = pool.map(partial(_trials, one, counts), cells)
        return {cell: rows.T for cell, rows in zip(cells, found, strict=True)}


def holds(ratios: np.ndarray) -> float:
    """To give no value is no error, so the tables also say how often one is given."""
    return float(1 - np.mean(ratios > 1))


def both_hold(columns: np.ndarray, first: int = 0) -> str:
    """With a dagger if more than the `first` trials were run."""
    figures = (f"{100 * holds(c):.1f}" if np.isfinite(c).any() else "-" for c in columns[:2])
    return " / ".join(figures) + (" †" if 0 < first < columns.shape[1] else "")


def both_given(columns: np.ndarray) -> float:
    return float(100 * np.mean(~np.isnan(columns[:2]).any(axis=0)))


def medians(columns: np.ndarray) -> str:
    return " / ".join(
        f"{np.nanmedian(c):.2g}" if np.isfinite(c).any() else "-" for c in columns[:2]
    )


def _families(recording: str, sizes: Sequence[int], counts: Sequence[int]) -> str:
    found = run(trial, [Cell(t, n, recording) for n in sizes for t in CATALOGUE], counts)
    rows = []
    for truth in CATALOGUE:
        each = [found[Cell(truth, n, recording)] for n in sizes]
        held = (both_hold(columns, counts[0]) for columns in each)
        rows.append([truth, *held, f"{min(map(both_given, each)):.1f}", medians(each[1])])
    heading = ["truth", *(f"n = {n}" for n in sizes), "least given", f"/ truth, n = {sizes[1]}"]
    return table(heading, rows)


def _listed(cells: Sequence[Cell], first: str, describe: Callable[[Cell], str]) -> str:
    rows = (
        [
            describe(cell),
            cell.truth,
            cell.n,
            both_hold(found, 400),
            f"{both_given(found):.1f}",
            medians(found),
        ]
        for cell, found in run(trial, cells, (400, 1000)).items()
    )
    return table([first, "truth", "n", "holds", "given", "/ truth"], rows)


def recorded() -> str:
    cells = [
        Cell("weibull 0.7", 12, "stopped"),
        Cell("weibull 2", 8, "stopped at a count"),
        Cell("loglogistic 4", 300, "stopped at a count"),
        Cell("weibull 2", 40, "random suspensions"),
        Cell("weibull 0.7", 300, "two figures"),
        Cell("weibull 2", 20, "inspected"),
    ]
    return _listed(cells, "recording", lambda cell: cell.recording)


def batched() -> str:
    cells = [
        Cell("normal 8", 18, "complete", 3, 0.7),
        Cell("normal 8", 150, "complete", 3, 0.2),
        Cell("weibull 0.7", 9, "complete", 3, 0.7),
        Cell("weibull 30", 90, "complete", 3, 0.7),
        Cell("weibull 30", 48, "complete", 8, 0.4),
        Cell("gumbel_min 4", 60, "complete", 4, 0.7),
        Cell("logistic 4", 48, "complete", 8, 0.4),
        Cell("lognormal 1", 30, "complete", 5, 0.7),
        Cell("gamma 3", 120, "complete", 6, 0.4),
        Cell("weibull 2", 40, "stopped", 4, 0.7),
        Cell("weibull 30", 30, "rounded", 5, 0.5),
    ]
    return _listed(cells, "batches", lambda c: f"{c.batches}, {c.between:.0%}, {c.recording}")


def cost_trial(cell: Cell, rng: np.random.Generator) -> list[float]:
    sample = cell.draw(rng)[0]
    known = waloddi.fit(sample, cell.truth.split()[0]).quantile_lower_bound(SHARES)
    values = _design_values(sample, None, rng, screen=True)
    return [*(np.array([one.value for one in values], float) / known), values[0].may_be_mixed]


def cost() -> str:
    truths = ["weibull 2", "weibull 10", "weibull 30", "gumbel_min 4", "normal 8", "logistic 4"]
    truths += ["lognormal 0.2", "lognormal 1", "gamma 3"]
    found = run(cost_trial, [Cell(truth, n) for n in (30, 100) for truth in truths], [500])
    rows = []
    for truth in truths:
        each = [found[Cell(truth, n)] for n in (30, 100)]
        ratios = (" / ".join(f"{np.nanmedian(c):.3f}" for c in columns[:2]) for columns in each)
        rows.append([truth, *ratios, " / ".join(percent(columns[2]) for columns in each)])
    return table(["truth", "n = 30", "n = 100", "warned, n = 30 / 100"], rows)


def beyond() -> str:
    truths, sizes = [*OUTSIDE, "gumbel_min 12"], (12, 30, 100, 300)
    cells = [Cell(truth, n) for n in sizes for truth in truths]
    found = run(partial(trial, screen=True), cells, [1000])
    rows = []
    for truth in truths:
        each = [found[Cell(truth, n)] for n in sizes]
        rows.append([truth, *map(both_hold, each), ", ".join(percent(c[2]) for c in each)])
    return table(["truth", *(f"n = {n}" for n in sizes), "warned"], rows)


def survivors_trial(cell: Cell, rng: np.random.Generator) -> list[float]:
    sample = cell.draw(rng)[0]
    free = basis_values(
        sample, SHARES, simulation_of(rng), method="distribution-free", screen=False
    )
    return [*over_truth(free, cell.truth), sample.n_failures / sample.n]


def survivors() -> str:
    cells = [Cell("weibull 2", n, "fleet") for n in (400, 100)]
    cells += [Cell(truth, 400, "fleet") for truth in ("exponential", "lognormal 0.5")]
    cells += [Cell("weibull 2", 400, "half entered late")]
    rows = (
        [
            cell.recording,
            cell.truth,
            cell.n,
            f"{100 * found[2].mean():.0f}",
            both_hold(found),
            " / ".join(percent(np.isfinite(c)) for c in found[:2]),
            medians(found),
        ]
        for cell, found in run(survivors_trial, cells, [1000]).items()
    )
    return table(["recording", "truth", "n", "% failed", "holds", "given", "/ truth"], rows)


def weak_trial(case: tuple[str, int | None], rng: np.random.Generator) -> list[bool]:
    """With `weak` of 60 items six deviations too low, or each with a chance of 5%.

    Whether the A-basis holds, whether there is a warning, and whether it names only weak items.
    """
    truth, weak = case
    is_weak = rng.random(60) < 0.05 if weak is None else np.arange(60) < weak
    x = at_scores(truth, rng.standard_normal(60))
    x = _weakened(truth, x, is_weak)
    a_basis = _design_values(waloddi.Sample(x), None, rng, screen=True)[1]
    named = a_basis.outliers.places[: a_basis.outliers.n_weak] if a_basis.outliers else ()
    held = a_basis.value is None or a_basis.value <= _weak_b1(truth)
    return [held, a_basis.may_be_mixed, bool(named) and is_weak[list(named)].all()]


@cache
def _six_deviations(truth: str) -> tuple[float, float]:
    """As a factor and a shift: of the logarithms, if the values would otherwise turn negative."""
    population = TRUTHS[truth]
    if quantile(truth, 1e-6) > 6 * population.std():
        return 1.0, -6 * population.std()
    return float(np.exp(-6 * np.log(quantile(truth, (np.arange(10**5) + 0.5) / 10**5)).std())), 0.0


def _weakened(truth: str, x: np.ndarray, is_weak: Any) -> np.ndarray:
    factor, shift = _six_deviations(truth)
    return np.where(is_weak, x * factor + shift, x)


@cache
def _weak_b1(truth: str) -> float:
    x = quantile(truth, (np.arange(10**6) + 0.5) / 10**6)
    return float(np.quantile(_weakened(truth, x, np.arange(x.size) % 20 == 10), 0.01))


def weak_items() -> str:
    cases = [(truth, 3) for truth in ("normal 8", "weibull 30", "weibull 2", "lognormal 1")]
    rows = []
    for (truth, weak), found in run(weak_trial, [*cases, ("normal 8", None)], [500]).items():
        held, warned, named = found > 0
        label = f"{weak} of 60" if weak else "each with a chance of 5%"
        rows.append([truth, label, *map(percent, (held, warned, held | warned, named))])
    heading = ["A holds", "warned", "either", "names only weak items"]
    return table(["truth", "weak items", *heading], rows)


SECTIONS = {
    "design-complete": partial(_families, "complete", (12, 30, 100, 300), TRIALS),
    "design-stopped": partial(_families, "stopped", (12, 60, 300), SLOW_TRIALS),
    "design-rounded": partial(_families, "rounded", (12, 60, 300), SLOW_TRIALS),
    "design-recorded": recorded,
    "design-batches": batched,
    "design-cost": cost,
    "design-beyond": beyond,
    "design-survivors": survivors,
    "design-weak-items": weak_items,
}
