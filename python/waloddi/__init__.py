"""Which distribution do your fatigue, strength or life data support, and how sure can you be?

Start with `analyze`. The names listed here are the whole public API; everything that starts with
an underscore may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from . import _pickles
from ._base.errors import DataWarning, InputError, NotApplicableError, OptionWarning
from ._core import version as __version__
from ._data.recording.account import Recording
from ._data.sample import Sample
from ._engine import instructions as _instructions
from ._engine.pvalue import TestResult
from ._families.moments import moment_functions
from ._fitting.fit import Fit, fit
from ._testing.own_statistic import Statistic

if TYPE_CHECKING:
    from ._analysis.analysis import Analysis, analyze
    from ._analysis.basis.result import BasisValue
    from ._analysis.basis.value import basis_value
    from ._analysis.candidate import Candidate
    from ._analysis.groups import GroupAnalysis, analyze_groups
    from ._analysis.modes.analysis import ModeAnalysis, analyze_modes
    from ._bulk.batch import Batch, batch_fit, batch_test
    from ._bulk.critical_values import CriticalValues, critical_values
    from ._bulk.power import power, sample_size
    from ._bulk.q_distributions import q_decision_power, q_shape
    from ._bulk.shift_scan import shift_scan
    from ._bulk.vote import moment_vote
    from ._curves.design import DesignCurve, design_curve
    from ._curves.fit import CurveFit, fit_curve
    from ._curves.staircase import Staircase, staircase
    from ._data.loads import occurrences, prepare_loads
    from ._engine.random_sample import random_sample
    from ._fitting.kaplan_meier import KaplanMeier, kaplan_meier
    from ._fitting.likelihood_surface import likelihood_grid, likelihood_scan
    from ._fitting.mixture.fit import MixtureFit, fit_mixture
    from ._reading import read_sample
    from ._testing.edf import edf_statistics, edf_test
    from ._testing.homogeneity import homogeneity_test
    from ._testing.k_sample import k_sample_test
    from ._testing.maxnor.listing import m_min, maxnor_listing
    from ._testing.maxnor.runs import probability_above, runs_distribution
    from ._testing.maxnor.search import max_runs, maxnor_test
    from ._testing.outliers import outlier_test
    from ._testing.pooled.test import PooledTest, pooled_test
    from ._testing.q import q_coefficients, q_test

__all__ = [
    "Analysis",
    "BasisValue",
    "Batch",
    "Candidate",
    "CriticalValues",
    "CurveFit",
    "DataWarning",
    "DesignCurve",
    "Fit",
    "GroupAnalysis",
    "InputError",
    "KaplanMeier",
    "MixtureFit",
    "ModeAnalysis",
    "NotApplicableError",
    "OptionWarning",
    "PooledTest",
    "Recording",
    "Sample",
    "Staircase",
    "Statistic",
    "TestResult",
    "__version__",
    "analyze",
    "analyze_groups",
    "analyze_modes",
    "basis_value",
    "batch_fit",
    "batch_test",
    "critical_values",
    "design_curve",
    "edf_statistics",
    "edf_test",
    "fit",
    "fit_curve",
    "fit_mixture",
    "homogeneity_test",
    "k_sample_test",
    "kaplan_meier",
    "likelihood_grid",
    "likelihood_scan",
    "m_min",
    "max_runs",
    "maxnor_listing",
    "maxnor_test",
    "moment_functions",
    "moment_vote",
    "occurrences",
    "outlier_test",
    "pooled_test",
    "power",
    "prepare_loads",
    "probability_above",
    "q_coefficients",
    "q_decision_power",
    "q_shape",
    "q_test",
    "random_sample",
    "read_sample",
    "runs_distribution",
    "sample_size",
    "shift_scan",
    "staircase",
]

# These modules load when one of their names is first used.
_LATER = {
    "._analysis.analysis": "Analysis analyze",
    "._analysis.basis.result": "BasisValue",
    "._analysis.basis.value": "basis_value",
    "._analysis.candidate": "Candidate",
    "._analysis.groups": "GroupAnalysis analyze_groups",
    "._curves.design": "DesignCurve design_curve",
    "._curves.fit": "CurveFit fit_curve",
    "._curves.staircase": "Staircase staircase",
    "._analysis.modes.analysis": "ModeAnalysis analyze_modes",
    "._data.loads": "occurrences prepare_loads",
    "._reading": "read_sample",
    "._engine.random_sample": "random_sample",
    "._fitting.kaplan_meier": "KaplanMeier kaplan_meier",
    "._fitting.likelihood_surface": "likelihood_grid likelihood_scan",
    "._fitting.mixture.fit": "MixtureFit fit_mixture",
    "._bulk.batch": "Batch batch_fit batch_test",
    "._bulk.critical_values": "CriticalValues critical_values",
    "._testing.edf": "edf_statistics edf_test",
    "._testing.homogeneity": "homogeneity_test",
    "._testing.k_sample": "k_sample_test",
    "._testing.maxnor.listing": "m_min maxnor_listing",
    "._testing.maxnor.runs": "probability_above runs_distribution",
    "._testing.maxnor.search": "max_runs maxnor_test",
    "._testing.outliers": "outlier_test",
    "._testing.pooled.test": "PooledTest pooled_test",
    "._bulk.power": "power sample_size",
    "._bulk.q_distributions": "q_decision_power q_shape",
    "._bulk.shift_scan": "shift_scan",
    "._bulk.vote": "moment_vote",
    "._testing.q": "q_coefficients q_test",
}


def _load(name: str) -> object:
    for module, names in _LATER.items():
        if name in names.split():
            globals()[name] = getattr(import_module(module, __name__), name)
            _pickles.name_classes(globals())
            return globals()[name]
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__


if not TYPE_CHECKING:
    # A type checker would take this to allow any name.
    __getattr__ = _load

_pickles.name_classes(globals())
_pickles.serve_old_paths()
_instructions.check_pin()
