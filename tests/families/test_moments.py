import numpy as np
import pytest
from scipy import stats

from waloddi import moment_functions


@pytest.mark.parametrize(
    ("family", "model", "parameters"),
    [
        ("weibull", stats.weibull_min, [0.3, 1, 2, 3.6, 9.9, 10.1, 40]),
        ("lognormal", stats.lognorm, [0.01, 0.3, 2]),
    ],
)
def test_moment_functions_match_scipy(family, model, parameters):
    mean, variance, skewness, excess = model.stats(parameters, moments="mvsk")
    wanted = [np.sqrt(variance) / mean, skewness, excess + 3]
    np.testing.assert_allclose(moment_functions(family, parameters), wanted, rtol=1e-7)


def test_limits_of_the_moment_functions():
    assert moment_functions("weibull", 1e6)[1:] == pytest.approx(
        (stats.gumbel_l.stats(moments="s"), 5.4), rel=1e-4
    )
    assert moment_functions("normal", 0.2) == (0.2, 0, 3)
    assert moment_functions("exponential") == pytest.approx(moment_functions("weibull", 1))
