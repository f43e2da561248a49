"""The design value as the user gets it: how often it holds, is given, and comes with a warning."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, partial
from typing import Any

import numpy as np
from scipy import special, stats

import waloddi
from waloddi import BasisValue, basis_value
from waloddi._analysis.basis import basis_values
from waloddi._engine.simulation import Simulation

from .common import outcomes, percent, table

TRIALS = 2000
SHARES = (0.1, 0.01)
TRUTHS = {
    "Weibull 0.7": stats.weibull_min(0.7, scale=100),
    "Weibull 2": stats.weibull_min(2, scale=100),
    "Weibull 30": stats.weibull_min(30, scale=100),
    "lognormal 0.2": stats.lognorm(0.2, scale=100),
    "lognormal 1": stats.lognorm(1, scale=100),
    "normal 0.08": stats.norm(100, 8),
    "gamma 3": stats.gamma(3, scale=100 / 3),
    "gamma 10": stats.gamma(10, scale=10),
    "log-logistic 4": stats.fisk(4, scale=100),
}
# One trial in this many also checks that the public function gives the very same values.
_CHECKED = 100


@cache
def _quantile_table(truth: str) -> tuple[np.ndarray, np.ndarray]:
    scores = np.linspace(-6, 6, 24_001)
    return scores, TRUTHS[truth].ppf(special.ndtr(scores))


def _at_scores(truth: str, scores: Any) -> Any:
    """The truth's quantiles at normal scores; a table is far quicker than SciPy's call."""
    return np.interp(scores, *_quantile_table(truth))


def quantile(truth: str, share: Any) -> Any:
    return _at_scores(truth, special.ndtri(share))


@dataclass(frozen=True)
class Cell:
    """How a trial's sample comes about. Batches share `between` of the normal scores' variance."""

    truth: str
    n: int
    recording: str = "complete"
    batches: int = 0
    between: float = 0.0

    def draw(self, rng: np.random.Generator) -> tuple[waloddi.Sample, np.ndarray | None]:
        scores, labels = rng.standard_normal(self.n), None
        if self.batches:
            labels = np.arange(self.n) % self.batches
            effects = rng.standard_normal(self.batches)[labels]
            scores = self.between**0.5 * effects + (1 - self.between) ** 0.5 * scores
        return RECORDINGS[self.recording](_at_scores(self.truth, scores), self.truth, rng), labels


def _stopped(x: np.ndarray, stops: Any) -> waloddi.Sample:
    return waloddi.Sample(np.minimum(x, stops), censored=x > stops)


def _rounded(x: np.ndarray, truth: str, _: object) -> waloddi.Sample:
    """To a third of the quartiles' distance, about 0.45 sd, but finely enough to leave no zero."""
    low, high, least = quantile(truth, [0.25, 0.75, 1e-4])
    step = min((high - low) / 3, 2 * least)
    return waloddi.Sample(np.maximum(np.rint(x / step), 1) * step)


def _inspected(x: np.ndarray, truth: str, rng: np.random.Generator) -> waloddi.Sample:
    """Each item at its own regular intervals."""
    periods = np.ptp(quantile(truth, [0.25, 0.75])) * rng.uniform(0.3, 1.0, x.size)
    lower = np.floor(x / periods) * periods
    return waloddi.Sample.intervals(lower, lower + periods)


