"""The logistic, log-logistic, Fréchet, gamma and Birnbaum-Saunders, against SciPy and R."""

import json

import numpy as np
import pytest
from scipy import stats

import waloddi
from tests.helpers import SHARED, shared_sample
from waloddi import NotApplicableError, Sample, fit
from waloddi._families.catalogue import family_named
from waloddi._families.moments import member_with_cv

MEMBERS = [
    ("logistic", {"location": 50, "scale": 4}, stats.logistic(50, 4)),
    ("loglogistic", {"shape": 3, "scale": 200}, stats.fisk(3, scale=200)),
    ("frechet", {"shape": 2.5, "scale": 7}, stats.invweibull(2.5, scale=7)),
    *(
        ("gamma", {"shape": k, "scale": 3}, stats.gamma(k, scale=3))
        for k in (0.15, 1, 3.7, 19, 21, 400, 1e5)
    ),
    *(
        ("birnbaum_saunders", {"shape": a, "scale": 90}, stats.fatiguelife(a, scale=90))
        for a in (0.01, 0.5, 3)
    ),
]
members = pytest.mark.parametrize(
    ("family", "params", "frozen"), MEMBERS, ids=[f"{m[0]}{m[1]}" for m in MEMBERS]
)


@members
def test_functions_match_scipy(family, params, frozen):
    member = fit(frozen.ppf([0.2, 0.5, 0.9]), family, fixed=params)
    shares = 1 / (1 + np.exp(np.linspace(25, -14, 131)))
    x = frozen.ppf(shares)
    np.testing.assert_allclose(member.quantile(shares), x, rtol=1e-8)
    for name in ("cdf", "sf", "pdf"):
        np.testing.assert_allclose(getattr(member, name)(x), getattr(frozen, name)(x), rtol=1e-8)
    np.testing.assert_allclose(member.to_scipy().cdf(x), shares, rtol=1e-6)
    assert member.cdf([-np.inf, np.inf]).tolist() == pytest.approx([0, 1])


@members
@pytest.mark.parametrize("runouts", ["none", "stopped", "mixed"])
def test_fits_reach_the_maximum_that_scipy_finds(rng, family, params, frozen, runouts):
    lives = frozen.rvs(40, random_state=rng)
    ends = {"none": np.inf, "stopped": frozen.ppf(0.6), "mixed": frozen.ppf(rng.random(40) ** 0.4)}[
        runouts
    ]
    seen, ran_out = np.minimum(lives, ends), lives > ends
    fitted = fit(Sample(seen, ran_out), family)

    def loglik(member):
        return member.logpdf(seen[~ran_out]).sum() + member.logsf(seen[ran_out]).sum()

    ours = fitted.to_scipy()
    assert fitted.loglik == pytest.approx(loglik(ours), abs=1e-7)
    known = {} if family == "logistic" else {"floc": 0}
    start = {"loc": ours.kwds["loc"]} if family == "logistic" else {}
    data = stats.CensoredData.right_censored(seen, ran_out)
    theirs = frozen.dist.fit(data, *ours.args, scale=ours.kwds["scale"], **start, **known)
    assert loglik(frozen.dist(*theirs)) <= fitted.loglik + 1e-7


@pytest.mark.parametrize("family", ["gamma", "birnbaum_saunders"])
@pytest.mark.parametrize("name", ["shape", "scale"])
def test_a_parameter_fixed_at_its_estimate_leaves_the_other_there(rng, family, name):
    sample = Sample(rng.gamma(4, 10, 30), rng.random(30) < 0.2)
    free = fit(sample, family).params
    assert fit(sample, family, fixed={name: free[name]}).params == pytest.approx(free, rel=1e-6)


@members
def test_random_samples_and_statistics(family, params, frozen):
    values = waloddi.random_sample(family, params, 4000, rng=5)
    assert stats.kstest(values, frozen.cdf).pvalue > 0.01
    part = values[:50]
    wanted = stats.cramervonmises(part, fit(part, family).to_scipy().cdf).statistic
    assert waloddi.edf_statistics(part, family).cvm == pytest.approx(wanted, rel=1e-8)


@pytest.mark.parametrize(
    "family", ["logistic", "loglogistic", "frechet", "gamma", "birnbaum_saunders"]
)
def test_a_member_is_found_by_its_coefficient_of_variation(family):
    member = member_with_cv(family_named(family), 0.3).to_scipy()
    assert member.std() / member.mean() == pytest.approx(0.3, rel=1e-8)


@pytest.mark.parametrize("family", ["gamma", "birnbaum_saunders"])
def test_a_family_that_is_no_line_says_so(rng, family):
    values = rng.gamma(4, 10, 20)
    with pytest.raises(NotApplicableError, match="shape"):
        fit(values, family, method="median-ranks")
    with pytest.raises(NotApplicableError, match="shape"):
        waloddi.maxnor_test(values, family)
    assert waloddi.maxnor_test(values, family, fixed={"shape": 0.5}, n_resamples=99).statistic > 1


@pytest.mark.shared
@pytest.mark.parametrize("name", ["alloy_t7987", "aluminium_21kpsi", "aluminium_31kpsi"])
def test_published_sets_match_r(name):
    expected = json.loads((SHARED / "reference" / "expected.json").read_text())[f"families_{name}"]
    sample = shared_sample(f"families_{name}", "reference")
    for family, wanted in expected.items():
        assert fit(sample, family).loglik == pytest.approx(wanted["loglik"], abs=1e-7)
