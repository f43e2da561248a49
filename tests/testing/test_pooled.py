import json
import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.figure import Figure
from scipy import optimize, stats

import waloddi
from waloddi import InputError, NotApplicableError, Sample, pooled_test
from waloddi._families.catalogue import FAMILIES

from ..helpers import SHARED, assert_rate, strict_json

POOLED = [
    name
    for name, family in FAMILIES.items()
    if len(family.parameters) == 2 and family.is_location_scale
]
LIVES = {
    400: [31.2, 44.5, 52.1, 67.9],
    350: [180.3, 251.7, 340.2],
    300: [905.1, 1210.4, 1630.8, 2150.6, 2240.3],
}
STOPPED = LIVES | {280: Sample([2710.5, 4400.2, 5000, 5000, 5000], [0, 0, 1, 1, 1])}
QUICK = {"n_resamples": 99, "rng": 1}


def runouts(time, count):
    return stats.CensoredData(right=np.full(count, float(time)))


@pytest.mark.shared
@pytest.mark.parametrize("family", ["weibull", "lognormal", "loglogistic"])
def test_the_laminate_panel_matches_survreg(family):
    folder = SHARED / "reference"
    wanted = json.loads((folder / "expected.json").read_text())["sn_laminate_panel"][family]
    common, own = wanted["levels_common_sigma"], wanted["levels_own_sigma"]
    stress, values, censored = np.loadtxt(
        folder / "sn_laminate_panel.csv", delimiter=",", skiprows=1
    ).T
    result = pooled_test(Sample(values, censored), family, by=stress.astype(int), rng=1)
    assert result.loglik == pytest.approx(common["loglik"], abs=1e-7)
    assert result.common_shape_statistic == pytest.approx(
        2 * (own["loglik"] - common["loglik"]), abs=1e-6
    )
    assert result.common_shape_pvalue == pytest.approx(own["lr_p_equal_sigma"], abs=0.03)
    for level, mu in zip(common["stress"], common["mu"], strict=True):
        frozen = result.fits[str(level)].to_scipy()
        assert np.log(frozen.kwds["scale"]) == pytest.approx(mu, abs=1e-6)


@pytest.mark.parametrize("family", POOLED)
def test_the_joint_fit_is_the_maximum_of_separate_fits_with_one_shape(family):
    result = pooled_test(STOPPED, family, **QUICK)
    ((name, shared),) = result.shared.items()

    def loglik(value):
        return sum(waloddi.fit(x, family, fixed={name: value}).loglik for x in STOPPED.values())

    best = optimize.minimize_scalar(lambda t: -loglik(shared * np.exp(t)), bracket=(-0.1, 0.1))
    assert result.loglik == pytest.approx(-best.fun, abs=1e-8)
    assert result.loglik == pytest.approx(sum(fit.loglik for fit in result.fits.values()))
    assert result.bic == pytest.approx(5 * np.log(14) - 2 * result.loglik)
    own = sum(waloddi.fit(x, family).loglik for x in STOPPED.values())
    assert result.common_shape_statistic == pytest.approx(2 * (own - result.loglik), abs=1e-7)


@pytest.mark.parametrize("family", POOLED)
def test_the_statistics_are_those_of_the_adjusted_probabilities(family):
    seen = []
    pooled_test(STOPPED, family, lambda u: seen.append(u) or u[:, 0], **QUICK)
    (u,), replicates = seen[-1], np.concatenate(seen[:-1])
    assert u.size == 14
    assert stats.kstest(replicates.ravel(), "uniform").statistic < 0.04
    wanted = {
        "cvm": stats.cramervonmises(u, "uniform"),
        "ks": stats.kstest(u, "uniform"),
        "shapiro-wilk": stats.shapiro(stats.norm.ppf(u)),
    }
    for name, theirs in wanted.items():
        ours = pooled_test(STOPPED, family, name, n_resamples=19)
        assert ours.statistic == pytest.approx(theirs.statistic)
    assert 0 < pooled_test(STOPPED, family, "combined", **QUICK).pvalue <= 1


