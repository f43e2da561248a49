"""The paths by which pickles name the package's classes.

New pickles name `waloddi` for an exported class and this module for any other, so code can move
freely. A class that a released pickle may hold keeps its name here for ever, and a field added to
it needs a plain default, which older pickles then show.
"""

import sys
from collections.abc import Iterator, Mapping
from types import ModuleType
from typing import Any

from ._base.core_inputs import Intervals, Model, Observations, Params, Rounding, Rows
from ._base.measures import Curves
from ._base.result import Result
from ._data.arrays import Layout
from ._data.record import Record
from ._engine.evaluation import NoMaximumError
from ._families.catalogue import family_named
from ._families.distribution import Distribution
from ._families.moments import Moments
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
    family_named,
)

# Where version 1 kept them.
_OLD_PATHS = {
    "_analysis.analysis": "Analysis",
    "_analysis.candidate": "Candidate DesignValue",
    "_analysis.groups": "GroupAnalysis",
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


def name_classes(exported: Mapping[str, object]) -> None:
    """Gives every class that can be pickled its lasting path."""
    public = [item for item in exported.values() if isinstance(item, type)]
    for item in (*_PARTS, *_descendants(Result), *public):
        globals()[item.__name__] = item
        item.__module__ = "waloddi" if item in public else __name__


def serve_old_paths() -> None:
    for path, names in _OLD_PATHS.items():
        module = sys.modules.setdefault(f"waloddi.{path}", ModuleType(f"waloddi.{path}"))
        vars(module).update({name: globals()[name] for name in names.split()})
