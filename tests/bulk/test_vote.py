import numpy as np
import pytest
from scipy import stats

import waloddi
from tests import twins
from tests.helpers import BEARINGS
from waloddi import NotApplicableError, Sample, moment_vote


def test_sample_moments_and_the_ballots_of_the_statistics():
    vote = moment_vote(BEARINGS)
    wanted = [
        stats.variation(BEARINGS, ddof=1),
        stats.skew(BEARINGS),
        stats.kurtosis(BEARINGS, fisher=False),
    ]
    np.testing.assert_allclose(vote.moments, [wanted])
    assert len(vote.ballots) == 7
    for name in ("ks", "cvm", "ad"):
        least = min(vote.votes, key=lambda f: getattr(waloddi.edf_statistics(BEARINGS, f), name))
        assert vote.ballots[name] == {family: int(family == least) for family in vote.votes}


@pytest.mark.parametrize(
    ("family", "model"),
    [
        ("normal", stats.norm(1, 0.15)),
        ("lognormal", stats.lognorm(0.3)),
        ("weibull", stats.weibull_min(8)),
    ],
)
def test_pooled_votes_add_up_and_find_the_family(rng, family, model):
    pool = model.rvs((5, 1000), random_state=rng)
    vote, singles = moment_vote(pool), [moment_vote(x) for x in pool]
    assert vote.votes == {
        name: sum(single.votes[name] for single in singles) for name in vote.votes
    }
    assert vote.winner == family
    assert vote.runoff == moment_vote(list(pool), families=list(vote.runoff)).votes
    assert sorted([*vote.runoff, *vote.eliminated]) == sorted(vote.votes)


def test_families_that_cannot_apply_get_no_votes_and_runouts_are_refused():
    vote = moment_vote([-1, 0.5, 1, 2, 4])
    assert vote.votes == {"normal": 7, "lognormal": 0, "weibull": 0, "exponential": 0}
    assert len(vote.notes) == 3
    with pytest.raises(NotApplicableError, match=r"sample 1: .*runouts"):
        moment_vote([BEARINGS, Sample(BEARINGS, censored=BEARINGS > 99)])


def test_shift_scan_finds_a_planted_zero():
    x = stats.weibull_min.ppf((np.arange(40) + 0.5) / 40, 2.2, 46_000, 16_000)
    scan = waloddi.shift_scan(x)
    assert scan.best_shift == pytest.approx(46_000, abs=600)
    given = waloddi.shift_scan(x, [0, 40_000], criterion="ks")
    shifted = twins.frozen("weibull", waloddi.fit(x - 40_000, "weibull").params)
    np.testing.assert_allclose(
        [given.ks[1], given.cvm[1], given.ad[1]], twins.edf_statistics(x - 40_000, shifted)
    )
    assert given.fit.params["location"] == 40_000
