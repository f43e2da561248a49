"""Reference figures for curves and staircases against the computed ones.

Most of their data may not be copied, so they are read from ../shared.
"""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

import waloddi

from .common import table

ROOT = Path(__file__).parent.parent
SHARED = ROOT.parent / "shared"
KELVIN_PER_EV = 11604.518
_MODELS = {
    "linear": {},
    "quadratic": {"relation": "parabola"},
    "slope_minus_3": {"fixed": {"b": -3}},
    "stromeyer": {"relation": "fatigue-limit"},
    "varying_sigma": {"scatter": "varying"},
}


class Figures(NamedTuple):
    data: str
    what: str
    reference: list[float]
    computed: list[float]

    @property
    def gap(self) -> float:
        return float(np.abs(np.divide(self.computed, self.reference) - 1).max())


def expected(folder="curves"):
    return json.loads((SHARED / folder / "expected.json").read_text(encoding="utf-8"))


def columns(name):
    path = SHARED / "curves" / expected()[name].get("file", f"{name}.csv")
    return np.loadtxt(path, delimiter=",", skiprows=1).T


def lives(name):
    stress, values, censored = columns(name)
    return stress, waloddi.Sample(values, censored)


def fit_of(name, family, model):
    """None for a parabola in a temperature, whose reference is only background."""
    if "temperature" not in expected()[name]["x"]:
        return waloddi.fit_curve(*lives(name), family=family, **_MODELS[model])
    return waloddi.fit_curve(*lives(name), "arrhenius", family) if model == "linear" else None


def _fit_figures(name, what, known, fitted, at):
    params = fitted.params
    own = [params[key] for key in "abc" if key in params]
    own[1] /= KELVIN_PER_EV if fitted.unit else 1
    reference = [*known["coef"], *known.get("ln_sigma_coef", ())]
    own += [params[key] for key in ("ln_sigma_a", "ln_sigma_b") if key in params]
    names = {
        "sigma": "sigma",
        "limit": "limit",
        "mu_gamma": "limit_mu",
        "sigma_gamma": "limit_sigma",
    }
    for key in names.keys() & known.keys():
        reference.append(known[key])
        own.append(params[names[key]])
    reference += [known["loglik"], *known["b10"]]
    return Figures(name, what, reference, [*own, fitted.loglik, *fitted.quantile(0.1, at)])


def _curve_figures(name, entry) -> Iterator[Figures]:
    elsewhere = expected("reference").get(name, {})
    for family in ("lognormal", "weibull"):
        for model, known in entry[family].items():
            known = elsewhere.get(family, {}).get(model, {}) | known
            if fitted := fit_of(name, family, model):
                yield _fit_figures(name, "fit", known, fitted, entry["at"])
    for model, known in entry.get("least_squares", {}).items():
        bounds = fit_of(name, "lognormal", model).quantile_lower_bound(0.1, entry["at"])
        yield Figures(name, "exact bound", known["b10_lower95_exact"], list(bounds))
    if known := entry.get("random_fatigue_limit"):
        yield _fit_figures(
            name, "fit", known, waloddi.fit_curve(*lives(name), "random-limit"), entry["at"]
        )


def _staircase_figures(name, entry) -> Iterator[Figures]:
    found, known = waloddi.staircase(*columns(name), n_resamples=19, rng=1), entry["dixon_mood"]
    reference = [known["mean"], known.get("sd_small_ratio", known["sd"]), known["ratio"]]
    yield Figures(name, "Dixon-Mood estimate", reference, [found.mean, found.sd, found.ratio])
    assert (found.fit is None) == (entry["probit"] is None)
    if found.fit:
        own = [getattr(found.fit, key) for key in entry["probit"]]
        yield Figures(name, "probit fit", list(entry["probit"].values()), own)


def figures() -> list[Figures]:
    return [
        figure
        for name, entry in expected().items()
        for figure in (_curve_figures if "at" in entry else _staircase_figures)(name, entry)
    ]


def printed_figures():
    """Each figure that was printed in a paper: its label, its value, and the computed one."""
    known = expected()["sn_laminate_panel"]["published"]["random_fatigue_limit"]
    stress, sample = lives("sn_laminate_panel")
    fitted = waloddi.fit_curve(stress, sample, "random-limit")
    of_logs = fitted.loglik + np.log(sample.values[~sample.censored]).sum()
    printed = [*known["coef"], *(known[key] for key in ("sigma", "mu_gamma", "sigma_gamma"))]
    for (name, value), published in zip(fitted.params.items(), printed, strict=True):
        yield f"Laminate, random fatigue limit: {name}", published, value
    yield "The same: log-likelihood of ln(life)", known["loglik_of_ln_life"], of_logs
    steel = waloddi.staircase(*columns("staircase_s34mnv"), n_resamples=19, rng=1)
    for name, published in expected()["staircase_s34mnv"]["published"].items():
        yield f"S34MnV staircase: {name}", published, getattr(steel, name)
    gears = waloddi.staircase(*columns("staircase_gears"), n_resamples=19, rng=1)
    yield "Gear staircase: mean", expected()["staircase_gears"]["published"]["mean"], gears.mean


def published() -> str:
    if not SHARED.is_dir():
        print(f"{SHARED} is absent, so this section stays as it is.")
        page = (ROOT / "docs" / "validation.md").read_text(encoding="utf-8")
        return page.partition("<!-- published-curves -->")[2].partition("<!-- end -->")[0].strip()
    printed = ([label, f"{known:g}", f"{own:.6g}"] for label, known, own in printed_figures())
    by_data: dict[str, list[Figures]] = {}
    for figure in figures():
        by_data.setdefault(figure.data, []).append(figure)
    rows = []
    for name, found in by_data.items():
        kinds = [figure.what for figure in found]
        compared = [
            f"{kinds.count(k)} {k}{'s' * (kinds.count(k) > 1)}" for k in dict.fromkeys(kinds)
        ]
        count = sum(len(figure.reference) for figure in found)
        rows.append([f"`{name}`", ", ".join(compared), count, f"{max(f.gap for f in found):.0e}"])
    return "\n\n".join(
        [
            table(["figure", "published", "computed"], printed),
            table(["data", "compared", "figures", "largest relative difference"], rows),
        ]
    )


SECTIONS = {"published-curves": published}
