"""Cells of rounded readings that items leave in the middle of.

Such a cell holds fewer failures than its width promises. A large sample shows that, and a test that
took the cell as whole would reject a true model.
"""

from dataclasses import replace

import numpy as np

from .grid import cell_limits
from .record import row_limits
from .sample import Sample, record_of
from .subsamples import recorded_as

# With fewer failures than this in each of the last cells, nothing shows that one was cut short.
_LEAST_HEAP = 5
_LEAST_CELLS_LEFT = 3
# A time within this share of a cell from its limit is at that limit.
_HAIR = 1e-6


def before_last_cell(sample: Sample) -> Sample:
    """A test that ended somewhere in its last cell, as if it had ended where that cell begins."""
    record = record_of(sample)
    is_by_item = record.entry is not None or record.stated.is_by_item
    if not record.grid or not sample.n_runouts or sample.is_interval or is_by_item:
        return sample
    readings, counts = record.distinct
    low, high = (float(limit[0]) for limit in cell_limits(record.grid, readings[-1:]))
    place = (record.observations.runouts.values[-1] - low) / (high - low)
    if counts[-2:].max() < _LEAST_HEAP or counts.size <= _LEAST_CELLS_LEFT:
        return sample
    if not -_HAIR < place < 1 + _HAIR:
        return sample
    is_late = row_limits(record)[0] >= low - _HAIR * (high - low)
    ended = replace(
        record,
        values=np.where(is_late, low, record.values),
        censored=record.flags | is_late,
        modes=None,
        stated=record.stated._replace(stop=None),
        **recorded_as(sample),
    )
    return Sample(replace(ended, direction=record.direction or "nearest"), name=sample.name)


def has_cut_cells(sample: Sample) -> bool:
    """Whether items left inside a cell that holds failures, other than the last."""
    record = record_of(sample)
    if not record.grid or sample.is_interval:
        return False
    low, high = cell_limits(record.grid, record.distinct.values[:-1])
    exits, hair = record.observations.runouts.values, _HAIR * (high - low)
    return bool((np.searchsorted(exits, low + hair) < np.searchsorted(exits, high - hair)).any())
