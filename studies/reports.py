"""The reports' own tables, and other published points, against the package."""

import math
from typing import NamedTuple

import numpy as np

import waloddi

from .common import SEED, published, table

METHODS = ("median-ranks", "mean-ranks", "symmetrical-ranks", "mle")


class Gap(NamedTuple):
    cell: str
    printed: float
    computed: float
    errors: float


def _summary(gaps: list[Gap], beyond: float, digits: int) -> str:
    ordered = sorted(gaps, key=lambda gap: -abs(gap.errors))
    errors = np.array([gap.errors for gap in gaps])
    far = int((np.abs(errors) > beyond).sum())
    rows = [
        [gap.cell, gap.printed, f"{gap.computed:.{digits}f}", f"{gap.errors:+.1f}"]
        for gap in ordered[: max(far, 3)]
    ]
    return (
        f"{len(gaps)} cells. The root mean square gap is "
        f"{math.sqrt(np.mean(errors**2)):.2f} standard "
        f"errors, and {far} lie beyond {beyond:g}. The largest:\n\n"
        + table(["cell", "printed", "computed", "gap in standard errors"], rows)
    )


def power_gaps(replicates: int) -> list[Gap]:
    """The report drew 10,000 samples a cell, and printed three decimals."""
    gaps = []
    for row in published("edf_power"):
        case = (row["statistic"], row["family"], row["alternative"], int(row["n"]))
        for method in METHODS:
            cv = float(row["cv"]) if row["cv"] else None
            ours = waloddi.power(*case, cv=cv, method=method, n_resamples=replicates, rng=SEED)
            variance = ours.power * (1 - ours.power) / 10_000 + ours.stderr**2 + 1e-6 / 12
            name = (
                "{} of {} against {}, n = {}".format(*case)
                + f", {method}"
                + (f", cv {cv}" if cv else "")
            )
            printed = float(row[method])
            gaps.append(
                Gap(name, printed, ours.power, (printed - ours.power) / math.sqrt(variance))
            )
    return gaps


def edf_power() -> str:
    return _summary(power_gaps(400_000), 4, 3)


def _q_population(name: str) -> str | float:
    return name if name == "normal" else 1 / float(name)


def _report_replicates(n: int) -> int:
    return 10_000 if n <= 10 else 5_000


def q_percentile_gaps(replicates: int) -> list[Gap]:
    gaps = []
    rows = published("q_percentiles")
    for n in (5, 10, 15, 20):
        own = [row for row in rows if int(row["n"]) == n]
        levels = [1 - float(row["percent"]) / 100 for row in own]
        for name in list(rows[0])[2:]:
            null = (
                {"family": "normal"}
                if name == "normal"
                else {"family": "weibull", "params": {"shape": _q_population(name)}}
            )
            ours = waloddi.critical_values(
                "q", n=n, alpha=levels, n_resamples=replicates, rng=SEED, **null
            )
            errors = np.sqrt(ours.stderr**2 * (1 + replicates / _report_replicates(n)) + 1e-6 / 12)
            for row, value, error in zip(own, ours.values, errors, strict=True):
                cell = f"n = {n}, {row['percent']}%, {name}"
                gaps.append(Gap(cell, float(row[name]), value, (float(row[name]) - value) / error))
    return gaps


def q_power_gaps(replicates: int) -> list[Gap]:
    gaps = []
    for row in published("q_decision_power"):
        n, pair = int(row["n"]), (row["first"], row["second"])
        ours = waloddi.q_decision_power(
            *map(_q_population, pair), n, n_resamples=replicates, rng=SEED
        )
        error = ours.stderr * math.sqrt(1 + replicates / _report_replicates(n))
        printed = float(row["percent"])
        gaps.append(
            Gap(
                f"n = {n}, {' and '.join(pair)}",
                printed,
                ours.percent,
                (printed - ours.percent) / error,
            )
        )
    return gaps


