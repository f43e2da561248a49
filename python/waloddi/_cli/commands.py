"""The commands. Each takes the parsed arguments and returns what to print."""

from argparse import Namespace
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import waloddi

from .._base import checks
from .._base.errors import InputError
from .._base.output import json_text, write_atomically
from .._base.result import Result, plain
from .._base.wording import figure, printable
from .._engine.simulation import Options
from .._testing.maxnor.problem import Plotting
from .file_options import read_file


def _options(arguments: Namespace) -> Options:
    return Options(
        n_resamples=arguments.n_resamples,
        rng=arguments.seed,
        generator=arguments.generator,
        workers=arguments.workers,
        progress=arguments.progress,
    )


def _shown(arguments: Namespace, result: Result) -> str:
    return json_text(result.to_dict()) if arguments.json else str(result)


def _plotter(path: str | None) -> Callable[[Callable[..., Any]], None]:
    """What saves a plot to `path`, if there is one. Its ending is checked before any long work."""
    if path is None:
        return lambda _: None
    kind = checks.choice("plot file ending", Path(path).suffix.lower()[1:], ("png", "svg", "pdf"))
    from .._views.plots.images import image

    return lambda draw: write_atomically(path, image(draw, kind))


def analyze(arguments: Namespace) -> str:
    if arguments.csv and arguments.by is None:
        raise InputError("--csv writes one row per group, so it needs --by")
    sample = read_file(arguments, arguments.html, arguments.csv)
    run = waloddi.analyze if arguments.by is None else waloddi.analyze_groups
    result = run(sample, families=arguments.families, alpha=arguments.alpha, **_options(arguments))
    if arguments.html:
        result.to_html(arguments.html)
    if arguments.csv and isinstance(result, waloddi.GroupAnalysis):
        result.to_csv(arguments.csv)
    return _shown(arguments, result)


def fit(arguments: Namespace) -> str:
    save_plot, sample = _plotter(arguments.plot), read_file(arguments, arguments.plot)
    fitted = waloddi.fit(
        sample, arguments.family, method=arguments.method, fixed=dict(arguments.fixed)
    )
    save_plot(partial(fitted.plot, **_options(arguments)))
    if arguments.json:
        return json_text(fitted.to_dict())
    lines = [printable(str(sample)), str(fitted)]
    if fitted.params:
        shares = [0.1, 0.01]
        bounds = fitted.quantile_lower_bound(shares, **_options(arguments))
        for share, estimate, bound in zip(shares, fitted.quantile(shares), bounds, strict=True):
            lines.append(f"B{100 * share:g} = {figure(estimate)}; lower 95% bound {figure(bound)}")
        lines.append("These hold only if the family is right; `waloddi analyze` tests that.")
    return "\n".join(lines)


def maxnor(arguments: Namespace) -> str:
    save_plot, sample = _plotter(arguments.plot), read_file(arguments, arguments.plot)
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
    test = waloddi.maxnor_test(sample, arguments.family, **plotting, **_options(arguments))
    save_plot(test.plot)
    if arguments.json:
        return json_text(test.to_dict() | plain({"sample": sample, **extras}))
    return "\n".join([printable(str(sample)), str(test), *lines])


def critical_values(arguments: Namespace) -> str:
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
        **_options(arguments),
    )
    if arguments.output:
        table.save(arguments.output)
    return _shown(arguments, table)


def power(arguments: Namespace) -> str:
    save_plot = _plotter(arguments.plot)
    test = (arguments.statistic, arguments.family, arguments.alternative)
    keywords: dict[str, Any] = {
        "method": arguments.method,
        "cv": arguments.cv,
        "params": dict(arguments.params) or None,
        "null_params": dict(arguments.null_params),
        **_options(arguments),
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
    return _shown(arguments, result)
