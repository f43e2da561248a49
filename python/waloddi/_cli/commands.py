"""The commands. Each takes the parsed arguments and returns what to print."""

from argparse import Namespace
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import waloddi

from .._analysis.basis.pooling import pooled_basis_values
from .._analysis.basis_warnings import unused_column_warnings
from .._analysis.lineup import checked_families
from .._analysis.parts import parts_of
from .._base import checks
from .._base.errors import InputError, NotApplicableError
from .._base.output import write_atomically
from .._base.result import stamped
from .._base.unused import warn_unused
from .._base.wording import figure
from .._bulk.parallel import side_by_side
from .._data.sample import Sample
from .._engine.simulation import Simulation
from .._testing.maxnor.problem import Plotting
from .._views.text import basis_text, heading, wrapped
from .file_options import read_file
from .printout import (
    Printout,
    about_sample,
    as_json,
    record_with,
    save_page,
    shown,
    simulation_options,
)


def plotter(path: str | None) -> Callable[[Callable[..., Any]], None]:
    """What saves a plot to `path`, if there is one. Its ending is checked before any long work."""
    if path is None:
        return lambda _: None
    kind = checks.choice("plot file ending", Path(path).suffix.lower()[1:], ("png", "svg", "pdf"))
    from .._views.plots.images import image

    return lambda draw: write_atomically(path, image(draw, kind))


def _require_groups(arguments: Namespace, *options: str) -> None:
    for option in options:
        if getattr(arguments, option) and arguments.by is None:
            raise InputError(f"--{option} works on groups, so it needs --by")


def analyze(arguments: Namespace) -> Printout:
    _require_groups(arguments, "csv", "pool")
    if arguments.mode is not None and arguments.by is not None:
        raise InputError("--mode analyses one fleet, so it takes no --by; give each group a file")
    if arguments.details and arguments.json:
        warn_unused("details", "the JSON always holds them")
    sample = read_file(arguments, arguments.html, arguments.csv)
    keywords = {name: getattr(arguments, name) for name in ("families", "alpha", "statistic")}
    keywords |= simulation_options(arguments)
    result: waloddi.Analysis | waloddi.GroupAnalysis | waloddi.ModeAnalysis
    if sample.modes is not None:
        result = waloddi.analyze_modes(sample, **keywords)
    elif arguments.by is None:
        result = waloddi.analyze(sample, **keywords)
    else:
        result = waloddi.analyze_groups(sample, pool=arguments.pool, **keywords)
        if arguments.csv:
            result.to_csv(arguments.csv)
    save_page(arguments, result)
    return (
        Printout(result.details())
        if arguments.details and not arguments.json
        else shown(arguments, result)
    )


def basis(arguments: Namespace) -> Printout:
    _require_groups(arguments, "pool")
    sample, simulation = read_file(arguments), Simulation.of(simulation_options(arguments))
    method = arguments.method or ("weibull" if arguments.fixed else "auto")
    asked = (arguments.share, arguments.confidence, method)

    def value_of(part: Sample, simulation: Simulation) -> "waloddi.BasisValue":
        known: Any = {"fixed": dict(arguments.fixed) or None, "families": arguments.families}
        return waloddi.basis_value(part, *asked, **known, **simulation.as_options())

    if arguments.by is None:
        value = value_of(sample, simulation)
        record = record_with(value, sample=sample)
        warnings = dict.fromkeys([*sample.warnings, *value.warnings])
        text = "\n".join([heading(sample, warnings), basis_text(replace(value, warnings=()))])
        return Printout(as_json(arguments, record) if arguments.json else text)
    _, samples, errors, _ = parts_of(sample, None, None)
    if arguments.pool is None:
        jobs = [partial(value_of, part) for part in samples.values()]
        found = side_by_side(jobs, simulation, "groups")
        values = dict(zip(samples, found, strict=True))
    elif not arguments.fixed and (
        method == "auto" or (method == "cmh17" and not arguments.families)
    ):
        families = checked_families(arguments.families)
        share, confidence = (
            checks.probability(name, getattr(arguments, name)) for name in ("share", "confidence")
        )
        pooled = pooled_basis_values(
            samples,
            [share],
            simulation,
            confidence=confidence,
            scatter=arguments.pool,
            families=families,
        )
        values = {name: own[0] for name, own in pooled.items()}
    else:
        raise InputError(
            "--pool is a method of its own, so it takes no --fixed, and no --method but cmh17"
        )
    unused = list(unused_column_warnings(sample))
    lines = [wrapped([f"Warning: {warning}"]) for warning in unused]
    lines += [basis_text(value, f"Group {name}: ") for name, value in values.items()]
    lines += [wrapped([f"Group {name}: {why}"]) for name, why in errors.items()]
    record = stamped({"groups": values, "errors": errors})
    return about_sample(arguments, sample, record, lines, warnings=[*sample.warnings, *unused])


