import numpy as np
import pytest
from scipy import optimize, special

import waloddi
from studies.curve_scenarios import Scenario
from tests.helpers import SHARED, python

LAMINATE = SHARED / "reference" / "sn_laminate_panel.csv"
needs_laminate = pytest.mark.skipif(
    not LAMINATE.exists(), reason="needs the reference material in ../shared"
)
NODES, WEIGHTS = special.roots_hermitenorm(64)


def test_a_line_with_runouts(race):
    import surpyval

    stress, sample = Scenario("line", "weibull", 50, 5, 0.15).draw(np.random.default_rng(1))
    lives, censored = sample.values, sample.censored
    centred = np.log(stress / 260)[:, None]

    def ours():
        return waloddi.fit_curve(stress, waloddi.Sample(lives, censored), family="weibull")

    def theirs():
        return surpyval.WeibullAFT.fit(x=lives, Z=centred, c=censored.astype(int))

    assert 1 / ours().params["sigma"] == pytest.approx(theirs().params[1], rel=1e-3)
    work = "Weibull S-N line with runouts, n = 50"
    race(work, "surpyval's `WeibullAFT.fit`", ours, theirs, 50, rounds=200, peer_rounds=20)


def scipy_random_limit(stress, lives, censored):
    """The log-likelihood of ln(life): all specimens at once on Gauss-Hermite nodes, by BFGS."""
    logs, ratios = np.log(lives)[:, None], (stress / stress.min())[:, None]

    def minus_loglik(params):
        a, b, ln_sigma, limit_mu, ln_limit_sigma = params
        excess = ratios - np.exp(limit_mu + np.exp(ln_limit_sigma) * NODES)
        z = (logs - a - b * np.log(np.maximum(excess, 1e-30))) * np.exp(-ln_sigma)
        densities = np.exp(-(z[~censored] ** 2) / 2 - ln_sigma) / np.sqrt(2 * np.pi)
        chances = np.append(densities @ WEIGHTS, special.ndtr(-z[censored]) @ WEIGHTS)
        return -np.log(chances / WEIGHTS.sum() + 1e-300).sum()

    b, a = np.polyfit(np.log(ratios[:, 0] - 0.8), logs[:, 0], 1)
    return -optimize.minimize(minus_loglik, [a, b, np.log(0.4), np.log(0.8), np.log(0.03)]).fun


@needs_laminate
def test_the_random_fatigue_limit(race):
    stress, lives, flags = np.loadtxt(LAMINATE, delimiter=",", skiprows=1).T
    censored = flags == 1

    def ours():
        return waloddi.fit_curve(stress, waloddi.Sample(lives, censored), "random-limit")

    def theirs():
        return scipy_random_limit(stress, lives, censored)

    assert ours().loglik + np.log(lives[~censored]).sum() == pytest.approx(theirs(), abs=1e-3)
    work = "random fatigue limit of the laminate, n = 125"
    race(work, "vectorised SciPy, from a good start", ours, theirs, 20, rounds=50, peer_rounds=20)


@needs_laminate
def test_the_whole_process(race):
    race(
        "`waloddi curve` as a whole process, n = 125",
        '`python -c "import scipy.stats"`',
        lambda: python("-m", "waloddi", "curve", LAMINATE, "--workers", 2, check=True),
        lambda: python("-c", "import scipy.stats", check=True),
        5,
        rounds=4,
        at_most=True,
    )
