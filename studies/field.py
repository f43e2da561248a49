"""Field data: late entry, two parts, failure modes, and the limits of the survival curve."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np
from scipy import optimize, stats

import waloddi
from waloddi import Sample
from waloddi._analysis.basis.value import route_of
from waloddi._analysis.lineup import Lineup
from waloddi._analysis.modes.analysis import system_value
from waloddi._analysis.modes.samples import mode_samples
from waloddi._engine.simulation import Simulation

from .common import outcomes, percent, table

Rng = np.random.Generator
Recorder = Callable[["Truth", int, Rng], Sample]


def weibull(shape: float, scale: float = 100) -> Any:
    return stats.weibull_min(shape, scale=scale)


def lognormal(sigma: float, median: float = 100) -> Any:
    return stats.lognorm(sigma, scale=median)


@dataclass(frozen=True)
class Truth:
    """Without `shares` the parts compete. Shares that sum to less than 1 leave some unfailing."""

    name: str
    parts: Sequence[Any]
    shares: Sequence[float] | None = None

    def sf(self, x: float) -> float:
        if self.shares is None:
            return float(np.prod([part.sf(x) for part in self.parts]))
        return 1 - float(np.dot(self.shares, [part.cdf(x) for part in self.parts]))

    @cached_property
    def quantiles(self) -> np.ndarray:
        """B10 and B1."""
        return np.array(
            [optimize.brentq(lambda x, s=s: self.sf(x) - s, 1e-9, 1e4) for s in (0.9, 0.99)]
        )

    def lives(self, n: int, rng: Rng) -> tuple[np.ndarray, np.ndarray]:
        """The lives, and the part that ends each."""
        each = np.array([*(part.rvs(n, rng) for part in self.parts), np.full(n, np.inf)])
        if self.shares is None:
            return each.min(axis=0), each.argmin(axis=0)
        which = np.searchsorted(np.cumsum(self.shares), rng.random(n))
        return each[which, np.arange(n)], which


def _stopped(lives: np.ndarray, which: np.ndarray, stops: Any, **more: Any) -> Sample:
    ran_out = lives > stops
    modes = [None if out else str(part) for out, part in zip(ran_out, which, strict=True)]
    return Sample(np.minimum(lives, stops), ran_out, modes=modes, **more)


def complete(truth: Truth, n: int, rng: Rng) -> Sample:
    return _stopped(*truth.lives(n, rng), np.inf)


def rounded(truth: Truth, n: int, rng: Rng) -> Sample:
    return Sample(np.maximum(np.round(truth.lives(n, rng)[0] / 5), 1) * 5)


def stopped(truth: Truth, n: int, rng: Rng) -> Sample:
    return _stopped(*truth.lives(n, rng), 100)


def suspended(truth: Truth, n: int, rng: Rng) -> Sample:
    return _stopped(*truth.lives(n, rng), rng.uniform(0, 200, n))


def inspected(truth: Truth, n: int, rng: Rng) -> Sample:
    """Each item at a period of its own, from 8 to 20."""
    lives, periods = truth.lives(n, rng)[0], rng.uniform(8, 20, n)
    lower = np.floor(lives / periods) * periods
    return Sample.intervals(lower, lower + periods)


def on_one_schedule(truth: Truth, n: int, rng: Rng) -> Sample:
    lower = np.floor(truth.lives(n, rng)[0] / 20) * 20
    return Sample.intervals(lower, lower + 20)


def entering(ages: tuple[float, float], watch: float, truth: Truth, n: int, rng: Rng) -> Sample:
    """Each item has survived to an age drawn evenly from `ages`, and is then watched a while."""
    entry = rng.uniform(*ages, n)
    lives, which = np.zeros(n), np.zeros(n, int)
    while (gone := lives <= entry).any():
        drawn, parts = (x.reshape(32, -1) for x in truth.lives(32 * gone.sum(), rng))
        first = (drawn > entry[gone]).argmax(axis=0), np.arange(gone.sum())
        lives[gone], which[gone] = drawn[first], parts[first]
    return _stopped(lives, which, entry + watch, entry=entry)


late = partial(entering, (0, 90), 25)
RECORDERS: dict[str, Recorder] = {
    "complete": complete,
    "rounded to 5": rounded,
    "stopped at 100": stopped,
    "suspended": suspended,
    "inspected": inspected,
    "inspected every 20": on_one_schedule,
    "late entry": late,
    "late entry, from 50": partial(entering, (50, 90), 25),
    "late entry, watched for 60": partial(entering, (0, 60), 60),
}

ONE = Truth("Weibull 5", [weibull(5)])
WEAK_THIRD = Truth("Weibull 5, 30% at 0.4", [weibull(5, 40), weibull(5)], [0.3, 0.7])
WEAK_TENTH = Truth("Weibull 10, 10% at 0.6", [weibull(10, 60), weibull(10)], [0.1, 0.9])
OVERLAP = Truth("Weibull 5, half at 0.7", [weibull(5, 70), weibull(5)], [0.5, 0.5])
TWO_FLAWS = Truth("Weibull 8 and Weibull 1.5 at 2.5", [weibull(8), weibull(1.5, 250)])
LIMITED = Truth("25% Weibull 1.5 at 0.3", [weibull(1.5, 30)], [0.25])
LOGNORMAL = Truth("lognormal 0.4", [lognormal(0.4)])
LOGNORMALS = Truth("lognormal 0.2, 30% at 0.5", [lognormal(0.2, 50), lognormal(0.2)], [0.3, 0.7])
THREE = Truth("Weibull 10 at 0.3, 0.6 and 1", [weibull(10, s) for s in (30, 60, 100)], [1 / 3] * 3)


@dataclass(frozen=True)
class Case:
    truth: Truth
    recording: str
    n: int
    trials: int
    kind: str = "mixture"
    family: str = "weibull"
    # None for the default.
    n_resamples: int | None = None

    def draw(self, rng: Rng) -> Sample:
        return RECORDERS[self.recording](self.truth, self.n, rng)

    def mixture(self, rng: Rng) -> waloddi.MixtureFit:
        options: Any = {"n_resamples": self.n_resamples, "rng": rng, "workers": 1}
        return waloddi.fit_mixture(self.draw(rng), self.family, self.kind, **options)

    @property
    def cells(self) -> list[object]:
        return [self.truth.name, self.recording, self.n]

    @property
    def model(self) -> str:
        return f"{self.family} {self.kind}"

    def run(self, trial: Callable[["Case", Rng], list[float]]) -> np.ndarray:
        """The rows of the trials that were not refused."""
        label = f"{trial.__name__} {self.cells} {self.model}"
        rows = outcomes(partial(_unless_refused, trial, self), self.trials, label)
        return rows[rows[:, 0] == 1, 1:]


def _unless_refused(trial: Callable[[Case, Rng], list[float]], case: Case, rng: Rng) -> np.ndarray:
    row = np.zeros(8)
    try:
        found = [1, *trial(case, rng)]
    except waloddi.InputError:
        return row
    row[: len(found)] = found
    return row


def _judged(ratios: np.ndarray) -> str:
    """Coverage and the median of bound over truth. No bound counts as one of zero."""
    ratios = np.nan_to_num(ratios, posinf=np.inf)
    return f"{percent(ratios <= 1)} ({np.median(ratios):.2f})"


def route(sample: Sample, rng: Rng, families: list[str] | None = None) -> Any:
    return route_of(Lineup(sample, Simulation.of({"rng": rng, "workers": 1}), families), None)


def _over_truth(case: Case, values: Sequence[waloddi.BasisValue]) -> list[float]:
    return list(np.array([basis.value for basis in values], float) / case.truth.quantiles)


def late_entry_trial(case: Case, rng: Rng) -> list[float]:
    sample = case.draw(rng)
    design = route(sample, rng)
    own = waloddi.fit(sample, case.family).quantile_lower_bound(0.1, rng=rng, workers=1)
    values = [design.value(share, 0.95) for share in (0.1, 0.01)]
    return [*_over_truth(case, values), own / case.truth.quantiles[0], sample.n_failures]


def late_entry() -> str:
    cubic = Truth("Weibull 3", [weibull(3)])
    cases = [
        Case(cubic, "late entry", 200, 1000),
        Case(cubic, "late entry", 60, 400),
        Case(cubic, "late entry, from 50", 200, 300),
        Case(Truth("Weibull 1.2", [weibull(1.2)]), "late entry", 200, 400),
        Case(LOGNORMAL, "late entry", 200, 400, family="lognormal"),
    ]
    rows = []
    for case in cases:
        found = case.run(late_entry_trial)
        judged = map(_judged, found[:, :3].T)
        rows.append([*case.cells, round(np.median(found[:, 3])), len(found), *judged])
    heading = ["truth", "recording", "n", "failures", "trials", "B-basis", "A-basis"]
    return table([*heading, "the true family's bound on B10"], rows)


def second_part_trial(case: Case, rng: Rng) -> list[float]:
    return [case.mixture(rng).pvalue <= 0.05]


def misfit_trial(case: Case, rng: Rng) -> list[float]:
    return [case.mixture(rng).fit_test.pvalue <= 0.05]


def _rejections(trial: Callable[[Case, Rng], list[float]], cases: Sequence[Case]) -> str:
    rows = []
    for case in cases:
        found, replicates = case.run(trial), case.n_resamples or "default"
        rows.append([*case.cells, case.model, replicates, len(found), percent(found[:, 0])])
    return table(["truth", "recording", "n", "fit", "replicates", "trials", "rejected, %"], rows)


def mixture_test() -> str:
    quick = partial(Case, n_resamples=19)
    cases = [
        Case(ONE, "complete", 100, 1500),
        quick(ONE, "complete", 20, 2000),
        quick(ONE, "rounded to 5", 100, 2000),
        quick(ONE, "stopped at 100", 100, 2000),
        quick(ONE, "suspended", 100, 2000),
        quick(ONE, "inspected", 60, 2000),
        quick(ONE, "late entry, watched for 60", 100, 2000),
        quick(LOGNORMAL, "complete", 50, 2000, family="lognormal"),
        quick(ONE, "suspended", 100, 2000, "competing"),
        quick(ONE, "stopped at 100", 100, 2000, "limited"),
        Case(WEAK_THIRD, "complete", 100, 300),
        *(
            Case(truth, recording, 100, 300, kind, n_resamples=99)
            for truth, recording, kind in [
                (WEAK_THIRD, "suspended", "mixture"),
                (WEAK_TENTH, "complete", "mixture"),
                (OVERLAP, "complete", "mixture"),
                (TWO_FLAWS, "complete", "competing"),
                (LIMITED, "stopped at 100", "limited"),
                (LOGNORMAL, "complete", "mixture"),
            ]
        ),
    ]
    return _rejections(second_part_trial, cases)


def mixture_fit_test() -> str:
    quick = partial(Case, n_resamples=19)
    cases = [
        quick(WEAK_THIRD, "complete", 100, 1500),
        quick(OVERLAP, "complete", 50, 1500),
        quick(WEAK_THIRD, "suspended", 100, 1500),
        quick(WEAK_THIRD, "inspected", 100, 1000),
        quick(WEAK_THIRD, "late entry, watched for 60", 100, 1500),
        quick(TWO_FLAWS, "complete", 100, 1500, "competing"),
        quick(LIMITED, "stopped at 100", 100, 1500, "limited"),
        quick(LIMITED, "suspended", 300, 1500, "limited"),
        Case(THREE, "complete", 100, 200, n_resamples=99),
        Case(WEAK_THIRD, "complete", 100, 200, "competing", n_resamples=99),
    ]
    return _rejections(misfit_trial, cases)


def mixture_bound_trial(case: Case, rng: Rng) -> list[float]:
    mixture = case.mixture(rng)
    free = route(mixture.sample, rng)
    free = route_of(free.lineup, None, "distribution-free").value(0.1, 0.95).value or 0
    bounds = mixture.quantile_lower_bound([0.1, 0.01]) / case.truth.quantiles
    return [*bounds, free / case.truth.quantiles[0]]


def mixture_bound() -> str:
    quick = partial(Case, trials=400, n_resamples=39)
    cases = [
        Case(WEAK_THIRD, "complete", 100, 600),
        quick(WEAK_THIRD, "complete", 30),
        quick(WEAK_THIRD, "suspended", 100),
        quick(WEAK_THIRD, "inspected", 100),
        quick(WEAK_THIRD, "late entry, watched for 60", 100),
        quick(WEAK_TENTH, "complete", 100),
        quick(OVERLAP, "complete", 100),
        quick(ONE, "complete", 50),
        quick(LOGNORMALS, "complete", 100, family="lognormal"),
        quick(TWO_FLAWS, "complete", 100, kind="competing"),
        quick(LIMITED, "stopped at 100", 100, kind="limited"),
    ]
    rows = []
    for case in cases:
        found, replicates = case.run(mixture_bound_trial), case.n_resamples or "default"
        rows.append([*case.cells, case.model, replicates, len(found), *map(_judged, found.T[:3])])
    heading = ["truth", "recording", "n", "fit", "replicates", "trials", "B10", "B1"]
    return table([*heading, "distribution-free B10"], rows)


def system_trial(case: Case, rng: Rng) -> list[float]:
    """What `analyze_modes` works out for its design values, without its other tests."""
    sample, found = case.draw(rng), []
    parts = mode_samples(sample)
    for families, shares in ((None, (0.1, 0.01)), ([case.family], (0.1,))):
        whole = route(sample, rng)
        routes = {name: route(part, rng, families) for name, part in parts.items()}
        found += [system_value(routes, whole, share) for share in shares]
    values = np.array([basis.value for basis in (*found, whole.value(0.1, 0.95))], float)
    return [*(values / case.truth.quantiles[[0, 1, 0, 0]]), found[0].method != "modes"]


def system_bound() -> str:
    alike = Truth("Weibull 2 twice", [weibull(2, 140)] * 2)
    four = Truth(
        "Weibull 1, 2, 3 and 5", [weibull(*p) for p in ((1, 600), (2, 200), (3, 150), (5, 120))]
    )
    cases = [
        Case(alike, "suspended", 60, 300),
        Case(TWO_FLAWS, "complete", 40, 300),
        Case(TWO_FLAWS, "late entry, watched for 60", 150, 100),
        Case(four, "suspended", 150, 200),
    ]
    rows = []
    for case in cases:
        found = case.run(system_trial)
        rows.append([*case.cells, len(found), *map(_judged, found.T[:4]), percent(found[:, 4])])
    heading = ["modes", "recording", "n", "trials", "B-basis", "A-basis", "B-basis, Weibull given"]
    return table([*heading, "B-basis, modes ignored", "taken as one mode, %"], rows)


_AGES = np.array([50, 80, 110])


def survival_trial(case: Case, rng: Rng) -> list[float]:
    curve = waloddi.kaplan_meier(case.draw(rng))
    truth = np.array([case.truth.sf(age) for age in _AGES]) / case.truth.sf(curve.start)
    lower, upper = curve.interval(_AGES)
    return [*((lower <= truth) & (truth <= upper)), *(upper - lower)]


def survival_limits() -> str:
    cubic, rows = Truth("Weibull 3", [weibull(3)]), []
    for recording, n, trials in [
        ("complete", 20, 2000),
        ("suspended", 100, 2000),
        ("late entry", 200, 2000),
        ("inspected every 20", 100, 1000),
        ("inspected", 100, 300),
    ]:
        found = Case(cubic, recording, n, trials).run(survival_trial)
        cells = [f"{percent(found[:, k])} ({np.median(found[:, k + 3]):.2f})" for k in range(3)]
        rows.append([recording, n, len(found), *cells])
    return table(["recording", "n", "trials", *(f"S = {cubic.sf(x):.2f}" for x in _AGES)], rows)


SECTIONS = {
    "late-entry-bounds": late_entry,
    "mixture-test": mixture_test,
    "mixture-fit-test": mixture_fit_test,
    "mixture-bound": mixture_bound,
    "system-bound": system_bound,
    "survival-limits": survival_limits,
}
