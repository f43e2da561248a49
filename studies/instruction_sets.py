"""The same seeded tests under each instruction set that this processor has."""

import json
import os
import subprocess
import sys
import time
from collections.abc import Iterator

import numpy as np

import waloddi
from waloddi import _core

from .common import SEED, table

NAMES = ("avx512", "avx2", "neon", "sse4_2", "sse2", "scalar")


def samples(each: int) -> Iterator[waloddi.Sample]:
    rng = np.random.default_rng(SEED)
    for _ in range(each):
        # Rounding keeps the data the same whatever instructions NumPy draws them with.
        lives, ends = (100 * rng.weibull(2.5, 30)).round(6), rng.uniform(20, 260, 30).round(6)
        period = ends / 4
        yield waloddi.Sample(lives)
        yield waloddi.Sample(np.minimum(lives, 100), lives > 100)
        yield waloddi.Sample(np.minimum(lives, ends), lives > ends)
        yield waloddi.Sample(np.ceil(lives / 5) * 5)
        found = np.ceil(lives / period) * period
        yield waloddi.Sample.intervals(found - period, found)


def outcome(each: int) -> dict:
    start = time.process_time()
    tests = [
        waloddi.edf_test(sample, family, n_resamples=9999, rng=SEED, workers=1)
        for sample in samples(each)
        for family in ("weibull", "lognormal", "loglogistic")
    ]
    return {
        "name": _core.instruction_set(),
        "seconds": time.process_time() - start,
        "pvalues": [test.pvalue for test in tests],
        "statistics": [test.statistic for test in tests],
    }


def under(name: str, each: int) -> dict | None:
    command = [sys.executable, "-W", "ignore", "-m", __name__, str(each)]
    found = json.loads(subprocess.check_output(command, env=os.environ | {"WALODDI_SIMD": name}))
    return found if found["name"] == name else None


def instruction_sets() -> str:
    outcomes = [found for name in NAMES if (found := under(name, 20))]
    widest = outcomes[0]
    rows = []
    for found in outcomes:
        gaps = np.abs(np.subtract(found["pvalues"], widest["pvalues"]))
        drift = np.abs(np.divide(found["statistics"], widest["statistics"]) - 1).max()
        slower = found["seconds"] / widest["seconds"]
        cells = [np.count_nonzero(gaps), f"{gaps.max():.1g}", f"{drift:.1g}", f"{slower:.1f}"]
        rows.append([found["name"], *cells])
    heading = ["p-values that differ", "largest gap in p", "relative gap in A²", "processor time"]
    return table([f"Against {widest['name']}", *heading], rows)


SECTIONS = {"instruction-sets": instruction_sets}

if __name__ == "__main__":
    print(json.dumps(outcome(int(sys.argv[1]))))
