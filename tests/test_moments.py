import numpy as np
import pytest
from scipy import stats

import waloddi
from waloddi import InputError, NotApplicableError, Sample, moment_functions, moment_vote

from . import twins
from .helpers import BEARINGS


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


def test_peaks_valleys_and_the_cusp(rng):
    loads = waloddi.prepare_loads([5, 1, 2, 2, 3, 3, 0, 0, 4, 2, 9], cutoff=None)
    assert (loads.peaks.tolist(), loads.valleys.tolist()) == ([3, 4], [1, 0, 2])
    peaks = np.concatenate([rng.uniform(300, 700, 200), rng.uniform(750, 4000, 60)])
    history = np.append(np.column_stack([0 * peaks, peaks]), 0)
    assert 680 < waloddi.prepare_loads(history).cutoff < 800
    assert waloddi.prepare_loads(history, cutoff=720).loads.tolist() == peaks[200:].tolist()


def test_occurrences():
    assert waloddi.occurrences([[9, 7], [4, 7], [1, 0]], axis=0).tolist() == [
        [5, 0],
        [3, 7],
        [1, 0],
    ]
    with pytest.raises(InputError, match=r"exceedances\[1\]"):
        waloddi.occurrences([9, 2, 3])
