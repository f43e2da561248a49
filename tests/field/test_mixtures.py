import json
import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy import optimize, stats

import waloddi
from studies import field
from tests.helpers import BEARINGS, EXAMPLES, SHARED, assert_rate, shared_sample, strict_json
from waloddi import InputError, NotApplicableError, Sample, fit_mixture
from waloddi._fitting.mixture.bounds import Profile
from waloddi._fitting.mixture.fit import members_of
from waloddi._fitting.row_limits import likelihood_limits

TRUTHS = {"mixture": field.WEAK_THIRD, "competing": field.TWO_FLAWS, "limited": field.LIMITED}


def twin_loglik(sample, kind, parts, share):
    """From SciPy's distributions and the definitions."""

    def sf(x):
        each = [part.sf(x) for part in parts]
        if kind == "competing":
            return each[0] * each[1]
        return share * each[0] + (1 - share) * (each[1] if kind == "mixture" else 1)

    def pdf(x):
        if kind == "competing":
            return parts[0].pdf(x) * parts[1].sf(x) + parts[1].pdf(x) * parts[0].sf(x)
        return share * parts[0].pdf(x) + (1 - share) * (kind == "mixture") * parts[-1].pdf(x)

    lower, upper, counts = likelihood_limits(sample)[:3]
    with np.errstate(all="ignore"):
        between = sf(lower) - np.where(np.isinf(upper), 0, sf(upper))
        terms = np.log(np.where(lower == upper, pdf(lower), between))
        taken_back = 0 if sample.entry is None else np.log(sf(sample.entry)).sum()
    return terms[counts > 0] @ counts[counts > 0] - taken_back


def assert_is_a_maximum(found):
    sample, lines = found.single.sample, [part for part, _ in members_of(found)]
    share = found.shares[0] if found.shares else 0.5

    def loglik(step):
        parts = []
        for line, (shift, stretch) in zip(lines, step[:4].reshape(2, 2), strict=False):
            origin, scale, spread = line.params
            moved = (origin + shift * scale, scale * np.exp(stretch), 1)
            if line.family.logarithmic:
                moved = (0, scale * np.exp(shift * spread), spread * np.exp(stretch))
            parts.append(type(line)(line.family, type(line.params)(*moved)).to_scipy())
        return twin_loglik(sample, found.kind, parts, share * np.exp(step[4]))

    assert loglik(np.zeros(5)) == pytest.approx(found.loglik, abs=1e-7)
    slopes = [(loglik(step) - loglik(-step)) / 2e-5 for step in 1e-5 * np.eye(5)]
    assert slopes == pytest.approx(np.zeros(5), abs=2e-3)


@pytest.mark.parametrize(
    ("kind", "recording"),
    [(kind, name) for kind in TRUTHS for name in ("suspended", "late entry, watched for 60")]
    + [
        (kind, name)
        for kind in ("mixture", "competing")
        for name in ("complete", "inspected", "inspected every 20", "rounded to 5")
    ],
)
def test_every_recording_is_fitted_tested_and_bounded(rng, kind, recording):
    truth = TRUTHS[kind]
    sample = field.RECORDERS[recording](truth, 500, rng)
    found = fit_mixture(sample, kind=kind, rng=1, n_resamples=39, workers=1)
    assert_is_a_maximum(found)
    assert found.pvalue <= 0.05
    # The error rates are tested below; here, that nearly every replica can be fitted.
    assert found.fit_test.n_resamples > 35
    assert 0 < found.fit_test.statistic < 1.5
    assert found.quantile(0.1) == pytest.approx(truth.quantiles[0], rel=0.25)
    ratio = found.quantile_lower_bound(0.1) / found.quantile(0.1)
    if kind == "limited" and sample.entry is not None:
        # Most of the weak items fail before they enter. The uncalibrated profile reaches only 0.52.
        assert ratio == pytest.approx(0.33, abs=0.05)
    else:
        assert 0.7 < ratio < 1


