"""The Rust core. `threads=0` runs on the calling thread, without watching for Ctrl-C."""

from collections.abc import Sequence
from typing import TypeAlias, final

import numpy as np
from numpy.typing import NDArray

from ._base.core_inputs import Floats, Observations, Source
from ._base.curve_inputs import Anchor, Coefficients, Curve, CurveMeasure, Specimens
from ._base.measures import Curves, Measure, PartsQuestion, Pooled

__all__ = [
    "Cells",
    "CoreError",
    "at_least",
    "curve_information",
    "curve_log_survivals",
    "elementary_pass",
    "fit_curve",
    "fit_staircase",
    "instruction_set",
    "lanes",
    "least_squares_curve",
    "likelihood_grid",
    "list_combinations",
    "log_density",
    "measure",
    "measure_curve",
    "measure_levels",
    "measure_parts",
    "measure_rows",
    "measure_width",
    "plotted_points",
    "quantiles",
    "random_sample",
    "rank_hazards",
    "replay_staircase",
    "simulate",
    "simulate_curve",
    "simulate_law",
    "simulate_levels",
    "simulate_parts",
    "staircase_root",
    "standard_moments",
    "tails",
    "version",
    "weigh_curves",
]

# The points touched, (origin, scale, spread), the runs, and the squares over the squared range.
_Listed: TypeAlias = tuple[list[int], tuple[float, float, float], int, float]

version: str

class CoreError(ValueError): ...

@final
class Cells:
    def __new__(cls, text: str, delimiter: str, most_cells: int) -> Cells: ...
    @staticmethod
    def is_comment(line: str) -> bool: ...
    def lines(self) -> NDArray[np.uint32]: ...
    def widths(self) -> NDArray[np.uint32]: ...
    def comments(self) -> list[tuple[int, str]]: ...
    def long_cells(self) -> list[tuple[int, int]]: ...
    def row(self, row: int) -> list[str]: ...
    def line(self, row: int) -> str: ...
    def numbers(self, place: int, first: int) -> tuple[NDArray[np.float64], NDArray[np.uint8]]: ...
    def distinct(
        self, place: int, rows: NDArray[np.intp]
    ) -> tuple[list[str], NDArray[np.uint32]]: ...

def measure(measure: Measure, sample: Observations, threads: int) -> list[float]:
    """The measure's row for one sample."""

def measure_width(measure: Measure) -> int:
    """The length of the measure's row."""

def at_least(rows: Floats, column: int, cut: float) -> tuple[int, Floats]:
    """How many values of a contiguous matrix's column are not NaN, and those from `cut` on."""

def measure_parts(question: PartsQuestion, sample: Observations, threads: int) -> list[float]:
    """The row of a fit of two parts to one sample."""

def simulate_parts(
    source: Source,
    population: tuple[Sequence[float], float] | None,
    question: PartsQuestion,
    blocks: tuple[str, int, int, int],
    replicates: int,
    threads: int,
) -> Floats:
    """Such rows for replicas. A `population`, as two parts and the observed sample's largest
    value, replaces that of the source."""

def measure_rows(measure: Measure, matrix: Floats, threads: int) -> Floats:
    """For each row of the matrix, the measure's row and the number of ties; flattened."""

def lanes(source: Source, measure: Measure) -> tuple[float, bool] | None:
    """If replicates can run side by side: the rows in each, and whether in single precision."""

def simulate_law(
    loadings: Floats,
    room: float,
    nodes: Floats,
    blocks: tuple[str, int, int, int],
    replicates: int,
    threads: int,
) -> Floats:
    """Rows of the largest gap of a Gaussian process and two sums of its squares, flattened."""

def simulate(
    source: Source,
    measure: Measure,
    blocks: tuple[str, int, int, int],
    replicates: int,
    threads: int,
) -> Floats:
    """One row per replicate, flattened. `blocks` is (generator, seed, first, block length)."""

def measure_levels(measure: Pooled, levels: Sequence[Observations]) -> list[float]:
    """The pooled measure's row for samples that share a shape."""

def simulate_levels(
    sources: Sequence[Source],
    measure: Pooled,
    blocks: tuple[str, int, int, int],
    replicates: int,
    threads: int,
) -> Floats:
    """One row per replicate of all the levels, flattened."""

def random_sample(source: Source, polar: bool, generator: str, seed: int, threads: int) -> Floats:
    """Independent values from the source's population."""

def likelihood_grid(
    sample: Observations, shapes: Floats, locations: Floats, threads: int
) -> Floats:
    """The log-likelihoods and then the scales, each [location, shape]; flattened."""

def plotted_points(curves: Curves, sample: Observations) -> Sequence[Floats]:
    """The values, ranks and cumulative hazards of the points that MAXNOR uses."""

def list_combinations(
    curves: Curves, sample: Observations, runs: int, threads: int
) -> list[_Listed]:
    """The combinations of points whose curve reaches `runs`."""

def least_squares_curve(
    curves: Curves, sample: Observations, runs: int, threads: int
) -> _Listed | None:
    """The least-squares curve among those with at least `runs` runs."""

def fit_curve(
    model: Curve, tested: Specimens, start: Coefficients, through: Anchor | None
) -> tuple[Coefficients, float, str]:
    """The parameters, the log-likelihood, and "maximum", "edge", "ridge" or "lost"."""

def curve_log_survivals(model: Curve, at: Coefficients, points: Specimens) -> Floats:
    """ln(1 - F) at each point's lower limit."""

def measure_curve(
    wanted: CurveMeasure, model: Curve, tested: Specimens, start: Coefficients
) -> list[float]:
    """The measure's row for an observed test."""

def simulate_curve(
    job: object, blocks: tuple[str, int, int, int], replicates: int, threads: int
) -> Floats:
    """The rows of `job.measure` for replicas of `job.plan`, from `job.curve` at `job.truth`."""

def curve_information(model: Curve, tested: Specimens, at: Coefficients) -> list[Coefficients]:
    """Minus the Hessian of the log-likelihood and the priors."""

def weigh_curves(
    job: object, blocks: tuple[str, int, int, int], draws: int, threads: int
) -> Floats:
    """Rows of parameters from around `job.centre`, each with the logarithm of its weight."""

def fit_staircase(
    tally: list[tuple[float, float, float]],
) -> tuple[float, tuple[float, float] | None]:
    """The greatest probit log-likelihood, and the mean and deviation if any attain it."""

def staircase_root(tally: list[tuple[float, float, float]], score: float, level: float) -> float:
    """The signed root of the deviance of the claim that `level` has this standard score."""

def replay_staircase(
    job: tuple[int, float, float, float, float],
    blocks: tuple[str, int, int, int],
    replicates: int,
    threads: int,
) -> Floats:
    """That root in replays; the job is the size, mean, deviation, score and level."""

def rank_hazards(ranks: Floats, size: float, positions: str) -> Floats:
    """-ln(1 - P) at the plotting positions of the ranks."""

def quantiles(form: str, hazards: Floats) -> Floats:
    """Standard quantiles at the cumulative hazards."""

def tails(form: str, z: Floats) -> Sequence[Floats]:
    """F, ln F and ln(1 - F)."""

def log_density(form: str, z: Floats) -> Floats:
    """The standard log density."""

def standard_moments(form: str) -> tuple[float, float]:
    """The standard mean and deviation."""

def instruction_set() -> str:
    """The vector instructions in use."""

def elementary_pass(logarithm: bool, len: int, passes: int) -> float:
    """Runs the vector ln or exp alone, so that the benchmarks can time it."""
