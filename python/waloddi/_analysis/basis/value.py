"""`basis_value`, and the same for several shares at once."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, Unpack

from ..._base import checks
from ..._base.errors import InputError
from ..._base.progress import shows_progress
from ..._data.sample import Data, Sample, any_sample
from ..._data.subsamples import row_labels
from ..._engine.simulation import Options, Simulation
from ..._families.catalogue import FAMILIES
from ..basis_warnings import direction_warnings, unused_column_warnings
from ..lineup import Lineup, checked_families, vouched_for
from .batches import Batches
from .handbook import handbook_values
from .result import BasisValue
from .route import Route


@shows_progress
def basis_value(
    data: Data,
    share: float = 0.1,
    confidence: float = 0.95,
    method: str = "auto",
    batches: Any = None,
    *,
    fixed: Mapping[str, float] | None = None,
    families: Sequence[str] | None = None,
    **options: Unpack[Options],
) -> BasisValue:
    """A lower confidence bound on the value by which a `share` has failed.

    The defaults give the B-basis value, and a share of 0.01 the A-basis value.

    Args:
        method: "auto" takes the lowest bound among the families that fit about as well as the
            best, and a distribution-free bound if none of them passes its test. The others are a
            family that is known beforehand, "distribution-free", the random-effects "anova", and
            "cmh17": the handbook's single-point route, with its `diagnostics`.
        batches: A label for each value; the default is the sample's own `batches`. The value then
            holds for items of batches yet to be made.
        fixed: Known parameters of a named family. With a known shape, no failure is needed.
        families: The only ones that "auto" may take, as in `analyze`.

    >>> lives = [152.7, 172.0, 172.5, 173.3, 193.0, 204.7, 216.5, 234.9, 262.6, 422.6]
    >>> round(basis_value(lives, method="lognormal").value, 1)
    105.6
    """
    return basis_values(
        any_sample(data),
        [share],
        Simulation.of(options),
        confidence=confidence,
        method=method,
        batches=batches,
        families=checked_families(families),
        fixed=fixed,
    )[0]


def basis_values(
    sample: Sample,
    shares: Sequence[float],
    simulation: Simulation,
    *,
    confidence: float = 0.95,
    method: str = "auto",
    batches: Any = None,
    families: Sequence[str] | None = None,
    fixed: Mapping[str, float] | None = None,
    screen: bool = True,
) -> list[BasisValue]:
    """`basis_value` for several shares, which share their fits, tests and warnings.

    `families` limits the automatic choice; one alone counts as known. Without `screen` the values
    are the same, but have no warnings about specimens and batches.
    """
    shares = [checks.probability("share", share) for share in shares]
    confidence = checked_confidence(confidence, simulation)
    checks.choice("method", method, ("auto", "distribution-free", "anova", "cmh17", *FAMILIES))
    if families is not None and method != "auto":
        raise InputError(f"families limits the automatic choice, so it takes no method={method!r}")
    if families is not None and len(families) == 1:
        method = families[0]
    if fixed and method not in FAMILIES:
        raise InputError("fixed needs the family that it belongs to, such as method='weibull'")
    labels = sample.batches if batches is None else row_labels("batches", batches, sample)
    if method == "anova" and labels is None:
        raise InputError("the anova method needs batches (--batch COLUMN)")
    if method == "cmh17":
        unused = tuple(unused_column_warnings(sample, has_batches=labels is not None))
        values = handbook_values(sample, labels, shares, confidence, simulation)
        return [replace(value, warnings=unused + value.warnings) for value in values]
    lineup = Lineup(sample, simulation, vouched_for(families), fixed)
    if not screen:
        route = route_of(lineup, labels, method)
        return [route.value(share, confidence) for share in shares]
    return screened_values(lineup, labels, shares, confidence, method)


def route_of(lineup: Lineup, labels: Sequence[str] | None, method: str = "auto") -> Route:
    """What gives one sample's values for any share and confidence, with no further fit or test."""
    if method == "auto" and len(lineup.families) == 1:
        method = lineup.families[0]
    return Route(lineup, method, None if labels is None else Batches.of(lineup.sample, labels))


def screened_values(
    lineup: Lineup,
    labels: Sequence[str] | None,
    shares: Sequence[float],
    confidence: float = 0.95,
    method: str = "auto",
) -> list[BasisValue]:
    """The values with their warnings, from fits that an analysis may have made already."""
    sample, route = lineup.sample, route_of(lineup, labels, method)
    values = [route.value(share, confidence) for share in shares]
    found = route.screening()

    def value_of(other: Sample) -> float | None:
        rerouted = route_of(replace(lineup, sample=other), labels, method)
        return rerouted.value(shares[0], confidence).value

    unsaid = (
        *unused_column_warnings(sample, has_batches=labels is not None),
        *direction_warnings(sample, values[0].value, values[0].estimate, value_of),
    )
    return [
        replace(
            value,
            warnings=found.warnings + unsaid + value.warnings,
            may_be_mixed=found.may_be_mixed,
            outliers=found.outliers,
            batch_test=found.batch_test,
        )
        for value in values
    ]


def checked_confidence(confidence: float, simulation: Simulation) -> float:
    if (level := checks.probability("confidence", confidence)) < 0.5:
        raise InputError(f"confidence must be at least 0.5, such as 0.95, not {confidence}")
    least = math.ceil(level / (1 - level) - 1e-9)
    if (simulation.n_resamples or least) < least:
        raise InputError(f"n_resamples must be at least {least:,} for this confidence")
    return level
