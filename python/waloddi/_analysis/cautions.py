"""What must be read before an analysis's answer."""

from collections.abc import Iterator, Sequence

from .._base.wording import count_of
from .._data.sample import Sample
from .basis.result import BasisValue

_FEW_FAILURES = 15


def cautions(sample: Sample, values: Sequence[BasisValue]) -> Iterator[str]:
    yield from dict.fromkeys([*sample.warnings, *(w for value in values for w in value.warnings)])
    if sample.n_failures < _FEW_FAILURES:
        yield (
            f"{count_of(sample.n_failures, 'failure')} cannot separate these families: the tests "
            "have little power, so being accepted says little."
        )
