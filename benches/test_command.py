import pytest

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
        lambda: python("-m", "waloddi", "analyze", path, "--workers", 1, check=True),
        lambda: python("-c", "import scipy.stats", check=True),
        target,
        rounds=4,
        at_most=True,
    )
