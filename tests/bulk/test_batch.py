import pickle

import numpy as np
import pandas as pd
import pytest

import waloddi
from tests.helpers import BEARINGS, strict_json
from waloddi import InputError, Sample, batch_fit, batch_test

SINGLE = {
    "ad": waloddi.edf_test,
    "maxnor": waloddi.maxnor_test,
    "q": waloddi.q_test,
    "homogeneity": lambda x, _: waloddi.homogeneity_test(x),
}


@pytest.mark.parametrize("statistic", SINGLE)
def test_rows_equal_single_tests(rng, statistic):
    ragged = [rng.weibull(1.3, n) for n in (5, 20, 7, 20, 64)]
    batch = batch_test(ragged, "exponential", statistic=statistic)
    for row, x in zip(batch.to_rows(), ragged, strict=True):
        alone = SINGLE[statistic](x, "exponential")
        for name in ("statistic", "pvalue", "stderr", "pvalue_bound", "source"):
            assert row[name] == pytest.approx(getattr(alone, name))


@pytest.mark.parametrize("family", ["lognormal", "weibull3"])
def test_rows_equal_single_fits(rng, family):
    matrix = 1 + rng.weibull(1.5, (40, 12))
    for row, x in zip(batch_fit(matrix, family).to_rows(), matrix, strict=True):
        alone = waloddi.fit(x, family)
        assert row["status"] == alone.status
        assert {name: row[name] for name in alone.params} == alone.params


def test_bad_samples_are_flagged_and_the_rest_run():
    samples = {
        "good": BEARINGS[:10],
        "nan": [1, 2, np.nan],
        "zero": [0, 1, 2],
        "short": [1],
        "text": ["a", "b", "c"],
        "constant": [2, 2, 2],
        "censored": Sample(BEARINGS, censored=BEARINGS > 100),
        "tied": np.round(BEARINGS, -1),
    }
    for batch in (batch_fit(samples, "weibull"), batch_test(samples, "weibull", rng=1)):
        frame = pd.DataFrame(pickle.loads(pickle.dumps(batch)).to_rows()).set_index("sample")
        assert frame.index[frame.status == "ok"].tolist() == ["good", "censored", "tied"]
        for name, word in {
            "nan": "NaN",
            "zero": "a zero",
            "short": "too few",
            "text": "text",
            "constant": "constant",
        }.items():
            assert word in frame.message[name]
        assert "5 errors" in str(batch)
        assert strict_json(batch)["columns"]["sample"] == list(samples)
    assert frame.source.dropna().tolist() == ["table", "simulation", "simulation"]


@pytest.mark.parametrize("statistic", ["ad", "combined", "homogeneity"])
def test_the_stated_error_of_a_shared_null_is_the_spread_over_seeds(rng, statistic):
    rows = np.round(100 * rng.weibull(12, (24, 15)))
    runs = [batch_test(rows, "weibull", statistic=statistic, rng=seed) for seed in range(20)]
    shared = (runs[0].source == "shared simulation") & (runs[0].pvalue < 0.95)
    spread = np.var([run.pvalue[shared] for run in runs], axis=0, ddof=1)
    stated = np.mean([run.stderr[shared] ** 2 for run in runs], axis=0)
    assert shared.sum() > 15
    assert 0.8 < np.sqrt(np.mean(spread / stated)) < 1.2


def test_wrong_arguments_are_not_blamed_on_the_rows():
    with pytest.raises(InputError, match="depends on the shape"):
        batch_test([BEARINGS], "weibull", statistic="q")
    with pytest.raises(InputError, match="list of its own"):
        batch_test(BEARINGS, "weibull")
