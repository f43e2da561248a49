import json
import tracemalloc

import numpy as np
import pytest

from studies import reports
from tests import twins
from tests.helpers import ROOT, assert_rate, python, strict_json
from waloddi import CriticalValues, InputError, critical_values
from waloddi._engine import tables

LEVELS = [0.013, 0.08, 0.5]


def test_published_five_percent_points():
    for name, printed, ours in reports.five_percent_points():
        if "Stephens" not in name:
            assert ours == pytest.approx(printed, rel=0.005), name
        elif "n = 1000" in name:
            # His points are limits, given to three digits. The next test covers small samples.
            assert ours == pytest.approx(printed, rel=0.01), name


def test_extreme_value_points_match_a_plain_simulation(rng):
    points = critical_values(["cvm", "ad"], "gumbel_min", 30).values
    for plain, point in zip(twins.extreme_value_null(30, 100_000, rng), points, strict=True):
        assert_rate(plain > point)


@pytest.mark.parametrize(
    ("statistics", "family", "method", "n"),
    [
        (["ks", "cvm", "ad"], "weibull", "mle", 22),
        (["ks", "cvm", "ad"], "gumbel_max", "symmetrical-ranks", 37),
        (["ks", "cvm", "ad"], "lognormal", "moments", 23),
        (["q"], "exponential", "mle", 33),
        (["homogeneity"], "weibull", "mle", 27),
    ],
)
def test_interpolation_is_within_half_a_percent_of_simulation(statistics, family, method, n):
    table, fresh = (
        critical_values(
            statistics, family, n, alpha=LEVELS, method=method, n_resamples=count, rng=1
        )
        for count in (None, 2_000_000)
    )
    assert set(table.source) == {"table"}
    np.testing.assert_allclose(table.values, fresh.values, rtol=0.005)


@pytest.mark.parametrize("n", [84, 87, 88, 93])
def test_maxnor_interpolation_recovers_a_size_that_is_left_out(n):
    name, around = "maxnor/normal", np.array([65, 80, 100, 120])
    sizes, counts = tables.provenance()["tables"][name]["sizes"], tables._table(name)
    shares = tables._run_shares(name, around, counts[np.searchsorted(sizes, around)], n)
    wanted = counts[sizes.index(n)].cumsum() / 100_000
    # Three standard errors of the gap between two such simulations, at the median.
    np.testing.assert_allclose(shares.cumsum()[:n], wanted[:n], atol=0.006)


def test_tables_are_small_complete_monotone_and_lazy():
    record = tables.provenance()
    assert tables.PATH.stat().st_size < 3e6
    for name, entry in record["tables"].items():
        assert name.startswith("maxnor") or set(entry["replicates"]) == {10**6}
        for n in (entry["sizes"][0], 21, 64, 2999):
            assert np.all(np.diff(tables.tabulated_null(name, n).values) >= 0)
    code = (
        "import waloddi, sys; print(waloddi._engine.tables.provenance.cache_info().misses, "
        "{'scipy', 'matplotlib'} & set(sys.modules))"
    )
    assert python("-c", code).stdout == "0 set()\n"


def test_shapes_follow_the_arguments():
    assert isinstance(critical_values("ad", "weibull", 30).values, float)
    table = critical_values(["ks", "ad"], "weibull", [10, 20, 30], alpha=[0.01, 0.05])
    assert table.values.shape == table.stderr.shape == (2, 3, 2)
    row = table.to_rows()[-2]
    assert (row["statistic"], row["n"], row["alpha"]) == ("ad", 30, 0.01)
    assert row["value"] == critical_values("ad", "weibull", 30, alpha=0.01).values


def test_standard_errors_match_the_scatter():
    runs = [critical_values("ad", "normal", 10, n_resamples=5000, rng=seed) for seed in range(150)]
    assert np.std([r.values for r in runs]) == pytest.approx(
        np.mean([r.stderr for r in runs]), rel=0.2
    )


