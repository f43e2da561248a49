"""CMH-17's and STAT17's published design values against the computed ones.

Their data may not be copied, so they are read from ../shared/reference.
"""

import csv
import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import waloddi
from waloddi import basis_value
from waloddi._analysis.basis import pooled_basis_values
from waloddi._engine.simulation import Simulation

from .common import table

ROOT = Path(__file__).parent.parent
REFERENCE = ROOT.parent / "shared" / "reference"
SHARES = {"B": 0.1, "A": 0.01}


class Figure(NamedTuple):
    label: str
    published: float
    computed: float


def expected() -> dict[str, Any]:
    return dict(json.loads((REFERENCE / "expected.json").read_text()))


def columns(name: str, condition: str | None = None) -> tuple[np.ndarray, np.ndarray]:
    """The values and their batches."""
    with (REFERENCE / f"{name}.csv").open(newline="") as file:
        rows = [row for row in csv.DictReader(file) if row.get("condition") == condition]
    return np.array([float(r["value"]) for r in rows]), np.array([r.get("batch") for r in rows])


def by_batch(values: np.ndarray, batches: np.ndarray) -> list[np.ndarray]:
    return [values[batches == batch] for batch in dict.fromkeys(batches)]


def diagnostics(name: str, condition: str) -> dict[str, Any]:
    values, batches = columns(name, condition)
    found = basis_value(values, method="cmh17", batches=batches)
    return {row.label: row for row in found.diagnostics}


def _first_example() -> Iterator[Figure]:
    name = "batches_cmh17_example1"
    printed = expected()[name]["published"]
    for condition, route in (("ETW", "distribution_free"), ("ETW2", "anova")):
        values, batches = columns(name, condition)
        adk = diagnostics(name, condition)["batches"].statistic
        yield Figure(f"Example 1, {condition}: ADK", printed[condition]["adk_cmh17"], adk)
        for letter, share in SHARES.items():
            found = basis_value(values, share, method="cmh17", batches=batches)
            label = f"Example 1, {condition}: {letter}-basis, cmh17 ({found.method})"
            yield Figure(label, printed[condition][route][letter], found.value)
    rows = diagnostics(name, "ETW")
    for batch in (2, 3):
        row, mnr = rows[f"outliers, batch {batch}"], printed["ETW"][f"mnr_batch_{batch}"]
        label = f"Example 1, ETW, batch {batch}: maximum normed residual"
        yield Figure(label, mnr["statistic"], row.statistic)
        yield Figure(f"{label}, limit", mnr["critical"], row.limit)
    for family, level in printed["ETW"]["osl"].items():
        yield Figure(f"Example 1, ETW: OSL, {family}", level, rows[family].statistic)
    for condition in ("CTD", "ETW2"):
        ratio = diagnostics(name, condition)["variances"].statistic
        yield Figure(f"Example 1, {condition}: Levene's F", printed[condition]["levene_F"], ratio)


def pooled_example(scatter: str) -> dict[str, dict[str, float]]:
    name = "batches_cmh17_example2"
    samples = {c: waloddi.Sample(columns(name, c)[0]) for c in expected()[name]["conditions"]}
    found = pooled_basis_values(
        samples, list(SHARES.values()), Simulation.of({"rng": 1}), scatter=scatter
    )
    return {letter: {c: found[c][k].value for c in found} for k, letter in enumerate(SHARES)}


def _second_example() -> Iterator[Figure]:
    printed = expected()["batches_cmh17_example2"]["published"]
    for scatter in ("sd", "cv"):
        for letter, values in pooled_example(scatter).items():
            for condition, value in values.items():
                label = f"Example 2, {condition}: {letter}-basis, pooled {scatter}"
                yield Figure(label, printed[f"pooled_{scatter}"][letter][condition], value)


def _stat17() -> Iterator[Figure]:
    for n in (18, 61):
        values, printed = columns(f"stat17_n{n}")[0], expected()[f"stat17_n{n}"]["published"]
        for key in ("normal", "lognormal", "weibull", "distribution_free"):
            method = key.replace("_", "-")
            for letter, published in printed.get(key, {}).items():
                value = basis_value(values, SHARES[letter], method=method, rng=1).value
                yield Figure(f"STAT17, n = {n}: {letter}-basis, {method}", published, value)


def figures() -> list[Figure]:
    return [*_first_example(), *_second_example(), *_stat17()]


def hanson_koopmans_figures() -> list[Figure]:
    values = columns("stat17_n28")[0]
    printed = expected()["stat17_n28"]["published"]["hanson_koopmans_B_of_first_n_rows"]
    return [
        Figure(n, published, basis_value(values[: int(n)], method="distribution-free").value)
        for n, published in printed.items()
    ]


def handbook() -> str:
    if not REFERENCE.is_dir():
        print(f"{REFERENCE} is absent, so this section stays as it is.")
        page = (ROOT / "docs" / "validation.md").read_text(encoding="utf-8")
        return page.partition("<!-- handbook -->")[2].partition("<!-- end -->")[0].strip()
    small = hanson_koopmans_figures()
    gaps = np.abs([figure.computed / figure.published - 1 for figure in small])
    apart = [small[k] for k in np.argsort(-gaps) if gaps[k] > 1e-4]
    rows = figures() + [
        f._replace(label=f"STAT17, n = {f.label}: B-basis, Hanson and Koopmans") for f in apart
    ]
    return (
        table(
            ["figure", "published", "computed"],
            ([f.label, f"{f.published:.6g}", f"{f.computed:.6g}"] for f in rows),
        )
        + f"\n\nSTAT17's other {len(small) - len(apart)} Hanson-Koopmans values, at n = 9 to 28, "
        "are met within 0.01%."
    )


SECTIONS = {"handbook": handbook}