@pytest.mark.parametrize(
    "family",
    ["lognormal", "normal", "gumbel_min", "gumbel_max", "logistic", "loglogistic", "frechet"],
)
def test_every_line_family_reaches_a_maximum(rng, family):
    sample = field.suspended(field.LOGNORMALS, 120, rng)
    lower, upper = sample.limits
    lower[::3], upper[::3] = 0.95 * lower[::3], 1.05 * upper[::3]
    assert_is_a_maximum(fit_mixture(Sample.intervals(lower, upper), family))


@pytest.mark.shared
@pytest.mark.parametrize(
    ("name", "kind"),
    [
        ("glass_fibre_1p5cm", "mixture"),
        ("glass_fibre_1p5cm", "competing"),
        ("silicon_nitride", "mixture"),
        ("integrated_circuits", "limited"),
    ],
)
@pytest.mark.filterwarnings("ignore::waloddi.DataWarning")
def test_the_reference_fits(name, kind):
    wanted = json.loads((SHARED / "field" / "expected.json").read_text())[f"../data/{name}, {kind}"]
    found = fit_mixture(shared_sample(name), kind=kind)
    assert found.loglik == pytest.approx(wanted["loglik"], abs=1e-4)
    assert found.single.loglik == pytest.approx(wanted["single_weibull_loglik"], abs=1e-4)
    order = np.argsort([abs(p["shape"] - wanted["parts"][0]["shape"]) for p in found.parts])
    for place, part in zip(order, wanted["parts"], strict=True):
        assert found.parts[place] == pytest.approx(part, rel=1e-5)
    if found.shares:
        assert found.shares[order[0]] == pytest.approx(wanted["share_of_first"], rel=1e-5)
    assert found.quantile(0.1) == pytest.approx(wanted.get("b10", np.inf), rel=1e-6)


def test_the_profile_is_that_of_a_constrained_optimiser(rng):
    sample = field.complete(field.WEAK_THIRD, 100, rng)
    found = fit_mixture(sample)
    value = np.exp(Profile(found.single, found._found, 0.1).limit(1.645))

    def misfit(free):
        # The weak part's scale follows from the others and from the quantile.
        weak, strong, scale, share = free
        other = stats.weibull_min(strong, scale=scale)
        own = (0.1 - (1 - share) * other.cdf(value)) / share
        first = stats.weibull_min(weak, scale=value / (-np.log1p(-own)) ** (1 / weak))
        return -twin_loglik(sample, "mixture", [first, other], share)

    best = optimize.minimize(misfit, [4, 5, 100, 0.3], method="Nelder-Mead", tol=1e-2)
    assert np.sqrt(2 * (found.loglik + best.fun)) == pytest.approx(1.645, abs=0.015)
    assert found.quantile_lower_bound(0.1, rng=1) <= value


@pytest.mark.parametrize("kind", TRUTHS)
def test_the_functions_agree(rng, kind):
    found = fit_mixture(field.stopped(TRUTHS[kind], 200, rng), kind=kind)
    shares = np.array([1e-9, 0.01, 0.15])
    x = found.quantile(shares)
    assert found.cdf(x) == pytest.approx(shares, rel=1e-9)
    assert found.sf(x) == pytest.approx(1 - shares)
    slopes = (found.cdf(x * 1.00001) - found.cdf(x * 0.99999)) / (2e-5 * x)
    assert found.pdf(x) == pytest.approx(slopes, rel=1e-5)
    assert found.quantile([0, 1]).tolist() == [0, np.inf]


def test_a_limited_population_has_no_quantile_above_its_share():
    found = fit_mixture(waloddi.read_sample(EXAMPLES / "integrated_circuits.csv"), kind="limited")
    assert found.quantile(0.008) == np.inf
    # The share may well be 0.8%, but is surely below 10%.
    assert 10 < found.quantile_lower_bound(0.008, rng=1) < np.inf
    assert found.quantile_lower_bound(0.1, rng=1) == np.inf


def test_a_cluster_does_not_collapse_a_part(rng):
    lives = np.append(100 * rng.weibull(3, 40), 80 + 1e-9 * np.arange(8))
    found = fit_mixture(lives)
    narrow, wide = sorted((part["shape"] for part in found.parts), reverse=True)
    assert 8 < narrow / wide < 30
    assert "penalty" in found.notes[0]


