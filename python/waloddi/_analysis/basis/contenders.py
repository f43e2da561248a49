"""The families that a design value must allow for."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from typing import NamedTuple

from ..._base.errors import NotApplicableError
from ..._data.sample import Sample, least_failure
from ..._families.catalogue import FAMILIES
from ..lineup import REJECTION_LEVEL, Contender, Lineup

# In twice the log-likelihood: odds of 20 to 1.
_CLOSE_BEHIND = 6.0
# A family that reaches below zero can describe strengths or lives only if it all but stays clear
# of zero: if this share's lower bound, at this confidence, is positive. Were that judged by the
# share that is asked for, a value could rise as the share fell.
_CLEAR_OF_ZERO = (0.001, 0.95)

# Why a family does not count, in words that suit one family or several.
_FAR_BEHIND = "a much poorer fit"
_BELOW_ZERO = "could reach below zero"
_BY_PARAMETERS = {1: "shape fixed in advance", 3: "threshold too uncertain"}


class Choice(NamedTuple):
    """The families that count, best first, and why each other one with a fit does not."""

    close: list[Contender]
    left_out: dict[str, str]


def cannot_be_negative(sample: Sample) -> bool:
    """Whether the data look like strengths or lives."""
    return not (sample.n_failures and least_failure(sample) < 0) and sample.values.min() >= 0


def choose(
    lineup: Lineup,
    bound: Callable[[Contender, float, float], float],
    positive: bool,
    design_effect: float,
) -> Choice:
    """The usable families whose likelihood comes close to that of the best usable one.

    The likelihood takes the items as independent, and so overstates its evidence by the
    `design_effect` of their batches.
    """
    left_out = {} if lineup.named else _only_if_named()

    def reaches_below_zero(contender: Contender) -> bool:
        if contender.stays_positive or not positive:
            return False
        with suppress(NotApplicableError):
            # The estimate often settles it, with no bound.
            is_clear = contender.fitted.quantile(_CLEAR_OF_ZERO[0]) > 0
            return not (is_clear and bound(contender, *_CLEAR_OF_ZERO) > 0)
        return True

    close: list[Contender] = []
    found = _with_maximum(lineup, (name for name in lineup.families if name not in left_out))
    for contender in sorted(found, key=lambda each: each.misfit):
        if close and contender.misfit > close[0].misfit + _CLOSE_BEHIND * design_effect:
            left_out[contender.family] = _FAR_BEHIND
        elif reaches_below_zero(contender):
            left_out[contender.family] = _BELOW_ZERO
        else:
            close.append(contender)
    return Choice(close, left_out)


def _only_if_named() -> dict[str, str]:
    sizes = {name: len(family.parameters) for name, family in FAMILIES.items()}
    return {name: _BY_PARAMETERS[size] for name, size in sizes.items() if size != 2}


def threshold_fits_better(lineup: Lineup, close: Sequence[Contender], positive: bool) -> bool:
    """Whether a threshold, above zero for positive data, fits better than any family that counts.

    Even the fallback of a fit with no maximum shows how much likelihood there is to be had.
    """
    if lineup.named or not close:
        return False
    for name in (name for name, family in FAMILIES.items() if family.has_threshold):
        with suppress(NotApplicableError):
            threshold = lineup[name].plain.params.get("location")
            is_above = threshold is not None and (threshold > 0 or not positive)
            if is_above and lineup[name].misfit < close[0].misfit:
                return True
    return False


def better_rivals(lineup: Lineup, close: Sequence[Contender]) -> list[Contender]:
    """The families that do not count, but are accepted and clearly ahead of those that do."""
    to_beat = min(contender.misfit for contender in close) - _CLOSE_BEHIND
    others = _with_maximum(lineup, lineup.families)
    return [other for other in others if other.misfit < to_beat and any_accepted([other])]


def _with_maximum(lineup: Lineup, families: Iterable[str]) -> list[Contender]:
    found = []
    for family in families:
        with suppress(NotApplicableError):
            found.append(lineup[family].require_maximum())
    return found


def any_accepted(found: Sequence[Contender], level: float = REJECTION_LEVEL) -> bool | None:
    """Whether one of them passes its test of fit; None if none can be tested."""
    # One acceptance is enough, so the quickest and likeliest come first.
    verdict = None
    for contender in sorted(found, key=lambda c: (FAMILIES[c.family].null_has_shape, c.misfit)):
        passes = contender.passes(level)
        if passes:
            return True
        verdict = verdict if passes is None else False
    return verdict
