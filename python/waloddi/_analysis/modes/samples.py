"""One sample for each mode of failure."""

import numpy as np

from ..._base.errors import InputError
from ..._data.sample import Sample
from ..._data.subsamples import with_suspensions

UNNAMED = "(no mode)"


def mode_samples(sample: Sample) -> dict[str, Sample]:
    """In the order of their names, so that the order of the rows does not matter."""
    assert sample.modes is not None
    failed = ~sample.censored & (sample.counts > 0)
    labels = np.array([mode or UNNAMED for mode in sample.modes], dtype=object)
    names = sorted(set(labels[failed].tolist()))
    if names == [UNNAMED]:
        raise InputError("no failure has a mode")
    _require_failures(sample, names)
    samples = {}
    for name in names:
        try:
            samples[name] = with_suspensions(sample, failed & (labels != name))
        except InputError as error:
            raise type(error)(f"mode {name!r}: {error}") from None
    return samples


def _require_failures(sample: Sample, names: list[str]) -> None:
    for row, mode in enumerate(sample.modes or ()):
        if mode and mode not in names:
            place = f"modes[{row}]" if sample.lines is None else f"line {sample.lines[row]}"
            raise InputError(
                f"the mode {mode!r} has no failure, so it cannot be fitted: it first appears at "
                f"{place}, and only on runouts. Leave a runout's mode empty"
            )
