"""`waloddi test`: any one test, with an exit status for pipelines."""

from argparse import Namespace
from functools import partial

import waloddi

from .._base import checks
from .._base.errors import InputError
from .._data.arrays import rows_by_label
from .._data.sample import Sample
from .._data.subsamples import part_maker
from .._engine.pvalue import TestResult
from .._testing.procedure import STATISTICS
from .file_options import read_file
from .printout import Printout, about_sample, record_with, simulation_options
from .verdict import verdict_of

NAMES = (*STATISTICS, "outlier", "k-sample")

# The options that each test takes. Any other would be ignored, so it is refused.
_TAKES = {
    "q": ("family", "fixed", "alternative"),
    "homogeneity": ("alternative", "depth", "location"),
    "maxnor": ("family", "fixed"),
    "outlier": ("family", "depth"),
    "k-sample": ("by", "batch"),
    "pooled": ("family", "by"),
    "fit": ("family", "method", "fixed"),
}


def run(arguments: Namespace) -> Printout:
    alpha, name = checks.probability("alpha", arguments.alpha), arguments.statistic
    kind = name if name in _TAKES else "fit" if arguments.by is None else "pooled"
    for option in dict.fromkeys(option for options in _TAKES.values() for option in options):
        if option not in _TAKES[kind] and getattr(arguments, option) not in (None, []):
            raise InputError(
                f"--{option} does not apply to the {'pooled ' * (kind == 'pooled')}{name} test"
            )
    sample = read_file(arguments)
    result = partial(_result, kind, sample, arguments)
    n_fixed = len(dict(arguments.fixed))
    test, rejected, obstacle = verdict_of(result, alpha, arguments.n_resamples, n_fixed)
    verdict = f"{'Rejected' if rejected else 'Not rejected'} at the {100 * alpha:g}% level."
    if obstacle:
        verdict = f"Undecided at the {100 * alpha:g}% level: {obstacle}."
        if arguments.fail_on_reject:
            raise InputError(f"--fail-on-reject cannot decide: {obstacle}")
    record = record_with(test, alpha=alpha, rejected=rejected, sample=sample)
    text, _ = about_sample(arguments, sample, record, [str(test), verdict], undecided=obstacle)
    return Printout(text, int(rejected and arguments.fail_on_reject))


def _result(kind: str, sample: Sample, arguments: Namespace, n_resamples: int | None) -> TestResult:
    options, family = simulation_options(arguments), arguments.family or "weibull"
    options["n_resamples"] = n_resamples
    fixed = dict(arguments.fixed)
    match kind:
        case "q":
            shape = fixed.pop("shape", None)
            if fixed:
                raise InputError("Q ignores location and scale, so only a shape can be fixed")
            family = arguments.family or ("normal" if shape is None else "weibull")
            return waloddi.q_test(
                sample, family, shape=shape, alternative=arguments.alternative, **options
            )
        case "homogeneity":
            location = None if arguments.location == "unknown" else arguments.location or 0.0
            tail = arguments.alternative or "two-sided"
            return waloddi.homogeneity_test(
                sample, location=location, depth=arguments.depth, alternative=tail, **options
            )
        case "maxnor":
            return waloddi.maxnor_test(sample, family, fixed=fixed, **options)
        case "outlier":
            return waloddi.outlier_test(sample, family, depth=arguments.depth, **options)
        case "k-sample":
            return waloddi.k_sample_test(_compared(sample), **options)
        case "pooled":
            return waloddi.pooled_test(sample, family, arguments.statistic, **options)
    method = arguments.method or "mle"
    return waloddi.edf_test(
        sample, family, statistic=arguments.statistic, method=method, fixed=fixed, **options
    )


def _compared(sample: Sample) -> dict[str, Sample]:
    labels = sample.batches or sample.groups
    if labels is None or (sample.batches and sample.groups):
        raise InputError("k-sample compares the batches of one column: give --batch or --by")
    part = part_maker(sample, levels=True)
    return {name: part(rows) for name, rows in rows_by_label(labels).items()}
