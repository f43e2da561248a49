"""One analysis for each group of a sample, and the vote pooled over them."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Unpack

from .._base import door, limits
from .._base.errors import InputError, NotApplicableError
from .._base.output import PathLike, csv_text, write_atomically
from .._base.progress import progress_bar
from .._base.result import Result
from .._data.sample import Data, Sample, as_sample, part_maker, path_of, row_labels
from .._engine.simulation import Options, Simulation
from .._testing.vote import MomentVote, moment_vote, require_voter
from .analysis import SUMMARY_COLUMNS, Analysis, analysis_of, checked_alpha, checked_families


@dataclass(frozen=True)
class GroupAnalysis(Result):
    """The result of `analyze_groups`.

    Attributes:
        groups: The analysis of each group that could be analysed, and `errors` the reason for
            each that could not.
        vote: Pooled over the `voters`, the groups that are complete and large enough.
    """

    groups: dict[str, Analysis]
    errors: dict[str, str]
    vote: MomentVote | None
    voters: tuple[str, ...]
    sample: Sample | None

    def to_rows(self) -> list[dict[str, Any]]:
        """One summary row per group, for a DataFrame."""
        rows = [{"group": name, **a.summary(), "error": None} for name, a in self.groups.items()]
        blank = dict.fromkeys(SUMMARY_COLUMNS)
        return rows + [{"group": name, **blank, "error": why} for name, why in self.errors.items()]

    def to_csv(self, path: PathLike) -> None:
        """Writes the summary rows. A name that looks like a formula gets a leading apostrophe."""
        # The byte-order mark tells Excel that the file is UTF-8.
        text = "\ufeff" + csv_text(self.to_rows())
        write_atomically(path, text, path_of(self.sample))

    def to_html(self, path: PathLike | None = None) -> str:
        """One self-contained page. It is also written to `path`, if given."""
        return door.page(self, path=path)

    def plot(self, ax: Any = None) -> Any:
        """Draws the groups on the three moment templates."""
        if self.vote is None:
            raise NotApplicableError("no group is complete and large enough for the templates")
        return self.vote.plot(ax)

    def __str__(self) -> str:
        return door.text(self)


def analyze_groups(
    data: Data | Mapping[Any, Data],
    by: Any = None,
    *,
    families: Sequence[str] | None = None,
    alpha: float = 0.05,
    **options: Unpack[Options],
) -> GroupAnalysis:
    """Runs `analyze` on each group. A group that cannot be analysed does not stop the others.

    Args:
        data: A dictionary of samples; or one sample, with a label for each value in `by`; or
            what `read_sample(path, group=...)` returned.
    """
    simulation, chosen, level = (
        Simulation.of(options),
        checked_families(families),
        checked_alpha(alpha),
    )
    if isinstance(data, Mapping):
        whole, parts = None, _named(data, by)
    else:
        whole = as_sample(data)
        parts = _split(whole, by)
    if not 0 < len(parts) <= limits.GROUPS:
        raise InputError(
            f"there are {len(parts):,} groups; from 1 to {limits.GROUPS:,} are allowed"
        )
    groups, errors, voters = {}, {}, {}
    with progress_bar(len(parts), simulation.progress, "groups") as advance:
        for name, make_sample in parts.items():
            advance(1)
            try:
                sample = as_sample(make_sample())
            except InputError as error:
                errors[name] = str(error)
                continue
            groups[name] = analysis_of(sample, chosen, level, replace(simulation, progress=False))
            with suppress(NotApplicableError):
                voters[name] = require_voter(sample)
    return GroupAnalysis(
        groups, errors, moment_vote(voters) if voters else None, tuple(voters), whole
    )


def _named(samples: Mapping[Any, Data], by: Any) -> Mapping[str, Callable[[], Sample]]:
    parts = {str(name): partial(as_sample, sample) for name, sample in samples.items()}
    if by is not None or len(parts) < len(samples):
        raise InputError("a dictionary of samples takes no `by`, and its names must differ as text")
    return parts


def _split(sample: Sample, by: Any) -> Mapping[str, Callable[[], Sample]]:
    """What makes each group's `Sample`, in the order that the groups first appear."""
    places: dict[str, list[int]] = {}
    for place, label in enumerate(row_labels("by", sample.groups if by is None else by, sample)):
        places.setdefault(label, []).append(place)
    part = part_maker(sample)
    return {name: partial(part, rows) for name, rows in places.items()}
