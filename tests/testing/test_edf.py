import tracemalloc

import numpy as np
import pytest
from scipy import stats

import waloddi
from tests import twins
from tests.helpers import BEARINGS, METHODS, PLAIN
from waloddi import InputError, NotApplicableError, Sample, edf_statistics, edf_test, fit
from waloddi._base.errors import DataWarning


def triple(result):
    return np.array([result.ks, result.cvm, result.ad])


@pytest.mark.parametrize("family", PLAIN)
@pytest.mark.parametrize("method", METHODS)
def test_statistics_match_their_formulas(rng, family, method):
    for n in (3, 7, 8, 9, 30, 1001):
        x = 1 + rng.gamma(3, size=n)
        wanted = twins.edf_statistics(x, twins.frozen(family, fit(x, family, method=method).params))
        np.testing.assert_allclose(
            triple(edf_statistics(x, family, method=method)), wanted, rtol=1e-9
        )


def test_any_axis_and_layout(rng):
    cube = rng.weibull(2, (4, 12, 3))
    wanted = [[edf_statistics(cube[i, :, j], "weibull").ad for j in range(3)] for i in range(4)]
    for array in (cube, np.asfortranarray(cube), cube[:, ::-1]):
        np.testing.assert_array_equal(edf_statistics(array, "weibull", axis=1).ad, wanted)


def test_a_matrix_is_read_in_place(rng):
    matrix = rng.normal(size=(2000, 500))
    tracemalloc.start()
    edf_statistics(matrix, "normal", axis=0)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < matrix.nbytes / 20


def test_a_bad_row_is_named():
    with pytest.raises(InputError, match=r"sample 1: data\[2\] is NaN"):
        edf_statistics([[1, 2, 3], [1, 2, np.nan]], "normal")


def test_far_points_and_zeros_give_large_but_finite_statistics(rng):
    x = np.append(rng.normal(size=3000), 1e4)
    wanted = twins.edf_statistics(x, stats.norm(x.mean(), x.std()))[2]
    assert edf_statistics(x, "normal").ad == pytest.approx(wanted)
    assert np.isfinite(edf_statistics([0, *BEARINGS], "exponential").ad)


def test_counts_equal_repetition():
    counts = np.arange(23) % 3 + 1
    counted, repeated = Sample(BEARINGS, counts=counts), np.repeat(BEARINGS, counts)
    np.testing.assert_allclose(*(triple(edf_statistics(x, "weibull")) for x in (counted, repeated)))


@pytest.mark.parametrize("end", [68.64, 80.0])
def test_a_stopped_test_integrates_up_to_its_end(end):
    sample = Sample(np.minimum(BEARINGS, end), censored=end < BEARINGS)
    fitted = fit(sample, "weibull")
    wanted = twins.censored_statistics(fitted.cdf(BEARINGS[end >= BEARINGS]), fitted.cdf(end), 23)
    np.testing.assert_allclose(triple(edf_statistics(sample, "weibull"))[1:], wanted, rtol=1e-7)


def test_suspensions_use_shares_of_the_total_hazard():
    sample = Sample(BEARINGS, censored=np.arange(23) % 3 == 1)
    hazards = -np.log(fit(sample, "lognormal").sf(BEARINGS))
    failed = hazards[~sample.censored]
    shares = np.minimum.outer(failed, hazards).sum(axis=1) / hazards.sum() / (1 + 0.5 / failed.size)
    wanted = np.array(twins.edf_statistics(shares, stats.uniform())) * [np.sqrt(15 / 23), 1, 1]
    np.testing.assert_allclose(triple(edf_statistics(sample, "lognormal")), wanted, rtol=1e-9)


def test_classes_use_the_discrete_statistics():
    sample = Sample.grouped([30, 45, 60, 80, 110, np.inf], [4, 19, 26, 24, 17, 8])
    cdf = fit(sample, "weibull").cdf(sample.values)
    gaps, classes = (sample.counts.cumsum() / 98 - cdf)[:-1], np.diff(cdf, prepend=0)
    terms = 98 * gaps**2 * (classes[:-1] + classes[1:]) / 2
    wanted = [np.abs(gaps).max(), terms.sum(), (terms / (cdf * (1 - cdf))[:-1]).sum()]
    np.testing.assert_allclose(triple(edf_statistics(sample, "weibull")), wanted, rtol=1e-9)


def test_chi_square_matches_scipy(rng):
    x = rng.normal(size=100)
    test = edf_test(x, "normal", statistic="chi2", rng=1)
    counts = np.histogram(test.fit.cdf(x), np.linspace(0, 1, 14))[0]
    assert test.statistic == pytest.approx(stats.chisquare(counts).statistic)
    with pytest.raises(NotApplicableError, match="runouts"):
        edf_test(Sample(x, censored=x > 1), "normal", statistic="chi2")


def test_known_parameters_give_the_classical_pvalue(rng):
    x = rng.normal(0.3, 1, 20)
    test = edf_test(
        x, "normal", statistic="ks", fixed={"mean": 0, "sd": 1}, n_resamples=99_999, rng=1
    )
    assert test.pvalue == pytest.approx(stats.kstest(x, "norm").pvalue, abs=4 * test.stderr)


