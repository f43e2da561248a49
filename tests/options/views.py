"""An entry for each keyword of the methods that draw and save."""

import tempfile
from functools import cache
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import waloddi as w

from .entries import HALVES, LIVES, QUICK, Call, effect, weibull


@cache
def analysis():
    return w.analyze(LIVES, families=["weibull"], **QUICK)


@cache
def groups():
    return w.analyze_groups(LIVES, HALVES, families=["weibull"], **QUICK)


def drawn(axes):
    """The points of all that was drawn."""
    return [
        np.nan_to_num(np.asarray(points, dtype=float)).tolist()
        for ax in np.ravel(axes)
        for points in (
            *(line.get_xydata() for line in ax.lines),
            *(each.get_offsets() for each in ax.collections),
            *(path.vertices for each in ax.collections for path in each.get_paths()),
        )
    ]


def plot(make, base=None, panels=1, /, **effects):
    """`ax` stands for axes of the user's own, which are made for each call."""

    def draw(ax=None, **keywords):
        own = ax and Figure(label="own").subplots(ncols=panels)
        return make().plot(own, **keywords)

    on_own = effect(
        True,
        lambda axes: all(ax.figure.get_label() == "own" and ax.has_data() for ax in np.ravel(axes)),
    )
    return Call(draw, (), drawn, base, ax=on_own, **effects)


def page(make):
    def write(path=None):
        with tempfile.TemporaryDirectory() as folder:
            text = make().to_html(path and Path(folder, path))
            return [file.read_text(encoding="utf-8") == text for file in Path(folder).iterdir()]

    return Call(write, (), path=effect("page.html", lambda written: written == [True]))


CALLS = {
    "Fit.plot": plot(weibull, QUICK | {"n_resamples": 199}),
    "EdfTest.plot": plot(lambda: w.edf_test(LIVES, "weibull")),
    "MaxRuns.plot": plot(lambda: w.max_runs(LIVES, "weibull")),
    "MaxnorTest.plot": plot(lambda: w.maxnor_test(LIVES, "weibull")),
    "PooledTest.plot": plot(lambda: groups().pooled["weibull"]),
    "MomentVote.plot": plot(
        lambda: w.moment_vote(LIVES),
        {"rng": 1},
        3,
        template=effect("kurtosis-cv", lambda axes: np.size(axes) == 1),
    ),
    "LikelihoodGrid.plot": plot(lambda: w.likelihood_grid(LIVES)),
    "LikelihoodScan.plot": plot(lambda: w.likelihood_scan(LIVES)),
    "ShiftScan.plot": plot(lambda: w.shift_scan(LIVES, [0, 9, 18])),
    "Loads.plot": plot(lambda: w.prepare_loads([0, 2, 1, 3, 0, 9, 4])),
    "Power.plot": plot(lambda: w.power("ad", "normal", "gumbel_max", [5, 9], **QUICK)),
    "Analysis.plot": plot(analysis, kind=effect("histogram")),
    "GroupAnalysis.plot": plot(groups, None, 3, kind=effect("levels")),
    "Analysis.to_html": page(analysis),
    "GroupAnalysis.to_html": page(groups),
}
CALLS["Fit.plot"].effects["kind"] = effect("cdf", n_resamples=None, rng=None)