def fit(arguments: Namespace) -> Printout:
    save_plot, sample = plotter(arguments.plot), read_file(arguments, arguments.plot)
    options = simulation_options(arguments)
    fitted = waloddi.fit(
        sample, arguments.family, method=arguments.method, fixed=dict(arguments.fixed)
    )
    save_plot(partial(fitted.plot, **options))
    lines, bounds, shares = [str(fitted)], [None, None], [0.1, 0.01]
    if fitted.params or not sample.n_failures:
        try:
            bounds = fitted.quantile_lower_bound(shares, **options).tolist()
        except NotApplicableError as error:
            lines.append(f"There are no bounds: {error}.")
        else:
            for share, bound in zip(shares, bounds, strict=True):
                estimate = f" = {figure(fitted.quantile(share))};" if fitted.params else ":"
                lines.append(f"B{100 * share:g}{estimate} lower 95% bound {figure(bound)}")
            lines.append("These hold only if the family is right; `waloddi analyze` tests that.")
    record = record_with(fitted, b10_lower=bounds[0], b1_lower=bounds[1])
    return about_sample(arguments, sample, record, lines)


def maxnor(arguments: Namespace) -> Printout:
    save_plot, sample = plotter(arguments.plot), read_file(arguments, arguments.plot)
    plotting: Any = {name: getattr(arguments, name) for name in Plotting.__optional_keys__}
    plotting["fixed"] = dict(arguments.fixed)
    extras: dict[str, Any] = {}
    lines = []
    if arguments.listing:
        listing = waloddi.maxnor_listing(
            sample, arguments.family, workers=arguments.workers, **plotting
        )
        best = {by: listing.preliminary_estimate(by) for by in ("least-squares", "likelihood")}
        extras |= {"listing": listing, "preliminary_estimates": best}
        lines += [
            "",
            str(listing),
            *(f"Preliminary estimate by {by}: {c}" for by, c in best.items()),
        ]
    if arguments.m_min is not None:
        least = {"min_runs": arguments.m_min, "workers": arguments.workers}
        extras["m_min"] = waloddi.m_min(sample, arguments.family, **least, **plotting)
        lines += ["", f"M_min: {extras['m_min']}"]
    test = waloddi.maxnor_test(
        sample, arguments.family, **plotting, **simulation_options(arguments)
    )
    save_plot(test.plot)
    record = record_with(test, sample=sample, **extras)
    return about_sample(arguments, sample, record, [str(test), *lines])


def critical_values(arguments: Namespace) -> Printout:
    if arguments.output:
        checks.choice("file ending", Path(arguments.output).suffix.lower(), (".json", ".csv"))
    table = waloddi.critical_values(
        arguments.statistic,
        arguments.family,
        arguments.n,
        alpha=arguments.alpha,
        method=arguments.method,
        params=dict(arguments.params),
        depth=arguments.depth,
        **simulation_options(arguments),
    )
    if arguments.output and Path(arguments.output).suffix.lower() == ".json":
        write_atomically(arguments.output, as_json(arguments, table.to_dict()))
    elif arguments.output:
        table.save(arguments.output)
    return shown(arguments, table)


def power(arguments: Namespace) -> Printout:
    save_plot = plotter(arguments.plot)
    test = (arguments.statistic, arguments.family, arguments.alternative)
    keywords: dict[str, Any] = {
        "method": arguments.method,
        "cv": arguments.cv,
        "params": dict(arguments.params) or None,
        "null_params": dict(arguments.null_params),
        **simulation_options(arguments),
    }
    if arguments.target is None:
        result = waloddi.power(*test, arguments.n, alpha=arguments.alpha, **keywords)
    elif len(arguments.alpha) == 1:
        result = waloddi.sample_size(
            *test, target=arguments.target, alpha=arguments.alpha[0], **keywords
        )
    else:
        raise InputError("--target takes one --alpha")
    save_plot(result.plot)
    return shown(arguments, result)
