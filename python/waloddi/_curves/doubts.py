"""What a design curve does not take as known, and the sentence that says so."""

from collections.abc import Mapping
from itertools import product
from typing import NamedTuple, Self

from .._base.curve_inputs import SLOPE
from .._base.errors import NotApplicableError
from .._base.wording import listed
from .estimate import Estimate, estimate
from .fit import why_no_maximum
from .model import FAMILY_NAMES, FORMS, WITH_LIMIT, CurveModel
from .tested import Tested

# With fewer failures than parameters and this, a curve could pass through them all.
_SPARE_FAILURES = 2
_SLIGHT_WEIGHT = 0.05


class Doubts(NamedTuple):
    bend: bool
    scatter: bool
    family: bool

    @classmethod
    def of(
        cls, model: CurveModel, relation: str | None, scatter: str | None, family: str | None
    ) -> Self:
        """What was not given. A model with a fatigue limit stands alone."""
        if relation in WITH_LIMIT:
            return cls(False, False, False)
        return cls(
            relation is None and "b" not in model.fixed,
            scatter is None and "sigma" not in model.fixed,
            family is None,
        )

    def assumed(self, model: CurveModel) -> tuple[str, ...]:
        """The names of the checks whose hypothesis is taken for granted."""
        straight = not self.bend and model.relation in ("power", "arrhenius")
        constant = not self.scatter and model.scatter == "constant"
        return ("family", *["curvature"] * straight, *["scatter"] * constant)


def simplest_fit(tested: Tested, model: CurveModel, doubts: Doubts) -> Estimate:
    """The fit of the model with no bend and no growth of scatter beyond what was given."""
    found = estimate(tested, model)
    if not found.exists:
        raise NotApplicableError(f"the {model} has no maximum: {why_no_maximum(found)}")
    # A parabola's slope is that among the failures.
    if found.at[SLOPE] >= 0:
        raise NotApplicableError(
            f"life rises with {'heat' if tested.axis.unit else 'stress'} in these data, and a "
            "design curve must fall; check the columns, or use fit_curve"
        )
    needed = sum(model.curve.free) + doubts.bend + _SPARE_FAILURES
    if any(doubts) and tested.sample.n_failures < needed:
        raise NotApplicableError(
            f"allowing for an unknown model takes {needed} failures, and there are "
            f"{tested.sample.n_failures}; give the relation, the family and the scatter"
        )
    return found


def best_fit(simplest: Estimate, doubts: Doubts) -> Estimate:
    """Of the models that `fit_curve` has and the doubts leave open, the one of least BIC."""
    tested, model = simplest.tested, simplest.model
    choices = product(
        [model.relation, "parabola"]
        if doubts.bend and tested.levels.size > 2
        else [model.relation],
        FORMS if doubts.family else [model.family],
        ["constant", "varying"] if doubts.scatter and tested.levels.size > 1 else [model.scatter],
    )
    fits = (estimate(tested, CurveModel(*choice, model.fixed)) for choice in choices)
    return min((found for found in fits if found.exists), key=lambda found: found.bic)


def reason_for(model: CurveModel, doubts: Doubts, weights: Mapping[str, float]) -> str:
    fixed = [f"{name} = {value:g}" for name, value in model.fixed.items()]
    if not any(doubts):
        return f"The curve holds only if the {listed([str(model), *fixed])} is right."
    aspects = [
        ("for a bend", f"the {model.name}"),
        ("for scatter that changes with life", f"{model.scatter} scatter"),
        ("for lognormal or Weibull lives", f"{FAMILY_NAMES[model.family]} lives"),
    ]
    allowed = [open_ for (open_, _), doubted in zip(aspects, doubts, strict=True) if doubted]
    given = [known for (_, known), doubted in zip(aspects, doubts, strict=True) if not doubted]
    start = f"Given {listed(given + fixed)}, the" if given else "The"
    choices = {"line": "a straight line"} if doubts.bend else {}
    choices |= {key: f"the {name}" for key, name in FAMILY_NAMES.items()} if doubts.family else {}
    unlikely = [name for key, name in choices.items() if weights.get(key, 0) < _SLIGHT_WEIGHT]
    verdict = f", which speak against {listed(unlikely)}" if unlikely else ""
    return f"{start} curve allows {listed(allowed)}, each weighed by the data{verdict}."
