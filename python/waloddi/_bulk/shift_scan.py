"""Lokensgard's zero-shift scan: how a Weibull's fit changes as the zero is moved."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from .._base import checks, door
from .._base.core_inputs import Floats
from .._base.errors import NotApplicableError
from .._base.result import Result
from .._base.wording import figure, table_text
from .._data.sample import Data, as_sample, least_failure, require_complete
from .._fitting.fit import Fit, fit
from .._testing.edf import SYMBOLS, observed_row
from .._testing.procedure import EDF_STATISTICS, chi_square_classes

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True)
class ShiftScan(Result):
    """The result of `shift_scan`: each statistic at each shift, and the `fit` at the best.

    The statistics have no p-values, since the shift was chosen to make them small; `edf_test`
    with "weibull3" allows for that.
    """

    shifts: Floats
    ks: Floats
    cvm: Floats
    ad: Floats
    chi2: Floats
    criterion: str
    best_shift: float
    fit: Fit

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draws the statistics against the shift."""
        return door.plot(self, ax)

    def __str__(self) -> str:
        table = np.column_stack([self.shifts, *(getattr(self, name) for name in EDF_STATISTICS)])
        shown = table[:: max(1, len(table) // 12)]
        text = table_text([["shift", *SYMBOLS.values()], *([*map(figure, row)] for row in shown)])
        return (
            f"{text}\nLeast {SYMBOLS[self.criterion]} at shift {figure(self.best_shift)}: "
            f"{self.fit}"
        )


def shift_scan(data: Data, shifts: ArrayLike | None = None, *, criterion: str = "ad") -> ShiftScan:
    """Fits a Weibull to x - shift for each shift, and finds the one with the least `criterion`.

    By default the shifts run from 0 to just short of the least failure, closer together near it.
    χ² is NaN for a sample with runouts.
    """
    sample = as_sample(data)
    column = EDF_STATISTICS.index(checks.choice("criterion", criterion, EDF_STATISTICS))
    if criterion == "chi2":
        require_complete(sample, "χ²")
    if shifts is not None:
        amounts = checks.finite_vector("shifts", shifts).copy()
    elif least_failure(sample) > 0:
        amounts = least_failure(sample) * (1 - np.linspace(1, 0, 200, endpoint=False) ** 2)
    else:
        raise NotApplicableError("the default shifts need positive values; give your own")
    classes = 0 if sample.n_runouts else chi_square_classes(sample.n, 2)
    fits = [fit(sample, "weibull3", fixed={"location": shift}) for shift in amounts]
    table = np.array([[*observed_row(f, classes), np.nan][:4] for f in fits])
    best = int(table[:, column].argmin())
    ks, cvm, ad, chi2 = table.T
    return ShiftScan(amounts, ks, cvm, ad, chi2, criterion, float(amounts[best]), fits[best])
