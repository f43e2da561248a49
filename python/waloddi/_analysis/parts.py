"""The groups of a sample, from whichever way they were given."""

import copy
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, NamedTuple

from .._base import limits
from .._base.errors import InputError
from .._data.arrays import rows_by_label
from .._data.sample import Data, Sample, as_sample
from .._data.subsamples import part_maker, row_labels, with_batches


class Parts(NamedTuple):
    # None if the groups were given one by one.
    whole: Sample | None
    samples: dict[str, Sample]
    # Why each of the other groups makes no sample.
    errors: dict[str, str]
    # What `pooled_test` takes: all the groups, even those too small to stand alone.
    levels: Any


def parts_of(data: Data | Mapping[Any, Data], by: Any, batches: Any) -> Parts:
    levels: Any
    if isinstance(data, Mapping):
        whole, makers, levels = (
            None,
            _named(data, by, batches),
            {str(k): v for k, v in data.items()},
        )
    else:
        whole = copy.copy(with_batches(as_sample(data), batches))
        whole.groups = tuple(row_labels("by", whole.groups if by is None else by, whole))
        part, levels = part_maker(whole), whole
        makers = {name: partial(part, rows) for name, rows in rows_by_label(whole.groups).items()}
    if not 0 < len(makers) <= limits.GROUPS:
        raise InputError(
            f"there are {len(makers):,} groups; from 1 to {limits.GROUPS:,} are allowed"
        )
    samples, errors = {}, {}
    for name, make_sample in makers.items():
        try:
            samples[name] = as_sample(make_sample())
        except InputError as error:
            errors[name] = str(error)
    return Parts(whole, samples, errors, levels)


def _named(
    samples: Mapping[Any, Data], by: Any, batches: Any
) -> Mapping[str, Callable[[], Sample]]:
    if batches is not None and not (
        isinstance(batches, Mapping) and batches.keys() <= samples.keys()
    ):
        raise InputError("a dictionary of samples takes its batches as a dictionary with its names")

    def make(name: Any) -> Sample:
        return with_batches(as_sample(samples[name]), (batches or {}).get(name))

    makers = {str(name): partial(make, name) for name in samples}
    if by is not None or len(makers) < len(samples):
        raise InputError("a dictionary of samples takes no `by`, and its names must differ as text")
    return makers
