"""Whether a test rejects, given that a simulated or tabulated p-value can be only so small."""

import math
from collections import Counter
from collections.abc import Callable
from typing import NamedTuple

from .._engine.pvalue import TestResult, pvalue_phrase
from .._testing.homogeneity import HomogeneityTest
from .._testing.k_sample import KSampleTest
from .._testing.maxnor.search import MaxnorTest
from .._testing.outliers import OutlierTest
from .._testing.q import QTest

# With fewer replicates beyond the data, a p-value may be far smaller than it shows.
_ENOUGH_BEYOND = 10
_MOST_UNASKED = 2_000_000


class Verdict(NamedTuple):
    test: TestResult
    rejected: bool
    # Why no p-value could have reached the level.
    obstacle: str | None = None


def verdict_of(
    run: Callable[[int | None], TestResult], alpha: float, n_resamples: int | None, n_fixed: int
) -> Verdict:
    """Runs the test, and again with more replicates if it takes those to tell."""
    test = run(n_resamples)
    if test.pvalue <= alpha:
        return Verdict(test, True)
    unreachable = f"no p-value could reach {alpha:g}"
    if _least_for_size(test, n_fixed) > alpha:
        return Verdict(test, False, f"{unreachable} with so few items")
    tails = _tails(test)
    least, needed = tails / (test.n_resamples + 1), math.ceil(_ENOUGH_BEYOND * tails / alpha)
    advice = f"give --n-resamples {needed}"
    if n_resamples and least > alpha:
        return Verdict(test, False, f"{unreachable} with {test.n_resamples:,} replicates; {advice}")
    if test.pvalue_bound != "<" and (least <= alpha or test.pvalue > _ENOUGH_BEYOND * least):
        return Verdict(test, False)
    if n_resamples or needed > _MOST_UNASKED:
        return Verdict(
            test,
            False,
            f"{pvalue_phrase(test)} is about as low as its {test.source} goes; {advice}",
        )
    test = run(needed)
    return Verdict(test, test.pvalue <= alpha)


def _tails(test: TestResult) -> int:
    """How many replicates may tie with data that lie beyond them all, counting the data."""
    if isinstance(test, QTest | HomogeneityTest):
        looks = len(test.quotients) if isinstance(test, HomogeneityTest) else 1
        return looks * (2 if test.alternative == "two-sided" else 1)
    if isinstance(test, OutlierTest):
        return 3
    return {"tiku-singh": 2, "combined": 3}.get(getattr(test, "test", ""), 1)


def _least_for_size(test: TestResult, n_fixed: int) -> float:
    """What a discrete statistic's p-value cannot fall below, as far as that is known."""
    if isinstance(test, MaxnorTest):
        # A curve can always be led across one point for each parameter.
        return test.pvalue if test.statistic <= len(test.params) - n_fixed + 1 else 0.0
    if not isinstance(test, KSampleTest):
        return 0.0
    # Samples of one size can change places, and any arrangement has a mirror image.
    alike = Counter(test.sizes).values()
    ways = sum(math.lgamma(count + 1) for count in (*test.sizes, *alike))
    return (2 if max(alike) == 1 else 1) * math.exp(ways - math.lgamma(sum(test.sizes) + 1))
