"""The account of recording: as inferred, as stated, and as replicates repeat it."""

import json
import pickle

import numpy as np
import pytest

import waloddi
from studies.recorders import RECORDERS
from waloddi import InputError, Sample
from waloddi._base.measures import Estimates
from waloddi._data.recording.account import windows_of
from waloddi._data.sample import record_of
from waloddi._data.subsamples import part_maker
from waloddi._engine.replicas import source_like
from waloddi._engine.simulation import Job, Simulation
from waloddi._fitting.fit import distribution_of, model_of

INF = np.inf
STOPPED = Sample([41.3, 52.9, 68.1, 75.0, 75.0], [0, 0, 0, 1, 1])
INSPECTED = Sample.intervals([-INF, 20, 20, 60, 80], [20, 40, 40, 80, INF])
MIXED = Sample.intervals([11.5, 32.1, 60, 60, 140], [11.5, 32.1, 140, 140, 220])


def windows(sample):
    return windows_of(record_of(sample))


@pytest.mark.parametrize(
    ("recording", "sight", "ending", "detail"),
    [
        ("complete", "watched", "none", {"assumed": ()}),
        ("rounded", "watched", "none", {"resolution": 2}),
        ("early stop", "watched", "fixed-time", {"stop": 75, "assumed": ()}),
        ("stop by count", "watched", "fixed-count", {"stop": None}),
        ("suspensions", "watched", "mixed", {}),
        ("common schedule", "shared inspections", "mixed", {}),
        ("own schedules", "own inspections", "none", {}),
        ("inspected once", "inspected once", "mixed", {"assumed": ()}),
        ("watched, then inspected", "watched and inspected", "none", {"watched_until": 60}),
        ("half watched, half inspected", "watched and inspected", "none", {"watched_until": None}),
    ],
)
def test_what_is_inferred(rng, recording, sight, ending, detail):
    sample = RECORDERS[recording](100 * rng.weibull(2, 80), rng)
    found = sample.recording
    assert (found.sight, found.ending, found.stated) == (sight, ending, ())
    assert {name: getattr(found, name) for name in detail} == detail
    assert json.loads(json.dumps(sample.to_dict()))["recording"]["sight"] == sight


@pytest.mark.parametrize("recording", RECORDERS)
def test_replicates_tell_as_much_as_fresh_samples(rng, recording):
    """The twin draws lives in NumPy and records them by the true rule, which the package infers."""

    def fresh():
        return RECORDERS[recording](100 * rng.weibull(2, 300), rng)

    twins = [waloddi.fit(fresh(), "weibull").params for _ in range(250)]
    wanted = np.log([[one["scale"], one["shape"]] for one in twins]).std(axis=0)
    truth = distribution_of(waloddi.fit([1, 2, 3], "weibull", fixed={"shape": 2, "scale": 100}))
    source = source_like(fresh(), truth, same_failures=False)
    job = Job(source, Estimates(model_of(waloddi.fit([1, 2, 3], "weibull"))))
    rows = np.log(Simulation.of({"rng": 1}).kept(job, 1000)[:, 1:3])
    assert rows.std(axis=0) == pytest.approx(wanted, rel=0.2)
    assert rows.mean(axis=0) == pytest.approx(np.log([100, 0.5]), abs=0.06)


def test_items_are_watched_until_the_inspections_begin():
    times, _, watched, _ = windows(MIXED).timeline
    assert (times[:3].tolist(), watched[:3].tolist()) == ([60, 140, 220], [1, 0, 0])


def test_one_watched_item_leaves_the_others_inspected_once(rng):
    own = windows(RECORDERS["inspected once, but one watched"](100 * rng.weibull(2, 50), rng)).own
    assert (own.once.total(), own.period.tolist()) == (49, [0])


def test_a_stop_can_be_stated():
    tied = Sample([41.3, 52.9, 75.0, 75.0], [0, 0, 0, 1])
    assert (tied.censoring, tied.recorded(stop=75).censoring) == ("fixed-count", "fixed-time")
    assert tied.recorded(stop="count").recording.assumed == ()
    assert windows(STOPPED.recorded(stop=90)).timeline.times.tolist() == [75, 90]
    own = STOPPED.recorded(stop=[50, 200, INF, 75, 75])
    assert windows(own).own.last.tolist() == [50, 75, 75, 200, INF]
    assert own.recording.stated == ("stop",)
    assert windows(part_maker(own)([0, 1, 3])).own.last.tolist() == [50, 75, 200]
    assert windows(pickle.loads(pickle.dumps(own))).own.last.tolist() == [50, 75, 75, 200, INF]


def test_a_stop_that_no_item_reached_is_honoured():
    sample = Sample([41.3, 52.9, 68.1, 71.7, 74.2]).recorded(stop=75)
    assert waloddi.edf_test(sample, "weibull", rng=1).source == "simulation"


def test_inspections_can_be_stated():
    stated = INSPECTED.recorded(inspections=[20, 40, 45, 60, 80])
    assert windows(stated).timeline.times.tolist() == [20, 40, 45, 60, 80, INF]
    assert windows(INSPECTED.recorded(period=20)).own.period.tolist() == [20] * 5
    assert windows(INSPECTED.recorded(period=[INF, 20, 20, 20, INF])).own.once.total() == 2
    stated = MIXED.recorded(watched_until=50, inspections=[60, 140, 220])
    assert windows(stated).timeline.watched.tolist() == [1, 0, 0, 0]
    for sample in (stated, MIXED.recorded(watched_until=60, period=80)):
        assert waloddi.fit(sample, "weibull").params == waloddi.fit(MIXED, "weibull").params
        assert 0 < waloddi.edf_test(sample, "weibull", rng=1, n_resamples=99).pvalue <= 1


@pytest.mark.parametrize(
    ("sample", "stated", "message"),
    [
        (STOPPED, {"stop": 60}, "row 2 failed at 68.1, after its stated stop"),
        (STOPPED, {"stop": [90] * 5}, "row 3 ran out at 75, before its stated stop"),
        (STOPPED, {"stop": "count"}, "not at the last failure"),
        (STOPPED, {"stop": [90, 90]}, "2 entries for 5"),
        (STOPPED, {"period": 10}, "which inspections cannot show"),
        (STOPPED, {"watched_until": 50}, "after the watch ended"),
        (INSPECTED, {"inspections": [20, 30, 40, 60, 80]}, "row 1 .* not between inspections"),
        (INSPECTED, {"period": 10}, "longer than its period"),
        (INSPECTED, {"period": 20, "inspections": [20]}, "not both"),
        (MIXED, {"watched_until": 100}, "though it was watched until 100"),
        (Sample.grouped([1, 2, 3], [4, 5, 6]), {"stop": 3}, "grouped"),
    ],
)
def test_a_statement_that_the_rows_contradict_is_refused(sample, stated, message):
    with pytest.raises(InputError, match=message):
        sample.recorded(**stated)
