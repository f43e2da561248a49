"""An analysis in words."""

from collections.abc import Iterator
from dataclasses import dataclass

from .._base.wording import figure, listed
from .._data.sample import Sample, least_failure
from .._engine.pvalue import pvalue_phrase
from .._testing.edf import EdfTest
from .._testing.procedure import symbol_of
from .candidate import EVIDENCE, Candidate
from .ranking import Ranking

_MANY_FAILURES = 1000
_MOST_RIVALS_NAMED = 3


@dataclass(frozen=True)
class Findings:
    sample: Sample
    alpha: float
    candidates: dict[str, Candidate]
    ranking: Ranking

    def _with(self, verdict: str) -> list[Candidate]:
        return [c for c in self.candidates.values() if c.verdict == verdict]

    def conclusion(self) -> Iterator[str]:
        order, best, rivals, barred = self.ranking
        if best:
            test = self.candidates[best].test
            assert test is not None
            yield f"The best supported family is {best} ({_outcome(test)})."
            if len(rivals) > _MOST_RIVALS_NAMED + 1:
                others = len(rivals) - _MOST_RIVALS_NAMED
                rivals = [*rivals[:_MOST_RIVALS_NAMED], f"{others} more"]
            if rivals:
                yield f"The data cannot tell it apart from {listed(rivals)}."
        else:
            yield from self._nothing_fits()
        for name in order:
            # Worth a sentence only if it would otherwise have led.
            is_ahead = not best or self._bic(name) < self._bic(best)
            if name in barred and is_ahead and self.candidates[name].has_best_fit:
                yield f"The {name} passes its test but is set aside: {barred[name]}."

    def _bic(self, name: str) -> float:
        return self.candidates[name].bic or 0.0

    def _nothing_fits(self) -> Iterator[str]:
        rejected = [c for c in self._with("rejected") if c.has_best_fit]
        if not rejected and not self.ranking.order:
            yield "No family could be tested on this sample, so none is supported."
        elif not rejected:
            yield "No family is supported."
        else:
            closest = min(rejected, key=lambda c: c.bic or 0)
            verb = "is supported" if self.ranking.order else "fits"
            yield (
                f"No family {verb} at the {100 * self.alpha:g}% level; the closest is "
                f"{closest.family}. Look for mixed batches, several failure modes or recording "
                "errors."
            )
            if self.sample.n_failures >= _MANY_FAILURES:
                yield (
                    "With this many values even a small departure rejects; the plots show its size."
                )

    def notes(self) -> Iterator[str]:
        accepted = [self.candidates[name] for name in self.ranking.order]
        for candidate in accepted:
            against = [
                EVIDENCE[k] for k, test in candidate.evidence.items() if test.pvalue <= self.alpha
            ]
            if against:
                yield f"{candidate.family} is accepted, but {listed(against)} would reject it."
        for candidate in self._with("rejected"):
            spared = [
                EVIDENCE[k] for k, test in candidate.evidence.items() if test.pvalue > self.alpha
            ]
            if 2 * len(spared) > len(candidate.evidence):
                yield f"{candidate.family} is rejected, though {listed(spared)} would accept it."
        for fitted in (c.fit for c in self.candidates.values() if c.fit and c.fit.fallback):
            yield (
                f"{fitted.family} has no maximum: {fitted.reason}. Its estimates are a fallback "
                f"({fitted.fallback})."
            )
        yield from self._design_notes(accepted)
        tested = [c for c in accepted or self.candidates.values() if c.test]
        for note in dict.fromkeys(note for c in tested if c.test for note in c.test.notes):
            yield f"{note[0].upper()}{note[1:]}."

    def _design_notes(self, accepted: list[Candidate]) -> Iterator[str]:
        negative = [
            c.family
            for c in accepted
            if c.b1 and c.b1.lower_bound < 0 <= least_failure(self.sample)
        ]
        if negative:
            yield (
                f"Under {listed(negative)} a lower bound is negative although the data are not: "
                "such a family guarantees no positive value at that share."
            )


def _outcome(test: EdfTest) -> str:
    return f"{symbol_of(test.test)} = {figure(test.statistic, 3)}, {pvalue_phrase(test)}"
