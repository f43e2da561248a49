"""The families, and the translation between their named parameters and the core's."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from .._base import checks
from .._base.core_inputs import Model, Params
from .._base.errors import InputError, NotApplicableError

METHODS = ("mle", "median-ranks", "mean-ranks", "symmetrical-ranks", "moments")
SHAPED_FORMS = ("log-gamma", "sinh-normal")


def _reciprocal(value: float) -> float:
    return 1 / value


def _reciprocal_square(value: float) -> float:
    return 1 / value / value


def _reciprocal_root(value: float) -> float:
    return 1 / math.sqrt(value)


class Parameter(NamedTuple):
    """A named parameter, as a function of one field of `Params`."""

    name: str
    field: str
    from_core: Callable[[float], float] = float
    to_core: Callable[[float], float] = float
    positive: bool = True


@dataclass(frozen=True)
class Family:
    name: str
    form: str
    parameters: tuple[Parameter, ...]
    scipy_name: str
    logarithmic: bool = False
    # The family whose null distributions this one has too, and simulates faster.
    twin: str | None = None
    # The families that this one holds as special cases or limits.
    extends: tuple[str, ...] = ()

    @property
    def has_threshold(self) -> bool:
        return len(self.parameters) == 3

    @property
    def is_location_scale(self) -> bool:
        """Whether one standard distribution serves for all shapes, on the family's own axis."""
        return self.form not in SHAPED_FORMS

    @property
    def null_has_shape(self) -> bool:
        """Whether the null distributions of its tests depend on the shape."""
        return self.has_threshold or not self.is_location_scale

    def named(self, params: Params) -> dict[str, float]:
        return {p.name: p.from_core(getattr(params, p.field)) for p in self.parameters}

    def core_fields(self, named: Mapping[str, float], argument: str) -> dict[str, float]:
        """Checks named parameters and translates them; `argument` is where they came from."""
        if not isinstance(named, Mapping):
            raise InputError(f"{argument} must map parameter names to numbers, not {named!r}")
        by_name = {parameter.name: parameter for parameter in self.parameters}
        fields = {}
        for name, value in named.items():
            parameter = by_name[checks.choice(f"{self.name} parameter", name, by_name)]
            number = checks.number(f"{argument}[{name!r}]", value, positive=parameter.positive)
            if abs(number) > 690 and parameter.to_core is math.exp:
                raise InputError(f"{argument}[{name!r}] must be within ±690, not {number:g}")
            fields[parameter.field] = parameter.to_core(number)
        return fields

    def params(self, named: Mapping[str, float], argument: str = "params") -> Params:
        fields = self.core_fields(named, argument)
        missing = [p.name for p in self.parameters if p.field not in fields]
        if missing:
            raise InputError(f"{argument} for {self.name} lacks {' and '.join(missing)}")
        return Params(**fields)

    def model(self, method: str = "mle", fixed: Mapping[str, float] | None = None) -> Model:
        checks.choice("method", method, METHODS)
        known: dict[str, Any] = Params()._asdict() | {p.field: None for p in self.parameters}
        if fixed is not None:
            known |= self.core_fields(fixed, "fixed")
        model = Model(self.form, self.logarithmic, self is EXPONENTIAL, **known, method=method)
        if model.has_free_threshold and method != "mle":
            raise NotApplicableError(
                f"{self.name} is fitted by maximum likelihood only, unless its location is fixed"
            )
        if not self.is_location_scale and model.spread is None and method != "mle":
            raise NotApplicableError(
                f"{self.name} is fitted by maximum likelihood only, unless its shape is fixed"
            )
        return model

    def __reduce__(self) -> tuple[Any, ...]:
        return family_named, (self.name,)


_LOCATION = Parameter("location", "origin", positive=False)
_SCALE = Parameter("scale", "scale")
_NORMAL = (Parameter("mean", "origin", positive=False), Parameter("sd", "scale"))
_LOGNORMAL = (Parameter("mu", "scale", math.log, math.exp, False), Parameter("sigma", "spread"))
_SHAPE_AND_SCALE = (Parameter("shape", "spread", _reciprocal, _reciprocal), _SCALE)

EXPONENTIAL = Family("exponential", "smallest", (_SCALE,), "expon", True)

FAMILIES = {
    family.name: family
    for family in (
        Family("normal", "normal", _NORMAL, "norm"),
        Family("lognormal", "normal", _LOGNORMAL, "lognorm", True, twin="normal"),
        Family(
            "weibull",
            "smallest",
            _SHAPE_AND_SCALE,
            "weibull_min",
            True,
            "gumbel_min",
            ("exponential",),
        ),
        EXPONENTIAL,
        Family("gumbel_min", "smallest", (_LOCATION, _SCALE), "gumbel_l"),
        Family("gumbel_max", "largest", (_LOCATION, _SCALE), "gumbel_r", twin="gumbel_min"),
        Family(
            "weibull3",
            "smallest",
            (*_SHAPE_AND_SCALE, _LOCATION),
            "weibull_min",
            True,
            extends=("weibull", "exponential", "gumbel_min"),
        ),
        Family(
            "lognormal3",
            "normal",
            (*_LOGNORMAL, _LOCATION),
            "lognorm",
            True,
            extends=("lognormal", "normal"),
        ),
        Family("logistic", "logistic", (_LOCATION, _SCALE), "logistic"),
        Family("loglogistic", "logistic", _SHAPE_AND_SCALE, "fisk", True, twin="logistic"),
        Family("frechet", "largest", _SHAPE_AND_SCALE, "invweibull", True, twin="gumbel_min"),
        Family(
            "gamma",
            "log-gamma",
            (Parameter("shape", "spread", _reciprocal_square, _reciprocal_root), _SCALE),
            "gamma",
            True,
            extends=("exponential",),
        ),
        Family(
            "birnbaum_saunders",
            "sinh-normal",
            (Parameter("shape", "spread"), _SCALE),
            "fatiguelife",
            True,
        ),
    )
}
# What an analysis tries unless it is told otherwise. Programs rely on getting just these.
DEFAULT_FAMILIES = (
    "normal",
    "lognormal",
    "weibull",
    "exponential",
    "gumbel_min",
    "gumbel_max",
    "weibull3",
    "lognormal3",
)


def family_named(name: object) -> Family:
    return FAMILIES[checks.choice("family", name, FAMILIES)]
