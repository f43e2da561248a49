"""The Weibull likelihood over shape and location."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from .._base import checks, core, door, limits
from .._base.core_inputs import Floats, Observations, Rows
from .._base.errors import InputError, NotApplicableError
from .._base.measures import Estimates
from .._base.progress import shows_progress
from .._base.result import Result
from .._base.wording import figure, params_text, table_text
from .._data.sample import (
    Data,
    Sample,
    as_sample,
    observations_of,
    one_row_each,
    require_watched_from_new,
)
from .._engine.cost import threads_for
from .._engine.evaluation import measure_sample
from .._families.catalogue import family_named

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True)
class LikelihoodGrid(Result):
    """The result of `likelihood_grid`.

    Attributes:
        loglik: [shape, location], with the scale at its best. It is NaN at a `singular` location,
            one equal to the least failure, and -inf beyond that.
        best: The shape, location, scale and loglik of the highest cell; None if none is finite.
            It is an estimate only if it lies inside the grid; `fit` finds the true maximum.
    """

    shapes: Floats
    locations: Floats
    loglik: Floats
    singular: Any
    best: dict[str, float] | None
    k: int

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draws contours of the drop below the highest cell."""
        return door.plot(self, ax)

    def __str__(self) -> str:
        best = params_text(self.best) if self.best else "none is finite"
        return (
            f"L_{self.k} on {self.shapes.size} shapes × {self.locations.size} locations; best "
            f"cell: {best}"
        )


@dataclass(frozen=True)
class LikelihoodScan(Result):
    """The best shape, scale and log-likelihood at each location; NaN where that is `singular`."""

    locations: Floats
    shapes: Floats
    scales: Floats
    loglik: Floats
    singular: Any
    k: int

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draws the profile log-likelihood."""
        return door.plot(self, ax)

    def __str__(self) -> str:
        rows = [
            [figure(location), *(["singular", "", ""] if singular else map(figure, rest))]
            for singular, location, *rest in zip(
                self.singular, self.locations, self.shapes, self.scales, self.loglik, strict=True
            )
        ]
        return table_text([["location", "shape", "scale", f"ln L_{self.k}"], *rows])


@shows_progress
def likelihood_grid(
    data: Data,
    shapes: ArrayLike | None = None,
    locations: ArrayLike | None = None,
    *,
    k: int | None = None,
    workers: int | None = None,
    progress: bool | None = None,
) -> LikelihoodGrid:
    """The Weibull log-likelihood L_k at every (shape, location), with the scale at its best.

    Args:
        shapes: By default 200 from 0.2 to 50, evenly in their logarithm.
        locations: By default the report's eleven, from 0 to the least failure.
        k: Take only the k smallest failures as observed, and censor the rest at the k-th.

    >>> grid = likelihood_grid([3.1, 4.6, 5.6, 6.8], [2.0, 2.7, 3.5], [0.0, 1.7, 2.5])
    >>> grid.best["shape"], grid.best["location"]
    (2.7, 1.7)
    """
    sample = as_sample(data)
    require_watched_from_new(sample, "likelihood_grid, unlike likelihood_scan,")
    observations = _truncated(sample, k)
    rows = (
        np.geomspace(0.2, 50, 200)
        if shapes is None
        else checks.finite_vector("shapes", shapes).copy()
    )
    columns = _locations(observations, locations)
    if rows.min() <= 0:
        raise InputError(f"shapes must be positive, not {rows.min():g}")
    if rows.size * columns.size > limits.GRID_CELLS:
        raise InputError(
            f"the grid has {rows.size * columns.size:,} cells; the limit is {limits.GRID_CELLS:,}"
        )
    failures, runouts = observations.failures, observations.runouts
    work = 0.001 * rows.size * columns.size * (failures.values.size + runouts.values.size)
    flat = core.likelihood_grid(observations, rows, columns, threads_for(work, workers))
    loglik, scales = flat.reshape(2, columns.size, rows.size)
    usable = np.flatnonzero(np.isfinite(peaks := loglik.max(axis=1)))
    best = None
    if usable.size:
        j = usable[peaks[usable].argmax()]
        i = loglik[j].argmax()
        cell = {
            "shape": rows[i],
            "location": columns[j],
            "scale": scales[j, i],
            "loglik": loglik[j, i],
        }
        best = {name: float(value) for name, value in cell.items()}
    return LikelihoodGrid(
        rows, columns, loglik.T, columns == failures.values[0], best, failures.total()
    )


def likelihood_scan(
    data: Data, locations: ArrayLike | None = None, *, k: int | None = None
) -> LikelihoodScan:
    """The report's scan: L_k at its best shape and scale, by default at its eleven locations."""
    observations = _truncated(as_sample(data), k)
    places, least = _locations(observations, locations), observations.failures.values[0]
    if places.max() > least:
        raise InputError(f"locations cannot exceed the least failure, {least:g}")
    found = np.full((places.size, 5), np.nan)
    for index in np.flatnonzero(places < least):
        model = family_named("weibull3").model("mle", {"location": places[index]})
        found[index] = measure_sample(Estimates(model, True), observations, "weibull3")
    _, scales, spreads, _, loglik = found.T
    return LikelihoodScan(
        places, 1 / spreads, scales, loglik, places == least, observations.failures.total()
    )


def _locations(observations: Observations, given: ArrayLike | None) -> Floats:
    if given is not None:
        return checks.finite_vector("locations", given).copy()
    least = observations.failures.values[0]
    if least <= 0:
        raise NotApplicableError(
            f"the report's locations need positive values, not {least:g}; give your own"
        )
    return np.asarray(least * (np.arange(11) / 10))


def _truncated(sample: Sample, k: int | None) -> Observations:
    if sample.is_grouped or sample.is_interval:
        raise NotApplicableError("L_k needs the values themselves, not classes or intervals")
    if k is None:
        return observations_of(sample)
    kept = checks.whole("k", k, 2, sample.n_failures)
    failures, runouts, *_ = one_row_each(sample)
    last = failures.values[kept - 1]
    early = runouts.values < last
    rest = sample.n - kept - runouts.counts[early].sum()
    censored = Rows(np.append(runouts.values[early], last), np.append(runouts.counts[early], rest))
    return Observations(Rows(failures.values[:kept]), censored if rest else runouts)
