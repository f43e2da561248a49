"""One analysis for each group of a sample, and the tests and the vote pooled over them."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Unpack

from .._base import checks, door
from .._base.errors import InputError, NotApplicableError
from .._base.output import PathLike, csv_text, write_atomically
from .._base.progress import shows_progress
from .._base.result import Result
from .._bulk.parallel import side_by_side
from .._bulk.vote import MomentVote, moment_vote, require_voter
from .._data.sample import Data, Sample, path_of
from .._engine.simulation import Options, Simulation
from .._families.catalogue import DEFAULT_FAMILIES, FAMILIES
from .._testing.own_statistic import Statistic, StatisticLike, require_portable
from .._testing.pooled.levels import levels_of
from .._testing.pooled.standard import Shelf
from .._testing.pooled.test import POOLED_STATISTICS, PooledTest, pooled_result, with_batch_note
from .._testing.procedure import checked_statistic
from .analysis import (
    BASIS_COLUMNS,
    BASIS_SHARES,
    SUMMARY_COLUMNS,
    Analysis,
    Request,
    analysis_of,
    checked_request,
)
from .basis.pooling import pooled_basis_values
from .basis.result import BasisValue
from .basis_warnings import unused_column_warnings
from .parts import parts_of


@dataclass(frozen=True)
class GroupAnalysis(Result):
    """The result of `analyze_groups`.

    Attributes:
        groups: The analysis of each group that could be analysed, and `errors` the reason for
            each that could not.
        vote: Pooled over the `voters`, the groups that are complete and large enough.
        pooled: Each family's `pooled_test` of the groups as levels that share a shape. Those that
            it accepts are in `pooled_ranking`, by BIC; `unpooled` says why one has no test.
        warnings: Those about the file, and about all the groups together.
    """

    groups: dict[str, Analysis]
    errors: dict[str, str]
    vote: MomentVote | None
    voters: tuple[str, ...]
    sample: Sample | None
    warnings: tuple[str, ...] = ()
    pooled: dict[str, PooledTest] | None = None
    pooled_ranking: tuple[str, ...] = ()
    unpooled: dict[str, str] | None = None

    def to_rows(self) -> list[dict[str, Any]]:
        """One summary row per group, for a DataFrame."""
        blank = dict.fromkeys(("group", *SUMMARY_COLUMNS, "error", *BASIS_COLUMNS))
        rows = [blank | {"group": name} | a.summary() for name, a in self.groups.items()]
        rows += [blank | {"group": name, "error": why} for name, why in self.errors.items()]
        for row in rows:
            # A row must not look clean when the file that it came from was not.
            row["warnings"] = " ".join([*self.warnings, row["warnings"] or ""]).strip()
        return rows

    def details(self) -> str:
        """What `print` shows, and then the details of each group."""
        return door.text(self, details=True)

    def to_csv(self, path: PathLike) -> None:
        """Writes the summary rows. A name that looks like a formula gets a leading apostrophe."""
        # The byte-order mark tells Excel that the file is UTF-8.
        text = "\ufeff" + csv_text(self.to_rows())
        write_atomically(path, text, path_of(self.sample))

    def to_html(self, path: PathLike | None = None) -> str:
        """One self-contained page. It is also written to `path`, if given."""
        return door.page(self, path=path)

    def plot(self, ax: Any = None, *, kind: str = "templates") -> Any:
        """Draws the groups on the three moment "templates", or as "levels" on probability paper."""
        if checks.choice("kind", kind, ("templates", "levels")) == "levels":
            if not self.pooled:
                raise NotApplicableError("no family could be fitted to the groups together")
            ranked = sorted(
                self.pooled.values(), key=lambda t: (t.family not in self.pooled_ranking, t.bic)
            )
            return ranked[0].plot(ax)
        if self.vote is None:
            raise NotApplicableError("no group is complete and large enough for the templates")
        return self.vote.plot(ax)

    def _repr_html_(self) -> str:
        return door.page(self, fragment=True)

    def __str__(self) -> str:
        return door.text(self)


@shows_progress
def analyze_groups(
    data: Data | Mapping[Any, Data],
    by: Any = None,
    *,
    families: Sequence[str] | None = None,
    alpha: float = 0.05,
    batches: Any = None,
    statistic: StatisticLike = "ad",
    pool: str | None = None,
    **options: Unpack[Options],
) -> GroupAnalysis:
    """Runs `analyze` on each group. A group that cannot be analysed does not stop the others.

    Args:
        data: A dictionary of samples; or one sample, with a label for each value in `by`; or
            what `read_sample(path, group=...)` returned.
        batches: A label for each value, or a dictionary of those. Each group has its own batches.
        pool: Take the design values from scatter pooled across the groups, as the CMH-17 handbook
            does: as a common coefficient of variation, "cv", or a common deviation, "sd".
    """
    request = checked_request(families, alpha, statistic, options)
    simulation = request.simulation
    whole, samples, errors, levels = parts_of(data, by, batches)
    if isinstance(request.statistic, Statistic):
        require_portable(request.statistic, simulation)
    values = (
        {}
        if pool is None
        else pooled_basis_values(
            samples, BASIS_SHARES, simulation, scatter=pool, families=request.families
        )
    )
    plain = request._replace(simulation=replace(simulation, executor=None))
    jobs = [partial(_analysed, part, plain, values.get(name, ())) for name, part in samples.items()]
    # A user's function may not expect to be called from several threads.
    analyses = side_by_side(jobs, simulation, "groups", threads=isinstance(request.statistic, str))
    groups, voters = dict(zip(samples, analyses, strict=True)), {}
    for name, sample in samples.items():
        with suppress(NotApplicableError):
            voters[name] = require_voter(sample)
    pooled, unpooled = (
        _pooled_tests(levels, request) if len(samples) + len(errors) > 1 else ({}, {})
    )
    if any(sample.batches for sample in samples.values()):
        pooled = {name: with_batch_note(test) for name, test in pooled.items()}
    accepted = [name for name, test in pooled.items() if test.pvalue > request.alpha]
    return GroupAnalysis(
        groups,
        errors,
        moment_vote(voters) if voters else None,
        tuple(voters),
        whole,
        (*whole.warnings, *unused_column_warnings(whole)) if whole else (),
        pooled,
        tuple(sorted(accepted, key=lambda name: pooled[name].bic)),
        unpooled,
    )


def _analysed(
    sample: Sample, request: Request, values: Sequence[BasisValue], simulation: Simulation
) -> Analysis:
    return analysis_of(sample, request._replace(simulation=simulation), values)


def _pooled_tests(parts: Any, request: Request) -> tuple[dict[str, PooledTest], dict[str, str]]:
    families, statistic, simulation = request.families, request.statistic, request.simulation
    kinds = [FAMILIES[n] for n in families or DEFAULT_FAMILIES if len(FAMILIES[n].parameters) == 2]
    try:
        chosen, levels = checked_statistic(statistic, POOLED_STATISTICS), levels_of(parts, None)
    except InputError as error:
        return {}, {kind.name: str(error) for kind in kinds}
    tests, reasons, shelf = {}, {}, Shelf()
    for kind in kinds:
        try:
            tests[kind.name] = pooled_result(*levels, kind, chosen, simulation, shelf)
        except InputError as error:
            reasons[kind.name] = str(error)
    return tests, reasons
