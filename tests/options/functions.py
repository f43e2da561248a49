"""An entry for each keyword of the functions that fit, test and analyse one table of data."""

import numpy as np
from scipy import stats

import waloddi as w

from .entries import (
    BATCHED,
    HALVES,
    LIVES,
    QUICK,
    THIRDS,
    Call,
    Unused,
    effect,
    method_of,
    near,
    pvalue,
    weibull,
)

SUSPENDED = w.Sample(LIVES, censored=[0, 0, 1] * 4)
RANKS = "median-ranks"
LEVELS = [LIVES[::2], 3 * LIVES[1::2]]
STRENGTHS = 300 + LIVES
READINGS = np.array([31.0, 45, 52, 59, 66, 72, 80, 94, 110, 130, 140, 170])
FOUND = 20 * np.ceil(LIVES / 20)
INSPECTED = w.Sample.intervals(FOUND - 20, FOUND)
WATCHED_AT_FIRST = w.Sample.intervals(*np.where(LIVES < 60, LIVES, [FOUND - 20, FOUND]))
ANY_SAMPLE = {
    "counts": effect([2] * 12, lambda s: s.n == 24),
    "name": effect("life", lambda s: str(s).startswith("life: ")),
    "resolution": effect(0.5, lambda s: s.limits[0][0] == 30.75),
    "rounding": effect("up", lambda s: s.limits[0][0] == 30, resolution=1),
    "significant_figures": effect(2, lambda s: near(125)(s.limits[0][9]), resolution=1),
    "entry": effect([9] * 12, lambda s: "12 entered late" in str(s)),
    "modes": effect(list("ab" * 6), lambda s: s.modes == tuple("ab" * 6)),
}


def verdicts(analysis):
    return [(each.verdict, each.pvalue) for each in analysis.candidates.values()]


def group_numbers(result):
    return [[*verdicts(each), each.b_basis.value] for each in result.groups.values()]


def plotting(curve):
    """The keywords that the MAXNOR functions share, given how to find the curve's parameters."""
    free = (500 - LIVES, "weibull3")
    return {
        "fixed": effect({"shape": 3}, lambda r: curve(r)["shape"] == 3),
        "min_location": effect(290, lambda r: curve(r)["location"] >= 290, args=free),
        "ranks": effect([1, 3, 4, 7, 9, 12]),
        "n_total": effect(40, ranks=range(1, 13)),
        "positions": effect("benard"),
        "transform": effect("log10", lambda r: curve(r)["scale"] < 3),
        "shift": effect(25, transform="log"),
    }


def pooled():
    return w.pooled_test(LEVELS, "weibull", **QUICK)


def best_listed(listing):
    return listing.preliminary_estimate().params


MANY = (np.random.default_rng(1).weibull(2, 200), "weibull")
ONE_FAMILY = QUICK | {"families": ["weibull"]}