def test_normal_bounds_are_those_of_the_noncentral_t():
    result = pooled_test(LIVES, "lognormal", n_resamples=20_000, rng=1)
    logs = {level: np.log(lives) for level, lives in LIVES.items()}
    deviation = np.sqrt(sum(y.size * y.var() for y in logs.values()) / 9)
    for level, y in logs.items():
        factor = stats.nct.ppf(0.95, 9, stats.norm.isf(0.1) * np.sqrt(y.size)) / np.sqrt(y.size)
        wanted = pytest.approx(np.exp(y.mean() - factor * deviation), rel=0.02)
        assert result.b10_lower_bound[level] == wanted
        assert result.fits[level].quantile_lower_bound(0.1, rng=2) == wanted
        assert result.quantile_lower_bound([0.01, 0.1], rng=3)[level][1] == wanted


def test_a_true_model_is_rejected_at_the_stated_rate(rng):
    def trial():
        levels = [scale * rng.weibull(2, n) for scale, n in [(1, 3), (5, 10), (40, 4)]]
        result = pooled_test(levels, "weibull", n_resamples=59, rng=rng)
        missed = result.b10_lower_bound[0] > stats.weibull_min.ppf(0.1, 2)
        return result.pvalue <= 0.05, result.common_shape_pvalue <= 0.05, missed

    for hits in np.transpose([trial() for _ in range(500)]):
        assert_rate(hits)


def test_levels_of_five_do_not_hide_a_lognormal(rng):
    trials = [rng.lognormal(0, 0.5, (20, 5)) for _ in range(40)]
    assert np.mean([pooled_test(x, "weibull", **QUICK).pvalue <= 0.05 for x in trials]) > 0.2


def test_coarse_rounding_is_not_taken_for_a_misfit(rng):
    results = [
        pooled_test(np.round(rng.normal(size=(4, 30))), "normal", n_resamples=19, rng=rng)
        for _ in range(100)
    ]
    assert_rate([result.pvalue <= 0.5 for result in results], 0.5)
    assert "spread ties" in results[0].notes[-1]


def test_a_wrong_family_and_unequal_shapes_are_found(rng):
    typical = rng.permutation(stats.lognorm(0.5).ppf(np.arange(0.5, 200) / 200))
    levels = typical.reshape(20, 10) * np.arange(1, 21)[:, None]
    wrong, right = (
        pooled_test(levels, family, n_resamples=199, rng=1) for family in ("weibull", "lognormal")
    )
    assert wrong.pvalue < 0.05 < right.pvalue
    assert right.bic < wrong.bic - 6
    unequal = pooled_test([rng.weibull(shape, 10) for shape in (1, 8)], "weibull", rng=1)
    assert unequal.common_shape_pvalue < 0.01
    assert "scatter differs" in unequal.notes[0]


def test_a_level_of_runouts_gets_a_bound_and_changes_no_test(rng):
    levels = {"broken": 100 * rng.weibull(2, 400), "more": 300 * rng.weibull(2, 400)}
    options = {"n_resamples": 1999, "rng": 1}
    without = pooled_test(levels, "weibull", **options)
    result = pooled_test(levels | {"unbroken": runouts(1000, 6)}, "weibull", **options)
    assert (result.pvalue, result.loglik) == (without.pvalue, without.loglik)
    assert result.fits["unbroken"].status == "no-maximum"
    assert strict_json(result)["b10"]["unbroken"] is None
    assert "'unbroken'" in result.notes[-1]
    # So many failures leave the shape nearly known, and the bound has a closed form then.
    shape = result.shared["shape"]
    wanted = 1000 * (6 * np.log(0.9) / np.log(0.05)) ** (1 / shape)
    assert result.b10_lower_bound["unbroken"] == pytest.approx(wanted, rel=0.05)


def test_tiny_levels_are_allowed():
    result = pooled_test([[5.1], [7.0, 7.0], [20.5, 31.2, 44.9]], "weibull", **QUICK)
    assert result.common_shape_pvalue is None
    assert "untested" in str(result)
    assert all(low < b10 for low, b10 in zip(result.b10_lower_bound, result.b10, strict=True))


def test_small_levels_take_the_rounding_that_all_show_together():
    levels = [[100, 100, 160], [240, 310, 450, 520], Sample([61.5, 70, 83], resolution=0.5)]
    fits = pooled_test(levels, "weibull", **QUICK).fits
    assert [fit.sample.resolution for fit in fits] == [10, 10, 0.5]


