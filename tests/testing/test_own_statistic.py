import pickle
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context

import numpy as np
import pytest

import waloddi
from waloddi import InputError, Sample, Statistic, batch_test, critical_values, edf_test

from ..helpers import BEARINGS, assert_rate, strict_json


def cramer(u):
    n = u.shape[1]
    return ((u - (np.arange(n) + 0.5) / n) ** 2).sum(axis=1) + 1 / (12 * n)


def least(rows):
    return rows[:, 0]


@pytest.mark.parametrize("family", ["weibull", "gumbel_max", "exponential", "weibull3", "gamma"])
def test_a_copy_of_a_known_statistic_gets_its_answers(family, rng):
    values = 5 + rng.weibull(2, 25) if family != "exponential" else rng.exponential(size=25)
    own, known = (
        edf_test(values, family, statistic=s, n_resamples=1999, rng=1) for s in (cramer, "cvm")
    )
    assert own.statistic == pytest.approx(known.statistic)
    assert abs(own.pvalue - known.pvalue) <= 5 * known.stderr
    assert strict_json(own)["test"] == "cramer"
    assert str(pickle.loads(pickle.dumps(own))).startswith("cramer = ")


def test_critical_values_and_power_match_the_known_statistic():
    table = critical_values([cramer, "cvm"], "weibull", [10, 30], n_resamples=20_000, rng=1)
    assert table.statistic == ["cramer", "cvm"]
    assert np.all(abs(table.values[0] - table.values[1]) < 5 * table.stderr[0])
    own, known = (
        waloddi.power(s, "weibull", "lognormal", 20, cv=0.3, n_resamples=10_000, rng=1)
        for s in (cramer, "cvm")
    )
    assert abs(own.power - known.power) < 4 * own.stderr
    assert strict_json(own)["statistic"] == "cramer"
    needed = waloddi.sample_size(cramer, "exponential", "weibull", cv=0.4, n_resamples=2000, rng=1)
    assert needed.power >= 0.8
    assert needed.n < 12


def test_the_rows_hold_what_is_promised():
    fitted, ordered = waloddi.fit(BEARINGS, "weibull"), np.sort(BEARINGS)
    z = fitted.params["shape"] * np.log(ordered / fitted.params["scale"])
    for values, wanted in (("probabilities", fitted.cdf(ordered)), ("standardised", z)):
        seen = []
        spy = Statistic(
            lambda rows, seen=seen: seen.append(rows.copy()) or rows[:, 0], values=values
        )
        edf_test(BEARINGS, "weibull", statistic=spy, n_resamples=50, rng=1)
        assert seen[0] == pytest.approx(wanted[None])
        assert sum(map(len, seen[1:])) == 50
        assert all(np.all(np.diff(rows) >= 0) for rows in seen)


def test_a_stopped_sample_gives_its_failures():
    sample = Sample(np.minimum(BEARINGS, 90), BEARINGS > 90)
    result = edf_test(sample, "weibull", statistic=lambda u: u[:, -1], rng=1)
    last = BEARINGS[BEARINGS <= 90].max()
    assert result.statistic == pytest.approx(waloddi.fit(sample, "weibull").cdf(last))


def test_a_far_point_keeps_its_logarithms_finite():
    values = np.append(np.linspace(0, 1e-3, 299), 1)
    result = edf_test(values, "normal", statistic=lambda u: -np.log1p(-u[:, -1]), n_resamples=99)
    assert result.pvalue == 0.01


@pytest.mark.parametrize("tail", ["greater", "less", "two-sided"])
@pytest.mark.parametrize("family", ["gumbel_min", "gumbel_max"])
def test_each_tail_keeps_its_error_rate_in_a_mirrored_family_too(tail, family, rng):
    samples = rng.gumbel(size=(6000, 12)) * (1 if family == "gumbel_max" else -1)
    batch = batch_test(samples, family, statistic=Statistic(least, tail=tail), rng=1)
    assert batch.test == "least"
    rejected = batch.pvalue <= 0.05
    assert_rate(rejected)
    high = np.mean(batch.statistic[rejected] > np.median(batch.statistic))
    assert high == pytest.approx({"greater": 1, "less": 0, "two-sided": 0.5}[tail], abs=0.1)


def test_threads_and_executors_change_nothing():
    def found(**options):
        return critical_values(cramer, "normal", 15, n_resamples=9000, rng=4, **options).values

    wanted = found(workers=1)
    assert found(workers=2) == wanted
    with ThreadPoolExecutor(2) as pool:
        assert found(executor=pool) == wanted
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        assert found(executor=pool) == wanted
        with pytest.raises(InputError, match="cannot be sent to another process"):
            critical_values(lambda u: u[:, 0], "normal", 15, executor=pool)


@pytest.mark.parametrize("ending", ["json", "csv"])
def test_tables_save_and_load(ending, tmp_path):
    statistics = [Statistic(least, name="least, of all"), lambda u: u[:, 1], "combined"]
    table = critical_values(statistics, "normal", [5, 9], n_resamples=999, rng=1)
    table.save(tmp_path / f"table.{ending}")
    loaded = waloddi.CriticalValues.load(tmp_path / f"table.{ending}")
    assert strict_json(loaded) == strict_json(table)
    assert loaded.statistic == ["least, of all", "lambda", "combined"]


def test_a_function_never_passes_for_the_statistic_it_is_named_after():
    result = critical_values(Statistic(least, name="ad"), "normal", 10, rng=1)
    assert (result.statistic, result.source) == ("own ad", "simulation")
    assert result.values < 0.5


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda u: u.mean(), r"one number for each row.*returned shape \(\)"),
        (lambda u: u.mean(axis=0), "reduce along axis=1"),
        (lambda u: u[:, :1], r"returned shape \(\d+, 1\)"),
        (lambda u: np.where(u[:, 0] < 0.01, np.nan, 1), "returned NaN for the row"),
        (lambda u: np.full(len(u), np.inf), "returned infinity"),
        (lambda u: None, "must be real numbers"),
    ],
)
def test_a_faulty_function_is_named_with_its_fault(function, message, rng):
    calls = [
        lambda: critical_values(function, "normal", 20),
        lambda: edf_test(BEARINGS, "normal", statistic=function),
        lambda: waloddi.power(function, "normal", "gumbel_max", 20),
        lambda: batch_test(rng.normal(size=(3, 20)), "normal", statistic=function),
    ]
    for call in calls:
        with pytest.raises(InputError, match=f"'lambda'.*{message}"):
            call()


@pytest.mark.parametrize("wrong", [{"tail": "upper"}, {"values": "raw"}, {"name": "=1+1"}])
def test_bad_descriptions_are_refused(wrong):
    with pytest.raises(InputError, match=next(iter(wrong))):
        Statistic(least, **wrong)
