import json
import subprocess
import sys
from pathlib import Path

import numpy as np

import waloddi

ROOT = Path(__file__).parent.parent
SHARED = ROOT.parent / "shared"
EXAMPLES = ROOT / "examples"
BEARINGS = np.loadtxt(EXAMPLES / "ball_bearings.csv", skiprows=1)
PLAIN = ("normal", "lognormal", "weibull", "exponential", "gumbel_min", "gumbel_max")
FAMILIES = (*PLAIN, "weibull3", "lognormal3")
ALL_FAMILIES = (*FAMILIES, "logistic", "loglogistic", "frechet", "gamma", "birnbaum_saunders")
METHODS = ("mle", "median-ranks", "mean-ranks", "symmetrical-ranks", "moments")


def shared_sample(name, folder="data", **options):
    return waloddi.read_sample(SHARED / folder / f"{name}.csv", **options)


def strict_json(result):
    return json.loads(json.dumps(result.to_dict(), allow_nan=False))


def python(*arguments, **options):
    return subprocess.run(
        [sys.executable, *map(str, arguments)],
        capture_output=True,
        text=True,
        timeout=120,
        **options,
    )


def assert_rate(hits, wanted=0.05, at_most=False):
    """Within 3.5 binomial standard errors of the wanted rate, or for a discrete test not above."""
    allowed = 3.5 * np.sqrt(wanted * (1 - wanted) / len(hits))
    assert np.mean(hits) <= wanted + allowed
    assert at_most or np.mean(hits) >= wanted - allowed
