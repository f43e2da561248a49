import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

import waloddi
from waloddi import NotApplicableError, Sample, edf_test
from waloddi._families.catalogue import FAMILIES
from waloddi._families.order_statistics import expected_gaps

from ..helpers import BEARINGS, assert_rate, strict_json

NAMES = ("tiku-singh", "shapiro-wilk", "combined")
FORMS = {
    "normal": stats.norm,
    "smallest": stats.gumbel_l,
    "largest": stats.gumbel_r,
    "logistic": stats.logistic,
}


def mean_gap(law, n, i):
    centre = law.ppf(i / n)
    marks = [centre - 0.3, centre, centre + 0.3]

    def between(z):
        return stats.binom.pmf(i, n, max(law.cdf(z), 1e-100))

    return integrate.quad(between, centre - 30, centre + 30, points=marks, limit=200)[0]


def tiku_singh(gaps):
    m = len(gaps)
    return 2 * sum((m - i) * gap for i, gap in enumerate(gaps, 1)) / ((m - 1) * sum(gaps))


def stopped(values, failures):
    values = np.sort(values)
    return Sample(np.minimum(values, values[failures - 1]), np.arange(values.size) >= failures)


def value(data, family, statistic, **options):
    return edf_test(data, family, statistic=statistic, n_resamples=9, **options).statistic


@pytest.mark.parametrize("form", FORMS)
def test_expected_gaps_match_quadrature(form):
    for n, i in [(3, 1), (3, 2), (20, 7), (1000, 1), (1000, 201), (1000, 999)]:
        wanted = mean_gap(FORMS[form], n, i)
        assert expected_gaps(form, n, n - 1)[i - 1] == pytest.approx(wanted, rel=1e-6)


@pytest.mark.parametrize("n", [3, 4, 5, 6, 11, 12, 50, 1000])
def test_shapiro_wilk_matches_scipy(n, rng):
    values = rng.gamma(9, size=n)
    for family, scaled in (("normal", values), ("lognormal", np.log(values))):
        ours, theirs = edf_test(values, family, statistic="shapiro-wilk"), stats.shapiro(scaled)
        assert ours.source == "table"
        assert ours.statistic == pytest.approx(theirs.statistic, abs=1e-8)


def test_the_pvalue_of_w_is_its_rank_among_normal_samples(rng):
    # SciPy's own p-value is Royston's approximation, which is 0.04 too high for this sample.
    result = edf_test(rng.gamma(9, size=12), "normal", statistic="shapiro-wilk")
    null = stats.shapiro(rng.normal(size=(4000, 12)), axis=1).statistic
    assert_rate(null <= result.statistic, result.pvalue)
    critical = waloddi.critical_values("shapiro-wilk", "normal", 12, alpha=0.05).values
    assert_rate(null <= critical)


@pytest.mark.parametrize("family", FAMILIES)
def test_shapiro_wilk_is_that_of_the_fitted_normal_scores(family):
    scores = stats.norm.ppf(waloddi.fit(BEARINGS, family).cdf(BEARINGS))
    wanted = stats.shapiro(scores).statistic
    assert value(BEARINGS, family, "shapiro-wilk") == pytest.approx(wanted, abs=1e-8)


@pytest.mark.parametrize("failures", [12, 7])
@pytest.mark.parametrize(
    ("family", "form", "axis"),
    [
        ("weibull", "smallest", np.log),
        ("lognormal", "normal", np.log),
        ("gumbel_max", "largest", np.array),
    ],
)
def test_tiku_singh_follows_its_definition(family, form, axis, failures, rng):
    values = np.sort(rng.gamma(3, size=12))
    means = [mean_gap(FORMS[form], 12, i) for i in range(1, failures)]
    wanted = tiku_singh(np.diff(axis(values[:failures])) / means)
    assert value(stopped(values, failures), family, "tiku-singh") == pytest.approx(wanted)


@pytest.mark.parametrize("family", ["gamma", "birnbaum_saunders"])
def test_a_family_without_one_paper_takes_the_gaps_of_its_normal_scores(family):
    scores = stats.norm.ppf(waloddi.fit(BEARINGS, family).cdf(np.sort(BEARINGS)))
    wanted = tiku_singh(np.diff(scores) / expected_gaps("normal", scores.size, scores.size - 1))
    assert value(BEARINGS, family, "tiku-singh") == pytest.approx(wanted)
    with pytest.raises(waloddi.InputError, match="depends on the shape"):
        waloddi.critical_values("combined", family, 10)
    known = {"params": {"shape": 2}, "n_resamples": 999, "rng": 1}
    assert 0.025 < waloddi.critical_values("combined", family, 10, **known).values < 0.05


def test_the_exponential_takes_the_gaps_of_its_values_from_zero():
    gaps = np.diff(np.sort(BEARINGS), prepend=0) * np.arange(BEARINGS.size, 0, -1)
    result = edf_test(BEARINGS, "exponential", statistic="tiku-singh", rng=1)
    assert result.statistic == pytest.approx(tiku_singh(gaps))
    assert result.pvalue < 0.001


