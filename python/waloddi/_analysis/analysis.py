"""`analyze` and its result."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Unpack

from .._base import checks, door
from .._base.errors import InputError
from .._base.output import PathLike
from .._base.result import Result
from .._data.sample import Data, Sample, as_sample
from .._engine.simulation import Options, Simulation
from .._families.catalogue import DEFAULT_FAMILIES, FAMILIES
from .._testing.homogeneity import HomogeneityTest, homogeneity_test
from .._testing.vote import MomentVote, moment_vote
from . import conclusion
from .candidate import Candidate, judge, skipping, with_details

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# A difference in BIC below this is odds of less than 20 to 1.
CLEAR_LEAD = 6.0
SUMMARY_COLUMNS = (
    "n",
    "runouts",
    "best",
    "pvalue",
    "b10",
    "b10_lower",
    "b1",
    "b1_lower",
    "rivals",
    "mixed",
)
_LARGEST_HOMOGENEITY_TEST = 200_000


@dataclass(frozen=True)
class Analysis(Result):
    """The result of `analyze`.

    Attributes:
        best: The accepted family with the least BIC, or None if none is accepted.
        rivals: The accepted families that the data cannot tell from it.
        ranking: The accepted families, best first.
        warnings: What must be read before the `conclusion`; `notes` can wait until after.
        skipped: What was not run for the sample as a whole, with the reason.
    """

    best: str | None
    rivals: tuple[str, ...]
    ranking: tuple[str, ...]
    warnings: tuple[str, ...]
    conclusion: str
    notes: tuple[str, ...]
    alpha: float
    seed: int
    sample: Sample
    candidates: dict[str, Candidate]
    homogeneity: HomogeneityTest | None
    vote: MomentVote | None
    skipped: dict[str, str]

    def summary(self) -> dict[str, Any]:
        """The outcome in one row."""
        return summary_row(self)

    def plot(self, ax: "Axes | None" = None, *, kind: str = "cdf") -> "Axes":
        """Draws the data with the accepted fits, or all if none is: as a "cdf" or a "histogram"."""
        return door.plot(self, ax, kind=kind)

    def to_html(self, path: PathLike | None = None) -> str:
        """One self-contained page, conclusion first. It is also written to `path`, if given."""
        return door.page(self, path=path)

    def __str__(self) -> str:
        return door.text(self)


def analyze(
    data: Data,
    *,
    families: Sequence[str] | None = None,
    alpha: float = 0.05,
    **options: Unpack[Options],
) -> Analysis:
    """Finds which distributions the data support, and what the choice among them costs.

    Each family is accepted or rejected by one test, Anderson-Darling with maximum likelihood, at
    the level `alpha`. The accepted ones are ranked by BIC. The other tests stand beside the
    verdict as evidence, and do not change it.

    >>> lives = [17.9, 28.9, 33.0, 41.5, 42.1, 45.6, 48.4, 51.8, 68.6, 98.6, 105.1, 173.4]
    >>> analyze(lives, families=["normal", "lognormal"], rng=1).best
    'lognormal'
    """
    simulation = Simulation.of(options)
    return analysis_of(
        as_sample(data), checked_families(families), checked_alpha(alpha), simulation
    )


def checked_families(families: Sequence[str] | None) -> list[str] | None:
    if families is None:
        return None
    names = [families] if isinstance(families, str) else list(families)
    if not names:
        raise InputError("families is empty")
    return list(dict.fromkeys(checks.choice("family", name, FAMILIES) for name in names))


def checked_alpha(alpha: float) -> float:
    if not 0.001 <= checks.number("alpha", alpha) <= 0.5:
        raise InputError(f"alpha must lie from 0.001 to 0.5, not {alpha}")
    return float(alpha)


def analysis_of(
    sample: Sample, families: list[str] | None, alpha: float, simulation: Simulation
) -> Analysis:
    if simulation.n_resamples and (simulation.n_resamples + 1) * min(alpha, 0.025) < 1:
        raise InputError(
            f"n_resamples must be at least {round(1 / min(alpha, 0.025))} for an analysis "
            "at this alpha"
        )
    skipped: dict[str, str] = {}
    homogeneity = vote = None
    if sample.n_failures > _LARGEST_HOMOGENEITY_TEST:
        skipped["homogeneity"] = "it is slow at this size; run homogeneity_test"
    else:
        with skipping("homogeneity", skipped):
            homogeneity = homogeneity_test(sample, location=None, **simulation.as_options())
    candidates = {
        name: with_details(judge(sample, name, alpha, simulation, families is not None), simulation)
        for name in families or DEFAULT_FAMILIES
    }
    with skipping("vote", skipped):
        vote = moment_vote(sample)
    accepted = (name for name, candidate in candidates.items() if candidate.accepted)
    ranking = sorted(accepted, key=lambda name: candidates[name].bic or 0)
    rivals = _rivals([candidates[name] for name in ranking])
    findings = conclusion.Findings(sample, alpha, candidates, ranking, rivals, homogeneity)
    return Analysis(
        ranking[0] if ranking else None,
        tuple(rivals),
        tuple(ranking),
        tuple(findings.warnings()),
        " ".join(findings.conclusion()),
        tuple(findings.notes()),
        alpha,
        simulation.seed,
        sample,
        candidates,
        homogeneity,
        vote,
        skipped,
    )


def _rivals(ranked: list[Candidate]) -> list[str]:
    """Those close behind the best. One that holds the best as a special case is always close
    behind, by its extra parameter, and so says nothing new."""
    return [
        other.family
        for other in ranked[1:]
        if (other.bic or 0) - (ranked[0].bic or 0) < CLEAR_LEAD
        and ranked[0].family not in FAMILIES[other.family].extends
    ]


def summary_row(analysis: Analysis) -> dict[str, Any]:
    row: dict[str, Any] = dict.fromkeys(SUMMARY_COLUMNS)
    row |= {"n": analysis.sample.n, "runouts": analysis.sample.n_runouts, "best": analysis.best}
    row["rivals"] = " ".join(analysis.rivals)
    if analysis.homogeneity:
        row["mixed"] = analysis.homogeneity.pvalue <= analysis.alpha
    if analysis.best:
        best = analysis.candidates[analysis.best]
        row["pvalue"] = best.pvalue
        for name, value in (("b10", best.b10), ("b1", best.b1)):
            if value:
                row |= {name: value.estimate, f"{name}_lower": value.lower_bound}
    return row
