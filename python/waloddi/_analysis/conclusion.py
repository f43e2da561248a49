"""An analysis in words."""

from collections.abc import Iterator
from dataclasses import dataclass

from .._base.wording import count_of, figure, listed
from .._data.sample import Sample, least_failure, one_row_each
from .._engine.pvalue import pvalue_phrase
from .._families.catalogue import FAMILIES
from .._testing.homogeneity import HomogeneityTest
from .candidate import EVIDENCE, Candidate

_FEW_FAILURES = 15
_MANY_FAILURES = 1000


@dataclass(frozen=True)
class Findings:
    sample: Sample
    alpha: float
    candidates: dict[str, Candidate]
    ranking: list[str]
    rivals: list[str]
    homogeneity: HomogeneityTest | None

    def _with(self, verdict: str) -> list[Candidate]:
        return [c for c in self.candidates.values() if c.verdict == verdict]

    def warnings(self) -> Iterator[str]:
        test = self.homogeneity
        if test and test.pvalue <= self.alpha:
            telling = test.quotient_pvalues.index(test.statistic)
            largest = one_row_each(self.sample).failures.values[-1 - telling :]
            values = listed([figure(value) for value in largest])
            if test.quotients[telling] < 1:
                found = f"{values} {'are' if telling else 'is'} too large for the rest"
            else:
                found = (
                    f"the largest failures, from {figure(largest[0])} up, lie too close to the "
                    "one below"
                )
            yield (
                f"The sample may be mixed: {found} (homogeneity test, {pvalue_phrase(test)}). The "
                "test assumes a Weibull parent, so one population with another tail can trigger "
                "it. Check those specimens before relying on any fit."
            )
        if self.sample.n_failures < _FEW_FAILURES:
            yield (
                f"{count_of(self.sample.n_failures, 'failure')} cannot separate these families: "
                "the tests have little power, so being accepted says little."
            )
        longest = self.sample.values[self.sample.counts > 0].max()
        designs = [self.candidates[name].b10 for name in self.ranking]
        if any(b10 and b10.estimate > longest for b10 in designs):
            yield (
                f"B10 lies beyond the longest test, {figure(longest)}. It is an extrapolation that "
                "no test here can check, and so are its bounds."
            )

    def conclusion(self) -> Iterator[str]:
        rejected = [candidate.family for candidate in self._with("rejected")]
        if not self.ranking:
            yield from self._nothing_fits(rejected)
            return
        best = self.candidates[self.ranking[0]]
        assert best.test is not None
        yield (
            f"The best supported family is {best.family} (Anderson-Darling "
            f"{pvalue_phrase(best.test)})."
        )
        if self.rivals:
            yield f"The data cannot tell it apart from {listed(self.rivals)}."
        elif self.ranking[1:]:
            yield (
                "Also accepted, but clearly behind it or only an extension of it: "
                f"{listed(self.ranking[1:])}."
            )
        if rejected:
            yield f"Rejected at the {100 * self.alpha:g}% level: {listed(rejected)}."
        wider = [name for name in rejected if best.family in FAMILIES[name].extends]
        if wider:
            yield (
                f"That counts against {best.family} too, since it is a special case of "
                f"{listed(wider)}."
            )
        yield from self._cost()

    def _nothing_fits(self, rejected: list[str]) -> Iterator[str]:
        if not rejected:
            yield "No family could be tested on this sample, so none is supported."
            return
        yield (
            "No family fits: every one that could be tested is rejected at the "
            f"{100 * self.alpha:g}% level."
        )
        closest = min(self._with("rejected"), key=lambda c: c.test.statistic if c.test else 0)
        yield (
            f"The closest is {closest.family}, but no design values are given from a "
            "rejected family."
        )
        yield "Look for mixed batches, several failure modes or recording errors."
        if self.sample.n_failures >= _MANY_FAILURES:
            yield "With this many values even a small departure rejects; the plots show its size."

    def _cost(self) -> Iterator[str]:
        leaders = [self.candidates[name] for name in (self.ranking[0], *self.rivals)]
        bounds = sorted((c.b10.lower_bound, c.family) for c in leaders if c.b10)
        shown = [f"{figure(bound, 4)} ({family})" for bound, family in bounds]
        if len(bounds) == 1:
            yield f"The lower 95% bound on B10 is {shown[0]}."
        elif bounds:
            yield (
                f"Among these leaders the lower 95% bound on B10 runs from {shown[0]} to "
                f"{shown[-1]}."
            )
            yield (
                "The data do not settle that choice; it needs knowledge of the failure "
                "mechanism, or caution."
            )

    def notes(self) -> Iterator[str]:
        accepted = [self.candidates[name] for name in self.ranking]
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
        rough = [c.family for c in accepted if c.b10 and len(c.params) == 3]
        if rough:
            yield f"The bounds and intervals of {listed(rough)} are approximate."
