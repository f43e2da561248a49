"""Items that came under watch at some age, against a plain likelihood in SciPy."""

import numpy as np
import pytest
from scipy import optimize, stats

import waloddi
from studies.recorders import RECORDERS
from waloddi import InputError, NotApplicableError, Sample, fit

FAMILIES = ["weibull", "lognormal", "normal", "gumbel_min", "gumbel_max", "loglogistic", "gamma"]


def loglik(frozen, sample):
    (lower, upper), exact = sample.limits, np.equal(*sample.limits)
    between = np.log(frozen.sf(lower[~exact]) - frozen.sf(upper[~exact]))
    return frozen.logpdf(lower[exact]).sum() + between.sum() - frozen.logsf(sample.entry).sum()


@pytest.mark.parametrize("recording", ["late entry", "late entry, inspected"])
@pytest.mark.parametrize("family", [*FAMILIES, "exponential", "birnbaum_saunders", "weibull3"])
def test_the_fit_is_the_maximum_of_the_truncated_likelihood(rng, recording, family):
    sample = RECORDERS[recording](100 * rng.weibull(3, 300), rng)
    fitted = fit(sample, family)
    assert fitted.loglik == pytest.approx(loglik(fitted.to_scipy(), sample), abs=1e-7)
    for name, value in fitted.params.items():
        for factor in (0.999, 1.001):
            moved = fit(sample, family, fixed=fitted.params | {name: value * factor})
            assert loglik(moved.to_scipy(), sample) < fitted.loglik


def test_the_weibull_agrees_with_a_search_from_elsewhere(rng):
    sample = RECORDERS["late entry"](100 * rng.weibull(3, 60), rng)

    def cost(logs):
        return -loglik(stats.weibull_min(np.exp(logs[0]), scale=np.exp(logs[1])), sample)

    found = optimize.minimize(cost, [0, 5], method="Nelder-Mead", tol=1e-9).x
    assert list(fit(sample, "weibull").params.values()) == pytest.approx(np.exp(found), rel=1e-5)


def test_a_likelihood_that_only_recedes_has_no_maximum():
    # The hazard falls faster than any Weibull's.
    sample = Sample([100.1, 100.2, 100.4, 101, 900, 900], [0, 0, 0, 0, 1, 1], entry=[100] * 6)
    assert fit(sample, "weibull").status == "no-maximum"


def test_survivors_count_only_from_their_entry():
    sample = Sample([50, 60, 70], [1, 1, 1], entry=[40, 0, 30])
    bound = fit(sample, "weibull", fixed={"shape": 2}).quantile_lower_bound(0.1)
    exposure = 50**2 - 40**2 + 60**2 + 70**2 - 30**2
    assert bound == pytest.approx(np.sqrt(exposure * np.log(0.9) / np.log(0.05)), rel=1e-4)


def test_entries_of_zero_are_no_late_entry():
    sample = Sample([5.1, 6.2, 9.7], entry=[0, 0, 0])
    assert (sample.entry, sample.censoring) == (None, "none")


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ([1, 7, 2], r"entry\[1\] is 7, but the item was already seen at 6.2"),
        ([1, -2, 2], "a negative age"),
        ([1, np.nan, 2], r"entry\[1\] is not a number"),
        ([1, 2], "2 entries for 3"),
    ],
)
def test_bad_entries_name_their_cause(entry, message):
    with pytest.raises(InputError, match=message):
        Sample([5.1, 6.2, 9.7], entry=entry)


@pytest.mark.parametrize(
    "options", [{"method": "median-ranks"}, {"method": "moments"}, {"statistic": "chi2"}]
)
def test_what_cannot_take_it_refuses_it(rng, options):
    sample = Sample(10 + rng.weibull(2, 30), entry=rng.uniform(1, 10, 30))
    with pytest.raises(NotApplicableError, match="late entry"):
        waloddi.edf_test(sample, "weibull", **options)
