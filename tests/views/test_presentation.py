import csv
import io
import pickle
import sys
from html.parser import HTMLParser

import numpy as np
import pytest
from matplotlib import pyplot

import waloddi
from studies import recording
from tests.helpers import ALL_FAMILIES, BEARINGS, EXAMPLES, strict_json
from waloddi import Sample

HOSTILE = '=<script>alert("$\\x{$")</script> 寿命'
RESULTS = {
    "fit": lambda: waloddi.fit(BEARINGS, "weibull3"),
    "sample": lambda: Sample([1, 2, 3], censored=[1, 1, 0]),
    "statistics": lambda: waloddi.edf_statistics(BEARINGS[1:].reshape(2, 11), "normal"),
    "edf": lambda: waloddi.edf_test(BEARINGS, "weibull"),
    "maxnor": lambda: waloddi.maxnor_test(BEARINGS, "weibull"),
    "listing": lambda: waloddi.maxnor_listing(BEARINGS, "normal"),
    "runs": lambda: waloddi.runs_distribution(9),
    "q": lambda: waloddi.q_test(BEARINGS),
    "q shape": lambda: waloddi.q_shape(BEARINGS, n_resamples=99),
    "decision power": lambda: waloddi.q_decision_power("normal", 1, 10, n_resamples=999),
    "homogeneity": lambda: waloddi.homogeneity_test(BEARINGS, location=None),
    "grid": lambda: waloddi.likelihood_grid(BEARINGS),
    "scan": lambda: waloddi.likelihood_scan(BEARINGS),
    "shift": lambda: waloddi.shift_scan(BEARINGS),
    "vote": lambda: waloddi.moment_vote(BEARINGS),
    "loads": lambda: waloddi.prepare_loads([0, 1, 0, 2, 0, 9, 0]),
    "critical values": lambda: waloddi.critical_values("ad", "normal", [5, 9]),
    "power": lambda: waloddi.power("ad", "normal", "gumbel_max", [5, 9], n_resamples=999),
    "basis": lambda: waloddi.basis_value(BEARINGS),
    "outliers": lambda: waloddi.outlier_test(BEARINGS, "weibull"),
    "k samples": lambda: waloddi.k_sample_test([BEARINGS[::2], BEARINGS[1::2]]),
    "groups": lambda: waloddi.analyze_groups(BEARINGS, np.arange(23) % 2, families="weibull"),
    "analysis": lambda: waloddi.analyze(BEARINGS, families="weibull"),
}


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    pyplot.close("all")


@pytest.mark.parametrize("name", RESULTS)
def test_results_print_pickle_convert_and_draw(name):
    result = RESULTS[name]()
    copy = pickle.loads(pickle.dumps(result))
    assert str(copy) == str(result)
    assert strict_json(copy) == strict_json(result)
    assert strict_json(result)["format_version"] == 1
    for ax in np.ravel(result.plot()) if hasattr(result, "plot") else ():
        ax.figure.canvas.draw()
        assert ax.has_data()
        assert ax.get_xlabel()


def test_paper_shows_the_failures_at_their_ranks_the_runouts_and_the_band():
    ax = waloddi.fit(Sample(np.minimum(BEARINGS, 100), censored=BEARINGS > 100), "weibull").plot()
    lines = {line.get_label(): line for line in ax.lines}
    assert lines["failures"].get_xdata().tolist() == BEARINGS[:18].tolist()
    assert lines["failures"].get_ydata()[0] == pytest.approx(np.log(np.log(2) / 23))
    assert set(lines["runouts (5)"].get_xdata()) == {100}
    assert ax.collections[0].get_label() == "90% band"


@pytest.mark.parametrize("name", ["diesel_fan", "bofors_steel_grouped", "integrated_circuits"])
def test_a_histogram_has_the_area_that_failed(name):
    sample = waloddi.read_sample(EXAMPLES / f"{name}.csv")
    area = sum(
        bar.get_width() * bar.get_height()
        for bar in waloddi.fit(sample, "weibull").plot(kind="histogram").patches
    )
    assert sample.n_failures / sample.n - 1e-9 <= area <= 1 + 1e-9
    assert area == pytest.approx(sample.n_failures / sample.n) or sample.censoring == "mixed"


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.addresses, self.text = [], [], ""
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.addresses += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data


