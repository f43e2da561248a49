"""An analysis in words."""

from collections.abc import Iterator
from dataclasses import dataclass

from .._base.wording import figure, listed
from .._data.sample import Sample, least_failure
from .._engine.pvalue import pvalue_phrase
from .._testing.edf import EdfTest
from .._testing.procedure import symbol_of
from .candidate import EVIDENCE, Candidate
from .ranking import Ranking, ranking_of

_MANY_FAILURES = 1000


@dataclass(frozen=True)
class Findings:
    sample: Sample
    alpha: float
    candidates: dict[str, Candidate]
    ranking: Ranking
    # The families that were tried because none of the candidates fits.
    further: dict[str, Candidate] | None

    def _with(self, verdict: str) -> list[Candidate]:
        return [c for c in self.candidates.values() if c.verdict == verdict]

    def conclusion(self) -> Iterator[str]:
        order, best, rivals, barred = self.ranking
        if best:
            test = self.candidates[best].test
            assert test is not None
            yield f"The best supported family is {best} ({_outcome(test)})."
            if rivals:
                yield f"The data cannot tell it apart from {listed(rivals)}."
        else:
            yield from self._nothing_fits()
        for name in order:
            # Worth a sentence only if it would otherwise have led.
            if name in barred and (not best or self._bic(name) < self._bic(best)):
                yield f"Though accepted, {name} cannot lead: {barred[name]}."
        if not best and self.further is not None:
            yield from self._further(self.further)

    def _bic(self, name: str) -> float:
        return self.candidates[name].bic or 0.0

    def _nothing_fits(self) -> Iterator[str]:
        which = "of the usual eight " if self.further and ranking_of(self.further).best else ""
        if self.ranking.order:
            yield f"No family {which}is supported."
        elif not self._with("rejected"):
            yield "No family could be tested on this sample, so none is supported."
        elif which:
            yield (
                f"The usual eight families are rejected at the {100 * self.alpha:g}% level, or do "
                "not apply."
            )
        else:
            closest = min(self._with("rejected"), key=lambda c: c.bic or 0)
            yield (
                "No family fits: every one that could be tested is rejected at the "
                f"{100 * self.alpha:g}% level. The closest is {closest.family}. Look for mixed "
                "batches, several failure modes or recording errors."
            )
            if self.sample.n_failures >= _MANY_FAILURES:
                yield (
                    "With this many values even a small departure rejects; the plots show its size."
                )

    def _further(self, further: dict[str, Candidate]) -> Iterator[str]:
        _, best, rivals, _ = ranking_of(further)
        if best is None:
            if tested := [name for name, candidate in further.items() if candidate.test]:
                yield f"Nor does {'any of ' if tested[1:] else ''}{listed(tested)} fit."
            return
        found = further[best]
        assert found.test is not None
        b10 = f", with a B10 of {figure(found.b10.estimate)}" if found.b10 else ""
        also = f", and so {'do' if rivals[1:] else 'does'} {listed(rivals)}" if rivals else ""
        yield f"Of the others, {best} fits ({_outcome(found.test)}){b10}{also}."
        yield 'To rank them all, give families="all" (--families all).'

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
