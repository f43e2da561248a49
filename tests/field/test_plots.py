import pickle
from concurrent.futures import ThreadPoolExecutor

import matplotlib
import numpy as np
import pytest
from matplotlib import pyplot

import waloddi
from studies import field
from tests.helpers import BEARINGS, strict_json
from tests.views.test_presentation import HOSTILE, Page
from waloddi import Sample
from waloddi._views.plots.images import image


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    pyplot.close("all")


def line_named(ax, label):
    return next(line for line in ax.lines if line.get_label() == label).get_data()


@pytest.mark.parametrize("recording", ["suspended", "inspected every 20", "late entry, from 50"])
def test_results_print_pickle_convert_and_draw(rng, recording):
    sample = field.RECORDERS[recording](field.OVERLAP, 80, rng)
    mixture = waloddi.fit_mixture(sample, n_resamples=19)
    for result in (mixture, waloddi.kaplan_meier(sample)):
        copy = pickle.loads(pickle.dumps(result))
        assert (str(copy), strict_json(copy)) == (str(result), strict_json(result))
        assert copy.plot().get_xlabel() == "value"
    for kind in ("cdf", "histogram"):
        assert len(line_named(mixture.plot(kind=kind), "mixture")[0]) > 100


def test_with_late_entry_the_points_follow_the_fit(rng):
    sample = field.entering((70, 90), 40, field.Truth("", [field.weibull(3)]), 3000, rng)
    fitted = waloddi.fit(sample, "weibull")
    ax = fitted.plot()
    x, z = line_named(ax, "failures")
    assert 1 - np.exp(-np.exp(z)) == pytest.approx(fitted.cdf(x), abs=0.04)
    assert "watched" in ax.get_legend().get_texts()[-1].get_text()
    ax = fitted.plot(kind="cdf")
    x, failed = line_named(ax, "data")
    assert np.interp(x, *line_named(ax, "weibull")) == pytest.approx(failed, abs=5)
    assert "of those that reach 70" in ax.get_ylabel()
    ax = fitted.plot(kind="histogram")
    bar = ax.patches[len(ax.patches) // 2]
    wanted = np.interp(bar.get_center()[0], *line_named(ax, "weibull"))
    assert bar.get_height() == pytest.approx(wanted, rel=0.25)


def test_a_failure_among_the_first_few_entrants_does_not_lift_the_plot(rng):
    sample = field.entering((50, 90), 25, field.Truth("", [field.weibull(3)]), 400, rng)
    columns = (sample.values, 41), (sample.censored, False), (sample.entry, 40)
    ages, ran_out, entry = (np.append(*pair) for pair in columns)
    fitted = waloddi.fit(Sample(ages, ran_out, entry=entry), "weibull")
    ax = fitted.plot()
    x, z = line_named(ax, "failures")
    assert 1 - np.exp(-np.exp(z)) == pytest.approx(fitted.cdf(x), abs=0.1)
    assert "not shown" in ax.get_legend().get_texts()[-1].get_text()
    assert "unstable" in waloddi.kaplan_meier(fitted.sample).notes[1]


def test_a_modes_name_stays_text():
    sample = Sample(BEARINGS, modes=[HOSTILE, "_b"] * 11 + ["_b"])
    result = waloddi.analyze_modes(sample, families="weibull", rng=1)
    assert str(pickle.loads(pickle.dumps(result))) == str(result)
    for page in map(Page, (result.to_html(), result._repr_html_())):
        assert "script" not in page.tags
        assert HOSTILE in page.text
    assert "mode _b alone" in " ".join(text.get_text() for text in result.plot().get_legend().texts)


def test_the_pictures_of_pages_made_in_threads_leave_the_users_settings():
    result = waloddi.analyze(BEARINGS, families="weibull", rng=1, n_resamples=99)
    with matplotlib.rc_context({"font.size": 30, "axes.facecolor": "black"}):
        before = dict(matplotlib.rcParams.copy())
        with ThreadPoolExecutor(4) as pool:
            pictures = set(pool.map(lambda _: image(result.plot, "svg"), range(6)))
        assert dict(matplotlib.rcParams.copy()) == before
    assert len(pictures) == 1
