"""Replicates side by side: instruction sets, precision, ties, and the tails that are kept."""

import json
import os
from functools import cache

import numpy as np
import pytest

import waloddi
from studies import precision
from tests.helpers import BEARINGS, FAMILIES, ROOT, python
from waloddi import _core
from waloddi._base.core_inputs import Observations, Params, Rounding, Rows
from waloddi._base.measures import Edf
from waloddi._engine import null_distribution
from waloddi._engine.pvalue import EQUAL_WITHIN
from waloddi._engine.simulation import Job, Simulation

INSTRUCTION_SETS = ("scalar", "sse2", "sse4_2", "avx2", "avx512", "neon")


def replicates(job, count):
    return Simulation.of({"rng": 1}).kept(job, count)


def fingerprint():
    """Numbers found in double precision, and numbers found in single."""
    x, double = BEARINGS, []
    for family in FAMILIES:
        for data in (
            x,
            waloddi.Sample(x, censored=x > 100),
            waloddi.Sample.grouped(x[2::3], [3, 5, 8, 9, 7, 4, 2]),
        ):
            test = waloddi.edf_test(data, family, n_resamples=199, rng=1)
            double += [test.statistic, test.pvalue, test.fit.loglik, *test.fit.params.values()]
        double.append(waloddi.max_runs(x, family).runs)
    double += replicates(precision.null("weibull", 600), 40).ravel().tolist()
    return double, [
        replicates(job, 40).mean(axis=0)[:3].tolist() for job in precision.JOBS.values()
    ]


@cache
def own_fingerprint():
    return fingerprint()


@pytest.mark.parametrize("name", INSTRUCTION_SETS)
def test_every_instruction_set_gives_the_same_numbers(name):
    code = (
        "import json; from waloddi import _core\n"
        f"if _core.instruction_set() == {name!r}:\n"
        "    from tests.engine.test_lanes import fingerprint; print(json.dumps(fingerprint()))"
    )
    printed = python(
        "-c", code, cwd=ROOT, env=os.environ | {"WALODDI_SIMD": name}, check=True
    ).stdout
    if not printed and name not in ("scalar", _core.instruction_set()):
        pytest.skip(f"this processor or build has no {name}")
    (double, single), (own_double, own_single) = json.loads(printed), own_fingerprint()
    np.testing.assert_allclose(double, own_double, rtol=1e-10)
    np.testing.assert_allclose(single, own_single, rtol=2e-5, atol=1e-6)


@pytest.mark.parametrize("name", ["Weibull, n = 30", "Weibull with mixed suspensions, n = 30"])
def test_single_precision_is_used_and_hides_in_the_simulation_error(name):
    assert 1e-9 < precision.gaps(name, 200_000).max() < 0.1


@pytest.mark.parametrize("family", ["normal", "lognormal", "weibull", "gumbel_max"])
@pytest.mark.parametrize("method", ["mle", "median-ranks"])
def test_a_rounded_replicate_that_repeats_the_sample_ties_with_it(family, method):
    bent = family in ("lognormal", "weibull")
    population = precision.population(family, Params(0, 10, 0.1) if bent else Params(10, 1))
    measure = Edf(precision.model(family, method))
    rows = replicates(Job(population.source(5, rounding=Rounding(1.0, 0.0)), measure), 5000)
    sample = Observations(Rows(np.array([9.0, 10, 10, 10, 11])))
    gaps = np.abs(rows / _core.measure(measure, sample, 0) - 1)
    repeats = gaps.max(axis=1) < 1e-4
    assert repeats.sum() > 50
    assert gaps[repeats].max() < EQUAL_WITHIN


def test_an_upper_tail_gives_exactly_the_quantiles_of_all_the_replicates():
    job, simulation = precision.null("weibull", 5), Simulation.of({"rng": 3})
    levels = np.array([0.9, 0.95, 0.9999])
    whole = null_distribution.simulate_nulls(job, [0, 2], 250_000, simulation)
    tails = null_distribution.simulate_nulls(job, [0, 2], 250_000, simulation, tail=0.1)
    for everything, tail in zip(whole, tails, strict=True):
        assert tail.n_resamples == 250_000 > 5 * tail.values.size
        np.testing.assert_array_equal(
            tail.quantile_with_error(levels), everything.quantile_with_error(levels)
        )
        with pytest.raises(ValueError, match="below the replicates that were kept"):
            tail.quantile(np.array([0.5]))


@pytest.mark.parametrize("count", [1, 31, 33, 257])
def test_fewer_replicates_are_the_first_of_more(count):
    for job in precision.JOBS.values():
        np.testing.assert_allclose(replicates(job, count), replicates(job, 300)[:count], rtol=1e-5)


def test_a_threshold_search_that_lands_on_its_root_gives_no_wild_statistic():
    # In single precision, about one search in 200,000 meets a slope of exactly zero twice.
    job = precision.JOBS["weibull3, n = 20"]
    for replicate in (215_535, 283_657, 333_035):
        blocks = ("marsaglia-bray", 2026, replicate // 256, 256)
        assert job.rows(blocks, 256, 1)[:, 2].max() < 2.5
