"""The one planner: by which route a null distribution is found, and why.

A test says what it could offer, and the planner chooses. Routes differ in cost, and never in the
question that they answer. Every threshold between two routes stands here, once.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Literal, NamedTuple, TypeAlias

Route: TypeAlias = Literal[
    "table", "shared simulation", "vector simulation", "scalar simulation", "large-sample law"
]

# Up to this many items a simulation is quick whatever the recording, so no law is used.
MOST_ITEMS_ALWAYS_SIMULATED = 150
# From how many failures each large-sample law keeps its error rate. For classes and intervals
# they are counted on the rarer side: failed by some time, or sound at it.
LAW_FROM = {
    "suspended": 40,
    "watched": 100,
    "inspected": 120,
    "free location": 150,
    "least squares": 150,
    "runs": 150,
    "order statistics": 3001,
    "extremes": 121,
}
# What rounding may add to A² before a table, and before a law, no longer serves.
ROUNDING_IN_A_TABLE = 1e-4
ROUNDING_IN_A_LAW = 0.25
# The ties that a sample may expect before a table of spacings or runs no longer serves.
TIES_IN_A_TABLE = 0.02
# What it may add to n·Q, whose deviation in a large normal sample is about 0.35, before Q's law no
# longer serves; and the most that a step may be of the gap below the largest value, for the
# quotients' law.
ROUNDING_IN_THE_LAW_OF_Q = 0.005
ROUNDING_IN_THE_LAW_OF_QUOTIENTS = 0.02
# Pooled levels are simulated unrounded if neither the fullest cell's probability nor the sum of the
# failures' squared ones passes this. Rounding then adds less than 0.002 to A².
ROUNDING_IN_A_STANDARD_PROGRAMME = 0.005
# From this many rows of one size, a few simulations serve them all.
LEAST_SHARING = 20

# Up to so many failures a bound comes from simulated pivots, and beyond them from the likelihood.
# The second is for the forms that have no quick equation for their estimates.
MOST_FOR_KEPT_PIVOTS = 100
MOST_FOR_SLOW_PIVOTS = 25
# With fewer failures than this, it comes from refits under the sample's own recording.
LEAST_FOR_LIKELIHOOD = 3

# A simulated p-value takes the first of these numbers of replicates that fits in its seconds.
# A side test, which decides nothing, gets less time; and the last is for very slow work alone.
REPLICATES = (9_999, 1_999, 999, 199)
SECONDS, SIDE_TEST_SECONDS, SLOW_SECONDS = 0.25, 0.03, 30.0

_SECONDS: ContextVar[float | None] = ContextVar("seconds for a side test", default=None)
_FORCED: ContextVar[Route | None] = ContextVar("forced route", default=None)


class Plan(NamedTuple):
    route: Route
    reason: str

    @property
    def simulates(self) -> bool:
        """Whether samples like this one are to be drawn."""
        return self.route in ("vector simulation", "scalar simulation")

    def in_lanes(self, side_by_side: bool) -> "Plan":
        """A simulation's plan, once the core has said whether it runs side by side."""
        return self._replace(route="vector simulation") if side_by_side and self.simulates else self


class LawOffer(NamedTuple):
    """A large-sample law that a test could use, and how much the sample gives it to go on."""

    # Each is a key of `LAW_FROM`, and the law needs the most that any of them does.
    kinds: tuple[str, ...]
    items: int
    failures: int


ANY_SIMULATION = Plan("scalar simulation", "no table or law covers this test")
TABLE = Plan("table", "a shipped table covers this test, family and size")
CARRIED_TABLE = Plan("large-sample law", "the sample is larger than the table, whose limit serves")


def plan(
    n_resamples: int | None,
    *,
    tabulated: bool = False,
    law: LawOffer | None = None,
    sharing: int = 0,
    kept: bool = False,
) -> Plan:
    """The cheapest route that keeps the test's error rate.

    Args:
        tabulated: Whether a shipped table has this very null distribution.
        sharing: How many samples could take their nulls from the same few simulations.
        kept: Whether one simulation, made once with a fixed seed, serves all samples like this.
    """
    is_shared = kept or sharing > 1
    offered = {"table": tabulated, "large-sample law": law, "shared simulation": is_shared}
    if (forced := _FORCED.get()) and offered.get(forced, True):
        return Plan(forced if forced in offered else "scalar simulation", "this route was forced")
    if n_resamples:
        return Plan("scalar simulation", "n_resamples was given")
    if tabulated:
        return TABLE
    reason = ANY_SIMULATION.reason
    if law:
        needed = max(LAW_FROM[kind] for kind in law.kinds)
        if law.failures >= needed and law.items > MOST_ITEMS_ALWAYS_SIMULATED:
            return Plan("large-sample law", f"the law holds from {needed:,} failures")
        reason = "no table covers this sample, and it is too small for the large-sample law"
    if kept:
        return Plan("shared simulation", "all samples of this size and family have one null")
    if sharing >= LEAST_SHARING:
        return Plan(
            "shared simulation", f"{sharing:,} samples of one size have nulls that are alike"
        )
    return Plan("scalar simulation", reason)


def affordable_replicates(microseconds: float) -> int:
    """The default number for a p-value, if each replicate takes about so long."""
    brief = _SECONDS.get()
    limits = (SECONDS, SECONDS, SLOW_SECONDS) if brief is None else (brief,) * 3
    fitting = (
        n for n, most in zip(REPLICATES, limits, strict=False) if n * microseconds <= most * 1e6
    )
    return next(fitting, REPLICATES[-1])


@contextmanager
def briefly(seconds: float = SIDE_TEST_SECONDS) -> Iterator[None]:
    """Gives tests fewer replicates by default. Their routes and error rates stay as they are."""
    token = _SECONDS.set(seconds)
    try:
        yield
    finally:
        _SECONDS.reset(token)


def lanes_allowed() -> bool:
    return _FORCED.get() != "scalar simulation"


@contextmanager
def forcing(route: Route) -> Iterator[None]:
    """Takes this route wherever it exists, so that tests and studies can compare two routes."""
    token = _FORCED.set(route)
    try:
        yield
    finally:
        _FORCED.reset(token)
