"""`analyze_modes` and its result."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np
from numpy.typing import ArrayLike

from ..._base import checks, door
from ..._base.core_inputs import Floats
from ..._base.errors import InputError, NotApplicableError
from ..._base.output import PathLike
from ..._base.progress import shows_progress
from ..._base.result import Result, instructions_in_use
from ..._base.wording import count_of, listed
from ..._data.sample import Sample, as_sample
from ..._data.subsamples import with_batches
from ..._engine.simulation import Options
from ..._fitting.fit import Fit
from ..._testing.own_statistic import StatisticLike
from ..analysis import BASIS_SHARES, Analysis, Request, analysis_of, checked_request
from ..basis.extrapolation import with_extrapolation
from ..basis.result import BasisValue
from ..basis.route import Route
from ..basis.value import route_of
from ..lineup import Lineup, vouched_for
from .samples import UNNAMED, mode_samples
from .system import system_bound

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_CONFIDENCE = 0.95
_HALVINGS = 64


@dataclass(frozen=True)
class ModeAnalysis(Result):
    """The result of `analyze_modes`.

    Attributes:
        modes: Each mode's analysis, by name, with the other modes' failures as suspensions.
        b_basis, a_basis: The system's design values, for an item that any mode ends. Their `method`
            is "modes", unless some mode has too few failures; `reason` then says so.
        families: The family that stands for each mode in `sf`, `quantile` and the plot: its best,
            or if none is accepted the closest. None if nothing could be fitted.
    """

    b_basis: BasisValue
    a_basis: BasisValue
    warnings: tuple[str, ...]
    conclusion: str
    families: dict[str, str | None]
    seed: int
    sample: Sample
    modes: dict[str, Analysis]
    instruction_set: str | None = instructions_in_use()

    def sf(self, x: ArrayLike) -> Any:
        """The estimated share of items that outlast `x`: the product over the modes."""
        return _survival(list(fits_of(self).values()), checks.floats("x", x))[()]

    def cdf(self, x: ArrayLike) -> Any:
        """The estimated share that some mode has ended by `x`."""
        return 1 - self.sf(x)

    def pdf(self, x: ArrayLike) -> Any:
        """The estimated density of failure in any mode."""
        fits = list(fits_of(self).values())
        others = ([other.sf(x) for other in fits if other is not fit] for fit in fits)
        return sum(fit.pdf(x) * np.prod(rest, 0) for fit, rest in zip(fits, others, strict=True))

    def quantile(self, p: ArrayLike) -> Any:
        """The estimated value by which a share `p` has failed, in any mode."""
        return _quantile(list(fits_of(self).values()), checks.probabilities("p", p))[()]

    def details(self) -> str:
        """What `print` shows, and then each mode's analysis in full."""
        return door.text(self, details=True)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draws all the failures, each mode and the system on paper, with the design values."""
        return door.plot(self, ax)

    def to_html(self, path: PathLike | None = None) -> str:
        """One self-contained page, answer first. It is also written to `path`, if given."""
        return door.page(self, path=path)

    def _repr_html_(self) -> str:
        return door.page(self, fragment=True)

    def __str__(self) -> str:
        return door.text(self)


def fits_of(result: ModeAnalysis) -> dict[str, Fit]:
    fits = {}
    for name, analysis in result.modes.items():
        if (fit := _standing_fit(analysis)) is None:
            raise NotApplicableError(f"no family could be fitted to the mode {name}")
        fits[name] = fit
    return fits


@shows_progress
def analyze_modes(
    sample: Sample,
    *,
    families: Sequence[str] | None = None,
    alpha: float = 0.05,
    batches: Any = None,
    statistic: StatisticLike = "ad",
    **options: Unpack[Options],
) -> ModeAnalysis:
    """Analyses each mode of failure, and gives the design values of the system.

    An item that failed in one mode is a suspension for the others. That, and the system's values,
    assume that the modes act independently, which these data cannot test. The keywords are those
    of `analyze`.

    >>> hours = [410, 620, 790, 980, 1150, 1300, 1420, 1510, 1600, 1700]
    >>> modes = ["seal", "shaft"] * 5
    >>> list(analyze_modes(Sample(hours, modes=modes), families=["weibull"], rng=1).modes)
    ['seal', 'shaft']
    """
    request = checked_request(families, alpha, statistic, options)
    if not isinstance(sample, Sample) or sample.modes is None:
        raise InputError(
            "each failure needs its mode: give modes= to Sample, or mode= to read_sample "
            "(--mode COLUMN)"
        )
    sample = with_batches(as_sample(sample), batches)
    lineups = {name: _lineup(part, request) for name, part in mode_samples(sample).items()}
    modes = {name: analysis_of(each.sample, request, lineup=each) for name, each in lineups.items()}
    fits = {name: _standing_fit(analysis) for name, analysis in modes.items()}
    standing = [fit for fit in fits.values() if fit]
    routes = {name: route_of(each, sample.batches) for name, each in lineups.items()}
    whole = route_of(_lineup(sample, request), sample.batches)
    values = [system_value(routes, whole, share) for share in BASIS_SHARES]
    if len(standing) == len(fits):
        estimates = _quantile(standing, np.array(BASIS_SHARES)).tolist()
        pairs = zip(values, estimates, strict=True)
        values = [replace(v, estimate=x) if v.method == "modes" else v for v, x in pairs]
    return ModeAnalysis(
        b_basis=values[0],
        a_basis=values[1],
        warnings=tuple(_warnings(sample, modes)),
        conclusion=" ".join(_conclusion(sample, modes)),
        families={name: fit.family if fit else None for name, fit in fits.items()},
        seed=request.simulation.seed,
        sample=sample,
        modes=modes,
    )


def _lineup(sample: Sample, request: Request) -> Lineup:
    return Lineup(sample, request.simulation, vouched_for(request.families))


def system_value(routes: Mapping[str, Route], whole: Route, share: float) -> BasisValue:
    """From the modes' `routes`; or if they give none, from the `whole` sample's."""
    bounds = [partial(_bound, route) for route in routes.values()]
    value = system_bound(bounds, share, _CONFIDENCE, whole.positive)
    if value is None:
        pooled = whole.value(share, _CONFIDENCE)
        why = "The modes' own bounds give none, so all the failures are taken as one mode"
        how = f". {pooled.reason}" if pooled.value is None else f" ({pooled.method})."
        return replace(pooled, reason=why + how)
    reason = f"It is the joint bound of the modes {listed(list(routes))}, if they are independent."
    if len(routes) == 1:
        reason = f"It is the bound of the only mode, {listed(list(routes))}."
    found = BasisValue(value, "modes", reason, share, _CONFIDENCE, whole.lineup.simulation.seed)
    return with_extrapolation(found, whole.free)


def _bound(route: Route, share: float, confidence: float) -> float | None:
    return route.value(share, confidence).value


def _standing_fit(analysis: Analysis) -> Fit | None:
    if analysis.best:
        return analysis.candidates[analysis.best].fit
    fits = [c.fit for c in analysis.candidates.values() if c.fit and c.fit.status == "ok"]
    return min(fits, key=lambda fit: len(fit.params) - fit.loglik, default=None)


def _survival(fits: Sequence[Fit], x: Floats) -> Floats:
    return np.asarray(np.prod([fit.sf(x) for fit in fits], axis=0))


def _quantile(fits: Sequence[Fit], shares: Floats) -> Floats:
    # No mode has gathered more than all of the hazard, and one has at least its even part.
    levels = (-np.expm1(np.log1p(-shares) / len(fits)), shares)
    low, high = (np.min([fit.quantile(level) for fit in fits], axis=0) for level in levels)
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        is_below = _survival(fits, middle) > 1 - shares
        low, high = np.where(is_below, middle, low), np.where(is_below, high, middle)
    return np.asarray(high)


def _warnings(sample: Sample, modes: Mapping[str, Analysis]) -> Iterator[str]:
    yield from sample.warnings
    if UNNAMED in modes:
        yield (
            f"No mode is given for {count_of(modes[UNNAMED].sample.n_failures, 'failure')}. They "
            "count as a mode of their own, so the named modes may look better than they are."
        )
    shared: dict[str, list[str]] = {}
    for name, analysis in modes.items():
        for warning in analysis.warnings:
            shared.setdefault(warning, []).append(name)
    for warning, names in shared.items():
        yield warning if len(names) == len(modes) else f"For {listed(names)}: {warning}"


def _conclusion(sample: Sample, modes: Mapping[str, Analysis]) -> Iterator[str]:
    if len(modes) == 1:
        yield "All the failures have one mode."
        return
    yield (
        "Each mode is fitted with the others' failures as suspensions, so its own values are those "
        "of an item that had no other mode. This assumes that the modes are independent, which "
        "such data cannot test."
    )
    if sample.is_interval or sample.is_grouped:
        yield (
            "A failure in an interval is a suspension from that interval's start, which errs on "
            "the safe side."
        )
