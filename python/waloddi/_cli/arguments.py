"""The command line's options."""

import argparse
from typing import Any, NoReturn

from .._base import core
from .._base.errors import InputError
from .._base.unused import warn_unused
from .._engine.simulation import GENERATORS
from .._families.catalogue import FAMILIES, METHODS
from .._testing.procedure import FIT_STATISTICS, STATISTICS, TAILS
from . import commands, curves, one_test
from .file_options import add_file_options

DEFAULT_SEED = 1939
_FAMILY_HELP = f"one of {', '.join(FAMILIES)}"


class _Store(argparse.Action):
    """Keeps an option's last value, as usual, but not in silence."""

    earlier: tuple[Any, ...] = ()

    def __call__(self, parser: Any, namespace: Any, values: Any, option: Any = None) -> None:
        if self.earlier not in ((), (values,)):
            warn_unused(f"{option[2:]} {self.earlier[0]}", f"a later {option} replaces it")
        self.earlier = (values,)
        setattr(namespace, self.dest, values)


class _Parser(argparse.ArgumentParser):
    def __init__(self, **keywords: Any) -> None:
        # An abbreviation would stop working when a later option shares its start.
        super().__init__(allow_abbrev=False, **keywords)
        self.register("action", None, _Store)

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see {self.prog} --help)")


def names(text: str) -> list[str]:
    return [part.strip() for part in text.split(",") if part.strip()]


def numbers(text: str) -> list[float]:
    return [float(part) for part in names(text)]


def assignments(text: str) -> list[tuple[str, float]]:
    return [
        (name.strip(), float(value)) for name, value in (part.split("=") for part in names(text))
    ]


def location(text: str) -> float | str:
    return text if text == "unknown" else float(text)


def _add_list(parser: Any, *flags: str, **keywords: Any) -> None:
    """An option whose items are separated by commas, and which may be repeated."""
    parser.add_argument(*flags, action=_Extend, **keywords)


def _add_parameters(parser: Any, flag: str, meaning: str) -> None:
    parser.add_argument(
        flag, action=_Assign, type=assignments, default=[], metavar="NAME=VALUE", help=meaning
    )


class _Extend(argparse.Action):
    def __call__(self, parser: Any, namespace: Any, values: Any, option: Any = None) -> None:
        so_far = getattr(namespace, self.dest)
        setattr(namespace, self.dest, values if so_far is self.default else so_far + values)


class _Assign(_Extend):
    def __call__(self, parser: Any, namespace: Any, values: Any, option: Any = None) -> None:
        super().__call__(parser, namespace, values, option)
        pairs = getattr(namespace, self.dest)
        for name, value in pairs:
            if dict(pairs)[name] != value:
                warn_unused(f"{option[2:]} {name}={value:g}", f"a later {name} replaces it")


