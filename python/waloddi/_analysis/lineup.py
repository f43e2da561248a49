"""The families tried on one sample. The ranking and the design value share their fits and tests."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from .._base import checks
from .._base.errors import InputError, NotApplicableError
from .._data.sample import Sample
from .._engine.simulation import Simulation
from .._families.catalogue import FAMILIES
from .._fitting.bounds import Bounds
from .._fitting.fit import Fit, allowing_for_rounding, bootstrap, fit, model_of
from .._testing.edf import EdfTest, edf_tests
from .._testing.own_statistic import Statistic

REJECTION_LEVEL = 0.05
# Most tests end so plainly that this many replicates show it. A verdict is taken from them only
# where the whole test would differ less than once in 10,000 times.
_FIRST_LOOK = 199


@dataclass(frozen=True)
class Contender:
    """A family's fit, with its tests and bounds worked out when they are first wanted."""

    plain: Fit
    simulation: Simulation
    _bounds: dict[tuple[float, float], float] = field(default_factory=dict)

    @property
    def family(self) -> str:
        return self.plain.family

    @cached_property
    def fitted(self) -> Fit:
        """The fit that tests and bounds use."""
        return allowing_for_rounding(self.plain)

    def require_maximum(self) -> "Contender":
        found = self.fitted if self.plain.status == "ok" else self.plain
        if found.status != "ok":
            raise NotApplicableError(f"{self.family} has no best fit: {found.reason}")
        return self

    @property
    def misfit(self) -> float:
        """Akaike's criterion. Its small penalty never lets a special case oust its family."""
        return 2 * (model_of(self.fitted).freedom - self.fitted.loglik)

    @property
    def bic(self) -> float:
        penalty = math.log(max(self.fitted.sample.n_failures, 3))
        return -2 * self.fitted.loglik + model_of(self.fitted).freedom * penalty

    @property
    def stays_positive(self) -> bool:
        """Whether the family's values are positive whatever its parameters."""
        family = FAMILIES[self.family]
        return family.logarithmic and not family.has_threshold

    @cached_property
    def bounds(self) -> Bounds:
        return bootstrap(self.fitted, self.simulation)

    def bound(self, share: float, confidence: float) -> float:
        if (share, confidence) not in self._bounds:
            self._bounds[share, confidence] = self.bounds.bound(-math.log1p(-share), confidence)
        return self._bounds[share, confidence]

    def tests(self, statistic: str | Statistic, alpha: float) -> list[EdfTest]:
        """The test by `statistic`, and then the other EDF tests."""
        if (statistic, alpha) == ("ad", REJECTION_LEVEL):
            return self._usual_tests
        return self._tests(statistic, alpha)

    def passes(self, level: float) -> bool | None:
        """The Anderson-Darling test; None if the sample is too small for one."""
        try:
            if self._would_simulate:
                if self._first_look > level + 5 * math.sqrt(level / _FIRST_LOOK):
                    return True
                if self._first_look * _FIRST_LOOK < 1 and level >= REJECTION_LEVEL:
                    return False
            return self._usual_tests[0].pvalue > level
        except NotApplicableError:
            return None

    @property
    def _would_simulate(self) -> bool:
        sample = self.plain.sample
        is_plain = not (sample.is_grouped or sample.is_interval or sample.resolution)
        has_table = is_plain and sample.censoring == "none"
        return not (has_table or self.simulation.n_resamples or "_usual_tests" in vars(self))

    @cached_property
    def _first_look(self) -> float:
        simulation = replace(self.simulation, n_resamples=_FIRST_LOOK)
        return edf_tests(self.plain, ["ad"], simulation)[0].pvalue

    @cached_property
    def _usual_tests(self) -> list[EdfTest]:
        return self._tests("ad", REJECTION_LEVEL)

    def _tests(self, statistic: str | Statistic, alpha: float) -> list[EdfTest]:
        names = list(dict.fromkeys([statistic, "ad", "ks", "cvm"]))
        return edf_tests(self.plain, names, self.simulation, round(10 / alpha) - 1)


@dataclass(frozen=True)
class Lineup:
    """`named` holds the families that the caller vouches for; None stands for the catalogue."""

    sample: Sample
    simulation: Simulation
    named: Sequence[str] | None = None
    fixed: Mapping[str, float] | None = None
    _made: dict[str, Contender] = field(default_factory=dict, init=False)

    @property
    def families(self) -> Sequence[str]:
        return self.named or list(FAMILIES)

    def __getitem__(self, family: str) -> Contender:
        """Raises `NotApplicableError` if the family cannot have these data."""
        if family not in self._made:
            fitted = fit(self.sample, family, fixed=self.fixed)
            self._made[family] = Contender(fitted, self.simulation)
        return self._made[family]


def checked_families(families: Sequence[str] | None) -> list[str] | None:
    if families is None:
        return None
    names = [families] if isinstance(families, str) else list(families)
    if not names:
        raise InputError("families is empty")
    if names == ["all"]:
        return list(FAMILIES)
    return list(dict.fromkeys(checks.choice("family", name, FAMILIES) for name in names))


def vouched_for(families: Sequence[str] | None) -> Sequence[str] | None:
    """To ask for all is not to vouch for each, however slow or unlikely."""
    return None if families is None or list(families) == list(FAMILIES) else families
