"""What a command gives back, and what the commands share."""

import math
from argparse import Namespace
from collections.abc import Iterable
from typing import Any, NamedTuple

from .._base import door
from .._base.output import json_text
from .._base.provenance import Provenance
from .._base.result import Result, plain
from .._data.sample import Sample
from .._engine.simulation import Options
from .._views.text import heading

# The parser's own entries, and the options that change no number.
_NO_BEARING = {"run", "parser", "sha256", "seed", "file", "workers", "progress"}
_NO_BEARING |= {"json", "details", "html", "csv", "plot", "output", "fail_on_reject"}

# The last field that each result had when the commands first added keys of their own to it.
_FIRST_ENDINGS = {
    "BasisValue": "batch_test",
    "EdfTest": "fit",
    "Fit": "sample",
    "HomogeneityTest": "supported_locations",
    "KSampleTest": "sizes",
    "MaxnorTest": "search",
    "OutlierTest": "n_weak",
    "PooledTest": "b10_lower_bound",
    "QTest": "alternative",
}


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


def provenance(arguments: Namespace) -> Provenance:
    """The options are those in force, less any that have no value and no default."""
    options = {
        name: str(value) if isinstance(value, float) and not math.isfinite(value) else value
        for name, value in vars(arguments).items()
        if name not in _NO_BEARING
        and (value not in (None, []) or value != arguments.parser.get_default(name))
    }
    return Provenance(
        sha256=arguments.sha256,
        command=arguments.parser.prog,
        options=plain(options),
        seed=arguments.seed,
    )


def record_with(result: Result, **added: Any) -> dict[str, Any]:
    """A result's JSON with a command's own keys, which stay in place as the result gains fields."""
    fields = list(result.to_dict().items())
    end = [name for name, _ in fields].index(_FIRST_ENDINGS[type(result).__name__]) + 1
    return {**dict(fields[:end]), **plain(added), **dict(fields[end:])}


def as_json(arguments: Namespace, record: dict[str, Any]) -> str:
    return json_text(record | {"provenance": provenance(arguments).to_dict()})


def save_page(arguments: Namespace, result: Result) -> None:
    """Writes the result's page, if `--html` asks for it."""
    if arguments.html:
        door.page(result, path=arguments.html, provenance=provenance(arguments))


def shown(arguments: Namespace, result: Result) -> Printout:
    return Printout(as_json(arguments, result.to_dict()) if arguments.json else str(result))


def about_sample(
    arguments: Namespace, sample: Sample, record: dict[str, Any], lines: Iterable[str], **after: Any
) -> Printout:
    """A result's `record` or its `lines`, with what was read and the file's warnings.

    The keys that come `after` the sample in the JSON are those added since it was released.
    """
    if arguments.json:
        record = record | plain({"sample": record.get("sample", sample), **after})
        return Printout(as_json(arguments, record))
    return Printout("\n".join([heading(sample, sample.warnings), *lines]))
