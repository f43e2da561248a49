"""Simulations at n = 30 on the data that people have, as text that another process can run."""

from typing import NamedTuple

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


class Job(NamedTuple):
    # Without its options and its closing bracket.
    call: str
    failures: str
    # The exponentials and logarithms that each failure needs.
    exps: float
    lns: float

    @property
    def expression(self):
        return f"waloddi.{self.call}, **options)"


JOBS = {
    "Weibull null": Job("critical_values('ad', 'weibull', 30", "30", 2, 2.2),
    "normal null": Job("critical_values('ad', 'normal', 30", "30", 2, 4),
    "Weibull null, rank regression": Job(
        "critical_values('ad', 'weibull', 30, method='median-ranks'", "30", 2, 2.2
    ),
    "a rounded Weibull's test": Job("edf_test(rounded, 'weibull'", "30", 3, 3.2),
    "`power`, Weibull against lognormal": Job(
        "power('ad', 'weibull', 'lognormal', 30, cv=0.3", "30", 3, 2.2
    ),
    "Weibull test stopped at a time": Job(
        "edf_test(stopped, 'weibull'", "stopped.n_failures", 3, 3
    ),
    "lognormal test stopped at a time": Job(
        "edf_test(stopped, 'lognormal'", "stopped.n_failures", 2, 4
    ),
    "Weibull test with mixed suspensions": Job(
        "edf_test(mixed, 'weibull'", "mixed.n_failures", 3, 5
    ),
    "lognormal test with mixed suspensions": Job(
        "edf_test(mixed, 'lognormal'", "mixed.n_failures", 2, 6
    ),
}
