"""The design curve over many models: every curve that they allow, weighed by its likelihood.

The intercept, the slope and ln σ have flat priors, under which one linear model's bound for a
complete sample is its exact confidence bound. The depth of a bend and the growth of the scatter
have normal priors, wide enough for real materials; docs/validation-curves.md shows the coverage.
"""

import math
from typing import NamedTuple

import numpy as np

from .._base import core
from .._base.core_inputs import Floats
from .._base.curve_inputs import BEND, LN_SIGMA, SLOPE, SPREAD, Coefficients, Curve, Specimens
from .._base.errors import NotApplicableError
from .._engine.cost import threads_for
from .._engine.simulation import Blocks, Simulation
from .._fitting.normal_theory import normal_score, normal_share
from .doubts import Doubts
from .estimate import Estimate, variance_inflation
from .knots import LowerCurve, places_for
from .model import FORMS
from .replicas import replicates_for, upper_point
from .shapes import LINE, SHAPES, Shape
from .tested import Tested

# The prior deviation of a bend's depth, as a part of the fall in ln(life) over half the range.
_DEPTH = 0.3
# The prior mean and deviation of the change in ln σ over half the range. Scatter mostly grows
# with life, and to triple over the whole range is -0.55.
_GROWTH = (-0.15, 0.45)
# A small sample cannot tell the two apart, and the Weibull's lower tail is the longer.
_FAMILY_PRIORS = {"lognormal": 0.4, "weibull": 0.6}
# Weighing alone covers on average over the models. To cover under each, the confidence's normal
# score is raised by this factor, which makes 95% into 97.6%.
_CAUTION = 1.2
_LADDER = (199_999, 99_999, 39_999, 9_999, 1_999)
_SECONDS = 0.1
# So many of the drawn curves are picked to stand for them all, if that leaves a tail enough.
_PICKS, _PICKS_IN_TAIL = 20_000, 200
# A model with less than this share of the weight, by Laplace's estimate, is not drawn from.
_NEGLIGIBLE = 1e-4
_NUMBERS_AT_ONCE = 2**17


