"""What a design curve does not take as known, and the sentence that says so."""

from collections.abc import Mapping
from itertools import product
from typing import NamedTuple, Self

from .._base.curve_inputs import SLOPE
from .._base.errors import NotApplicableError
from .._base.wording import listed
from .estimate import Estimate, estimate
from .fit import why_no_maximum
from .model import FORMS, WITH_LIMIT, CurveModel
from .tested import Tested

# With fewer failures than parameters and this, a curve could pass through them all.
_SPARE_FAILURES = 2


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
        [model.relation, "parabola"] if doubts.bend and tested.levels.size > 2 else [model.relation],
        FORMS if doubts.family else [model.family],
        ["constant", "varying"] if doubts.scatter and tested.levels.size > 1 else [model.scatter],
    )
    fits = (estimate(tested, CurveModel(*choice, model.fixed)) for choice in choices)
    return min((found for found in fits if found.exists), key=lambda found: found.bic)


def reason_for(model: CurveModel, doubts: Doubts, weights: Mapping[str, float]) -> str:
    fixed = [f"{name} = {value:g}" for name, value in model.fixed.items()]
    if not any(doubts):
        return f"The curve holds only if the {listed([str(model), *fixed])} is right."
    family = model.family.replace("w", "W")
    aspects = [
        (f"a bend ({1 - weights.get('line', 0):.0%} likely)", f"the {model.name}"),
        ("scatter that changes along it", f"{model.scatter} scatter"),
        (f"Weibull lives ({weights.get('weibull', 0):.0%}) as well as lognormal", f"{family} lives"),
    ]
    allowed = [f"for {a}" for (a, _), doubted in zip(aspects, doubts, strict=True) if doubted]
    given = [b for (_, b), doubted in zip(aspects, doubts, strict=True) if not doubted] + fixed
    start = f"Given {listed(given)}, the" if given else "The"
    return f"{start} curve allows {listed(allowed)}, each as far as the data do."