CALLS = {
    "Sample": Call(
        w.Sample,
        (READINGS,),
        censored=effect(LIVES > 100, lambda s: s.n_runouts == 4),
        **ANY_SAMPLE,
    ),
    "Sample.grouped": Call(w.Sample.grouped, ([1, 2, 3], [4, 5, 6]), name=ANY_SAMPLE["name"]),
    "Sample.intervals": Call(
        w.Sample.intervals, (np.append(READINGS[:-1], 140), READINGS), **ANY_SAMPLE
    ),
    "Sample.recorded": Call(
        lambda sample, **stated: w.edf_test(sample.recorded(**stated), "weibull", **QUICK),
        (INSPECTED,),
        pvalue,
        stop=effect(175, args=(w.Sample(LIVES),)),
        inspections=effect(range(20, 400, 20)),
        period=effect(20),
        watched_until=effect(60, lambda r: r.pvalue > 0, args=(WATCHED_AT_FIRST,), period=20),
    ),
    "Statistic": Call(
        lambda *args, **keywords: w.edf_test(
            LIVES, "normal", statistic=w.Statistic(*args, **keywords), **QUICK
        ),
        (lambda rows: rows[:, 0],),
        pvalue,
        tail=effect("less"),
        values=effect("standardised", lambda test: test.statistic < -1),
        name=effect("least", lambda test: test.test == "least"),
    ),
    "prepare_loads": Call(
        w.prepare_loads, ([0, 2, 1, 3, 0, 9, 4],), cutoff=effect(1, lambda r: r.loads.size == 3)
    ),
    "occurrences": Call(w.occurrences, ([[9, 4], [3, 1]],), axis=effect(0, near([[6, 3], [3, 1]]))),
    "moment_functions": Call(
        w.moment_functions, ("weibull",), parameter=effect(1, near([1, 2, 9]))
    ),
    "runs_distribution": Call(w.runs_distribution, (5,), p=effect(1, lambda r: r.pmf[0] == 1)),
    "fit": Call(
        w.fit,
        (LIVES, "normal"),
        lambda fitted: fitted.params,
        method=effect("moments", lambda r: near(LIVES.std(ddof=1))(r.params["sd"])),
        fixed=effect({"mean": 0}, lambda r: near(np.mean(LIVES**2))(r.params["sd"] ** 2)),
    ),
    "Fit.quantile_lower_bound": Call(
        method_of(weibull, "quantile_lower_bound"), (0.1,), float, QUICK, confidence=effect(0.6)
    ),
    "Fit.reliability_lower_bound": Call(
        method_of(weibull, "reliability_lower_bound"), (30,), float, QUICK, confidence=effect(0.6)
    ),
    "Fit.confidence_intervals": Call(
        method_of(weibull, "confidence_intervals"), (), dict, QUICK, confidence=effect(0.6)
    ),
    "likelihood_grid": Call(
        w.likelihood_grid,
        (LIVES,),
        lambda grid: grid.best,
        shapes=effect([1, 2], lambda r: r.loglik.shape == (2, 11)),
        locations=effect([0, 9], lambda r: r.loglik.shape == (200, 2)),
        k=effect(8),
    ),
    "likelihood_scan": Call(
        w.likelihood_scan,
        (LIVES,),
        lambda scan: scan.loglik[0],
        locations=effect([0, 9], lambda r: r.loglik.size == 2),
        k=effect(8),
    ),
    "edf_test": Call(
        w.edf_test,
        (LIVES, "weibull"),
        lambda test: (test.statistic, test.pvalue),
        QUICK,
        statistic=effect(
            "ks", lambda r: near(stats.kstest(LIVES, r.fit.cdf).statistic)(r.statistic)
        ),
        method=effect(RANKS),
        fixed=effect({"shape": 9, "scale": 20}, lambda r: r.pvalue < 0.01),
    ),
    "q_test": Call(
        w.q_test,
        (LIVES,),
        pvalue,
        QUICK,
        family=effect("lognormal"),
        shape=effect(2, lambda r: r.pvalue > 0, family="weibull"),
        alternative=effect("less"),
    ),
    "homogeneity_test": Call(
        w.homogeneity_test,
        (LIVES,),
        pvalue,
        QUICK,
        location=effect(30),
        depth=effect(3, lambda r: len(r.quotients) == 3),
        alternative=effect("less"),
    ),
    "outlier_test": Call(
        w.outlier_test,
        (LIVES,),
        pvalue,
        QUICK,
        family=effect("weibull"),
        depth=effect(4, lambda r: len(r.residuals) == 4),
    ),
    "k_sample_test": Call(w.k_sample_test, ([LIVES[:7:2], LIVES[1::2]],), pvalue, QUICK),
    "pooled_test": Call(
        w.pooled_test,
        (LEVELS, "weibull"),
        lambda test: (test.pvalue, test.b10_lower_bound),
        QUICK,
        statistic=effect("ks"),
        by=effect(THIRDS, lambda r: len(r.fits) == 3, args=(LIVES, "weibull")),
    ),
    "PooledTest.quantile_lower_bound": Call(
        method_of(pooled, "quantile_lower_bound"), (0.1,), list, QUICK, confidence=effect(0.6)
    ),
    "max_runs": Call(
        w.max_runs,
        (LIVES, "weibull"),
        lambda found: found.params,
        work_limit=effect(1, lambda r: not r.exact, args=MANY),
        **plotting(lambda found: found.params),
    ),
    "maxnor_test": Call(
        w.maxnor_test,
        (LIVES, "weibull"),
        lambda test: (test.params, test.pvalue),
        QUICK,
        work_limit=effect(1, lambda r: not r.search.exact, args=MANY, n_resamples=9),
        **plotting(lambda test: test.params),
    ),
    "maxnor_listing": Call(
        w.maxnor_listing,
        (LIVES, "weibull"),
        best_listed,
        work_limit=effect(1, lambda r: "work limit" in str(r), args=MANY),
        **plotting(best_listed),
    ),
    "MaxnorListing.preliminary_estimate": Call(
        method_of(lambda: w.maxnor_listing(MANY[0][:30], "weibull"), "preliminary_estimate"),
        (),
        lambda curve: curve.points,
        criterion=effect("likelihood"),
    ),
    "m_min": Call(
        w.m_min,
        (LIVES, "weibull"),
        lambda curve: curve.params,
        min_runs=effect(7, lambda r: r.runs >= 7),
        work_limit=Unused(1),
        **plotting(lambda curve: curve.params),
    ),
    "basis_value": Call(
        w.basis_value,
        (LIVES,),
        lambda found: found.value,
        QUICK,
        share=effect(0.3),
        confidence=effect(0.8),
        method=effect("lognormal", lambda r: r.family == "lognormal"),
        batches=effect(BATCHED),
        fixed=effect({"shape": 2}, method="weibull"),
        families=effect(["gamma", "lognormal"], lambda r: r.family in ("gamma", "lognormal")),
    ),
    "analyze": Call(
        w.analyze,
        (LIVES,),
        lambda found: (verdicts(found), found.b_basis.value),
        ONE_FAMILY,
        families=effect(["gamma"], lambda r: (r.best, r.b_basis.family) == ("gamma", "gamma")),
        alpha=effect(0.4, lambda r: r.best is None, families=["gumbel_min"]),
        batches=effect(BATCHED),
        statistic=effect("ks"),
    ),
    "analyze_groups": Call(
        w.analyze_groups,
        ({"dry": STRENGTHS, "wet": STRENGTHS[:9] - 50},),
        group_numbers,
        ONE_FAMILY,
        by=effect(HALVES, lambda r: list(r.groups) == ["0", "1"], args=(LIVES,)),
        families=effect(["normal"], lambda r: list(r.pooled) == ["normal"]),
        alpha=effect(0.4, lambda r: r.groups["dry"].best is None, families=["gumbel_min"]),
        batches=effect({"dry": BATCHED}),
        statistic=effect(
            "ks", lambda r: r.pooled["weibull"].test == r.groups["dry"].statistic == "ks"
        ),
        pool=effect(
            "sd", lambda r: r.groups["wet"].b_basis.method == "pooled", families=["normal"]
        ),
    ),
}
