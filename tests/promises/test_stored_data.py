"""What a release saved opens whole."""

import json
import pickle
import pickletools
from pathlib import Path

import numpy as np
import pytest
from matplotlib import pyplot

import waloddi
from tests.helpers import SHARED, python, strict_json

from .surface import results

STORED = Path(__file__).parent / "stored"


def assert_holds(saved, now, place="result"):
    """All that was `saved` is there `now`, in its order, with anything new after it."""
    if isinstance(saved, dict):
        assert list(now)[: len(saved)] == list(saved), place
        for key, item in saved.items():
            assert_holds(item, now[key], f"{place}[{key!r}]")
    elif isinstance(saved, list):
        assert len(now) == len(saved), place
        for item, other in zip(saved, now, strict=True):
            assert_holds(item, other, place)
    else:
        assert now == saved, place


RELEASED = [
    pytest.param(SHARED / "released" / folder, marks=pytest.mark.shared, id=commit)
    for commit, folder in {"c678842": "", "9e2d29b": "9e2d29b"}.items()
]
each_pickle = pytest.mark.parametrize(
    "path",
    [
        *(pytest.param(path, id=path.stem) for path in sorted(STORED.glob("results_*.pickle"))),
        *(
            pytest.param(each.values[0] / "results.pickle", marks=each.marks, id=each.id)
            for each in RELEASED
        ),
    ],
)


@each_pickle
def test_pickles_open_print_draw_and_pickle_again(path):
    opened = pickle.loads(path.read_bytes())
    saved = json.loads(path.with_suffix(".json").read_text())
    assert list(opened) == list(saved)
    for name, result in opened.items():
        assert_holds(saved[name], strict_json(result), name)
        assert str(pickle.loads(pickle.dumps(result))) == str(result) != ""
        if hasattr(result, "plot"):
            assert all(ax.has_data() for ax in np.ravel(result.plot()))
            pyplot.close("all")
    assert "weibull" in opened["groups"].to_html()
    assert opened["groups"].to_rows()[0]["best"] == "weibull"
    assert opened["analysis"].summary()["best"] == saved["analysis"]["best"]
    assert opened["analysis"].best in opened["analysis"].to_html()
    again = waloddi.fit(opened["fit"].sample, "weibull")
    assert again.params == pytest.approx(opened["fit"].params, rel=1e-9)
    assert 0 < opened["fit"].quantile_lower_bound(0.1, rng=1) < opened["fit"].quantile(0.1)


def made_again(sample):
    if sample.is_grouped and (np.diff(sample.values) > 0).all():
        return waloddi.Sample.grouped(sample.values, sample.counts)
    if sample.is_interval or sample.is_grouped:
        return waloddi.Sample.intervals(*sample.limits, sample.counts)
    stated = {"rounding": sample.rounding, "significant_figures": sample.significant_figures}
    step = "auto" if sample.significant_figures else sample.resolution
    return waloddi.Sample(sample.values, sample.censored, sample.counts, step, **stated)


@each_pickle
def test_what_was_opened_can_be_worked_with_like_what_is_new(path):
    opened, quick = pickle.loads(path.read_bytes()), {"rng": 1, "n_resamples": 99}
    held = [getattr(result, "sample", result) for result in opened.values()]
    for sample in (each for each in held if isinstance(each, waloddi.Sample)):
        old, new = (waloddi.edf_test(s, "weibull", **quick) for s in (sample, made_again(sample)))
        assert (old.statistic, old.pvalue) == pytest.approx((new.statistic, new.pvalue))
    for name in ("analysis", "groups"):
        assert "weibull" in opened[name].details()
    if pooled := opened.get("pooled"):
        levels = {name: fit.sample for name, fit in pooled.levels.items()}
        again = waloddi.pooled_test(levels, pooled.family, **quick)
        bounds = (each.quantile_lower_bound(0.1, **quick) for each in (pooled, again))
        old, new = (list(b.values() if isinstance(b, dict) else b) for b in bounds)
        assert old == pytest.approx(new)
        assert [fit.quantile_lower_bound(0.1, **quick) for fit in pooled.levels.values()] == old


def test_a_pickle_opens_in_a_process_that_has_not_imported_the_package():
    code = "import pickle, sys; print(pickle.load(open(sys.argv[1], 'rb'))['rounded'])"
    assert python("-c", code, STORED / "results_1.pickle").stdout == "11 values, rounded to 2\n"


@pytest.mark.parametrize("folder", RELEASED)
@pytest.mark.parametrize("ending", ["json", "csv"])
def test_released_tables_of_critical_values_open(folder, ending):
    saved = json.loads((folder / "critical_values.json").read_text())
    opened = waloddi.CriticalValues.load(folder / f"critical_values.{ending}")
    assert_holds(saved, opened.to_dict())


def test_new_pickles_name_only_lasting_paths():
    levels = {"low": [31.0, 44.5, 52.0, 58.5, 66.0], "high": [12.0, 19.5, 24.0, 33.0]}
    made = [
        results(),
        waloddi.moment_functions("weibull", 2),
        waloddi.analyze(waloddi.Sample.intervals([1, 2, 4, 5, 7], [3, 5, 6, 9, np.inf]), rng=1),
        waloddi.analyze([*levels["low"], *levels["high"]], batches=[0, 1, 2] * 3, rng=1),
        waloddi.pooled_test(levels, "weibull", rng=1),
    ]
    words = {word for _, word, _ in pickletools.genops(pickle.dumps(made)) if isinstance(word, str)}
    assert {word for word in words if word.startswith("waloddi")} == {"waloddi", "waloddi._pickles"}


def test_each_result_opens_in_a_process_of_its_own_that_has_loaded_nothing():
    code = "import pickle, sys; print(type(pickle.loads(bytes.fromhex(sys.argv[1]))).__name__)"
    for result in (waloddi.q_test([3.0, 5, 6, 9]), waloddi.batch_fit([[3.0, 5, 6]], "normal")):
        assert (
            python("-c", code, pickle.dumps(result).hex()).stdout.strip() == type(result).__name__
        )
