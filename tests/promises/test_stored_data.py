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


@pytest.mark.parametrize(
    "path",
    [
        *sorted(STORED.glob("results_*.pickle")),
        pytest.param(SHARED / "released" / "results.pickle", marks=pytest.mark.shared),
    ],
    ids=lambda path: path.stem,
)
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


def test_a_pickle_opens_in_a_process_that_has_not_imported_the_package():
    code = "import pickle, sys; print(pickle.load(open(sys.argv[1], 'rb'))['rounded'])"
    assert python("-c", code, STORED / "results_1.pickle").stdout == "11 values, rounded to 2\n"


@pytest.mark.shared
@pytest.mark.parametrize("ending", ["json", "csv"])
def test_released_tables_of_critical_values_open(ending):
    saved = json.loads((SHARED / "released" / "critical_values.json").read_text())
    opened = waloddi.CriticalValues.load(SHARED / "released" / f"critical_values.{ending}")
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