@pytest.mark.parametrize("count", [None, 200_000, 4_000_001])
def test_maxnor_rejects_up_to_its_critical_value(count):
    levels = [1e-3, 0.05, 0.5]
    null = tables.tabulated_null("maxnor/exponential", 12)
    runs = critical_values(
        "maxnor", "exponential", 12, alpha=levels, n_resamples=count, rng=1
    ).values
    assert np.all(null.lower(runs) <= levels)
    assert np.all(null.lower(runs + 1) > levels)


def test_binning_keeps_memory_flat_and_the_quantiles_right():
    def run(count):
        tracemalloc.start()
        table = critical_values(
            "ad", "normal", 4, alpha=LEVELS, n_resamples=count, rng=1, workers=2
        )
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return table, peak

    (exact, _), (binned, small_peak), (_, large_peak) = map(run, (4_000_000, 4_000_001, 20_000_000))
    assert np.all(np.abs(binned.values - exact.values) < 0.2 * exact.stderr)
    assert large_peak < 1.1 * small_peak


def test_levels_beyond_the_table_are_simulated_or_refused():
    assert critical_values("ad", "normal", 5, alpha=1e-5, rng=1).source == "simulation"
    with pytest.raises(InputError, match="cannot be reached"):
        critical_values("ad", "normal", 5, alpha=1e-5, n_resamples=1000)
    with pytest.raises(InputError, match="depends on the shape"):
        critical_values("ad", "weibull3", 20)


@pytest.mark.parametrize("ending", ["json", "csv"])
@pytest.mark.parametrize(
    "arguments",
    [
        {"statistic": "ad", "n": 10},
        {"statistic": ["ks", "maxnor"], "n": [10, 20], "alpha": [0.1, 0.01]},
        {"statistic": "q", "n": [10], "params": {"shape": 2}, "n_resamples": 999, "rng": 2**63 + 1},
    ],
)
def test_a_saved_table_loads_whole(tmp_path, ending, arguments):
    table = critical_values(family="weibull", **arguments)
    table.save(tmp_path / f"table.{ending}")
    assert strict_json(CriticalValues.load(tmp_path / f"table.{ending}")) == strict_json(table)


@pytest.mark.parametrize("ending", ["json", "csv"])
def test_format_version_1_keeps_opening(ending):
    stored = ROOT / "tests" / "promises" / "stored"
    wanted = json.loads((stored / "critical_values_1.json").read_text())
    wanted |= dict.fromkeys(["instruction_set", "route", "route_reason"])
    assert CriticalValues.load(stored / f"critical_values_1.{ending}").to_dict() == wanted


def test_damaged_and_future_tables_are_refused(tmp_path):
    lines = (
        (ROOT / "tests" / "promises" / "stored" / "critical_values_1.csv")
        .read_text()
        .splitlines(keepends=True)
    )
    for name, text, message in (
        ("short.csv", "".join(lines[:-1]), "not a whole table"),
        ("sorted.csv", "".join([lines[0], *lines[2:], lines[1]]), "out of order"),
        ("future.json", '{"format_version": 99}', "version 99"),
    ):
        (tmp_path / name).write_text(text)
        with pytest.raises(InputError, match=message):
            CriticalValues.load(tmp_path / name)


@pytest.mark.parametrize("family", ["loglogistic", "frechet", "gamma", "birnbaum_saunders"])
def test_q_of_a_family_with_a_shape_needs_that_shape(family):
    with pytest.raises(InputError, match="depends on the shape"):
        critical_values("q", family, 20)
    narrow, wide = (
        critical_values("q", family, 20, params={"shape": shape}, n_resamples=999, rng=1)
        for shape in ((0.1, 2) if family == "birnbaum_saunders" else (30, 1))
    )
    assert wide.values > narrow.values + 0.05


def test_keeping_only_the_tail_changes_no_critical_value():
    options = {"n_resamples": 250_000, "rng": 1}
    tail = critical_values("ad", "weibull", 10, alpha=[0.01, 0.05], **options)
    whole = critical_values("ad", "weibull", 10, alpha=[0.01, 0.05, 0.9], **options)
    assert tail.values.tolist() == whole.values[:2].tolist()
    assert tail.stderr.tolist() == whole.stderr[:2].tolist()
