import multiprocessing
import os
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest
from scipy import stats

import waloddi
from tests import twins
from tests.helpers import BEARINGS, FAMILIES
from waloddi import InputError, critical_values, random_sample
from waloddi._engine.simulation import Simulation

POSIX = pytest.mark.skipif(os.name != "posix", reason="needs fork and signals")


def numbers(**options):
    """Results of each way that replicates are reduced: sorted, counted, stopped early, mapped."""
    options["rng"] = 7
    return [
        *critical_values(
            ["ks", "ad"], "weibull", [9, 30], n_resamples=30_001, **options
        ).values.flat,
        waloddi.edf_test(np.round(BEARINGS, -1), "lognormal", n_resamples=5000, **options).pvalue,
        waloddi.maxnor_test(BEARINGS, "weibull3", **options).pvalue,
        waloddi.fit(BEARINGS, "weibull3").quantile_lower_bound(0.1, **options),
        waloddi.power("ad", "normal", stats.t(5), 20, n_resamples=3000, **options).power,
    ]


def test_threads_and_processes_give_identical_numbers():
    alone = numbers(workers=1)
    assert numbers(workers=2) == numbers(workers=5) == alone
    with ThreadPoolExecutor(3) as threads:
        assert numbers(executor=threads) == alone
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as processes:
        assert numbers(executor=processes) == alone


@pytest.mark.filterwarnings("ignore")
def test_dask_gives_identical_numbers_even_when_a_worker_is_lost(caplog):
    import dask
    from distributed import Client, LocalCluster

    def long_run(**options):
        return critical_values("ad", "weibull", 30, n_resamples=5_000_000, rng=7, **options).values

    loopback = {"host": "127.0.0.1", "dashboard_address": None, "worker_dashboard_address": None}
    with (
        # By default Dask keeps calling the lost worker for 30 seconds.
        dask.config.set({"distributed.comm.timeouts.connect": "5s"}),
        LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
            **loopback,
        ) as cluster,
        Client(cluster) as client,
    ):
        assert numbers(executor=client) == numbers()
        assert "InvalidStateError" not in caplog.text
        address, victim = next(iter(client.run(os.getpid).items()))
        with ThreadPoolExecutor(1) as background:
            result = background.submit(long_run, executor=client.get_executor())
            while not client.processing()[address]:
                assert not result.done()
                time.sleep(0.01)
            os.kill(victim, signal.SIGKILL if os.name == "posix" else signal.SIGTERM)
            assert result.result() == long_run()
        assert victim not in client.run(os.getpid).values()


@POSIX
@pytest.mark.filterwarnings("ignore:.*fork")
def test_a_forked_worker_does_not_deadlock():
    parent = numbers(workers=2)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(numbers, kwds={"workers": 2}).get(60) == parent


@POSIX
@pytest.mark.parametrize(
    "work",
    [
        "w.critical_values('ad', 'weibull', 30, n_resamples=10**9)",
        "w.max_runs(x, 'normal')",
        "w.max_runs(x[:20000] + 9, 'weibull3', workers=1)",
        "w.likelihood_grid(x + 9, np.linspace(1, 9, 3000), np.linspace(0, 1, 3000))",
    ],
)
def test_ctrl_c_is_answered_within_a_second(work):
    code = (
        "import signal, numpy as np, waloddi as w; signal.signal(2, signal.default_int_handler); "
        f"x = np.random.default_rng(1).normal(size=10**6); print(flush=True); {work}"
    )
    with subprocess.Popen(
        [sys.executable, "-c", code], stdout=subprocess.PIPE, stderr=subprocess.PIPE
    ) as child:
        try:
            child.stdout.readline()
            time.sleep(0.5)
            child.send_signal(signal.SIGINT)
            assert b"KeyboardInterrupt" in child.communicate(timeout=1)[1]
        finally:
            child.kill()


def test_the_gil_is_released(rng):
    worker = threading.Thread(
        target=waloddi.max_runs, args=(rng.normal(size=300_000), "normal"), kwargs={"workers": 1}
    )
    worker.start()
    turns = 0
    while worker.is_alive():
        time.sleep(0.001)
        turns += 1
    assert turns > 30


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("generator", ["marsaglia-bray", "xoshiro"])
def test_random_samples_follow_their_distribution(family, generator):
    params = waloddi.fit(BEARINGS, family).params
    for method in ("inversion", "polar")[: 1 + ("normal" in family)]:
        x = random_sample(family, params, 50_001, rng=3, generator=generator, method=method)
        assert stats.kstest(x, twins.frozen(family, params).cdf).pvalue > 0.001
        assert abs(stats.spearmanr(x[1:], x[:-1]).statistic) < 0.02


def test_the_generators_agree():
    first, second = (
        critical_values(
            "ad", "weibull", [5, 30], alpha=[0.01, 0.5], n_resamples=500_000, rng=1, generator=g
        )
        for g in ("marsaglia-bray", "xoshiro")
    )
    gaps = np.abs(first.values - second.values)
    assert np.all((gaps > 0) & (gaps < 4 * np.hypot(first.stderr, second.stderr)))


def test_a_reported_seed_repeats_the_result():
    for rng in (None, np.random.default_rng(1), np.random.RandomState(1)):
        first = waloddi.edf_test(BEARINGS, "weibull", n_resamples=5000, rng=rng)
        assert (
            waloddi.edf_test(BEARINGS, "weibull", n_resamples=5000, rng=first.seed).pvalue
            == first.pvalue
        )


def test_branches_have_distinct_seeds_that_json_keeps_exact():
    for seed in (0, 2**53 - 1, 2**64 - 1):
        seeds = {Simulation.of({"rng": seed}).branch(number).seed for number in range(1000)}
        assert len(seeds) == 1000
        assert max(seeds) < 2**53


def test_progress_is_shown_when_asked_and_silent_in_a_pipe(capsys):
    critical_values("ad", "weibull", 10, n_resamples=1000)
    assert capsys.readouterr() == ("", "")
    critical_values("ad", "weibull", 10, n_resamples=1000, progress=True)
    assert "replicates" in capsys.readouterr().err


@pytest.mark.parametrize(
    "options",
    [
        {"n_resamples": 0},
        {"n_resamples": 10**12},
        {"n_resamples": 2.5},
        {"rng": -1},
        {"rng": "a"},
        {"workers": 0},
        {"generator": "randu"},
        {"executor": 2},
    ],
)
def test_bad_options_are_named(options):
    with pytest.raises(InputError, match=next(iter(options))):
        waloddi.edf_test(BEARINGS, "weibull", **options)
