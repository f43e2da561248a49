"""What a command gives back, and what the commands share."""

from argparse import Namespace
from collections.abc import Iterable
from typing import Any, NamedTuple

from .._base.output import json_text
from .._base.result import Result, plain
from .._data.sample import Sample
from .._engine.simulation import Options
from .._views.text import heading


class Printout(NamedTuple):
    text: str
    exit_status: int = 0


def simulation_options(arguments: Namespace) -> Options:
    return Options(
        n_resamples=arguments.n_resamples,
        rng=arguments.seed,
        generator=arguments.generator,
        workers=arguments.workers,
        progress=arguments.progress,
    )


def shown(arguments: Namespace, result: Result) -> Printout:
    return Printout(json_text(result.to_dict()) if arguments.json else str(result))


def about_sample(
    arguments: Namespace, sample: Sample, record: dict[str, Any], lines: Iterable[str]
) -> Printout:
    """A result's `record` or its `lines`, with what was read and the file's warnings."""
    if arguments.json:
        return Printout(json_text(record | plain({"sample": record.get("sample", sample)})))
    return Printout("\n".join([heading(sample, sample.warnings), *lines]))
