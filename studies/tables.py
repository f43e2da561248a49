"""The shipped tables against fresh simulation, and the two generators against each other."""

from dataclasses import replace

import numpy as np

import waloddi
from waloddi._bulk.nulls import null_distributions
from waloddi._engine.simulation import Simulation
from waloddi._testing.procedure import Procedure

from .common import SEED, table

# None of these sizes or levels is on the tables' grid, and the last size is beyond most of them.
REPLICATES = {22: 4_000_000, 75: 2_000_000, 170: 1_000_000, 700: 1_000_000, 4000: 400_000}
LEVELS = np.array([0.013, 0.037, 0.08, 0.22, 0.5, 0.8])
CASES = [
    (("ks", "cvm", "ad"), "weibull", "mle"),
    (("ks", "cvm", "ad"), "weibull", "symmetrical-ranks"),
    (("ks", "cvm", "ad"), "normal", "moments"),
    (("ks", "cvm", "ad"), "exponential", "mle"),
    (("q",), "normal", "mle"),
    (("q",), "exponential", "mle"),
    (("homogeneity",), "weibull", "mle"),
]


def _gaps(statistics: tuple[str, ...], family: str, method: str, n: int) -> str:
    """The largest relative gap in a critical value, and the largest gap in a p-value."""
    designs = [Procedure.of(statistic, family, n, method) for statistic in statistics]
    by_table = Simulation.of({"rng": SEED})
    tabulated = [design.table(by_table) for design in designs]
    if None in tabulated:
        return "simulated"
    fresh = null_distributions(designs, 0.01, replace(by_table, n_resamples=REPLICATES[n]))
    value_gap = pvalue_gap = 0.0
    for ours, truth in zip(tabulated, fresh, strict=True):
        points = truth.quantile(1 - LEVELS)
        value_gap = max(value_gap, np.abs(ours.quantile(1 - LEVELS) / points - 1).max())
        pvalue_gap = max(pvalue_gap, np.abs(ours.upper(points) - LEVELS).max())
    return f"{value_gap:.2%} / {pvalue_gap:.4f}"


def interpolation() -> str:
    rows = [
        [f"{', '.join(case[0])}: {case[1]}, {case[2]}", *(_gaps(*case, n) for n in REPLICATES)]
        for case in CASES
    ]
    return table(["largest gap in value / in p", *(f"n = {n:,}" for n in REPLICATES)], rows)


def maxnor_interpolation() -> str:
    rows = []
    for n, replicates in ((107, 400_000), (133, 400_000), (170, 200_000), (700, 60_000)):
        design, by_table = Procedure.of("maxnor", "weibull", n), Simulation.of({"rng": SEED})
        fresh = null_distributions([design], 0.01, replace(by_table, n_resamples=replicates))[0]
        runs = np.arange(1.0, n)
        truth = fresh.lower(runs)
        gaps = np.abs(design.table(by_table).lower(runs) - truth)
        rows.append([n, f"{replicates:,}", f"{gaps[truth <= 0.1].max():.4f}", f"{gaps.max():.4f}"])
    return table(["n", "fresh replicates", "largest gap in p, up to p = 0.1", "at any p"], rows)


def generators() -> str:
    rows = []
    for family in ("weibull", "normal", "exponential"):
        first, second = (
            waloddi.critical_values(
                ["ks", "cvm", "ad"],
                family,
                [5, 30, 100],
                alpha=[0.001, 0.01, 0.05, 0.5],
                n_resamples=4_000_000,
                rng=SEED,
                generator=generator,
            )
            for generator in ("marsaglia-bray", "xoshiro")
        )
        errors = (first.values - second.values) / np.hypot(first.stderr, second.stderr)
        rows.append(
            [
                family,
                errors.size,
                f"{np.sqrt(np.mean(errors**2)):.2f}",
                f"{np.abs(errors).max():.2f}",
            ]
        )
    return table(["family", "critical values", "root mean square gap", "largest gap"], rows)


SECTIONS = {
    "interpolation": interpolation,
    "maxnor-interpolation": maxnor_interpolation,
    "generators": generators,
}
