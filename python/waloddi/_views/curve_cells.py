"""The words and tables that a design curve and a staircase share between text and page."""

import math

import numpy as np

from .._base.wording import count_of, figure
from .._curves.design import DesignCurve, DesignLife
from .._curves.staircase import Staircase
from .._data.sample import Sample
from .._engine.pvalue import pvalue_text

Cells = list[list[str]]

# Of more tested levels than this, an even choice is listed.
_MOST_LEVELS = 20
_LISTED_LEVELS = 11
_ALPHA = 0.05


def level_name(name: str | None, unit: str | None) -> str:
    return name or (f"temperature ({unit})" if unit else "stress")


def meaning(curve: DesignCurve) -> str:
    level = "temperature" if curve.unit else "stress"
    return (
        f"With {100 * curve.confidence:g}% confidence, {100 * (1 - curve.share):g}% of such "
        f"specimens outlast the design life. The bound is pointwise: it holds at any one {level}, "
        "not at all together."
    )


def units_line(curve: DesignCurve) -> str:
    if curve.unit:
        return f"The levels are taken as temperatures in {curve.unit}; lives keep their own unit."
    return (
        "The levels are taken as stresses, not temperatures; they and the lives keep their units."
    )


def _number(value: float, digits: int = 4) -> str:
    if not math.isfinite(value):
        return "none" if math.isnan(value) else "unlimited"
    return figure(float(f"{value:.{digits}g}"), digits)


def _listed(curve: DesignCurve) -> list[DesignLife]:
    tested = [k for k, row in enumerate(curve.lives) if row.specimens]
    if len(tested) <= _MOST_LEVELS:
        return list(curve.lives)
    kept = {tested[k] for k in np.linspace(0, len(tested) - 1, _LISTED_LEVELS).round().astype(int)}
    return [row for k, row in enumerate(curve.lives) if k in kept or row.asked]


def life_cells(curve: DesignCurve) -> Cells:
    heading = [level_name(curve.stress_name, curve.unit), "design life", "median life"]
    rows = [
        [
            figure(row.stress, 6),
            _number(row.life),
            _number(row.median),
            *(str(count) if row.specimens else "" for count in (row.specimens, row.runouts)),
            "extrapolated" * row.extrapolated,
        ]
        for row in _listed(curve)
    ]
    return [[*heading, "specimens", "runouts", ""], *rows]


def strength_cells(curve: DesignCurve) -> Cells:
    def remark(strength: float, extrapolated: bool) -> str:
        return (
            "the curve never reaches it" if math.isnan(strength) else "extrapolated" * extrapolated
        )

    rows = [
        [figure(row.life), _number(row.strength), remark(row.strength, row.extrapolated)]
        for row in curve.strengths
    ]
    name = f"design {'temperature' if curve.unit else 'strength'}"
    return [["life", name, ""], *rows] if rows else []


def remarks(curve: DesignCurve) -> list[str]:
    lines = [curve.reason, units_line(curve)]
    if len(_listed(curve)) < len(curve.lives):
        tested = sum(row.specimens > 0 for row in curve.lives)
        lines.append(f"Only some of the {tested} tested levels are listed; the JSON has them all.")
    if any(row.extrapolated for row in curve.lives) or any(r.extrapolated for r in curve.strengths):
        lines.append(
            "Extrapolated means outside the tested range, or longer than any specimen was tested; "
            "the confidence there rests on the form of the curve."
        )
    return lines


def check_cells(curve: DesignCurve) -> Cells:
    rows = [
        [
            name,
            check.hypothesis,
            pvalue_text(check),
            "rejected" if check.pvalue <= _ALPHA else "accepted",
        ]
        for name, check in curve.checks.made.items()
    ]
    return [["check", "hypothesis", "p", "at 5%"], *rows] if rows else []


def check_lines(curve: DesignCurve) -> list[str]:
    skipped = [f"The {name} was not checked: {why}." for name, why in curve.checks.skipped.items()]
    return [f"{'Best single fit' if curve.weights else 'Fit'}: {curve.best.summary}.", *skipped]


def curve_warnings(curve: DesignCurve) -> list[str]:
    """With those of the checks that reject something that the curve takes for granted."""
    consequences = {
        "family": "the residuals do not follow the family of the fit, so the curve may be wrong; "
        "look for outliers, batches or a second mode of failure",
        "curvature": "the data bend, and this curve takes the line to be straight",
        "scatter": "the scatter varies, and this curve takes it to be constant",
    }
    rejected = [name for name, check in curve.checks.made.items() if check.pvalue <= _ALPHA]
    return [*curve.warnings, *(consequences[name] for name in rejected if name in curve.assumed)]


def made_by(result: DesignCurve | Staircase) -> str:
    if result.source == "exact":
        return f"The bound is exact; the checks have seed {result.seed}."
    if isinstance(result, Staircase):
        return f"Seed {result.seed}; {result.n_resamples:,} replays for each deviation tried."
    errors = [row.stderr / row.life for row in result.lives if 0 < row.life < math.inf]
    return (
        f"Seed {result.seed}; {result.n_resamples:,} draws leave a simulation error of at most "
        f"{max(errors, default=0):.1%} in these design lives."
    )


def levels_read(sample: Sample) -> str:
    """Levels are no lives, so nothing is said of their suspensions or their rounding."""
    counts = f"{count_of(sample.n, 'level')}, {count_of(sample.n_missing, 'empty cell')}"
    return ": ".join(filter(None, [sample.source or sample.name, counts]))


def staircase_summary(found: Staircase) -> str:
    step = (
        f"a ratio of {figure(math.exp(found.step), 4)}" if found.logarithmic else figure(found.step)
    )
    failures = count_of(int(found.failed.sum()), "failure")
    return f"A staircase of {found.levels.size} specimens, with {failures} and steps of {step}."


def staircase_bound(found: Staircase) -> tuple[str, str]:
    name = f"Lower bound on the {100 * found.share:g}% point"
    return name, "none" if found.bound is None else figure(found.bound, 4)


def staircase_cells(found: Staircase) -> Cells:
    heading = (
        ["median", "deviation of ln(strength)"] if found.logarithmic else ["mean", "deviation"]
    )
    fitted = [figure(found.fit.mean), figure(found.fit.sd, 4)] if found.fit else ["none", "none"]
    return [
        ["estimate", *heading],
        ["Dixon and Mood", figure(found.mean), figure(found.sd, 4)],
        ["maximum likelihood", *fitted],
    ]


def staircase_remarks(found: Staircase) -> list[str]:
    lines = [
        f"Dixon and Mood's estimates count the {found.counted}. In a short test their deviation "
        "tends to be too small, so do not design from it. Levels keep their own unit."
    ]
    if found.fit_reason:
        lines.append(f"The likelihood has no maximum: {found.fit_reason}.")
    return lines
