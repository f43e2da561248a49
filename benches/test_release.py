"""Against the released commit, on the data that people have."""

from studies.common import table
from waloddi import _core

from .conftest import REMARKS, least_seconds

REPLICATES = 200_000
SAMPLES = f"""
rng = np.random.default_rng(1)
lives = rng.weibull(2, 30) * 100
stopped = waloddi.Sample(np.minimum(lives, 110), lives > 110)
exits = rng.uniform(20, 250, 30)
mixed = waloddi.Sample(np.minimum(lives, exits), lives > exits)
rounded = np.round(rng.weibull(12, 30) * 100)
options = dict(n_resamples={REPLICATES}, rng=1, workers=1)
"""
# The call, its target, its failures, and the exponentials and logarithms that each failure needs.
JOBS = {
    "Weibull null": ("critical_values('ad', 'weibull', 30", None, "30", 2, 2.2),
    "normal null": ("critical_values('ad', 'normal', 30", 3, "30", 2, 4),
    "Weibull null, rank regression": (
        "critical_values('ad', 'weibull', 30, method='median-ranks'",
        3,
        "30",
        2,
        2.2,
    ),
    "a rounded Weibull's test": ("edf_test(rounded, 'weibull'", 3, "30", 3, 3.2),
    "`power`, Weibull against lognormal": (
        "power('ad', 'weibull', 'lognormal', 30, cv=0.3",
        3,
        "30",
        3,
        2.2,
    ),
    "Weibull test stopped at a time": (
        "edf_test(stopped, 'weibull'",
        4,
        "stopped.n_failures",
        3,
        3,
    ),
    "lognormal test stopped at a time": (
        "edf_test(stopped, 'lognormal'",
        4,
        "stopped.n_failures",
        2,
        4,
    ),
    "Weibull test with mixed suspensions": (
        "edf_test(mixed, 'weibull'",
        4,
        "mixed.n_failures",
        3,
        5,
    ),
    "lognormal test with mixed suspensions": (
        "edf_test(mixed, 'lognormal'",
        4,
        "mixed.n_failures",
        2,
        6,
    ),
}


def test_simulations_and_their_floors(race_released):
    exp, ln = (
        least_seconds(lambda ln=ln: _core.elementary_pass(ln, 960, 20_000), 15) / 19.2e6
        for ln in (False, True)
    )
    samples, rows = {}, []
    exec(f"import numpy as np, waloddi\n{SAMPLES}", samples)
    for work, (call, target, failures, exps, lns) in JOBS.items():
        statement = f"waloddi.{call}, **options)"
        ratio = race_released(
            f"{work}, n = 30, {REPLICATES:,} replicates", statement, target, setup=SAMPLES
        )
        each, floor = ratio.ours / REPLICATES / eval(failures, samples), exps * exp + lns * ln
        rows.append(
            [work, exps, lns, f"{floor * 1e9:.1f}", f"{each * 1e9:.1f}", f"{each / floor:.1f}"]
        )
    REMARKS.append(
        f"In single precision an exponential takes {exp * 1e9:.2f} ns and a logarithm "
        f"{ln * 1e9:.2f} ns. Those that a simulated failure needs are its floor, on one thread:"
    )
    REMARKS.append(table(["job", "exp", "ln", "floor, ns", "reached, ns", "over the floor"], rows))


def test_three_parameters(race_released):
    race_released(
        "weibull3 test, n = 30, 9,999 replicates",
        "waloddi.edf_test(lives + 50, 'weibull3', n_resamples=9999, rng=1, workers=1)",
        5,
        setup=SAMPLES,
        peer_rounds=3,
    )


def test_rounded_rows(race_released):
    race_released(
        "`batch_test`, 500 rounded rows of 30; the peer scaled from 100",
        "waloddi.batch_test(rows, 'weibull', rng=1, workers=1)",
        100,
        setup="rows = np.round(100 * np.random.default_rng(1).weibull(12, (500, 30)))",
        theirs="waloddi.batch_test(rows[:100], 'weibull', rng=1, workers=1)",
        scale=5,
        peer_rounds=3,
    )


def test_maxnor_with_a_free_location(race_released):
    race_released(
        "`maxnor_test`, weibull3, n = 1,500",
        "waloddi.maxnor_test(x, 'weibull3', rng=1, workers=1)",
        20,
        setup="x = 50 + 100 * np.random.default_rng(1).weibull(2.5, 1500)",
        peer_rounds=1,
    )


def test_large_searches(race_released):
    race_released(
        "`max_runs` of three samples, two parameters, n = 100,000",
        "[waloddi.max_runs(x, 'weibull', workers=1) for x in rows]",
        2,
        setup="rows = np.random.default_rng(1).weibull(2.5, (3, 100_000))",
        rounds=2,
    )


def test_a_large_analysis(race_released):
    race_released(
        "`analyze`, n = 10,000",
        "waloddi.analyze(x, rng=1, workers=1)",
        10,
        setup="x = 100 * np.random.default_rng(1).weibull(2.5, 10_000)",
        rounds=3,
        peer_rounds=1,
    )