def test_table_and_simulation_agree_and_say_which_they_are():
    table, fresh = (
        edf_test(BEARINGS, "weibull"),
        edf_test(BEARINGS, "weibull", n_resamples=99_999, rng=5),
    )
    assert (table.source, table.n_resamples) == ("table", 10**6)
    assert (fresh.source, fresh.n_resamples, fresh.seed) == ("simulation", 99_999, 5)
    assert table.pvalue == pytest.approx(fresh.pvalue, abs=4 * np.hypot(table.stderr, fresh.stderr))


def test_a_table_gives_way_to_runouts_ties_and_fixed_parameters():
    for data, options in (
        (Sample(BEARINGS, censored=BEARINGS > 100), {}),
        (np.round(BEARINGS, -1), {}),
        (BEARINGS, {"fixed": {"shape": 2}}),
    ):
        assert edf_test(data, "weibull", **options).source == "simulation"


def test_extreme_pvalues_are_bounds_and_never_zero(rng):
    x = rng.lognormal(0, 2, 200)
    far = edf_test(x, "normal")
    assert (far.pvalue, far.pvalue_bound) == (1e-4, "<")
    assert edf_test(x, "normal", n_resamples=999).pvalue == 0.001
    assert edf_test(stats.norm.ppf((np.arange(50) + 0.5) / 50), "normal").pvalue_bound == ">"


def test_coarse_rounding_is_allowed_for_and_still_has_power(rng):
    rounded = np.round(rng.normal(20, 2, 400))
    test = edf_test(rounded, "normal", rng=1)
    assert test.pvalue > 0.05 > edf_test(Sample(rounded, resolution=None), "normal").pvalue
    assert "classes" in test.notes[0]
    assert edf_test(rounded, "gumbel_max", rng=1).pvalue < 0.01


def test_a_billion_items_cost_what_their_rows_cost(rng):
    grid = np.arange(-14, 15) / 2
    counts = rng.multinomial(10**9, np.diff(stats.norm.cdf(grid + 0.25), prepend=0))
    test = edf_test(Sample(grid, counts=counts), "normal", rng=1)
    assert test.fit.params["sd"] == pytest.approx(1, abs=1e-4)
    assert test.pvalue > 0.01
    with pytest.raises(NotApplicableError, match="limit"):
        edf_test(Sample(grid, counts=counts), "normal", method="moments")


def test_a_costly_default_run_stops_early_only_for_large_pvalues(rng):
    def stopped(values):
        last = np.sort(values)[-5]
        return Sample(np.minimum(values, last), values > last)

    easy = edf_test(stopped(5 + rng.weibull(2, 100)), "weibull3", rng=1)
    assert easy.pvalue == 50 / easy.n_resamples
    humps = np.concatenate([rng.normal(10, 1, 50), rng.normal(20, 1, 50)])
    hard = edf_test(stopped(humps), "weibull3", rng=1)
    assert hard.pvalue == 1 / (hard.n_resamples + 1) <= 0.001


def test_too_little_to_test():
    with pytest.raises(NotApplicableError, match="more than 2 failures"):
        edf_test(Sample([1, 2, 5, 5], censored=[0, 0, 1, 1]), "weibull")
    with pytest.raises(TypeError, match="seed"):
        waloddi.edf_test(BEARINGS, "weibull", seed=1)


def test_masked_rows_keep_their_masks(rng):
    matrix = rng.weibull(2, (3, 12))
    matrix[1, 4] = -999
    masked = np.ma.masked_equal(matrix, -999)
    expected = [waloddi.edf_statistics(row.compressed(), "normal").ad for row in masked]
    for samples, axis in ((masked, -1), (list(masked), -1), (masked.T, 0)):
        assert waloddi.edf_statistics(samples, "normal", axis=axis).ad == pytest.approx(expected)


def test_a_frame_is_read_by_rows_with_a_warning(rng):
    import pandas as pd

    frame = pd.DataFrame(rng.normal(size=(6, 4)))
    with pytest.warns(DataWarning, match="one sample per column"):
        assert waloddi.edf_statistics(frame, "normal").ad.shape == (6,)
    assert waloddi.edf_statistics(frame, "normal", axis=0).ad.shape == (4,)


@pytest.mark.parametrize(("direction", "rounder"), [("up", np.ceil), ("down", np.floor)])
def test_a_rejection_that_rests_on_the_direction_of_rounding_says_so(rng, direction, rounder):
    readings, known = 2 * rounder(rng.normal(85, 22, 8000) / 2), {"mean": 85, "sd": 22}
    guessed = edf_test(readings, "normal", fixed=known, rng=1)
    stated = edf_test(Sample(readings, rounding=direction), "normal", fixed=known, rng=1)
    assert guessed.pvalue < 0.05 < stated.pvalue
    assert f"if they were rounded {direction}" in guessed.notes[-1]
    wrong = edf_test(readings, "normal", fixed=known | {"sd": 30}, rng=1)
    assert not any("nearest" in note for note in (*stated.notes, *wrong.notes))
