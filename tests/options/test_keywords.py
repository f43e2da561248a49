"""No keyword is ignored in silence: each has its effect, or is warned of or refused."""

from concurrent.futures import ThreadPoolExecutor

import pytest
from matplotlib import pyplot

import waloddi as w
from waloddi import InputError, OptionWarning

from . import bulk, curves, field, functions, public, reading, views
from .entries import LIVES, Unused, effect, weibull

CALLS = functions.CALLS | bulk.CALLS | reading.CALLS | views.CALLS | field.CALLS | curves.CALLS
KEYWORDS = public.keywords()
# These mean the same wherever they stand, so they need no entries.
STREAM = {"n_resamples": effect(310), "rng": effect(77), "generator": effect("xoshiro")}
RUNNING = {"workers", "executor", "progress"}


def each(wanted):
    pairs = [(name, keyword) for name in CALLS for keyword in sorted(KEYWORDS.get(name, ()))]
    return pytest.mark.parametrize(("name", "keyword"), [p for p in pairs if wanted(*p)])


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    pyplot.close("all")


def test_every_keyword_has_an_entry_and_every_entry_a_keyword():
    declared = {(name, keyword) for name, own in KEYWORDS.items() for keyword in own}
    entered = {(name, keyword) for name, call in CALLS.items() for keyword in call.effects}
    shared = {pair for pair in declared if pair[0] in CALLS and pair[1] in {*STREAM, *RUNNING}}
    assert sorted(declared ^ (entered | shared)) == []


def outcome(call, args, keywords):
    """The result, or the refusal. None in an entry's context takes a keyword of the base away."""
    try:
        return call.function(*args, **{k: v for k, v in keywords.items() if v is not None})
    except InputError as error:
        return error


def holds(check, found):
    try:
        return bool(check(found))
    except (AttributeError, TypeError):
        assert isinstance(found, InputError)
        return False


@each(lambda name, keyword: keyword in CALLS[name].effects or keyword in STREAM)
def test_a_keyword_has_its_effect(name, keyword):
    call = CALLS[name]
    entry = call.effects.get(keyword) or STREAM[keyword]
    if isinstance(entry, Unused):
        with pytest.warns(OptionWarning, match=f"^{keyword} has no effect"):
            call.function(*call.args, **call.base | {keyword: entry.value})
        return
    args, others = entry.args or call.args, call.base | entry.context

    def has_effect(seed):
        seeded = others | ({"rng": seed} if others.get("rng") else {})
        without, given = (outcome(call, args, seeded | k) for k in ({}, {keyword: entry.value}))
        if entry.check:
            return (holds(entry.check, without), holds(entry.check, given)) == (False, True)
        return call.shows(given) != call.shows(without)

    # Two simulated p-values can be equal by chance.
    assert any(map(has_effect, (1, 2, 3)))


class Counting(ThreadPoolExecutor):
    submitted = 0

    def submit(self, *args, **keywords):
        self.submitted += 1
        return super().submit(*args, **keywords)


@each(lambda _, keyword: keyword in RUNNING)
def test_how_a_call_is_run_leaves_its_numbers(name, keyword, capsys):
    call = CALLS[name]
    wanted = call.shows(call.function(*call.args, **call.base))
    assert capsys.readouterr().err == ""
    with Counting(2) as pool:
        value = {"workers": 3, "executor": pool, "progress": True}[keyword]
        assert call.shows(call.function(*call.args, **call.base, **{keyword: value})) == wanted
    assert bool(pool.submitted) == (keyword == "executor")
    assert bool(capsys.readouterr().err) == (keyword == "progress")
    with pytest.raises(InputError, match=keyword):
        call.function(*call.args, **call.base, **{keyword: "many"})


UNBROKEN = w.Sample([500, 700, 900], censored=[1, 1, 1])
RANKS = {"method": "median-ranks"}
# Keywords that have an effect elsewhere, but can have none in these calls.
IDLE = [
    (w.critical_values, ("ad", "weibull", 9), {"depth": 2}),
    (w.critical_values, ("ad", "weibull", 9), {"params": {"shape": 2}}),
    (w.critical_values, ("q", "normal", 9), {"params": {"sd": 2}}),
    *(
        (w.critical_values, (statistic, "weibull", 9), RANKS)
        for statistic in ("maxnor", "homogeneity", "tiku-singh")
    ),
    (w.critical_values, ("shapiro-wilk", "normal", 9), RANKS),
    (w.power, ("q", "normal", "gumbel_max", 9), RANKS),
    (w.power, ("ad", "normal", "gumbel_max", 9), {"null_params": {"sd": 2}}),
    (w.batch_test, ([LIVES], "weibull"), RANKS | {"statistic": "maxnor"}),
    (w.fit, (LIVES, "exponential"), RANKS | {"fixed": {"scale": 90}}),
    (w.max_runs, (LIVES, "weibull"), {"min_location": 9}),
    (w.max_runs, (LIVES, "weibull3"), {"min_location": 9, "fixed": {"location": 20}}),
    (w.basis_value, (UNBROKEN,), {"n_resamples": 99, "method": "weibull", "fixed": {"shape": 2}}),
    (lambda **keywords: weibull().plot(**keywords), (), {"rng": 1, "kind": "cdf"}),
    (lambda **keywords: w.moment_vote([LIVES, LIVES**2]).plot(**keywords), (), {"rng": 1}),
    *(
        (reading.read, ({"one": [1, 2, 4]},), given)
        for given in ({"delimiter": ";"}, {"encoding": "cp850"})
    ),
]


@pytest.mark.parametrize(("function", "args", "keywords"), IDLE)
def test_a_keyword_that_can_do_nothing_is_warned_of_at_the_callers_line(function, args, keywords):
    with pytest.warns(OptionWarning, match=f"^{next(iter(keywords))} has no effect") as caught:
        function(*args, **keywords)
    assert "options" in caught[0].filename.rpartition("tests")[2]


@pytest.mark.parametrize(
    ("function", "args", "keywords", "message"),
    [
        (w.batch_test, ([LIVES], "weibull"), {"shape": 2}, "only to the Q test"),
        (w.q_test, (LIVES,), {"shape": 2}, "unknown normal parameter"),
        (w.basis_value, (LIVES,), {"fixed": {"shape": 2}}, "needs the family"),
        (w.max_runs, (LIVES, "weibull"), {"shift": 3}, "applies to a transform"),
        (w.max_runs, (LIVES, "weibull"), {"n_total": 30}, "needs ranks"),
        (w.moment_vote, (LIVES,), {"families": []}, "empty"),
        (w.moment_functions, ("exponential",), {"parameter": 2}, "no parameter"),
        (w.random_sample, ("exponential", {"scale": 1}, 3), {"method": "polar"}, "normal values"),
        (w.pooled_test, ({1: LIVES, 2: LIVES}, "normal"), {"by": [1, 2]}, "no `by`"),
        (w.pooled_test, ([LIVES, LIVES], "normal"), {"by": [1, 2]}, "dimension"),
        (w.power, ("ad", "normal", weibull(), 9), {"cv": 0.3}, "given by name"),
        (reading.read, ("1\n2\n4\n",), {"sheet": 2}, "no sheets"),
    ],
)
def test_a_keyword_that_would_mislead_is_refused(function, args, keywords, message):
    with pytest.raises(InputError, match=message):
        function(*args, **keywords)


@pytest.mark.parametrize("name", [name for name in CALLS if "rng" in KEYWORDS[name]])
def test_a_keyword_that_does_not_exist_is_refused(name):
    call = CALLS[name]
    with pytest.raises(TypeError, match="seed"):
        call.function(*call.args, seed=1)