@pytest.mark.parametrize("family", ["weibull", "gumbel_max", "lognormal", "exponential"])
def test_combined_is_the_lesser_pvalue_and_pays_for_the_choice(family, rng):
    values = rng.gamma(1.5, size=22)
    least = min(edf_test(values, family, statistic=s).pvalue for s in ("ad", "tiku-singh"))
    result = edf_test(values, family, statistic="combined")
    assert result.statistic == pytest.approx(least)
    assert least < result.pvalue < 2 * least


@pytest.mark.parametrize("statistic", NAMES)
@pytest.mark.parametrize("family", ["lognormal", "weibull", "gumbel_max", "exponential"])
def test_tables_agree_with_a_fresh_simulation_between_their_sizes(statistic, family):
    asked = {"statistic": statistic, "family": family, "n": 27, "alpha": [0.05, 0.5]}
    table = waloddi.critical_values(**asked)
    fresh = waloddi.critical_values(**asked, n_resamples=20_000, rng=2)
    assert (table.source, fresh.source) == ("table", "simulation")
    assert np.all(abs(table.values - fresh.values) < 4 * fresh.stderr)


@pytest.mark.parametrize("statistic", NAMES)
def test_complete_samples_keep_the_error_rate(statistic, rng):
    for family, law in [("weibull", stats.weibull_min(2)), ("gumbel_max", stats.gumbel_r)]:
        samples = law.rvs(size=(8000, 23), random_state=rng)
        batch = waloddi.batch_test(samples, family, statistic=statistic)
        assert_rate(batch.pvalue <= 0.05)
        alone = edf_test(samples[0], family, statistic=statistic)
        assert (batch.statistic[0], batch.pvalue[0]) == pytest.approx(
            (alone.statistic, alone.pvalue)
        )


@pytest.mark.parametrize("statistic", NAMES)
@pytest.mark.parametrize("recording", ["stopped", "rounded"])
def test_stopped_and_rounded_samples_keep_the_error_rate(statistic, recording, rng):
    def pvalue(values):
        data = stopped(values, 18) if recording == "stopped" else np.round(values * 20)
        return edf_test(data, "weibull", statistic=statistic, n_resamples=119, rng=rng).pvalue

    assert_rate([pvalue(values) <= 0.05 for values in rng.weibull(8, (400, 30))])


def test_the_combined_test_is_strong_against_a_lognormal():
    found = waloddi.power("combined", "weibull", "lognormal", 50, cv=0.3, n_resamples=20_000, rng=1)
    assert found.power > 0.64
    needed = [
        waloddi.sample_size(s, "weibull", "lognormal", cv=0.3, n_resamples=2000, rng=1).n
        for s in ("tiku-singh", "ad")
    ]
    assert needed[0] < 0.8 * needed[1]


@given(st.integers(0, 2**32), st.integers(4, 40), st.floats(1e-6, 1e6), st.floats(0.3, 3))
def test_statistics_of_a_weibull_ignore_its_scale_and_shape(seed, n, unit, exponent):
    values = np.random.default_rng(seed).weibull(2, n)
    for statistic in NAMES:
        found = [
            edf_test(x, "weibull", statistic=statistic) for x in (values, unit * values**exponent)
        ]
        assert found[0].statistic == pytest.approx(found[1].statistic, rel=1e-6)


@pytest.mark.parametrize("statistic", NAMES)
@pytest.mark.parametrize("family", FAMILIES)
def test_every_family_is_tested_and_printed(statistic, family):
    result = edf_test(stopped(BEARINGS, 20), family, statistic=statistic, n_resamples=39, rng=1)
    assert 0 < result.pvalue <= 1
    assert strict_json(result)["test"] == statistic
    assert f"{result.statistic:.4g}" in str(result).encode("cp1252").decode("cp1252")


@pytest.mark.parametrize("statistic", NAMES)
def test_samples_without_ordered_failures_are_refused(statistic):
    refused = {
        "suspensions among": Sample([1, 2, 3, 4, 5, 6], [0, 1, 0, 0, 0, 0]),
        "grouped": Sample.grouped([1, 2, 3, 4], [5, 9, 8, 3]),
        "intervals": Sample.intervals([1, 2, 3, 4, 5], [3, 5, 4.5, 8, 5]),
        "at least 3 failures": Sample([1, 2, 5, 5], [0, 0, 1, 1]),
    }
    for reason, sample in refused.items():
        with pytest.raises(NotApplicableError, match=reason):
            edf_test(sample, "weibull", statistic=statistic)


def test_counts_stand_for_repeated_values():
    values, counts = np.array([3.0, 4, 5, 6, 8]), [1, 3, 4, 2, 1]
    for statistic in NAMES:
        counted = value(Sample(values, counts=counts), "weibull", statistic, rng=1)
        assert counted == value(np.repeat(values, counts), "weibull", statistic, rng=1)


def test_fixed_parameters_that_a_statistic_cannot_see_are_noted():
    result = edf_test(BEARINGS, "weibull", statistic="tiku-singh", fixed={"shape": 9}, rng=1)
    assert "fixed parameters" in result.notes[-1]
    both = edf_test(BEARINGS, "weibull", statistic="combined", fixed={"shape": 9}, rng=1)
    assert both.pvalue < 0.001
