from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import waloddi
from waloddi import InputError, Sample

from .helpers import BEARINGS, FAMILIES, strict_json

seeds = st.integers(0, 2**32)
QUICK = {"n_resamples": 99, "rng": 1}


def outcome(sample, family):
    """Numbers that have no units."""
    test = waloddi.edf_test(sample, family, **QUICK)
    shares = test.fit.cdf(np.quantile(sample.values, [0.1, 0.5]))
    return [test.statistic, test.pvalue, *shares, waloddi.max_runs(sample, family).runs]


@settings(max_examples=120)
@given(
    seeds,
    st.sampled_from(FAMILIES),
    st.floats(-250, 250),
    st.sampled_from(["plain", "censored", "rounded"]),
)
def test_order_and_units_change_nothing(seed, family, exponent, kind):
    rng = np.random.default_rng(seed)
    x = 3 + rng.weibull(2, 25)
    x = np.round(x, 1) if kind == "rounded" else x
    censored, order = (rng.random(25) < 0.2) & (kind == "censored"), rng.permutation(25)
    moved = Sample(x[order] * 10**exponent, censored[order])
    np.testing.assert_allclose(
        outcome(moved, family), outcome(Sample(x, censored), family), rtol=1e-6
    )


@pytest.mark.parametrize("factor", [1e-250, 1e250])
def test_a_whole_analysis_in_extreme_units(factor):
    plain, scaled = (waloddi.analyze(BEARINGS * f, **QUICK) for f in (1, factor))
    assert scaled.ranking == plain.ranking
    assert scaled.vote.votes == plain.vote.votes
    assert scaled.homogeneity.pvalue == plain.homogeneity.pvalue
    for family in plain.ranking:
        one, other = (result.candidates[family] for result in (plain, scaled))
        assert other.b10.lower_bound / factor == pytest.approx(one.b10.lower_bound)
        assert [t.pvalue for t in other.evidence.values()] == [
            t.pvalue for t in one.evidence.values()
        ]


@given(seeds)
def test_a_large_offset_costs_no_accuracy(seed):
    far = 1e9 + np.random.default_rng(seed).weibull(2.5, 40)
    near = far - 1e9
    # So far from zero, a logarithm is a straight line to nine digits.
    twins = {"weibull": "gumbel_min", "lognormal": "normal"}
    for family in set(FAMILIES) - {"exponential"}:
        one, other = (
            waloddi.edf_statistics(far, family),
            waloddi.edf_statistics(near, twins.get(family, family)),
        )
        assert one.ad == pytest.approx(other.ad, rel=1e-4 if family.endswith("3") else 1e-7)
    assert waloddi.q_test(far).statistic == pytest.approx(waloddi.q_test(near).statistic, rel=1e-12)
    assert waloddi.max_runs(far, "normal").runs == waloddi.max_runs(near, "normal").runs


values = st.one_of(
    st.floats(),
    st.floats(0, 1e300),
    st.floats(1, 1 + 1e-14),
    st.integers(0, 4).map(float),
    st.floats(1, 100),
)
arrays = st.one_of(*(st.lists(part, max_size=30) for part in (values, *values.element_strategies)))


@settings(max_examples=200)
@given(arrays, seeds, st.booleans())
def test_any_floats_give_a_sound_result_or_a_clear_error(x, seed, with_runouts):
    censored = np.random.default_rng(seed).random(len(x)) < 0.3 * with_runouts
    try:
        sample = Sample(x, censored)
    except InputError:
        return
    if censored.all():
        with pytest.raises(InputError, match="every item is a runout"):
            waloddi.analyze(sample)
        return
    result = waloddi.analyze(sample, n_resamples=39, rng=1)
    tests = [t for c in result.candidates.values() for t in (c.test, *c.evidence.values()) if t]
    assert all(0 < test.pvalue <= 1 and not np.isnan(test.statistic) for test in tests)
    assert strict_json(result)["conclusion"] == result.conclusion
    assert result.conclusion[:10] in str(result)


PIECES = [
    *"0123456789" * 3,
    *",;\t \n\n\n\r.\"'#+->eD",
    "life",
    "count",
    "upper",
    "censored",
    "Mean",
    "inf",
    "é",
    "\0",
]
STARTS = [
    b"",
    b"\xff\xfe",
    b"\xef\xbb\xbf",
    b"PK\x03\x04",
    b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1",
    b"\x93NUMPY\x01\x00",
]
contents = st.one_of(
    st.tuples(st.sampled_from(STARTS), st.binary(max_size=600)).map(b"".join),
    st.lists(st.sampled_from(PIECES), min_size=8, max_size=60).map(
        lambda parts: "".join(parts).encode()
    ),
)


@settings(max_examples=1500)
@given(contents)
@pytest.mark.filterwarnings("ignore::waloddi.DataWarning")
def test_any_bytes_give_a_sample_or_a_clear_error(tmp_path_factory, content):
    path = tmp_path_factory.getbasetemp() / "any_bytes"
    path.write_bytes(content)
    with suppress(InputError):
        assert waloddi.read_sample(path).n >= 3