def test_every_way_of_giving_levels_agrees(tmp_path):
    labels = [level for level, lives in LIVES.items() for _ in lives]
    values = np.concatenate(list(LIVES.values()))
    path = tmp_path / "lives.csv"
    path.write_text(
        "stress,life\n" + "".join(f"{s},{x}\n" for s, x in zip(labels, values, strict=True))
    )
    wanted = pooled_test(LIVES, "weibull", **QUICK)
    with ThreadPoolExecutor(2) as pool:
        others = [
            pooled_test(list(LIVES.values()), "weibull", **QUICK, executor=pool),
            pooled_test(values, "weibull", by=labels, **QUICK, workers=2),
            pooled_test(
                waloddi.read_sample(path, column="life", group="stress"), "weibull", **QUICK
            ),
            pickle.loads(pickle.dumps(wanted)),
        ]
    for other in others:
        assert other.pvalue == wanted.pvalue
        assert [row["b10_lower_bound"] for row in other.to_rows()] == [
            *wanted.b10_lower_bound.values()
        ]


@given(
    st.integers(0, 2**32), st.lists(st.integers(2, 9), min_size=2, max_size=6), st.floats(-200, 200)
)
def test_each_level_may_be_in_any_unit(seed, sizes, exponent):
    rng = np.random.default_rng(seed)
    levels = [rng.weibull(1.5, n) for n in sizes]
    scaled = [levels[0] * 10**exponent, *levels[1:]]
    first, second = (pooled_test(x, "weibull", n_resamples=19, rng=1) for x in (levels, scaled))
    assert second.statistic == pytest.approx(first.statistic, rel=1e-6)
    assert second.b10[0] == pytest.approx(first.b10[0] * 10**exponent, rel=1e-6)


@pytest.mark.parametrize(
    ("samples", "family", "statistic", "error", "message"),
    [
        (LIVES, "exponential", "ad", NotApplicableError, "no shape to share"),
        (LIVES, "gamma", "ad", NotApplicableError, "another paper for each shape"),
        (LIVES, "weibull3", "ad", NotApplicableError, "two parameters"),
        (LIVES, "weibull", "chi2", InputError, "unknown statistic"),
        (
            LIVES | {1: Sample([1, 2, 3], [0, 1, 0])},
            "weibull",
            "combined",
            NotApplicableError,
            "suspensions",
        ),
        ([[1, 2, 3]], "weibull", "ad", InputError, "from 2 to"),
        ([1, 2, 3], "weibull", "ad", InputError, "single numbers"),
        (Sample([1, 2, 3]), "weibull", "ad", InputError, "needs `by`"),
        ([[1, 2], [3], [4, 4]], "weibull", "ad", NotApplicableError, "distinct failures"),
        ([runouts(5, 3), runouts(9, 3)], "weibull", "ad", NotApplicableError, "distinct failures"),
        (LIVES | {"x": [1, np.nan]}, "weibull", "ad", InputError, "level 'x'.*NaN"),
        (LIVES | {"x": []}, "weibull", "ad", InputError, "level 'x'.*empty"),
        (LIVES | {"x": [-1, 2]}, "weibull", "ad", NotApplicableError, "level 'x'.*above 0"),
        (LIVES | {"400": [1, 2]}, "weibull", "ad", InputError, "differ as text"),
        (
            [[1, 2, 3], Sample.grouped([1, 2], [4, 5])],
            "normal",
            "ad",
            NotApplicableError,
            "classes",
        ),
    ],
)
def test_what_cannot_be_pooled_is_refused(samples, family, statistic, error, message):
    with pytest.raises(error, match=message):
        pooled_test(samples, family, statistic, **QUICK)


@pytest.mark.parametrize("family", POOLED)
def test_the_plot_has_parallel_lines_and_keeps_names_as_text(family):
    result = pooled_test(STOPPED | {"_$\\x$": runouts(9000, 2)}, family, **QUICK)
    str(result).encode("cp1252")
    ax = result.plot(Figure().subplots())
    ax.figure.canvas.draw()
    assert "_$\\x$" in [text.get_text() for text in ax.get_legend().get_texts()]
    lines = [line.get_xdata() for line in ax.lines if line.get_marker() == "None"]
    widths = np.diff(np.log(lines) if ax.get_xscale() == "log" else lines).ravel()
    assert widths == pytest.approx([widths[0]] * 4)
