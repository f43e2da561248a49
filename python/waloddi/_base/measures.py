"""What the core can compute from a sample. It tells these apart by their class names."""

from typing import NamedTuple, TypeAlias

from .core_inputs import NOTHING, Floats, Model


class Estimates(NamedTuple):
    """Row: origin, scale, spread, the route taken, and the log-likelihood if asked for."""

    model: Model
    loglik: bool = False


class Edf(NamedTuple):
    """Row: D, W², A², and χ² if `classes` is not 0."""

    model: Model
    classes: int = 0


class StoppedEdf(NamedTuple):
    """Row: D, W² and A², scaled for comparing a test that stopped at a time with its replicates."""

    model: Model


class SuspendedEdf(NamedTuple):
    """Row: D, W² and A² in their form for suspensions or entries among the failures."""

    model: Model


class IntervalEdf(NamedTuple):
    """Row: D, W² and A² in their form for failures in intervals."""

    model: Model


class Curves(NamedTuple):
    """Row: MAXNOR's lower and upper bound, then the origin, scale and spread of its curve."""

    model: Model
    least_origin: float
    positions: str
    ranks: tuple[int, ...]
    work_limit: int
    # Leaves the curve out of the row, which lets small samples do without a search.
    runs_only: bool = False


class Q(NamedTuple):
    coefficients: Floats
    logarithmic: bool = False


class Quotients(NamedTuple):
    location: float
    depth: int


class Values(NamedTuple):
    size: int


class Standardised(NamedTuple):
    """Row: the `size` least failures as standard variates z of the fit, or as its F(x)."""

    model: Model
    size: int
    probabilities: bool = False


class TikuSingh(NamedTuple):
    """Row: the statistic. `weights` holds one over the expected size of each gap."""

    model: Model
    weights: Floats


class Combined(NamedTuple):
    """Row: Tiku and Singh's statistic, and A², which is that of classes if there are `limits`."""

    model: Model
    weights: Floats
    limits: Floats = NOTHING


class ShapiroWilk(NamedTuple):
    """Row: W of the normal scores under the fit. The coefficients have mean 0 and length 1."""

    model: Model
    coefficients: Floats
    share_ties: bool = False


Ordered: TypeAlias = Standardised | TikuSingh | Combined | ShapiroWilk
AnyEdf: TypeAlias = Edf | StoppedEdf | SuspendedEdf | IntervalEdf
Measure: TypeAlias = Estimates | AnyEdf | Curves | Q | Quotients | Values | Ordered


class PooledEstimates(NamedTuple):
    """Row: each level's log-likelihood, origin, scale and spread, when all share a shape."""

    model: Model


class PooledResiduals(NamedTuple):
    """Row: the standardised failures of all the levels, ascending, and then infinities."""

    model: Model
    size: int


class PooledTests(NamedTuple):
    """Row: a measure of the residuals, and twice the log-likelihood that own shapes would gain.

    The residuals are first mapped by the broken line that takes `quantiles` to `variates`. With
    `grids`, each level's step and significant figures, ties are spread over their cells.
    """

    model: Model
    quantiles: Floats
    variates: Floats
    measure: Measure
    grids: tuple[tuple[float, int], ...] = ()


Pooled: TypeAlias = PooledEstimates | PooledResiduals | PooledTests


# The rows of the next three end with the two parts: their centres and spreads on the family's axis,
# and the log odds of the first.


class Gain(NamedTuple):
    """Row: the guarded log-likelihood's gain over one part, and the guard's penalty."""

    model: Model
    kind: str


class Root(NamedTuple):
    """Row: the signed root of the deviance of this cumulative hazard at this value.

    The parts are the likeliest that have it.
    """

    model: Model
    kind: str
    value: float
    hazard: float


class Misfit(NamedTuple):
    """Row: a measure of the sample on the scale of the fit's log cumulative hazard."""

    model: Model
    kind: str
    measure: Measure


PartsQuestion: TypeAlias = Gain | Root | Misfit
