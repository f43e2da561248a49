"""The paths by which pickles name the package's classes.

New pickles name `waloddi` for an exported class and this module for any other, so code can move
freely. A class that a released pickle may hold keeps its name here for ever, and a field added to
it needs a plain default, which older pickles then show.
"""

import sys
from collections.abc import Iterator, Mapping
from functools import partial
from types import ModuleType
from typing import Any

from ._base.core_inputs import Intervals, Model, Observations, Params, Rounding, Rows, Stated
from ._base.measures import Curves
from ._base.result import Result
from ._data.arrays import Layout
from ._data.record import Record
from ._data.turnbull import Turnbull
from ._engine.evaluation import NoMaximumError
from ._families.catalogue import family_named
from ._families.distribution import Distribution
from ._families.moments import Moments
from ._families.two_parts import TwoParts
from ._testing.maxnor.problem import Points, Problem
from ._testing.pooled.joint_fit import JointFit

# What results hold, besides other results.
_PARTS: tuple[Any, ...] = (
    JointFit,
    Intervals,
    Layout,
    Record,
    Curves,
    Distribution,
    Model,
    Moments,
    NoMaximumError,
    Observations,
    Params,
    Points,
    Problem,
    Rounding,
    Rows,
    Stated,
    Turnbull,
    TwoParts,
    family_named,
)

# Where version 1 kept them. Its three modules in `_analysis` are still there.
_OLD_PATHS = {
    "_batch": "Batch",
    "_critical": "CriticalValues",
    "_distribution": "Distribution",
    "_edf": "EdfStatistics EdfTest",
    "_families": "family_named",
    "_fit": "Fit",
    "_grid": "LikelihoodGrid LikelihoodScan",
    "_homogeneity": "HomogeneityTest",
    "_loads": "Loads",
    "_maxnor": "",
    "_maxnor.listing": "MaxnorListing RunsCurve",
    "_maxnor.problem": "Points Problem",
    "_maxnor.runs": "RunsDistribution",
    "_maxnor.search": "MaxnorTest MaxRuns",
    "_measuring": "NoMaximumError",
    "_moment_functions": "Moments",
    "_power": "Power",
    "_pvalue": "TestResult",
    "_q": "DecisionPower QShape QTest",
    "_sample": "Sample",
    "_shift": "ShiftScan",
    "_specs": "Curves Model Observations Params Rounding Rows",
    "_vote": "MomentVote",
}


def _descendants(parent: type[Result]) -> Iterator[type[Result]]:
    for child in parent.__subclasses__():
        yield child
        yield from _descendants(child)


def name_classes(package: Mapping[str, Any]) -> None:
    """Gives every loaded class that can be pickled its lasting path."""
    public = [item for item in package.values() if isinstance(item, type)]
    for item in (*_PARTS, *_descendants(Result), *public):
        if item.__module__.startswith("waloddi."):
            globals()[item.__name__] = item
            item.__module__ = "waloddi" if item.__name__ in package["__all__"] else __name__


def __getattr__(name: str) -> Any:
    """A pickle may name a class whose module has not been loaded yet."""
    package = sys.modules["waloddi"]
    if name[0].isupper() and name not in globals():
        for public in package.__all__:
            getattr(package, public)
    if name not in globals():
        raise AttributeError(f"no pickle of waloddi names {name!r}")
    return globals()[name]


def _among(names: list[str], name: str) -> Any:
    if name not in names:
        raise AttributeError(name)
    return __getattr__(name)


def serve_old_paths() -> None:
    for path, names in _OLD_PATHS.items():
        module = sys.modules[f"waloddi.{path}"] = ModuleType(f"waloddi.{path}")
        vars(module)["__getattr__"] = partial(_among, names.split())