class Proposal(NamedTuple):
    """One family and shape, as a task that draws its curves: five parameters and a log weight."""

    family: str
    shape: Shape
    curve: Curve
    specimens: Specimens
    centre: Coefficients
    root: list[Coefficients]
    # The logarithms of its prior with that prior's constant, and of Laplace's estimate.
    log_prior: float
    log_evidence: float

    @property
    def cost(self) -> float:
        return 0.25 + 0.003 * self.specimens.axis.size

    @property
    def block_length(self) -> int:
        return min(max(1, 16_384 // self.specimens.axis.size), 256)

    @property
    def width(self) -> int:
        return 6

    @property
    def kept_width(self) -> int:
        return 6

    def rows(self, blocks: Blocks, size: int, workers: int) -> Floats:
        threads = threads_for(self.cost * size, workers)
        return core.weigh_curves(self, blocks, size, threads).reshape(size, -1)


class Weighed(NamedTuple):
    curve: LowerCurve
    # The share of the weight that each family has, and each kind of shape.
    weights: dict[str, float]


def weighed_curve(
    simplest: Estimate, doubts: Doubts, share: float, confidence: float, simulation: Simulation
) -> Weighed:
    proposals = _proposals(simplest, doubts)
    if any(doubts):
        confidence = normal_share(_CAUTION * normal_score(confidence))
    total = replicates_for(proposals[0], confidence, simulation, _SECONDS, _LADDER)
    shares = _normalised(np.array([proposal.log_evidence for proposal in proposals]))
    # Laplace's estimate is rough, so the lesser models get more than their share of the draws.
    effort = np.where(shares > _NEGLIGIBLE, shares + 0.2 / shares.size, 0)
    counts = np.diff(np.rint(np.append(0, effort.cumsum()) * total / effort.sum())).astype(int)
    drawn = []
    for number, (proposal, count) in enumerate(zip(proposals, counts.tolist(), strict=True)):
        if count:
            drawn.append(simulation.branch(number).kept(proposal, count))
            drawn[-1][:, -1] += proposal.log_prior - math.log(count)
    rows, owners = np.concatenate(drawn), np.arange(counts.size).repeat(counts)
    weights = _normalised(rows[:, -1])
    # Evenly spaced picks turn the weights into repeats.
    size = min(total, max(_PICKS, math.ceil(_PICKS_IN_TAIL / min(confidence, 1 - confidence))))
    picks = np.searchsorted(weights.cumsum(), (np.arange(size) + 0.5) / size).clip(max=total - 1)
    picked = [(p, rows[picks[owners[picks] == k], :-1].T) for k, p in enumerate(proposals)]
    effective = 1 / (float(weights @ weights) + 1 / size - 1 / total)
    curve = _lower_curve(simplest.tested, picked, share, confidence, effective)
    by_name: dict[str, float] = {}
    for proposal, weight in zip(proposals, np.bincount(owners, weights, counts.size), strict=True):
        for name in (proposal.family, proposal.shape.kind):
            by_name[name] = by_name.get(name, 0.0) + float(weight)
    return Weighed(curve._replace(replicates=total), by_name)


def _normalised(logs: Floats) -> Floats:
    weights = np.exp(logs - logs.max())
    return np.asarray(weights / weights.sum())


def _parts(tested: Tested, places: Floats) -> Floats:
    """Places as parts of the tested range."""
    return np.asarray((places - tested.specimens.axis.min()) / 2)


def _proposals(simplest: Estimate, doubts: Doubts) -> list[Proposal]:
    tested, curve, at = simplest.tested, simplest.model.curve, simplest.at
    priors = list(curve.priors)
    if doubts.scatter:
        curve, priors[SPREAD] = curve.with_free(SPREAD, True), (_GROWTH[0], _GROWTH[1] ** -2)
    curve = curve._replace(priors=tuple(priors))
    priors[BEND] = (0.0, math.hypot(_DEPTH * at[SLOPE], math.exp(at[LN_SIGMA]) / 2) ** -2)
    bent = curve.with_free(BEND, True)._replace(relation="bent", priors=tuple(priors))
    proposals = []
    for shape in SHAPES if doubts.bend else [LINE]:
        own, specimens = curve, tested.specimens
        if shape.kind != "line":
            own, specimens = (
                bent,
                specimens._replace(stress=shape.sag(_parts(tested, specimens.axis))),
            )
        for family in FORMS if doubts.family else [simplest.model.family]:
            proposals.append(
                _proposal(family, shape, own._replace(form=FORMS[family]), specimens, simplest)
            )
    if not any(proposals):
        raise NotApplicableError("the likelihood has no maximum under any model")
    return [proposal for proposal in proposals if proposal]


def _proposal(
    family: str, shape: Shape, curve: Curve, specimens: Specimens, simplest: Estimate
) -> Proposal | None:
    at, height, summit = core.fit_curve(curve, specimens, simplest.at, None)
    if summit != "maximum":
        return None
    free = np.ix_(curve.free, curve.free)
    root = np.zeros((5, 5))
    try:
        information = np.array(core.curve_information(curve, specimens, at))[free]
        root[free] = np.linalg.cholesky(np.linalg.inv(information))
    except np.linalg.LinAlgError:
        return None
    log_prior = math.log(shape.prior * _FAMILY_PRIORS[family])
    log_prior += sum(
        math.log(precision / math.tau) / 2 for _, precision in curve.priors if precision
    )
    log_volume = np.log(root[free].diagonal() * math.sqrt(math.tau)).sum()
    if curve.free[LN_SIGMA]:
        inflation = variance_inflation(simplest.tested, curve)
        at[LN_SIGMA] += math.log(inflation) / 2
        root *= math.sqrt(inflation)
    evidence = height + log_prior + float(log_volume)
    return Proposal(family, shape, curve, specimens, at, root.tolist(), log_prior, evidence)


def _lower_curve(
    tested: Tested,
    picked: list[tuple[Proposal, Floats]],
    share: float,
    confidence: float,
    effective: float,
) -> LowerCurve:
    """`picked` has a column for each of a model's curves, which are worth `effective` in all."""
    places, total = places_for(tested), sum(curves.shape[1] for _, curves in picked)
    hazards = -np.log1p(-np.array([share, 0.5]))
    models, medians = [], np.zeros(places.size)
    for proposal, curves in picked:
        if curves.size:
            bend = (
                proposal.shape.sag(_parts(tested, places))
                if proposal.curve.relation == "bent"
                else places**2
            )
            columns = np.column_stack([np.ones(places.size), places, bend])
            z, middle = core.quantiles(proposal.curve.form, hazards)
            models.append((columns, z, curves))
            medians += _quantiles(columns, middle, curves.mean(1)) * (curves.shape[1] / total)
    rows = max(1, _NUMBERS_AT_ONCE // total)
    points = [
        upper_point(
            -np.hstack([_quantiles(c[k : k + rows], z, curves) for c, z, curves in models]),
            confidence,
        )
        for k in range(0, places.size, rows)
    ]
    lives, errors = np.hstack(points)
    return LowerCurve(places, -lives, errors * math.sqrt(total / effective), medians, total)


def _quantiles(columns: Floats, z: float, curves: Floats) -> Floats:
    ln_sigmas = np.minimum(columns[:, :2] @ curves[LN_SIGMA:], 200)
    return np.asarray(columns @ curves[:LN_SIGMA] + z * np.exp(ln_sigmas))
