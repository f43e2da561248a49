"""What the docs promise of seeds and instruction sets."""

import os
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import pytest

import waloddi
from studies import instruction_sets
from tests.helpers import BEARINGS, ROOT, python
from waloddi import _core
from waloddi._engine.instructions import FUSED

PLAIN = [name for name in instruction_sets.NAMES if name not in FUSED]


@pytest.mark.parametrize("names", [FUSED, PLAIN], ids=["fused", "plain"])
def test_one_kind_of_arithmetic_gives_exactly_the_same_numbers(names, monkeypatch):
    monkeypatch.chdir(ROOT)
    outcomes = [found for name in names if (found := instruction_sets.under(name, 1))]
    if len(outcomes) < 2:
        pytest.skip("this processor has only one such instruction set")
    for found in outcomes[1:]:
        assert found["pvalues"] == outcomes[0]["pvalues"]
        assert found["statistics"] == outcomes[0]["statistics"]


@pytest.mark.parametrize(("pin", "is_honoured"), [("scalar", True), ("scaler", False)])
def test_a_pin_is_honoured_or_warned_of(pin, is_honoured):
    code = "import waloddi; print(waloddi.edf_test([3, 5, 6, 9], 'normal').instruction_set)"
    run = python("-c", code, env=os.environ | {"WALODDI_SIMD": pin}, check=True)
    assert (run.stdout.strip() == pin) == is_honoured
    assert (f"WALODDI_SIMD={pin} has no effect" in run.stderr) != is_honoured


@pytest.mark.skipif(_core.instruction_set() not in FUSED, reason="the worker would not differ")
def test_a_worker_with_other_arithmetic_is_warned_of(monkeypatch):
    monkeypatch.setenv("WALODDI_SIMD", "scalar")
    groups = {"short": BEARINGS[:12], "long": BEARINGS[12:]}
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        with pytest.warns(waloddi.OptionWarning, match="a worker uses scalar"):
            waloddi.edf_test(BEARINGS, "weibull", n_resamples=99, executor=pool)
        with pytest.warns(waloddi.OptionWarning, match="a worker uses scalar"):
            result = waloddi.analyze_groups(groups, families=["normal"], executor=pool)
    assert result.groups["short"].instruction_set == "scalar"
