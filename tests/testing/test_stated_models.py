"""A stated model is judged by the number of failures too, and mixed recordings keep their size."""

import numpy as np
import pytest
from scipy import stats

from studies.recorders import RECORDERS
from tests.helpers import assert_rate
from waloddi import Sample, edf_test
from waloddi._testing.failure_count import _binomial_pvalue


def rejections(recording, rng, trials, scale=100, **options):
    samples = (RECORDERS[recording](scale * rng.weibull(2, 50), rng) for _ in range(trials))
    options |= {"n_resamples": 99, "rng": rng, "workers": 1}
    return np.array([edf_test(one, "weibull", **options).pvalue <= 0.05 for one in samples])


@pytest.mark.parametrize("recording", RECORDERS)
def test_a_scale_that_is_half_again_as_large_is_rejected(rng, recording):
    assert rejections(recording, rng, 40, 150, fixed={"shape": 2, "scale": 100}).mean() >= 0.6


@pytest.mark.parametrize("statistic", ["ks", "cvm", "ad"])
def test_a_stated_scale_alone_is_tested_by_every_statistic(rng, statistic):
    options = {"fixed": {"scale": 100}, "statistic": statistic}
    assert rejections("suspensions", rng, 40, 150, **options).mean() >= 0.6
    assert_rate(rejections("suspensions", rng, 400, **options))


@pytest.mark.parametrize("statistic", ["tiku-singh", "shapiro-wilk", "combined"])
def test_statistics_of_order_weigh_the_count_too(rng, statistic):
    options = {"fixed": {"shape": 2, "scale": 100}, "statistic": statistic}
    assert rejections("early stop", rng, 40, 140, **options).mean() >= 0.6
    assert_rate(rejections("early stop", rng, 300, **options), at_most=True)


@pytest.mark.parametrize(
    "recording", ["watched, then inspected", "inspected once, but one watched", "early stop"]
)
def test_a_true_family_keeps_its_error_rate(rng, recording):
    assert_rate(rejections(recording, rng, 700))


def stopped(size, failures):
    """A test that went just as a Weibull of shape 2 and scale 100 would have it."""
    lives = 100 * np.sqrt(-np.log1p(-(np.arange(size) + 0.5) / size))
    stop = lives[failures - 1 : failures + 1].mean()
    return Sample(np.minimum(lives, stop), lives > stop)


def test_one_more_failure_does_not_move_a_pvalue():
    def pvalue(size, failures, scale):
        fixed = {"shape": 2, "scale": scale}
        return edf_test(stopped(size, failures), "weibull", fixed=fixed, rng=1).pvalue

    assert max(pvalue(60, 19, 55), pvalue(60, 20, 55)) < 0.001
    before, after = pvalue(6000, 3000, 103), pvalue(6000, 3001, 103)
    assert before < 0.05
    assert after == pytest.approx(before, rel=0.1)


@pytest.mark.parametrize(
    ("count", "size", "share"), [(0, 9, 0.3), (9, 9, 0.3), (20, 50, 0.4), (4900, 10**4, 0.5)]
)
def test_the_count_has_its_binomial_pvalue(count, size, share):
    tails = stats.binom.cdf(count, size, share), stats.binom.sf(count - 1, size, share)
    assert _binomial_pvalue(count, size, share) == pytest.approx(min(1, 2 * min(tails)))
