import numpy as np
import pytest

import waloddi
from studies import field
from tests.helpers import SHARED, python

BREAKERS = SHARED / "field" / "circuit_breaker.csv"


def test_late_entry_against_surpyval(race):
    import surpyval

    sample = field.late(field.Truth("", [field.weibull(3)]), 200, np.random.default_rng(1))
    ages, ran_out, entry = sample.values, sample.censored.astype(int), sample.entry

    def ours():
        return waloddi.fit(waloddi.Sample(ages, ran_out, entry=entry), "weibull")

    def theirs():
        return surpyval.Weibull.fit(ages, ran_out, tl=entry)

    assert ours().loglik >= -theirs().neg_ll() - 1e-9
    work = "Weibull fit with late entry, n = 200"
    race(work, "surpyval's `Weibull.fit`", ours, theirs, 20, rounds=100, peer_rounds=20)


def by_surpyval(lives):
    import surpyval

    return surpyval.MixtureModel.fit(lives, dist=surpyval.Weibull, m=2).log_likelihood


def by_reliability(lives):
    from reliability.Fitters import Fit_Weibull_Mixture

    return Fit_Weibull_Mixture(lives, show_probability_plot=False, print_results=False).loglik


# The peers' own warnings, of overflows in their searches, are not ours to mend.
@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    ("peer", "theirs"),
    [
        ("surpyval's `MixtureModel.fit`", by_surpyval),
        ("reliability's `Fit_Weibull_Mixture`", by_reliability),
    ],
    ids=["surpyval", "reliability"],
)
def test_a_mixture_against_its_peers(race, peer, theirs):
    lives = field.WEAK_THIRD.lives(100, np.random.default_rng(1))[0]
    assert waloddi.fit_mixture(lives).loglik >= theirs(lives) - 1e-9
    race(
        "mixture of two Weibulls, n = 100",
        peer,
        lambda: waloddi.fit_mixture(lives),
        lambda: theirs(lives),
        20,
        rounds=100,
        peer_rounds=8,
    )


def test_the_breakers_as_a_whole_process(race):
    if not BREAKERS.exists():
        pytest.skip("needs the reference material in ../shared")
    race(
        "`waloddi analyze` as a whole process, 4,204 breakers with late entry",
        '`python -c "import scipy.stats"`',
        lambda: python("-m", "waloddi", "analyze", BREAKERS, "--workers", 2, check=True),
        lambda: python("-c", "import scipy.stats", check=True),
        3,
        rounds=4,
        at_most=True,
    )
