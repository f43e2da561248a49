import numpy as np
import pytest

import waloddi
from tests.helpers import EXAMPLES, SHARED, python


@pytest.mark.parametrize(
    ("path", "n", "target"),
    [
        (EXAMPLES / "ball_bearings.csv", 23, 1.5),
        (SHARED / "data" / "aluminium_6061_21kpsi.csv", 101, 3),
        (SHARED / "data" / "spruce_lamellae.csv", 2524, 15),
    ],
    ids=["bearings", "aluminium", "spruce"],
)
def test_the_whole_process(race, path, n, target):
    if not path.exists():
        pytest.skip("needs the reference material in ../shared")
    race(
        f"`waloddi analyze` as a whole process, n = {n:,}",
        '`python -c "import scipy.stats"`',
        lambda: python("-m", "waloddi", "analyze", path, "--workers", 2, check=True),
        lambda: python("-c", "import scipy.stats", check=True),
        target,
        rounds=4,
        at_most=True,
    )


def test_an_analysis_grows_linearly(race):
    large, small = (100 * np.random.default_rng(1).weibull(2.5, n) for n in (100_000, 10_000))
    race(
        "`analyze`, n = 100,000",
        "n = 10,000",
        lambda: waloddi.analyze(large, rng=1, workers=2),
        lambda: waloddi.analyze(small, rng=1, workers=2),
        12,
        rounds=3,
        at_most=True,
    )
