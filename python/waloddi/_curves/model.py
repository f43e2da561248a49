"""A curve's model: its options checked, its form for the core, and its parameters' names."""

import math
from collections.abc import Mapping
from typing import NamedTuple, Self

from .._base import checks
from .._base.curve_inputs import BEND, INTERCEPT, LN_SIGMA, SLOPE, SPREAD, Coefficients, Curve
from .._base.errors import InputError, NotApplicableError
from .axis import Axis

RELATIONS = ("power", "parabola", "fatigue-limit", "random-limit", "arrhenius")
WITH_LIMIT = ("fatigue-limit", "random-limit")
FORMS = {"lognormal": "normal", "weibull": "smallest"}
FAMILY_NAMES = {"lognormal": "lognormal", "weibull": "Weibull"}
SCATTERS = ("constant", "varying")

_NO_FLOOR = -math.inf
# A random limit's likelihood is often greatest with one of its two scatters gone, or the limit
# itself. It stops where they no longer show: the limit at 2% of the central stress.
_FLOORS = {
    "limit": (_NO_FLOOR, _NO_FLOOR, 0.0, _NO_FLOOR, _NO_FLOOR),
    "random-limit": (_NO_FLOOR, _NO_FLOOR, math.log(0.02), math.log(0.005), math.log(0.0005)),
    "polynomial": (_NO_FLOOR,) * 5,
}
_NAMES = {
    "power": "power law",
    "parabola": "parabola",
    "fatigue-limit": "fatigue-limit curve",
    "random-limit": "random fatigue-limit curve",
    "arrhenius": "Arrhenius line",
}


class CurveModel(NamedTuple):
    relation: str
    family: str
    scatter: str
    fixed: dict[str, float]

    @classmethod
    def of(
        cls, relation: str, family: str, scatter: str, fixed: Mapping[str, float] | None
    ) -> Self:
        checks.choice("relation", relation, RELATIONS)
        checks.choice("family", family, FORMS)
        checks.choice("scatter", scatter, SCATTERS)
        if relation == "random-limit" and scatter == "varying":
            raise NotApplicableError(
                "a random limit already makes the scatter grow towards it, so it takes no "
                "varying scatter"
            )
        if not isinstance(fixed, Mapping | None):
            raise InputError(f"fixed must give values by name, as {{'b': -3}}, not {fixed!r}")
        allowed = {
            "b": relation != "parabola",
            "sigma": scatter == "constant",
            "limit": relation == "fatigue-limit",
        }
        known = {}
        for given, value in (fixed or {}).items():
            name = "b" if given == "slope" else given
            if not allowed.get(name) or name in known:
                others = ", ".join(name for name in allowed if allowed[name]) or "nothing"
                raise InputError(
                    f"{given!r} cannot be fixed; a {_NAMES[relation]} with {scatter} scatter can "
                    f"fix {others} (b is the slope)"
                )
            known[name] = checks.number(given, value, positive=name != "b")
        _require_falling(relation, known.get("b"))
        return cls(relation, family, scatter, known)

    @property
    def curve(self) -> Curve:
        kinds = {"fatigue-limit": "limit", "random-limit": "random-limit"}
        kind = kinds.get(self.relation, "polynomial")
        free = (
            True,
            "b" not in self.fixed,
            self.relation not in ("power", "arrhenius") and "limit" not in self.fixed,
            "sigma" not in self.fixed,
            self.scatter == "varying" or kind == "random-limit",
        )
        return Curve(FORMS[self.family], kind, free, _FLOORS[kind])

    @property
    def name(self) -> str:
        return _NAMES[self.relation]

    def __str__(self) -> str:
        return f"{FAMILY_NAMES[self.family]} {self.name} with {self.scatter} scatter"

    def start(self, axis: Axis) -> Coefficients:
        """What is fixed; the core finds the rest from least squares."""
        at = [math.nan, self.fixed.get("b", 0.0), 0.0, math.log(self.fixed.get("sigma", 1)), 0.0]
        if self.relation not in WITH_LIMIT:
            at[SLOPE] *= -axis.half_range if axis.unit else axis.half_range
        if "limit" in self.fixed:
            at[BEND] = self.fixed["limit"] / math.exp(axis.centre)
        return at

    def named(self, at: Coefficients, axis: Axis) -> dict[str, float]:
        if self.relation == "fatigue-limit":
            shift = at[SLOPE] * (axis.centre + math.log1p(-at[BEND]))
            limit = at[BEND] * math.exp(axis.centre)
            params = {"a": at[INTERCEPT] - shift, "b": at[SLOPE], "limit": limit}
        elif self.relation == "random-limit":
            params = {"a": at[INTERCEPT] - at[SLOPE] * axis.centre, "b": at[SLOPE]}
        else:
            names = "abc" if self.relation == "parabola" else "ab"
            params = dict(zip(names, axis.in_own_terms(*at[:LN_SIGMA]), strict=False))
        if self.scatter == "varying":
            params["ln_sigma_a"], params["ln_sigma_b"], _ = axis.in_own_terms(*at[LN_SIGMA:])
        else:
            params["sigma"] = math.exp(at[LN_SIGMA])
        if self.relation == "random-limit":
            params |= {"limit_mu": at[BEND] + axis.centre, "limit_sigma": math.exp(at[SPREAD])}
        return params | self.fixed


def _require_falling(relation: str, slope: float | None) -> None:
    if slope is None:
        return
    if relation == "arrhenius" and slope <= 0:
        raise InputError(f"b is {slope:g}, but it must be positive for life to fall with heat")
    if relation != "arrhenius" and slope >= 0:
        raise InputError(
            f"the slope b is {slope:g}, but it must be negative for life to fall with stress; a "
            "weld code's m = 3 is b = -3"
        )
