"""Puts a question about two parts to a sample, and to replicas of it."""

from typing import NamedTuple

import numpy as np

from ..._base import core
from ..._base.core_inputs import Floats, Source
from ..._base.measures import Gain, Misfit, PartsQuestion, Root
from ..._data.sample import Sample, observations_of
from ..._engine.cost import threads_for
from ..._engine.evaluation import translated
from ..._engine.replicas import source_like
from ..._engine.simulation import Blocks
from ..._families.two_parts import TwoParts
from ..fit import Fit, distribution_of

# Microseconds for a row of a small sample, and how many rows the search for maxima looks at.
_ROW_COSTS = {"mixture": 1.3, "competing": 0.9, "limited": 0.3}
_SEARCHED_ROWS = 300
_BLOCK_LENGTH = 4


def _cost(question: PartsQuestion, sample: Sample) -> float:
    rows = sum(kind[0].size for kind in observations_of(sample))
    searched = min(rows, _SEARCHED_ROWS) * (3 if sample.is_interval else 1)
    fitting = (60 + searched) * _ROW_COSTS[question.kind] + 0.15 * (rows + sample.n_failures)
    return fitting * (2 if isinstance(question, Root) else 1)


def answer(question: PartsQuestion, single: Fit) -> list[float]:
    """The question's row for the sample of a `single` fit."""
    threads = threads_for(_cost(question, single.sample) / 100, 1)
    try:
        return core.measure_parts(question, observations_of(single.sample), threads)
    except core.CoreError as error:
        raise translated(error, f"a {single.family} {question.kind} fit") from None


class PartsJob(NamedTuple):
    """Replicas that are recorded as the sample of a single fit was."""

    source: Source
    population: tuple[tuple[float, ...], float] | None
    question: PartsQuestion
    cost: float

    @classmethod
    def of(
        cls, question: PartsQuestion, single: Fit, population: TwoParts | None = None
    ) -> "PartsJob":
        """Without a `population` the lives come from the single fit."""
        sample = single.sample
        source = source_like(sample, distribution_of(single), same_failures=False)
        last = float(sample.values[np.isfinite(sample.values)].max())
        lives = (population.row, last) if population else None
        return cls(source, lives, question, _cost(question, sample))

    @property
    def block_length(self) -> int:
        return _BLOCK_LENGTH

    @property
    def width(self) -> int:
        if isinstance(self.question, Misfit):
            return 5 + core.measure_width(self.question.measure)
        return 7 if isinstance(self.question, Gain) else 6

    @property
    def kept_width(self) -> int:
        return self.width

    def rows(self, blocks: Blocks, size: int, workers: int) -> Floats:
        threads = threads_for(self.cost * size, workers)
        flat = core.simulate_parts(
            self.source, self.population, self.question, blocks, size, threads
        )
        return flat.reshape(size, self.width)
