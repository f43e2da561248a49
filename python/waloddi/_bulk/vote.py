"""Lokensgard's vote among the normal, lognormal, Weibull and exponential families."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Any

import numpy as np

from .._base import checks, door
from .._base.core_inputs import Floats
from .._base.errors import InputError, NotApplicableError
from .._base.measures import Edf
from .._base.result import Result
from .._base.unused import warn_unused
from .._base.wording import listed, table_text
from .._data.arrays import rows_of
from .._data.sample import Sample, as_sample, distinct_failures, observations_of, require_complete
from .._engine.evaluation import measure_sample
from .._engine.simulation import Seed, seed_from
from .._families.catalogue import family_named
from .._families.moments import MOMENT_FAMILIES, moment_functions, sample_moments
from .._fitting.fit import require_support
from .._testing.procedure import chi_square_classes

# Each template's axes, as places in (cv, skewness, kurtosis).
TEMPLATES = {"skewness-cv": (0, 1), "kurtosis-skewness": (1, 2), "kurtosis-cv": (0, 2)}
BALLOTS = (*TEMPLATES, "ks", "cvm", "ad", "chi2")
LEAST_VOTER = 4
_AXES = np.array(list(TEMPLATES.values()))


@dataclass(frozen=True)
class MomentVote(Result):
    """The result of `moment_vote`.

    Attributes:
        votes: Each family's total over all the samples; `ballots` splits it by the seven voters.
        runoff: The recount between the leaders, the others being `eliminated`.
        winner: The winner of the run-off; None if that is a tie.
        moments: Each sample's coefficient of variation, skewness and kurtosis.
    """

    votes: dict[str, int]
    ballots: dict[str, dict[str, int]]
    runoff: dict[str, int]
    eliminated: tuple[str, ...]
    winner: str | None
    moments: Floats
    notes: tuple[str, ...]
    _samples: tuple[Sample, ...] = field(repr=False)

    def plot(self, ax: Any = None, *, template: str | None = None, rng: Seed = 0) -> Any:
        """Draws the samples on the three templates, or on one of `TEMPLATES`' names.

        `ax` is then three axes, or one. A single sample gets a bootstrap cloud.
        """
        return door.plot(self, ax, template=template, cloud=self._cloud(rng))

    def _cloud(self, rng: Seed) -> Floats:
        if len(self._samples) > 1:
            if rng != 0:
                warn_unused("rng", "only a single sample gets a bootstrap cloud")
            return np.empty((0, 3))
        sample, generator = self._samples[0], np.random.default_rng(seed_from(rng))
        values, counts = distinct_failures(sample)
        resamples = min(300, max(20, 3_000_000 // values.size))
        return np.array(
            [
                sample_moments(
                    values, generator.multinomial(sample.n, counts / sample.n).astype(float)
                )
                for _ in range(resamples)
            ]
        )

    def __str__(self) -> str:
        rows = [[ballot, *map(str, counts.values())] for ballot, counts in self.ballots.items()]
        table = table_text([["", *self.votes], *rows])
        return "\n".join(
            [table, f"Votes: {vote_summary(self)}", *(f"Note: {n}" for n in self.notes)]
        )


def vote_summary(vote: MomentVote) -> str:
    totals = ", ".join(f"{name} {count}" for name, count in vote.votes.items())
    recount = " to ".join(str(count) for count in sorted(vote.runoff.values(), reverse=True))
    outcome = (
        f"{vote.winner} wins the run-off" if vote.winner else f"{listed(list(vote.runoff))} tie"
    )
    return f"{totals}; {outcome}, {recount}"


def moment_vote(samples: Any, *, families: Sequence[str] | None = None) -> MomentVote:
    """The thesis's seven votes, from one sample or pooled over several, and their run-off.

    Each sample votes for the nearest curve on each of three moment templates, and for the least
    χ², D, W² and A². The exponential is a Weibull and so all but never wins; `analyze` ranks by
    likelihood instead.

    Args:
        samples: One complete sample, or a list, matrix or dictionary of them.
        families: Those still in the race, if the templates have ruled some out.

    >>> moment_vote([1.1, 1.3, 1.6, 1.9, 2.3, 2.8, 3.6, 4.9, 7.5, 19.0]).winner
    'lognormal'
    """
    given = [families] if isinstance(families, str) else families
    if given is not None and not len(given):
        raise InputError("families is empty")
    chosen = dict.fromkeys(MOMENT_FAMILIES if given is None else given)
    names = [checks.choice("family", name, MOMENT_FAMILIES) for name in chosen]
    pool = _pool(samples)
    moments = np.array([sample_moments(*distinct_failures(sample)) for sample in pool])
    notes: dict[str, None] = {}
    scores = np.array(
        [[_scores(s, m, name, notes) for name in names] for s, m in zip(pool, moments, strict=True)]
    )
    ballots = _count(scores)
    totals = ballots.sum(axis=1)
    leaders = np.flatnonzero(totals >= np.sort(totals)[-2:][0])
    recount = dict(
        zip(
            (names[k] for k in leaders),
            _count(scores[:, leaders]).sum(axis=1).tolist(),
            strict=True,
        )
    )
    first = [name for name, count in recount.items() if count == max(recount.values())]
    return MomentVote(
        dict(zip(names, totals.tolist(), strict=True)),
        {
            b: dict(zip(names, c.tolist(), strict=True))
            for b, c in zip(BALLOTS, ballots.T, strict=True)
        },
        recount,
        tuple(name for name in names if name not in recount),
        first[0] if len(first) == 1 and recount[first[0]] else None,
        moments,
        tuple(notes),
        pool,
    )


def _pool(samples: Any) -> tuple[Sample, ...]:
    if isinstance(samples, Mapping):
        members = list(samples.values())
    elif isinstance(samples, list | tuple):
        members = list(samples) if samples and hasattr(samples[0], "__len__") else [samples]
    else:
        members = list(rows_of(samples)) if len(getattr(samples, "shape", ())) == 2 else [samples]
    pool = []
    for place, member in enumerate(members):
        try:
            pool.append(require_voter(as_sample(member)))
        except InputError as error:
            raise type(error)(
                f"sample {place}: {error}" if len(members) > 1 else str(error)
            ) from None
    if not pool:
        raise InputError("there are no samples")
    return tuple(pool)


def require_voter(sample: Sample) -> Sample:
    require_complete(sample, "the vote")
    if sample.n < LEAST_VOTER:
        raise NotApplicableError(f"the vote needs at least {LEAST_VOTER} values")
    return sample


def _scores(sample: Sample, moments: Floats, name: str, notes: dict[str, None]) -> list[float]:
    """A family's seven scores, of which the least wins each ballot."""
    family = family_named(name)
    try:
        require_support(sample, family, family.model())
        measure = Edf(family.model(), chi_square_classes(sample.n, 2))
        statistics = measure_sample(measure, observations_of(sample), name)
    except NotApplicableError as error:
        notes[f"{error}, so it gets no votes from that sample"] = None
        return [math.inf] * len(BALLOTS)
    return [*_distances(moments, name), *statistics]


