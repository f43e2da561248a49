"""One member of a family, with its functions."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._base import core
from .._base.core_inputs import Floats, Params, Rounding, Source, Windows
from .catalogue import EXPONENTIAL, Family


def _elementwise(function: Callable[[Floats], Floats], values: Floats) -> Floats:
    flat = np.ascontiguousarray(values, dtype=float).reshape(-1)
    return np.where(np.isnan(flat), np.nan, function(flat)).reshape(np.shape(values))


def variates(form: str, hazards: Floats) -> Floats:
    """The standard quantiles at cumulative hazards, -ln(1 - P)."""
    z = _elementwise(lambda flat: core.quantiles(form, flat), hazards)
    return np.where(hazards == 0, -np.inf, np.where(hazards == np.inf, np.inf, z))


def hazards_of(probabilities: Floats) -> Floats:
    with np.errstate(divide="ignore"):
        return -np.log1p(-probabilities)


@dataclass(frozen=True)
class Distribution:
    family: Family
    params: Params

    @property
    def named(self) -> dict[str, float]:
        return self.family.named(self.params)

    @property
    def form(self) -> str:
        """The name by which the core knows this member's standard distribution."""
        form, spread = self.family.form, float(self.params.spread)
        return form if self.family.is_location_scale else f"{form}@{spread!r}"

    def standardise(self, x: Floats) -> Floats:
        with np.errstate(divide="ignore", over="ignore"):
            ratio = (x - self.params.origin) / self.params.scale
            if self.family.logarithmic:
                return np.log(np.maximum(ratio, 0)) / self.params.spread
            return ratio

    def at_variates(self, z: Floats) -> Floats:
        origin, scale, spread = self.params
        with np.errstate(over="ignore"):
            return origin + scale * (np.exp(spread * z) if self.family.logarithmic else z)

    def at_hazards(self, hazards: Floats) -> Floats:
        return self.at_variates(variates(self.form, hazards))

    def quantile(self, probabilities: Floats) -> Floats:
        return self.at_hazards(hazards_of(probabilities))

    def cdf(self, x: Floats) -> Floats:
        return np.exp(self._log_tail(x, upper=False))

    def sf(self, x: Floats) -> Floats:
        return np.exp(self._log_tail(x, upper=True))

    def _log_tail(self, x: Floats, upper: bool) -> Floats:
        form = self.form
        return _elementwise(lambda z: core.tails(form, z)[1 + upper], self.standardise(x))

    def pdf(self, x: Floats) -> Floats:
        z = self.standardise(x)
        log_pdf = _elementwise(lambda flat: core.log_density(self.form, flat), z)
        origin, scale, spread = self.params
        stretch = spread * (x - origin) if self.family.logarithmic else scale
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            density = np.where(np.isinf(z), 0.0, np.exp(log_pdf) / stretch)
        return np.where(x == 0, 1 / scale, density) if self.family is EXPONENTIAL else density

    def to_scipy(self) -> Any:
        from scipy import stats

        named = self.named
        shapes = [named[name] for name in ("shape", "sigma") if name in named]
        frozen = getattr(stats, self.family.scipy_name)
        return frozen(*shapes, loc=self.params.origin, scale=self.params.scale)

    def source(
        self, size: int, failures: int | None = None, rounding: Rounding | None = None
    ) -> Source:
        """Samples that are watched until all the items, or so many `failures`, have failed."""
        return self.seen_through(Windows(failures=failures, rounding=rounding), size)

    def seen_through(self, windows: Windows, size: int) -> Source:
        return Source(self.family.form, self.family.logarithmic, self.params, size, windows)
