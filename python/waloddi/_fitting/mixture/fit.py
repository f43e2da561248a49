"""`fit_mixture` and its result."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np
from numpy.typing import ArrayLike

from ..._base import checks, door
from ..._base.errors import InputError, NotApplicableError
from ..._base.measures import Gain
from ..._base.progress import shows_progress
from ..._base.result import Result, instructions_in_use, plain
from ..._base.wording import count_of, figure, listed, params_text
from ..._data.empirical import first_age_watched
from ..._data.sample import (
    Data,
    Sample,
    as_sample,
    distinct_failures,
    distinct_limits,
    has_ties,
)
from ..._engine.replicas import as_intervals, tie_notes
from ..._engine.simulation import Options, Simulation
from ..._families.catalogue import FAMILIES, Family, family_named
from ..._families.distribution import Distribution
from ..._families.two_parts import KINDS, TwoParts
from ..fit import Fit, distribution_of, fit, model_of
from ..row_limits import likelihood_limits
from .bounds import Profile
from .pvalues import MixtureTest, misfit_test, second_part_test
from .replicas import answer

if TYPE_CHECKING:
    from matplotlib.axes import Axes

PARAMETERS = {"mixture": 5, "competing": 4, "limited": 3}
_NAMES = {
    "mixture": "a mixture of two {} populations",
    "competing": "a pair of competing {} flaws",
    "limited": "a limited {} population",
}
_FAMILIES = [
    name
    for name, family in FAMILIES.items()
    if family.is_location_scale and len(family.parameters) == 2
]
# A narrow part would settle on a heap of more equal readings than this, were they taken as exact.
_MOST_TIES = 5
_FEWEST_FAILURES_OF_A_PART = 3


def model_name(family: str, kind: str) -> str:
    return _NAMES[kind].format(family)


@dataclass(frozen=True)
class MixtureFit(Result):
    """The result of `fit_mixture`. Its two tests are simulated when they are first asked for.

    Attributes:
        parts: Each part's estimates by name, the one that fails first at the front. There is only
            one for a limited population, or if no second part raises the likelihood.
        shares: The share of the items that each part applies to. Competing flaws have None.
        loglik: The log-likelihood at the estimates, in the data's own units.
        single: The family's own fit, whose `loglik` compares with that.
    """

    family: str
    kind: str
    parts: tuple[dict[str, float], ...]
    shares: tuple[float, ...] | None
    loglik: float
    notes: tuple[str, ...]
    seed: int
    sample: Sample
    single: Fit
    _found: TwoParts = field(repr=False)
    _gain: float = field(repr=False)
    _options: Options = field(repr=False, compare=False)
    instruction_set: str | None = instructions_in_use()

    @cached_property
    def test(self) -> MixtureTest:
        """The likelihood-ratio test against the single family."""
        return second_part_test(self.single, self.kind, self._gain, Simulation.of(self._options))

    @property
    def pvalue(self) -> float:
        """That of `test`: small if one population does not account for the data."""
        return self.test.pvalue

    @cached_property
    def fit_test(self) -> MixtureTest:
        """The Anderson-Darling test of this fit: its p-value is small if these parts fail too."""
        return misfit_test(self.single, self._found, Simulation.of(self._options))

    def cdf(self, x: ArrayLike) -> Any:
        """The probability of failure by `x`."""
        return self._found.cdf(checks.floats("x", x))[()]

    def sf(self, x: ArrayLike) -> Any:
        """The probability of outlasting `x`."""
        return self._found.sf(checks.floats("x", x))[()]

    def pdf(self, x: ArrayLike) -> Any:
        """The density at `x`."""
        return self._found.pdf(checks.floats("x", x))[()]

    def quantile(self, p: ArrayLike) -> Any:
        """The value by which a share `p` has failed; infinite if so many never do."""
        return self._found.quantile(checked_shares(p))[()]

    @shows_progress
    def quantile_lower_bound(
        self, p: ArrayLike, confidence: float = 0.95, **options: Unpack[Options]
    ) -> Any:
        """A lower confidence bound on `quantile(p)`, if the population is of this kind and family.

        It is the profile likelihood's, calibrated by a simulation for each share. The options
        default to those of the fit.
        """
        shares, level = checks.probabilities("p", p), checks.probability("confidence", confidence)
        simulation = Simulation.of(self._options | options)
        profiles = (Profile(self.single, self._found, share) for share in shares.ravel().tolist())
        bounds = [profile.lower_bound(level, simulation) for profile in profiles]
        return np.reshape(bounds, shares.shape)[()]

    def plot(self, ax: "Axes | None" = None, *, kind: str = "paper") -> "Axes":
        """Draws the data, this fit and the single one: on "paper", as a "cdf" or a "histogram"."""
        return door.plot(self, ax, kind=checks.choice("kind", kind, ("paper", "cdf", "histogram")))

    def to_dict(self) -> dict[str, Any]:
        """The result as strict JSON, with both tests."""
        tests = {"pvalue": self.pvalue, "test": self.test, "fit_test": self.fit_test}
        return super().to_dict() | dict(plain(tests))

    def __getstate__(self) -> dict[str, Any]:
        # An executor does not pickle, and the numbers do not depend on it.
        return vars(self) | {"_options": self._options | {"executor": None}}

    def __str__(self) -> str:
        name = model_name(self.family, self.kind)
        lines = [
            f"{name[0].upper()}{name[1:]}; log-likelihood {self.loglik:.4f}, against "
            f"{self.single.loglik:.4f} for one",
            *(f"  {line}" for line in part_lines(self)),
            str(self.test),
            str(self.fit_test),
        ]
        return "\n".join([*lines, *(f"Note: {note}" for note in self.notes)])


def part_lines(mixture: MixtureFit) -> list[str]:
    if mixture.shares is None:
        return [params_text(part) for part in mixture.parts]
    pairs = zip(mixture.shares, mixture.parts, strict=True)
    return [f"{figure(100 * share, 3)}% with {params_text(part)}" for share, part in pairs]


def members_of(mixture: MixtureFit) -> list[tuple[Distribution, float]]:
    """The distributions behind `parts`, with their shares."""
    return _earliest_first(mixture._found, mixture.single.sample)


def checked_shares(p: ArrayLike) -> Any:
    shares = checks.floats("p", p)
    if not np.all((shares >= 0) & (shares <= 1)):
        raise InputError(f"p must lie between 0 and 1, not {p!r}")
    return shares


def fit_mixture(
    data: Data, family: str = "weibull", kind: str = "mixture", **options: Unpack[Options]
) -> MixtureFit:
    """Fits two parts of one family by maximum likelihood, from several starts.

    The likelihood has no limit as one part collapses on a single value, so a ratio of the parts'
    scatters beyond 8 is penalised. The result says when that acted.

    Args:
        family: One with two parameters that is a line on its paper: not the gamma or the
            Birnbaum-Saunders.
        kind: "mixture" for two subpopulations; "competing" for two flaws in every item, of which
            the first to act ends it; "limited" for a share that can fail, while the rest never do.

    >>> lives = [31, 38, 42, 45, 49, 88, 93, 97, 101, 104, 106, 109, 112, 116, 121]
    >>> found = fit_mixture(lives, rng=1)
    >>> [round(share, 2) for share in found.shares], found.pvalue < 0.05
    ([0.33, 0.67], True)
    """
    sample, simulation = as_sample(data), Simulation.of(options)
    line = _checked_family(family)
    _require_enough(sample, family, checks.choice("kind", kind, KINDS))
    single = _single_fit(sample, family, kind)
    gain, penalty, *row = answer(Gain(model_of(single), kind), single)
    found = TwoParts.ending(row, line, kind)
    members = _earliest_first(found, sample)
    return MixtureFit(
        family=family,
        kind=kind,
        parts=tuple(part.named for part, _ in members),
        shares=None if kind == "competing" else tuple(share for _, share in members),
        loglik=single.loglik + gain + penalty,
        notes=tuple(_notes(sample, single, found, gain, penalty)),
        seed=simulation.seed,
        sample=sample,
        single=single,
        _found=found,
        _gain=gain,
        _options=simulation.as_options(),
    )


def _checked_family(name: str) -> Family:
    family = family_named(name)
    if name not in _FAMILIES:
        raise NotApplicableError(f"two parts are fitted for {listed(_FAMILIES)}, not for {name}")
    return family


def _single_fit(sample: Sample, family: str, kind: str) -> Fit:
    """Rounded readings become their cells, if the rounding was stated or leaves heaps."""
    single = _with_maximum(fit(sample, family))
    if sample.resolution is None:
        return single
    if sample.rounding or (kind != "limited" and _leaves_heaps(sample, distribution_of(single))):
        return _with_maximum(fit(as_intervals(sample), family))
    return single


def _with_maximum(single: Fit) -> Fit:
    if not single.params:
        raise NotApplicableError(
            f"two parts are found from, and tested against, one {single.family}; but there "
            f"{single.reason}"
        )
    return single


def _leaves_heaps(sample: Sample, line: Distribution) -> bool:
    """In the sample; or in its replicas, if the density is highest at zero."""
    if has_ties(sample) and distinct_failures(sample).counts.max() > _MOST_TIES:
        return True
    at_zero = line.cdf(np.array(sample.resolution)) if line.family.logarithmic else 0
    return bool(sample.n * at_zero > _MOST_TIES / 2)


def _require_enough(sample: Sample, family: str, kind: str) -> None:
    name, parameters = model_name(family, kind), PARAMETERS[kind]
    if sample.n_failures < 2 * parameters:
        raise NotApplicableError(
            f"too few failures for {name}: {sample.n_failures}, where its {parameters} parameters "
            f"need at least {2 * parameters}"
        )
    is_exact = not (sample.is_grouped or sample.is_interval)
    marks = distinct_failures(sample).values.size if is_exact else distinct_limits(sample)
    if marks <= parameters:
        what = "distinct failure" if is_exact else "distinct limit"
        raise NotApplicableError(
            f"{name} has {parameters} parameters, and the data have only {count_of(marks, what)}"
        )
    if kind == "limited" and not sample.n_runouts:
        raise NotApplicableError(f"{name} needs runouts, and here every item failed")


def _earliest_first(found: TwoParts, sample: Sample) -> list[tuple[Distribution, float]]:
    """Subpopulations by their medians; flaws by where each alone would end the weakest item."""
    level = np.array(1 / sample.n if found.kind == "competing" else 0.5)
    return sorted(found.members, key=lambda member: float(member[0].quantile(level)))


def _notes(
    sample: Sample, single: Fit, found: TwoParts, gain: float, penalty: float
) -> Iterator[str]:
    if single.sample is not sample:
        yield "each rounded reading is fitted as its cell, and the log-likelihood is that of cells"
    elif sample.resolution is None:
        yield from tie_notes(sample, distribution_of(single))
    if (start := first_age_watched(sample)) > -np.inf:
        yield (
            f"no item was watched before the age of {figure(start)}, so a part that fails young "
            "would be missed, and the shares rest on the family"
        )
    if not gain:
        yield "no second part raises the likelihood, so this is the single family's fit"
        return
    if penalty > 1e-6:
        yield (
            "the parts' scatters differ more than eightfold, where a penalty holds them back; a "
            "very narrow part may be a chance cluster"
        )
    if (fewest := min(_failures_by_part(found, single.sample))) < _FEWEST_FAILURES_OF_A_PART:
        yield f"one part rests on about {count_of(round(fewest), 'failure')} alone"


def _failures_by_part(found: TwoParts, sample: Sample) -> list[float]:
    """How many of the failures each part accounts for."""
    if len(found.members) == 1:
        return [sample.n_failures]
    lower, upper, counts = likelihood_limits(sample)
    failed = np.isfinite(upper) & (counts > 0)
    lower, upper, counts = lower[failed], upper[failed], counts[failed]
    weights = []
    for (part, share), (other, _) in zip(found.members, reversed(found.members), strict=True):
        own = part.pdf(upper)
        if (lower < upper).any():
            own = np.where(lower < upper, part.cdf(upper) - part.cdf(lower), own)
        weights.append(own * (other.sf(lower) if found.kind == "competing" else share))
    return [float(counts @ (each / (sum(weights) + 1e-300))) for each in weights]
