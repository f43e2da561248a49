"""Every function that takes a sample allows for late entry, or refuses it by name."""

import inspect

import numpy as np
import pytest

import waloddi as w

RNG = np.random.default_rng(4)
ENTRY = np.where(np.arange(40) % 4, RNG.uniform(20, 90, 40), 0)
LIVES = 100 * np.sqrt((ENTRY / 100) ** 2 + RNG.exponential(size=40))
HALVES = np.arange(40) % 2
QUICK = {"n_resamples": 59, "rng": 1}
ONE_FAMILY = QUICK | {"families": ["weibull"]}


def first_row(batch, column):
    if batch.status[0] == "error":
        raise w.NotApplicableError(batch.message[0])
    return batch[column][0]


def with_modes(sample):
    return w.Sample(sample.values, entry=sample.entry, modes=np.where(HALVES, "seal", "shaft"))


# Each gives a number that late entry moves.
HANDLED = {
    "analyze": lambda s: w.analyze(s, **ONE_FAMILY).b_basis.value,
    "analyze_groups": lambda s: w.analyze_groups(s, HALVES, **ONE_FAMILY).groups["1"].b_basis.value,
    "analyze_modes": lambda s: w.analyze_modes(with_modes(s), **ONE_FAMILY).b_basis.value,
    "basis_value": lambda s: w.basis_value(s, **QUICK).value,
    "batch_fit": lambda s: first_row(w.batch_fit([s], "weibull"), "shape"),
    "batch_test": lambda s: first_row(w.batch_test([s], "weibull", **QUICK), "statistic"),
    "edf_statistics": lambda s: w.edf_statistics(s, "weibull").ad,
    "edf_test": lambda s: w.edf_test(s, "weibull", **QUICK).statistic,
    "fit": lambda s: w.fit(s, "weibull").loglik,
    "fit_mixture": lambda s: w.fit_mixture(s).loglik,
    "kaplan_meier": lambda s: w.kaplan_meier(s).survival(100),
    "likelihood_scan": lambda s: w.likelihood_scan(s).loglik[0],
    "shift_scan": lambda s: w.shift_scan(s, [0, 1]).ad[0],
}
REFUSED = {
    "batch_test": lambda s: first_row(w.batch_test([s], "normal", statistic="q"), "pvalue"),
    "design_curve": lambda s: w.design_curve(100 + 50 * HALVES, s),
    "edf_test": lambda s: w.edf_test(s, "weibull", statistic="combined"),
    "fit": lambda s: w.fit(s, "weibull", method="moments"),
    "fit_curve": lambda s: w.fit_curve(100 + 50 * HALVES, s),
    "homogeneity_test": w.homogeneity_test,
    "k_sample_test": lambda s: w.k_sample_test([s, LIVES]),
    "likelihood_grid": lambda s: w.likelihood_grid(s),
    "likelihood_scan": lambda s: w.likelihood_scan(s, k=20),
    "m_min": lambda s: w.m_min(s, "weibull"),
    "max_runs": lambda s: w.max_runs(s, "weibull"),
    "maxnor_listing": lambda s: w.maxnor_listing(s, "weibull"),
    "maxnor_test": lambda s: w.maxnor_test(s, "weibull", transform="log"),
    "moment_vote": w.moment_vote,
    "outlier_test": w.outlier_test,
    "pooled_test": lambda s: w.pooled_test([s, np.round(LIVES, -1)], "weibull"),
    "q_shape": w.q_shape,
    "q_test": w.q_test,
    "shift_scan": lambda s: w.shift_scan(s, criterion="chi2"),
}


def test_every_function_that_takes_a_sample_is_listed():
    functions = {name: item for name in w.__all__ if inspect.isfunction(item := getattr(w, name))}
    takers = {
        name
        for name, function in functions.items()
        if {"data", "sample", "samples"} & inspect.signature(function).parameters.keys()
    }
    assert takers == {*HANDLED, *REFUSED}


@pytest.mark.parametrize("name", HANDLED)
def test_late_entry_moves_the_result(name):
    late, new = (HANDLED[name](w.Sample(LIVES, entry=entry)) for entry in (ENTRY, None))
    assert np.isfinite(late)
    assert late != pytest.approx(new, rel=0.005)


@pytest.mark.parametrize("name", REFUSED)
def test_late_entry_is_refused_by_name(name):
    with pytest.raises(w.NotApplicableError, match="late entry"):
        REFUSED[name](w.Sample(LIVES, entry=ENTRY))


def test_rounded_rows_with_late_entry_do_not_share_the_nulls_of_complete_ones():
    rows = [w.Sample(np.ceil(LIVES + k), resolution=1, entry=ENTRY) for k in range(20)]
    batch = w.batch_test(rows, "weibull", rng=1)
    assert "shared simulation" not in batch.route
    assert batch.statistic[0] == w.edf_test(rows[0], "weibull").statistic