def test_the_page_is_self_contained_answer_first_and_keeps_names_as_text(tmp_path):
    result = waloddi.analyze(
        Sample(BEARINGS, name=HOSTILE), families=["weibull", "gumbel_min"], rng=1
    )
    html = result.to_html(tmp_path / "report.html")
    assert (tmp_path / "report.html").read_text(encoding="utf-8") == html
    page = Page(html)
    assert "script" not in page.tags
    assert HOSTILE in page.text
    assert (
        page.text.index("B-basis")
        < page.text.index(result.conclusion)
        < page.text.index("Families")
    )
    assert len(page.addresses) == 8
    assert all(address.startswith("data:image/svg+xml") for address in page.addresses)


def test_group_names_stay_text(tmp_path):
    result = waloddi.analyze_groups({HOSTILE: BEARINGS, "@\x1b[2J": [1]}, families="weibull", rng=1)
    page = Page(result.to_html())
    assert "script" not in page.tags
    assert HOSTILE in page.text
    assert "\x1b" not in str(result)
    result.to_csv(tmp_path / "rows.csv")
    with (tmp_path / "rows.csv").open(encoding="utf-8-sig", newline="") as file:
        assert [row["group"] for row in csv.DictReader(file)] == ["'" + HOSTILE, "'@\x1b[2J"]


def test_the_answers_paper_marks_the_design_values():
    result = waloddi.analyze(BEARINGS, rng=1)
    ax = result.plot(kind="paper")
    marks = {line.get_label()[:7]: line.get_xydata()[0] for line in ax.lines}
    assert ax.get_title() == result.b_basis.family == "weibull"
    for basis in (result.b_basis, result.a_basis):
        assert marks[basis.name] == pytest.approx([basis.value, np.log(-np.log1p(-basis.share))])
        assert ax.get_xlim()[0] < basis.value


@pytest.mark.parametrize("family", ALL_FAMILIES)
def test_intervals_are_drawn_on_turnbulls_estimate(rng, family):
    fitted = waloddi.fit(recording.own_schedules(300 + 900 * rng.weibull(2.2, 60), rng), family)
    for ax in (fitted.plot(kind="paper", rng=1), fitted.plot(kind="cdf")):
        assert "Turnbull's estimate" in [line.get_label() for line in ax.lines]
        ax.figure.canvas.draw()
    assert fitted.plot(kind="histogram").patches


def test_a_files_warnings_head_the_text_the_page_the_json_and_the_rows():
    sample = Sample(BEARINGS)
    sample.warnings = ("Two rows are hidden.",)
    for result in (
        waloddi.analyze(sample, families="weibull", rng=1),
        waloddi.analyze_groups(sample, np.arange(23) % 2, families="weibull", rng=1),
    ):
        assert strict_json(result)["warnings"][0] == "Two rows are hidden."
        for text in (str(result), Page(result.to_html()).text, Page(result._repr_html_()).text):
            assert text.index("Two rows are hidden.") < text.index("B-basis")
    assert all("hidden" in row["warnings"] for row in result.to_rows())


def test_a_notebook_gets_the_answer_with_names_as_text():
    page = Page(waloddi.analyze(Sample(BEARINGS, name=HOSTILE), families="weibull")._repr_html_())
    assert "script" not in page.tags
    assert "html" not in page.tags
    assert HOSTILE in page.text
    assert "B-basis" in page.text


def test_the_page_has_its_own_style_whatever_the_users():
    result = waloddi.analyze(BEARINGS, families="weibull", rng=1)
    wanted = result.to_html()
    with pyplot.style.context(["dark_background", {"text.usetex": True, "font.size": 30}]):
        assert result.to_html() == wanted
        assert pyplot.rcParams["text.usetex"]


@pytest.mark.parametrize("family", ["weibull", "normal"])
def test_close_values_get_distinct_tick_labels(rng, family):
    ax = waloddi.fit(1000 + 0.01 * rng.random(20), family).plot()
    ax.figure.canvas.draw()
    labels = [label.get_text() for label in ax.get_xticklabels()]
    assert len(set(labels)) == len(labels) > 2


@pytest.mark.parametrize("encoding", ["cp1252", "ascii"])
def test_an_analysis_prints_aligned_to_any_console(monkeypatch, encoding):
    result = waloddi.analyze(BEARINGS, families=["weibull", "normal"], rng=1)
    monkeypatch.setattr(sys, "stdout", stream := io.TextIOWrapper(io.BytesIO(), encoding))
    print(result.details(), flush=True)
    lines = stream.buffer.getvalue().decode(encoding).splitlines()
    top = next(place for place, line in enumerate(lines) if line.startswith("family"))
    assert lines[top].index("estimates") == lines[top + 1].index("shape")
