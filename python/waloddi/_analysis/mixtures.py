"""What an analysis tries when no single family fits: two parts, of each kind."""

import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Literal

from .._base.errors import NotApplicableError
from .._base.result import Result
from .._base.wording import figure, listed
from .._data.sample import Sample
from .._engine.pvalue import pvalue_phrase
from .._engine.simulation import Simulation
from .._families.two_parts import KINDS
from .._fitting.fit import fit
from .._fitting.mixture.fit import PARAMETERS, MixtureFit, fit_mixture, model_name, part_lines
from .basis.contenders import cannot_be_negative
from .candidate import Candidate, DesignValue

_FOR_POSITIVE_DATA = ("weibull", "lognormal")
_FOR_ANY_DATA = ("gumbel_min", "normal")
_CLOSE_BEHIND = 6.0
# Every replica is drawn and searched in full, so a large sample gets fewer, or none.
_MOST_ROWS_TESTED_IN_FULL = 600
_FEWER_REPLICATES = 199
_MOST_FAILURES = 20_000


@dataclass(frozen=True)
class MixtureCandidate(Result):
    """One kind of two parts in an analysis, in the family that suits it best.

    Attributes:
        verdict: By the `fit`'s `fit_test`. One far behind an accepted kind is not tested.
        b10: For the best accepted kind. Its bound holds if that model is the true one.
    """

    kind: str
    family: str
    verdict: Literal["accepted", "rejected", "not tested"]
    bic: float
    fit: MixtureFit
    b10: DesignValue | None = None

    def __str__(self) -> str:
        return f"{self.kind}: {self.verdict}\n{self.fit}"


def mixtures_tried(
    sample: Sample,
    candidates: Mapping[str, Candidate],
    alpha: float,
    simulation: Simulation,
    skipped: dict[str, str],
) -> dict[str, MixtureCandidate] | None:
    """By kind, the best first. None if no family could be tested either."""
    if not any(candidate.verdict == "rejected" for candidate in candidates.values()):
        return None
    if sample.n_failures > _MOST_FAILURES and not sample.is_grouped:
        skipped["mixtures"] = "they are slow at this size; run fit_mixture"
        return None
    if simulation.n_resamples is None and sample.values.size > _MOST_ROWS_TESTED_IN_FULL:
        simulation = replace(simulation, n_resamples=max(_FEWER_REPLICATES, round(10 / alpha) - 1))
    untested = _fitted(sample, simulation, skipped)
    found: dict[str, MixtureCandidate] = {}
    to_beat = math.inf
    for candidate in sorted(untested, key=lambda each: each.bic):
        with suppress(NotApplicableError):
            if candidate.bic < to_beat:
                fits = candidate.fit.fit_test.pvalue > alpha
                candidate = replace(candidate, verdict="accepted" if fits else "rejected")
            if candidate.verdict == "accepted" and to_beat == math.inf:
                to_beat = candidate.bic + _CLOSE_BEHIND
                candidate = replace(candidate, b10=_b10(candidate.fit))
        found[candidate.kind] = candidate
    return found


def _fitted(
    sample: Sample, simulation: Simulation, skipped: dict[str, str]
) -> Iterator[MixtureCandidate]:
    families = _FOR_POSITIVE_DATA if cannot_be_negative(sample) else _FOR_ANY_DATA
    for kind in KINDS:
        fits, why = [], "no second part raises the likelihood"
        for family in families:
            try:
                fits.append(fit_mixture(sample, family, kind, **simulation.as_options()))
            except NotApplicableError as error:
                why = str(error)
        fits = [each for each in fits if each.loglik > each.single.loglik]
        if fits:
            bic, best = min(((_bic(each), each) for each in fits), key=lambda pair: pair[0])
            yield MixtureCandidate(kind, best.family, "not tested", bic, best)
        elif kind == "mixture":
            skipped["mixtures"] = why


def _bic(mixture: MixtureFit) -> float:
    """On the scale of the sample's own fit, though the parts may have been fitted to cells."""
    loglik = fit(mixture.sample, mixture.family).loglik + mixture.loglik - mixture.single.loglik
    return -2 * loglik + PARAMETERS[mixture.kind] * math.log(mixture.sample.n_failures)


def _b10(mixture: MixtureFit) -> DesignValue | None:
    estimate = float(mixture.quantile(0.1))
    if estimate > mixture.sample.values[mixture.sample.values < math.inf].max():
        return None
    return DesignValue(0.1, estimate, float(mixture.quantile_lower_bound(0.1)))


def mixture_findings(
    sample: Sample, mixtures: Mapping[str, MixtureCandidate] | None
) -> Iterator[str]:
    """The sentences that follow the verdict on the single families."""
    if mixtures is None:
        return
    accepted = [each for each in mixtures.values() if each.verdict == "accepted"]
    rejected = [each for each in mixtures.values() if each.verdict == "rejected"]
    if accepted:
        best = accepted[0]
        yield f"But {_name(best)} fits {_outcome(best)}."
        yield from (
            f"{note[0].upper()}{note[1:]}." for note in best.fit.notes if "cell" not in note
        )
        if accepted[1:]:
            yield f"So {'do' if accepted[2:] else 'does'} {listed(list(map(_name, accepted[1:])))}."
        if best.b10:
            yield (
                f"If {'the first' if accepted[1:] else 'that'} is the true model, B10 is "
                f"{figure(best.b10.estimate, 4)}, with a lower 95% bound of "
                f"{figure(best.b10.lower_bound, 4)}."
            )
        yield f'The design values do not rest on it; fit_mixture(kind="{best.kind}") gives more.'
    elif rejected:
        yield f"Nor do two parts fit; the closest is {_name(rejected[0])} {_outcome(rejected[0])}."
    if len(set(sample.modes or ()) - {None}) > 1:
        yield "The failures have several modes, which analyze_modes takes one by one."


def _name(candidate: MixtureCandidate) -> str:
    return model_name(candidate.family, candidate.kind)


def _outcome(candidate: MixtureCandidate) -> str:
    test, parts = candidate.fit.fit_test, "; and ".join(part_lines(candidate.fit))
    return f"(A² = {figure(test.statistic, 3)}, {pvalue_phrase(test)}): {parts}"