def test_without_a_second_part_it_is_the_single_fit():
    found = fit_mixture(Sample(BEARINGS.clip(max=110), BEARINGS > 110), "frechet", "limited", rng=1)
    assert found.parts == (pytest.approx(found.single.params),)
    assert (found.shares, found.pvalue, found.loglik) == ((1.0,), 1.0, found.single.loglik)
    assert found.quantile_lower_bound(0.1) < found.quantile(0.1)


def test_units_order_and_threads_change_nothing(rng):
    lives = field.WEAK_THIRD.lives(60, rng)[0]
    plain = fit_mixture(lives, rng=1, n_resamples=99, workers=1)
    with ThreadPoolExecutor(2) as pool:
        scaled = fit_mixture(1e6 * lives[::-1], rng=1, n_resamples=99, executor=pool)
        copy = pickle.loads(pickle.dumps(scaled))
        assert scaled.fit_test.pvalue == plain.fit_test.pvalue
    assert strict_json(copy)["pvalue"] == plain.pvalue
    wanted = 1e6 * plain.quantile_lower_bound(0.1)
    assert copy.quantile_lower_bound(0.1) == pytest.approx(wanted, rel=1e-3)


def test_error_rates_power_and_coverage(rng):
    def fitted(truth, recorder):
        return fit_mixture(recorder(truth, 50, rng), rng=rng, n_resamples=19, workers=1)

    assert_rate([fitted(field.ONE, field.stopped).pvalue <= 0.05 for _ in range(300)])
    mixed = [fitted(field.WEAK_THIRD, field.complete) for _ in range(150)]
    assert np.mean([each.pvalue <= 0.05 for each in mixed]) > 0.6
    assert_rate([each.fit_test.pvalue <= 0.05 for each in mixed])
    ratios = np.array([m.quantile_lower_bound(0.1) for m in mixed]) / field.WEAK_THIRD.quantiles[0]
    assert_rate(ratios > 1, at_most=True)
    assert np.median(ratios) > 0.78
    assert fit_mixture(field.complete(field.THREE, 200, rng), rng=1).fit_test.pvalue < 0.01


@pytest.mark.parametrize(
    ("data", "options", "error", "words"),
    [
        (BEARINGS[:9], {}, NotApplicableError, "too few failures .*: 9, .* at least 10"),
        ([1, 2, 3, 4] * 5, {}, NotApplicableError, "only 4 distinct failures"),
        (Sample.grouped([1, 2, 3], [9, 9, 9]), {}, NotApplicableError, "3 distinct limits"),
        (BEARINGS, {"kind": "limited"}, NotApplicableError, "needs runouts"),
        (BEARINGS, {"kind": "blend"}, InputError, "kind"),
        (BEARINGS, {"family": "weibull3"}, NotApplicableError, "not for weibull3"),
        (BEARINGS - 50, {}, NotApplicableError, "needs values above 0"),
    ],
)
def test_bad_input_names_its_cause(data, options, error, words):
    with pytest.raises(error, match=words):
        fit_mixture(data, **options)


def test_a_bound_needs_enough_replicates():
    with pytest.raises(InputError, match="at least 99"):
        fit_mixture(BEARINGS).quantile_lower_bound(0.1, 0.99, n_resamples=50)


def test_analyze_tries_two_parts_only_where_no_family_fits(rng):
    assert waloddi.analyze(BEARINGS, rng=1).mixtures is None
    lives = np.append(30 * rng.weibull(8, 40), 100 * rng.weibull(8, 60))
    assert waloddi.analyze(lives, families=["weibull"], rng=1).mixtures is None
    result = waloddi.analyze(lives, rng=1)
    best = next(iter(result.mixtures.values()))
    assert (result.best, best.kind, best.verdict) == (None, "mixture", "accepted")
    assert best.fit.shares == pytest.approx([0.4, 0.6], abs=0.01)
    assert f"bound of {best.b10.lower_bound:.4g}" in result.conclusion
    assert result.b_basis.value == waloddi.basis_value(lives, rng=1).value
    assert strict_json(result)["mixtures"]["mixture"]["fit"]["pvalue"] < 0.01
    three = waloddi.analyze(field.complete(field.THREE, 200, rng).values, rng=1)
    assert "Nor do two parts fit; the closest is a" in three.conclusion
