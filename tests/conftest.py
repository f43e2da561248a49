import os

import matplotlib
import numpy as np
import pytest
from hypothesis import HealthCheck, settings

from .helpers import SHARED

matplotlib.use("Agg")
settings.register_profile(
    "quick",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("quick")


def pytest_runtest_setup(item):
    if item.get_closest_marker("shared") and not SHARED.is_dir():
        if os.environ.get("WALODDI_REQUIRE_SHARED"):
            pytest.fail("the reference material in ../shared is required but absent")
        pytest.skip("needs the reference material in ../shared")


@pytest.fixture
def rng():
    return np.random.default_rng(12)
