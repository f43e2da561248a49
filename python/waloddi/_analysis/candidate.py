"""Everything that is found out about one family."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Literal

from .._base import limits
from .._base.errors import NotApplicableError
from .._base.measures import Edf
from .._base.result import Result
from .._data.sample import least_failure
from .._engine.cost import replicate_cost
from .._engine.planner import briefly
from .._engine.pvalue import TestResult
from .._engine.replicas import source_like
from .._engine.simulation import Simulation
from .._fitting.fit import Fit, distribution_of, fit, model_of
from .._testing.edf import EdfTest, edf_tests
from .._testing.maxnor.problem import Problem
from .._testing.maxnor.search import runs_test
from .._testing.own_statistic import Statistic
from .._testing.q import q_test
from .lineup import Lineup

EVIDENCE = {
    "ad": "A²",
    "ks": "D",
    "cvm": "W²",
    "ad-symmetrical-ranks": "A² by ranks",
    "maxnor": "MAXNOR",
    "q": "Q",
}

# Microseconds per replicate beyond which a side test, or an unasked family, is skipped.
_SLOW_EVIDENCE = 5_000
_SLOW_FAMILY = 50_000
_CONFIDENCE = 0.95


@dataclass(frozen=True)
class DesignValue(Result):
    """The value by which a `share` has failed, and its lower 95% confidence bound."""

    share: float
    estimate: float
    lower_bound: float


@dataclass(frozen=True)
class Candidate(Result):
    """One family in an analysis.

    Attributes:
        verdict: By `test` alone, which is Anderson-Darling unless another was asked for. If there
            is no test, `reason` says why.
        bic: -2 log-likelihood + (parameters) ln(failures); the least is best.
        evidence: The other tests by name, and `skipped` those that were not run, with the reason.
        b10, b1, intervals: Bounds and 95% intervals for an accepted family. They hold if it is the
            true one; the analysis's `b_basis` and `a_basis` allow for not knowing that.
    """

    family: str
    verdict: Literal["accepted", "rejected", "not applicable", "not tested"]
    reason: str | None = None
    params: dict[str, float] = field(default_factory=dict)
    pvalue: float | None = None
    bic: float | None = None
    b10: DesignValue | None = None
    b1: DesignValue | None = None
    intervals: dict[str, tuple[float, float]] = field(default_factory=dict)
    fit: Fit | None = None
    test: EdfTest | None = None
    evidence: dict[str, TestResult] = field(default_factory=dict)
    skipped: dict[str, str] = field(default_factory=dict)

    @property
    def accepted(self) -> bool:
        return self.verdict == "accepted"

    @property
    def has_best_fit(self) -> bool:
        """Whether the likelihood has a maximum, so that `params` are more than a fallback."""
        return self.fit is not None and self.fit.status == "ok"

    def __str__(self) -> str:
        return f"{self.family}: {self.verdict}\n{self.test or self.reason}"


@contextmanager
def skipping(name: str, skipped: dict[str, str]) -> Iterator[None]:
    try:
        yield
    except NotApplicableError as error:
        skipped[name] = str(error)


def judge(
    lineup: Lineup, family: str, alpha: float, statistic: str | Statistic = "ad"
) -> Candidate:
    """The fit, the verdict and the score. A family that was not named may be too slow."""
    try:
        contender = lineup[family]
    except NotApplicableError as error:
        return Candidate(family, "not applicable", str(error))
    fitted = contender.plain
    if not fitted.params:
        return Candidate(family, "not applicable", f"{family}: {fitted.reason}", fit=fitted)
    try:
        if not lineup.named and _cost(contender.fitted) > _SLOW_FAMILY:
            raise NotApplicableError("its test is slow at this size; name the family to run it")
        test, *others = contender.tests(statistic, alpha)
    except NotApplicableError as error:
        return Candidate(family, "not tested", str(error), fitted.params, fit=fitted)
    return Candidate(
        family,
        "rejected" if test.pvalue <= alpha else "accepted",
        params=fitted.params,
        pvalue=test.pvalue,
        bic=contender.bic,
        fit=fitted,
        test=test,
        evidence={other.test: other for other in others},
    )


def _cost(fitted: Fit) -> float:
    return replicate_cost(
        source_like(fitted.sample, distribution_of(fitted)), Edf(model_of(fitted))
    )


@briefly()
def with_side_tests(candidate: Candidate, simulation: Simulation) -> Candidate:
    """Adds the tests that need a fit or a simulation of their own."""
    if candidate.fit is None or candidate.test is None:
        return candidate
    fitted, family = candidate.fit, candidate.family
    sample = fitted.sample
    evidence, skipped = dict(candidate.evidence), dict[str, str]()
    with skipping("ad-symmetrical-ranks", skipped):
        by_ranks = fit(sample, family, method="symmetrical-ranks")
        evidence["ad-symmetrical-ranks"] = edf_tests(by_ranks, ["ad"], simulation)[0]
    with skipping("maxnor", skipped):
        if not candidate.has_best_fit:
            raise NotApplicableError("it has no best fit; run maxnor_test")
        # The search must be allowed the location that the likelihood chose.
        least = min(0.0, candidate.params.get("location", 0.0), 2 * least_failure(sample))
        least = max(least, -limits.MAGNITUDE) if model_of(fitted).has_free_threshold else 0.0
        problem = Problem.of(sample, family, {"min_location": least})
        evidence["maxnor"] = runs_test(problem, simulation, _SLOW_EVIDENCE)
    if family in ("normal", "lognormal", "exponential"):
        with skipping("q", skipped):
            if sample.n > 100 * _SLOW_EVIDENCE:
                raise NotApplicableError("it is slow at this size; run q_test")
            evidence["q"] = q_test(sample, family, **simulation.as_options())
    return replace(candidate, evidence=evidence, skipped=skipped)


def with_design_values(candidate: Candidate, lineup: Lineup, *, intervals: bool) -> Candidate:
    """Adds an accepted family's own bounds, and the `intervals` of its parameters."""
    if not candidate.accepted:
        return candidate
    contender, skipped = lineup[candidate.family], dict(candidate.skipped)
    with skipping("design values", skipped):
        b10, b1 = (
            DesignValue(p, float(contender.fitted.quantile(p)), contender.bound(p, _CONFIDENCE))
            for p in (0.1, 0.01)
        )
        spans = contender.bounds.intervals(_CONFIDENCE) if intervals else {}
        return replace(candidate, b10=b10, b1=b1, intervals=spans)
    return replace(candidate, skipped=skipped)
