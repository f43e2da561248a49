import numpy as np
import pytest

from tests import twins
from tests.helpers import BEARINGS
from waloddi import InputError, Sample, fit, likelihood_grid, likelihood_scan


@pytest.mark.parametrize("k", [23, 22, 10])
@pytest.mark.parametrize("shapes", [np.geomspace(0.3, 40, 11), np.linspace(0.3, 40, 47)])
def test_grid_matches_the_likelihood(k, shapes):
    locations = [-100, 0, 10, 17.87]
    wanted = [[twins.weibull_profile(BEARINGS, k, m, mu) for mu in locations] for m in shapes]
    np.testing.assert_allclose(
        likelihood_grid(BEARINGS, shapes, locations, k=k).loglik, wanted, rtol=1e-11
    )


@pytest.mark.parametrize("count", [7, 8, 256, 259, 600])
def test_evenly_rising_shapes_lose_no_digits_to_their_shortcut(count):
    sample = Sample(BEARINGS, censored=np.arange(23) % 5 == 1, counts=np.arange(23) % 3 + 1)
    shapes, locations = np.linspace(0.3, 90, count), [-100, 0, 17.87]
    rising, falling = (likelihood_grid(sample, s, locations).loglik for s in (shapes, shapes[::-1]))
    np.testing.assert_allclose(rising, falling[::-1], rtol=1e-13)


def test_best_cell_is_near_the_fit_with_runouts_and_on_any_threads():
    sample = Sample(BEARINGS, censored=np.arange(23) % 5 == 0)
    axes = np.linspace(1, 3, 400), np.linspace(20, 28.9, 400)
    grid, fitted = likelihood_grid(sample, *axes, workers=2), fit(sample, "weibull3")
    assert grid.best == pytest.approx(fitted.params | {"loglik": fitted.loglik}, rel=0.01)
    assert fitted.loglik - 1e-3 < grid.best["loglik"] <= fitted.loglik
    np.testing.assert_array_equal(grid.loglik, likelihood_grid(sample, *axes, workers=1).loglik)


def test_the_least_value_is_singular_and_beyond_it_impossible():
    grid = likelihood_grid(BEARINGS, [0.5, 2], [0, 17.88, 20])
    assert grid.singular.tolist() == [False, True, False]
    assert np.isnan(grid.loglik[:, 1]).all()
    assert (grid.loglik[:, 2] == -np.inf).all()
    assert grid.best["location"] == 0


def test_the_reports_scan():
    scan = likelihood_scan(BEARINGS, k=22)
    np.testing.assert_allclose(scan.locations, 1.788 * np.arange(11))
    wanted = [twins.weibull_shape(BEARINGS - location, 22) for location in scan.locations[:10]]
    np.testing.assert_allclose(scan.shapes[:10], wanted, rtol=1e-9)
    assert str(scan).endswith("singular")


def test_refusals():
    with pytest.raises(InputError, match="limit"):
        likelihood_grid(BEARINGS, np.ones(100_000), np.zeros(100_000))
    with pytest.raises(InputError, match="positive"):
        likelihood_grid(BEARINGS, [0.0], [0.0])
