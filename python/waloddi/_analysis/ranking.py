"""The order of the accepted families, and which of them may lead."""

from collections.abc import Mapping
from typing import NamedTuple

from .._families.catalogue import FAMILIES
from .candidate import Candidate

# A difference in BIC below this is odds of less than 20 to 1.
CLEAR_LEAD = 6.0


class Ranking(NamedTuple):
    """The accepted families by BIC, with those that are `barred` from leading last."""

    order: list[str]
    best: str | None
    rivals: list[str]
    # The reason for each.
    barred: dict[str, str]


def ranking_of(candidates: Mapping[str, Candidate]) -> Ranking:
    bics = {name: c.bic or 0.0 for name, c in candidates.items() if c.accepted}
    barred = {name: why for name in bics if (why := _bar(candidates[name], candidates))}
    order = sorted(bics, key=lambda name: (name in barred, bics[name]))
    if len(barred) == len(order):
        return Ranking(order, None, [], barred)
    best, *others = (name for name in order if name not in barred)
    # One that holds the best as a special case is always close behind, and says nothing new.
    close = (name for name in others if bics[name] - bics[best] < CLEAR_LEAD)
    return Ranking(
        order, best, [name for name in close if best not in FAMILIES[name].extends], barred
    )


def _bar(candidate: Candidate, candidates: Mapping[str, Candidate]) -> str | None:
    if not candidate.has_best_fit:
        return "its likelihood has no maximum"
    # With no scatter to estimate its test is weak, and these two have it as their shape of 1.
    wider = ("weibull", "gamma") if candidate.family == "exponential" else ()
    for name in wider:
        if name in candidates and candidates[name].verdict == "rejected":
            return f"it is a {name} of shape 1, and {name} is rejected"
    return None
