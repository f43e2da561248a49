"""An entry for each keyword of the functions that simulate populations or take many samples."""

import numpy as np

import waloddi as w

from .entries import LIVES, QUICK, Call, effect, near

MATRIX = np.array([LIVES, LIVES**1.3, LIVES + 50])
RANKS = "median-ranks"
WIDE = {"mu": 0, "sigma": 1}
POWER = {
    "alpha": effect(0.2),
    "method": effect(RANKS),
    "cv": effect(0.5, lambda r: r.power > 0, args=("ad", "normal", "lognormal")),
    "params": effect(WIDE, lambda r: r.power > 0, args=("ad", "normal", "lognormal")),
    "null_params": effect({"shape": 3}, lambda r: r.power > 0, args=("q", "weibull", "gumbel_max")),
}
WRONG_WAY_ROUND = ("ad", "gumbel_min", "gumbel_max")

CALLS = {
    "random_sample": Call(
        w.random_sample, ("lognormal", WIDE, 5), list, {"rng": 1}, method=effect("polar")
    ),
    "critical_values": Call(
        w.critical_values,
        ("ad", "weibull", 12),
        lambda table: table.values,
        QUICK,
        alpha=effect(0.2),
        method=effect(RANKS),
        params=effect({"shape": 2}, lambda r: r.values > 1, args=("q", "weibull", 12)),
        depth=effect(2, args=("homogeneity", "weibull", 12)),
    ),
    "power": Call(
        lambda *args, **keywords: w.power(*args, 10, **keywords),
        WRONG_WAY_ROUND,
        lambda found: found.power,
        QUICK,
        **POWER,
    ),
    "sample_size": Call(
        w.sample_size,
        WRONG_WAY_ROUND,
        lambda found: (found.n, found.power),
        QUICK,
        target=effect(0.95, lambda r: r.power >= 0.95),
        max_n=effect(5, lambda r: "at max_n = 5" in str(r)),
        **POWER,
    ),
    "q_decision_power": Call(w.q_decision_power, ("normal", 1, 10), lambda r: r.cut, QUICK),
    "q_shape": Call(w.q_shape, (LIVES**2,), lambda r: r.shape, QUICK),
    "edf_statistics": Call(
        w.edf_statistics,
        (MATRIX, "weibull"),
        lambda found: found.ad.tolist(),
        method=effect(RANKS),
        axis=effect(0, lambda r: r.ad.size == 12),
    ),
    "batch_fit": Call(
        w.batch_fit,
        (MATRIX, "weibull"),
        lambda batch: batch.scale.tolist(),
        method=effect(RANKS),
        fixed=effect({"shape": 1}, lambda r: near(MATRIX.mean(axis=1))(r.scale)),
    ),
    "batch_test": Call(
        w.batch_test,
        (MATRIX, "weibull"),
        lambda batch: batch.pvalue.tolist(),
        QUICK,
        statistic=effect("ks"),
        method=effect(RANKS),
        shape=effect(2, lambda r: r.pvalue.min() > 0, statistic="q"),
    ),
    "moment_vote": Call(
        w.moment_vote,
        (LIVES,),
        families=effect(["normal", "exponential"], lambda r: r.winner == "normal"),
    ),
    "shift_scan": Call(
        w.shift_scan,
        (LIVES,),
        lambda scan: scan.best_shift,
        shifts=effect([1, 2], lambda r: r.ad.size == 2),
        criterion=effect("ks", lambda r: r.best_shift == r.shifts[r.ks.argmin()]),
    ),
}