RECORDINGS: dict[str, Callable[[np.ndarray, str, np.random.Generator], waloddi.Sample]] = {
    "complete": lambda x, truth, rng: waloddi.Sample(x),
    "stopped at a time, 60% failed": lambda x, truth, rng: _stopped(x, quantile(truth, 0.6)),
    "stopped at a count, 50% failed": lambda x, *_: _stopped(x, np.sort(x)[x.size // 2 - 1]),
    "random suspensions, 33%": lambda x, truth, rng: _stopped(
        x, quantile(truth, np.sqrt(rng.random(x.size)))
    ),
    "rounded": _rounded,
    "two figures": lambda x, *_: waloddi.Sample([float(f"{value:.2g}") for value in x]),
    "inspected": _inspected,
}


def _design_values(
    sample: waloddi.Sample, labels: Any, rng: np.random.Generator, screen: bool
) -> list[BasisValue]:
    """B and A in one call, as `analyze` asks for them."""
    seed = int(rng.integers(2**53))
    simulation = Simulation.of({"rng": seed, "workers": 1})
    values = basis_values(sample, SHARES, simulation, batches=labels, screen=screen)
    if seed % _CHECKED == 0:
        alone = [basis_value(sample, s, batches=labels, rng=seed, workers=1) for s in SHARES]
        assert [one.value for one in alone] == [one.value for one in values]
    return values


def trial(cell: Cell, rng: np.random.Generator) -> list[float]:
    """B and A over their true values (NaN if not given), and whether a mixture was suspected."""
    try:
        sample, labels = cell.draw(rng)
    except waloddi.InputError:
        return [np.nan, np.nan, 0.0]
    values = _design_values(sample, labels, rng, screen=not cell.batches)
    found = np.array([np.nan if one.value is None else one.value for one in values])
    return [*(found / quantile(cell.truth, SHARES)), values[0].may_be_mixed]


def _figures(cell: Cell) -> Iterator[str]:
    *ratios, warned = outcomes(partial(trial, cell), TRIALS, repr(cell)).T
    for ratio in ratios:
        given = ratio[~np.isnan(ratio)]
        yield from (percent(given <= 1), percent(~np.isnan(ratio)), f"{np.median(given):.2g}")
    if not cell.batches:
        yield percent(warned)


_COLUMNS = [f"{name} {what}" for name in "BA" for what in ("holds", "given", "/ truth")]


def complete() -> str:
    cells = [Cell(truth, n) for truth in TRUTHS for n in (8, 20, 50, 120, 300)]
    rows = ([cell.truth, cell.n, *_figures(cell)] for cell in cells)
    return table(["truth", "n", *_COLUMNS, "warned"], rows)


def recorded() -> str:
    time, count, suspensions, rounded, figures, inspected = list(RECORDINGS)[1:]
    cells = [
        Cell("Weibull 0.7", 12, time),
        Cell("lognormal 1", 40, time),
        Cell("gamma 3", 100, time),
        Cell("Weibull 2", 8, count),
        Cell("log-logistic 4", 300, count),
        Cell("Weibull 2", 40, suspensions),
        Cell("normal 0.08", 8, rounded),
        Cell("Weibull 30", 100, rounded),
        Cell("gamma 10", 30, rounded),
        Cell("Weibull 0.7", 300, figures),
        Cell("Weibull 2", 20, inspected),
    ]
    rows = ([cell.recording, cell.truth, cell.n, *_figures(cell)] for cell in cells)
    return table(["recording", "truth", "n", *_COLUMNS, "warned"], rows)


def batched() -> str:
    designs = {
        "normal 0.08": [(3, 18, 0.7), (3, 150, 0.2)],
        "Weibull 0.7": [(3, 9, 0.7), (8, 160, 0.1)],
        "Weibull 30": [(3, 90, 0.7), (4, 60, 0.7), (8, 48, 0.4), (8, 160, 0.7)],
        "lognormal 1": [(5, 30, 0.7)],
        "gamma 3": [(6, 120, 0.4)],
        "log-logistic 4": [(8, 80, 0.7)],
    }
    cells = [
        Cell(truth, n, "complete", batches, between)
        for truth, each in designs.items()
        for batches, n, between in each
    ]
    time, count = list(RECORDINGS)[1:3]
    cells += [Cell("Weibull 2", 40, time, 4, 0.7), Cell("Weibull 30", 60, count, 6, 0.4)]
    cells += [Cell("lognormal 1", 30, time, 3, 0.7), Cell("Weibull 30", 30, "rounded", 5, 0.5)]
    rows = (
        [
            cell.truth + ("" if cell.recording == "complete" else f", {cell.recording.split()[0]}"),
            f"{cell.batches} of {cell.n // cell.batches}",
            f"{cell.between:.0%}",
            *_figures(cell),
        ]
        for cell in cells
    )
    return table(["truth", "batches", "between", *_COLUMNS], rows)


def cost_trial(truth: str, rng: np.random.Generator) -> list[float]:
    sample = Cell(truth, 100).draw(rng)[0]
    known = waloddi.fit(sample, "lognormal").quantile_lower_bound(0.1)
    return [_design_values(sample, None, rng, screen=False)[0].value, known]


def cost() -> str:
    rows = []
    for truth in ("lognormal 0.2", "lognormal 1"):
        automatic, known = outcomes(partial(cost_trial, truth), TRIALS, truth).T
        medians = np.median(automatic), np.median(known)
        rows.append([truth, *(f"{m:.2f}" for m in medians), f"{medians[0] / medians[1]:.3f}"])
    return table(["truth, n = 100", "median B-basis", "knowing the family", "ratio"], rows)


def weak_trial(truth: str, weak: int | None, rng: np.random.Generator) -> list[bool]:
    """With `weak` of 60 items six deviations too low, or each with a chance of 5%.

    Whether the A-basis holds, whether there is a warning, and whether it names only weak items.
    """
    is_weak = rng.random(60) < 0.05 if weak is None else np.arange(60) < weak
    x = _at_scores(truth, rng.standard_normal(60))
    x = _weakened(truth, x, is_weak)
    a_basis = _design_values(waloddi.Sample(x), None, rng, screen=True)[1]
    named = a_basis.outliers.places[: a_basis.outliers.n_weak] if a_basis.outliers else ()
    holds = a_basis.value is None or a_basis.value <= _weak_b1(truth)
    return [holds, a_basis.may_be_mixed, bool(named) and is_weak[list(named)].all()]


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
    cases = [(truth, 3) for truth in ("normal 0.08", "Weibull 30", "Weibull 2", "lognormal 1")]
    rows = []
    for truth, weak in [*cases, ("normal 0.08", None)]:
        trials = outcomes(partial(weak_trial, truth, weak), TRIALS, f"{truth} {weak}")
        holds, warned, named = trials.T
        label = f"{weak} of 60" if weak else "each with a chance of 5%"
        rows.append([truth, label, *map(percent, (holds, warned, holds | warned, named))])
    heading = ["A holds", "warned", "either", "names only weak items"]
    return table(["truth", "weak items", *heading], rows)


SECTIONS = {
    "design-complete": complete,
    "design-recorded": recorded,
    "design-batches": batched,
    "design-cost": cost,
    "design-weak-items": weak_items,
}
