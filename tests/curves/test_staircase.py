import pickle

import numpy as np
import pytest
from scipy import optimize, stats

from studies.staircases import DEVIATION, MEAN, staircase_test
from tests.helpers import assert_rate, strict_json
from waloddi import InputError, Sample, _core, staircase

QUICK = {"rng": 1, "n_resamples": 399, "workers": 1}
LEVELS = np.array([260.0, 280, 300, 280, 300, 280, 300, 280, 260, 280, 260, 280])
FAILED = np.array([0, 0, 1, 0, 1, 0, 1, 1, 0, 1, 0, 0])


def test_dixon_and_mood_without_a_likelihood_maximum():
    found = staircase(LEVELS, FAILED, **QUICK)
    assert (found.mean, found.sd, found.ratio) == pytest.approx((282, 10.6, 0.24))
    assert (found.counted, found.fit) == ("failures", None)
    assert "no specimen outlasted" in found.fit_reason
    assert strict_json(pickle.loads(pickle.dumps(found))) == strict_json(found)


def test_the_fit_and_the_signed_root_are_scipys(rng):
    levels, failed = map(np.array, staircase_test(40, 0.7, rng))
    signs, score, claim = np.where(failed, 1, -1), stats.norm.ppf(0.1), MEAN - 3 * DEVIATION

    def minus_loglik(mean, sd):
        return -stats.norm.logcdf(signs * (levels - mean) / sd).sum()

    best = optimize.minimize(
        lambda p: minus_loglik(*p), [MEAN, DEVIATION], method="Nelder-Mead", tol=1e-9
    )
    fit = staircase(levels, failed, **QUICK).fit
    assert (fit.mean, fit.sd, fit.loglik) == pytest.approx((*best.x, -best.fun), rel=1e-6)
    held = optimize.minimize_scalar(
        lambda sd: minus_loglik(claim - score * sd, sd), bounds=(1, 100)
    )
    tally = [
        (x, failed[levels.round(6) == x].sum(), (~failed[levels.round(6) == x]).sum())
        for x in np.unique(levels.round(6))
    ]
    assert _core.staircase_root(tally, score, claim) == pytest.approx(
        (2 * (held.fun - best.fun)) ** 0.5, rel=1e-5
    )


def test_the_bound_covers_and_is_usually_given(rng):
    bounds = [staircase(*staircase_test(30, 1, rng), **QUICK).bound or -np.inf for _ in range(300)]
    assert_rate(np.array(bounds) > MEAN + DEVIATION * stats.norm.ppf(0.1), at_most=True)
    assert np.isfinite(bounds).mean() > 0.85
    assert np.median(bounds) > MEAN - 3.9 * DEVIATION


def test_a_short_test_says_how_many_specimens_would_help():
    found = staircase([300, 280, 300, 320, 300, 280, 260, 280], [1, 0, 0, 1, 1, 1, 0, 0], **QUICK)
    assert (found.bound, found.lower_bound(0.01)) == (None, None)
    assert 25 <= found.specimens_needed <= 35
    assert f"With {found.specimens_needed} in all" in found.reason


def test_other_shares_and_confidences(rng):
    found = staircase(*staircase_test(60, 1, rng), **QUICK)
    assert found.lower_bound(0.01) < found.lower_bound(0.1) == found.bound
    assert found.bound < found.lower_bound(0.1, 0.75) < found.lower_bound(0.5) < found.mean


def test_equal_ratios_are_analysed_as_logarithms(rng):
    levels, failed = staircase_test(40, 1, rng)
    plain, found = (staircase(x, failed, **QUICK) for x in (levels, np.exp(np.divide(levels, 100))))
    assert found.logarithmic
    assert 100 * np.array([np.log(found.mean), found.sd, np.log(found.bound)]) == pytest.approx(
        [plain.mean, plain.sd, plain.bound]
    )


@pytest.mark.parametrize(
    ("levels", "failed", "message"),
    [
        (LEVELS, 1 - FAILED, "may be swapped"),
        (np.sort(LEVELS), FAILED, "specimen 1 ran out at 260.* order of testing"),
        (np.where(LEVELS == 300, 310, LEVELS), FAILED, "steps are neither equal"),
        ([300, 280, 260], [1, 1, 1], "every specimen failed"),
        (LEVELS, FAILED[1:], "11 entries for 12"),
        (LEVELS, FAILED * 2, r"failed\[2\] is 2"),
        (LEVELS, None, "failed is missing"),
        (Sample([260, 280, 300], [1, 1, 0], [3, 4, 3]), None, "one row for each specimen"),
    ],
)
def test_what_is_not_a_staircase(levels, failed, message):
    with pytest.raises(InputError, match=message):
        staircase(levels, failed)