def _count(scores: Floats) -> Any:
    """[family, ballot] totals from [sample, family, ballot] scores. Ties vote for both."""
    least = scores.min(axis=1, keepdims=True)
    return (np.isfinite(scores) & (scores <= least * (1 + 1e-9) + 1e-12)).sum(axis=0)


@cache
def template_curve(name: str) -> Floats:
    """Rows of (cv, skewness, kurtosis), close enough together to be joined by straight lines."""
    if name == "exponential":
        return np.array([moment_functions(name)] * 2)
    # Shape 1 is a vertex, so that the exponential's point lies on the Weibull's curve.
    weibull = np.exp(np.concatenate([np.arange(-150, 300) / 100, np.arange(3, 9, 0.25)]))
    parameters = {"normal": [0, 1e6], "lognormal": np.linspace(1e-4, 2.5, 400), "weibull": weibull}
    return np.column_stack(moment_functions(name, parameters[name]))


@cache
def _segments(name: str) -> tuple[Floats, Floats]:
    """Where a curve's straight pieces start, and their extent: [template, axis, piece]."""
    curve = template_curve(name).T[_AXES]
    return np.ascontiguousarray(curve[..., :-1]), np.diff(curve)


def _distances(moments: Floats, name: str) -> list[float]:
    """To the curve on each template, with axes in units of their error in a normal sample."""
    cv = min(abs(moments[0]), 1e6) if math.isfinite(moments[0]) else 1e6
    errors = np.array([cv * math.sqrt(0.5 + cv**2), math.sqrt(6), math.sqrt(24)])[_AXES, None]
    starts, steps = _segments(name)
    start, step = (starts - np.array([cv, *moments[1:]])[_AXES, None]) / errors, steps / errors
    along = -(start * step).sum(axis=1) / np.maximum((step * step).sum(axis=1), 1e-300)
    nearest = start + along.clip(0, 1)[:, None] * step
    return list(np.sqrt((nearest * nearest).sum(axis=1).min(axis=1)))