def q_coefficient_misses() -> list[tuple[int, int, float, float]]:
    cells = [(int(row["n"]), int(row["i"]), float(row["a"])) for row in published("q_coefficients")]
    compared = [(n, i, printed, waloddi.q_coefficients(n)[i - 1]) for n, i, printed in cells]
    return [cell for cell in compared if abs(cell[2] - cell[3]) > 0.00005]


def q_tables() -> str:
    misses = q_coefficient_misses()
    lower_half = [[n, i, printed, f"{ours:.6f}"] for n, i, printed, ours in misses if 2 * i <= n]
    count = len(published("q_coefficients"))
    return "\n\n".join(
        [
            f"**Table 1.** {count - len(misses)} of {count} coefficients agree to all four "
            "decimals. "
            "The others, with their mirror images:",
            table(["n", "i", "printed", "computed"], lower_half),
            "**Table 2.** " + _summary(q_percentile_gaps(10**6), 4, 4),
            "**Table 3.** " + _summary(q_power_gaps(10**6), 4, 1),
        ]
    )


def runs_misses(name: str) -> list[tuple[int, float, int, float, float]]:
    """The cells that are off by more than 0.02, which hand rounding does not explain."""
    misses = []
    for row in published(name):
        points, p, runs = int(row["points"]), float(row.get("p", 0.5)), int(row["runs"])
        ours = 100 * waloddi.runs_distribution(points, p).cdf[runs - 1]
        if abs(ours - float(row["percent"])) > 0.02:
            misses.append((points, p, runs, float(row["percent"]), ours))
    return misses


def runs_tables() -> str:
    parts = []
    for title, name in (("Table 2", "runs_fair"), ("Table 3", "runs_unequal")):
        misses, count = runs_misses(name), len(published(name))
        shown = "; ".join(
            f"({j}, {p:g}, {u}) {printed:.2f} for {ours:.2f}" for j, p, u, printed, ours in misses
        )
        parts.append(
            f"**{title}.** {count - len(misses)} of {count} cells agree within 0.02 "
            "percentage points. "
            f"The others, as (J, p, runs): {shown}."
        )
    return "\n\n".join(parts)


def five_percent_points() -> list[tuple[str, float, float]]:
    def point(statistic: str, family: str, n: int, method: str = "mle") -> float:
        return float(waloddi.critical_values(statistic, family, n, method=method).values)

    rows = [
        (
            f"Extreme value, {symbol}(1 + 0.2/√n), n = {n} (Stephens 1977)",
            printed,
            point(s, "gumbel_min", n) * (1 + 0.2 / math.sqrt(n)),
        )
        for s, symbol, printed in (("ad", "A²", 0.757), ("cvm", "W²", 0.124))
        for n in (30, 1000)
    ]
    for family, method, points in (
        ("normal", "moments", (0.2620, 0.1919, 0.1244)),
        ("exponential", "mle", (0.3244, 0.2345, 0.1509)),
    ):
        rows += [
            (
                f"{family.capitalize()} D, n = {n} (statsmodels' Lilliefors tables)",
                printed,
                point("ks", family, n, method),
            )
            for n, printed in zip((10, 20, 50), points, strict=True)
        ]
    return rows


def published_points() -> str:
    rows = five_percent_points()
    limits = {20: 0.623, 5: 0.650, 2: 0.757}
    for shape, n in ((20, 1000), (5, 1000), (2, 100), (2, 1000), (2, 10_000)):
        ours = waloddi.critical_values(
            "ad", "weibull3", n, params={"shape": shape}, n_resamples=20_000, rng=SEED
        )
        name = f"weibull3 A², shape {shape}, n = {n:,} (Lockhart and Stephens 1994, n = ∞)"
        rows.append((name, limits[shape], ours.values))
    return table(
        ["5% point", "published", "computed"], [[name, p, f"{ours:.4f}"] for name, p, ours in rows]
    )


SECTIONS = {
    "edf-power": edf_power,
    "q-tables": q_tables,
    "runs-tables": runs_tables,
    "published-points": published_points,
}
