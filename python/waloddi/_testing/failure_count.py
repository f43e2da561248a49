"""The number of failures as evidence, for a test whose replicates all share that number."""

import math

import numpy as np

from .._data.sample import Sample
from .._engine.pvalue import Calibration
from .._families.distribution import Distribution


def with_failure_count(
    given_count: Calibration, sample: Sample, stated: Distribution
) -> tuple[Calibration, str]:
    """Joins a p-value that holds given the count with the count's own. They are independent."""
    stop = sample.recording.stop
    assert stop is not None
    share = float(stated.cdf(np.array(stop)))
    own = _binomial_pvalue(sample.n_failures, sample.n, share)
    least = min(own, given_count["pvalue"])
    error = 2 * (1 - least) * given_count["stderr"]
    note = (
        f"the p-value also weighs the {sample.n_failures:,} failures against the "
        f"{sample.n * share:.1f} that the fixed parameters expect"
    )
    return given_count | {"pvalue": least * (2 - least), "stderr": error}, note


def _binomial_pvalue(count: int, size: int, share: float) -> float:
    """Twice the smaller tail."""
    share = min(max(share, 1e-300), 1 - 1e-16)
    if count > size * share:
        count, log_odds, log_rest = (
            size - count,
            math.log1p(-share) - math.log(share),
            math.log(share),
        )
    else:
        log_odds, log_rest = math.log(share) - math.log1p(-share), math.log1p(-share)
    # Beyond this many terms below the count, the rest are negligible.
    counts = np.arange(count, max(count - 20 * math.isqrt(count) - 50, 0), -1)
    ways = math.lgamma(size + 1) - math.lgamma(count + 1) - math.lgamma(size - count + 1)
    first = ways + count * log_odds + size * log_rest
    steps = np.log(counts / (size - counts + 1)) - log_odds
    return min(1.0, max(2 * float(np.exp(first + np.append(0, steps.cumsum())).sum()), 1e-300))