def _add_common(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print JSON instead of text")
    group = parser.add_argument_group("simulation")
    group.add_argument("--seed", type=int, default=DEFAULT_SEED, help="default %(default)s")
    group.add_argument(
        "--n-resamples",
        type=float,
        metavar="B",
        help="simulate this many, even where there is a table",
    )
    group.add_argument("--generator", choices=GENERATORS, default=GENERATORS[0])
    group.add_argument("--workers", type=int, help="threads; default all cores")
    group.add_argument(
        "--progress", action=argparse.BooleanOptionalAction, help="default: in a terminal"
    )


def _add_labels(parser: argparse.ArgumentParser, by: str) -> None:
    parser.add_argument("--by", metavar="COLUMN", help=f"{by}; several columns as A,B")
    parser.add_argument("--batch", metavar="COLUMN", help="the batch or lot of each row")


def _add_pool(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--pool",
        choices=("cv", "sd"),
        help="with --by, design values from the pooled coefficient of variation or deviation",
    )


def _add_families(parser: argparse.ArgumentParser) -> None:
    _add_list(
        parser,
        "--families",
        type=names,
        metavar="A,B",
        help=f"all, or some of {', '.join(FAMILIES)}; default all, and normal for --pool",
    )


def _add_analyze(parser: argparse.ArgumentParser) -> None:
    add_file_options(parser)
    _add_families(parser)
    parser.add_argument(
        "--alpha", type=float, default=0.05, help="the significance level; default 0.05"
    )
    parser.add_argument(
        "--statistic", choices=FIT_STATISTICS, default="ad", help="that of the verdicts"
    )
    _add_labels(parser, "analyse each group of this column")
    _add_pool(parser)
    parser.add_argument(
        "--details", action="store_true", help="add each family's bounds and the other tests"
    )
    parser.add_argument("--html", metavar="OUT", help="write a self-contained report")
    parser.add_argument("--csv", metavar="OUT", help="with --by, write the summary rows")


def _add_basis(parser: argparse.ArgumentParser) -> None:
    add_file_options(parser)
    parser.add_argument(
        "--share", type=float, default=0.1, help="that may fail; default 0.1, and 0.01 for A-basis"
    )
    parser.add_argument("--confidence", type=float, default=0.95, help="default 0.95")
    parser.add_argument(
        "--method",
        help="auto, distribution-free, anova, cmh17 (the handbook's route), or the family if you "
        "know it; default auto, and weibull with --fixed",
    )
    _add_families(parser)
    _add_parameters(parser, "--fixed", "a known parameter of that family")
    _add_labels(parser, "a value for each group of this column")
    _add_pool(parser)


def _add_bound_and_outputs(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--share", type=float, default=0.1, help="that may fail; default 0.1")
    parser.add_argument("--confidence", type=float, default=0.95, help="default 0.95")
    parser.add_argument("--html", metavar="OUT", help="write a self-contained report")
    parser.add_argument("--plot", metavar="OUT", help="write the plot as .png, .svg or .pdf")


def _add_curve(parser: argparse.ArgumentParser) -> None:
    add_file_options(parser)
    parser.add_argument("--stress", metavar="COLUMN", help="the stress, strain or temperature")
    parser.add_argument(
        "--unit", help="C, K or F for a temperature, or none; default from its heading"
    )
    _add_list(
        parser,
        "--at",
        type=numbers,
        default=[],
        metavar="S,S",
        help="give the design life at these stresses too",
    )
    _add_list(
        parser,
        "--life",
        type=numbers,
        default=[],
        metavar="N,N",
        help="give the design strength at these lives",
    )
    _add_bound_and_outputs(parser)
    known = parser.add_argument_group("what is known; the curve allows for not knowing the rest")
    known.add_argument(
        "--relation", help="power, parabola, fatigue-limit, random-limit or arrhenius"
    )
    known.add_argument("--family", help="lognormal or weibull")
    known.add_argument("--scatter", help="constant or varying")
    _add_parameters(known, "--fixed", "the slope b, sigma or the limit, as in b=-3")


def _add_staircase(parser: argparse.ArgumentParser) -> None:
    add_file_options(parser)
    parser.add_argument("--level", metavar="COLUMN", help="the stress or load of each specimen")
    _add_bound_and_outputs(parser)


def _add_test(parser: argparse.ArgumentParser) -> None:
    add_file_options(parser)
    parser.add_argument("--statistic", choices=one_test.NAMES, default="ad", help="default ad")
    parser.add_argument("--family", help=f"{_FAMILY_HELP}; default weibull, and normal for q")
    parser.add_argument("--method", choices=METHODS, help="the estimator; default mle")
    _add_parameters(parser, "--fixed", "a known parameter")
    parser.add_argument("--alternative", choices=TAILS, help="the tail, for q and homogeneity")
    parser.add_argument(
        "--depth",
        type=int,
        help="how many of the largest values, for homogeneity; of the least, for outlier",
    )
    parser.add_argument(
        "--location", type=location, help="for homogeneity: a number or unknown; default 0"
    )
    _add_labels(parser, "pool the levels of this column, or compare them by k-sample")
    parser.add_argument(
        "--alpha", type=float, default=0.05, help="the significance level; default 0.05"
    )
    parser.add_argument(
        "--fail-on-reject", action="store_true", help="exit with status 1 if the test rejects"
    )


def _add_one_family(parser: argparse.ArgumentParser) -> None:
    add_file_options(parser)
    parser.add_argument("--family", default="weibull", help=f"{_FAMILY_HELP}; default weibull")
    _add_parameters(parser, "--fixed", "a known parameter")
    parser.add_argument("--plot", metavar="OUT", help="write a .png, .svg or .pdf")


def _add_fit(parser: argparse.ArgumentParser) -> None:
    _add_one_family(parser)
    parser.add_argument("--method", choices=METHODS, default="mle")


def _add_maxnor(parser: argparse.ArgumentParser) -> None:
    _add_one_family(parser)
    parser.add_argument(
        "--min-location", type=float, default=0.0, help="for three parameters; default 0"
    )
    _add_list(parser, "--ranks", type=numbers, metavar="I,J", help="plot only these ranks")
    parser.add_argument(
        "--n-total", type=int, metavar="N", help="the file holds just those ranks, out of N"
    )
    parser.add_argument("--positions", choices=("exact", "benard"), default="exact")
    parser.add_argument("--transform", choices=("log", "log10"), help="search log(x - SHIFT)")
    parser.add_argument("--shift", type=float, default=0.0)
    parser.add_argument("--work-limit", type=float, help="point evaluations before giving bounds")
    parser.add_argument(
        "--listing", action="store_true", help="list the combinations that reach MAXNOR"
    )
    parser.add_argument(
        "--m-min", type=int, metavar="RUNS", help="least squares with at least RUNS runs"
    )


def _add_design(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--family", default="weibull", help=f"{_FAMILY_HELP}; default weibull")
    _add_list(parser, "--alpha", type=numbers, default=[0.05], metavar="A,B", help="default 0.05")
    parser.add_argument("--method", choices=METHODS, default="mle")


def _add_critical_values(parser: argparse.ArgumentParser) -> None:
    _add_list(
        parser,
        "--statistic",
        type=names,
        default=["ad"],
        help=f"some of {', '.join(STATISTICS)}; default ad",
    )
    _add_list(parser, "--n", type=numbers, required=True, metavar="N,M", help="sample sizes")
    _add_design(parser)
    _add_parameters(parser, "--params", "the shape, where the null needs it")
    parser.add_argument("--depth", type=int, default=1, help="which homogeneity quotient")
    parser.add_argument("--output", metavar="OUT", help="save the table as .csv or .json")


def _add_power(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--statistic", choices=STATISTICS, default="ad")
    parser.add_argument(
        "--alternative", required=True, metavar="FAMILY", help="where the samples come from"
    )
    parser.add_argument("--cv", type=float, help="the alternative's coefficient of variation")
    _add_parameters(parser, "--params", "or its parameters")
    _add_parameters(parser, "--null-params", "the shape, where the null needs it")
    goal = parser.add_mutually_exclusive_group(required=True)
    _add_list(goal, "--n", type=numbers, metavar="N,M", help="sample sizes")
    goal.add_argument(
        "--target", type=float, metavar="POWER", help="find the size that gives this power"
    )
    _add_design(parser)
    parser.add_argument("--plot", metavar="OUT", help="write a .png, .svg or .pdf")


def parser() -> argparse.ArgumentParser:
    top = _Parser(
        prog="waloddi",
        description="Which distribution do the data support, and how sure can you be?",
    )
    top.add_argument(
        "--version",
        action="version",
        version=f"waloddi {core.version} ({core.instruction_set()})",
    )
    subparsers = top.add_subparsers(required=True, metavar="COMMAND")
    for name, summary, add_options, run in (
        (
            "analyze",
            "give the design values, and test and rank the families",
            _add_analyze,
            commands.analyze,
        ),
        ("basis", "give a lower bound for any share and confidence", _add_basis, commands.basis),
        ("curve", "give the design curve of lives at several stresses", _add_curve, curves.curve),
        (
            "staircase",
            "give the fatigue strength from an up-and-down test",
            _add_staircase,
            curves.staircase,
        ),
        ("test", "run one test", _add_test, one_test.run),
        ("fit", "estimate one family's parameters", _add_fit, commands.fit),
        ("maxnor", "apply Weibull's runs criterion", _add_maxnor, commands.maxnor),
        (
            "critical-values",
            "tabulate a test's critical values",
            _add_critical_values,
            commands.critical_values,
        ),
        ("power", "find a test's power, or the sample size for one", _add_power, commands.power),
    ):
        command = subparsers.add_parser(
            name, help=summary, description=f"{summary[0].upper()}{summary[1:]}."
        )
        add_options(command)
        _add_common(command)
        command.set_defaults(run=run, parser=command, sha256=None)
    return top
