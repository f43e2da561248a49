"""`analyze` and its result."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple, Unpack

from .._base import checks, door
from .._base.errors import InputError, NotApplicableError
from .._base.output import PathLike
from .._base.progress import shows_progress
from .._base.result import Result, instructions_in_use
from .._bulk.vote import MomentVote, moment_vote
from .._data.sample import Data, Sample, as_sample
from .._data.subsamples import with_batches
from .._engine.planner import briefly
from .._engine.simulation import Options, Simulation
from .._families.catalogue import DEFAULT_FAMILIES
from .._testing.homogeneity import HomogeneityTest, homogeneity_test
from .._testing.own_statistic import Statistic, StatisticLike
from .._testing.procedure import FIT_STATISTICS, checked_statistic, name_of
from .basis.handbook import HandbookValues, beside
from .basis.result import BasisValue
from .basis.value import screened_values
from .candidate import Candidate, judge, skipping, with_design_values, with_side_tests
from .cautions import cautions
from .conclusion import Findings
from .lineup import Lineup, checked_families, vouched_for
from .mixtures import MixtureCandidate, mixture_findings, mixtures_tried
from .ranking import ranking_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LARGEST_HOMOGENEITY_TEST = 200_000
BASIS_SHARES = (0.1, 0.01)
# As at first, and as added since.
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
BASIS_COLUMNS = (
    "b_basis",
    "b_basis_method",
    "a_basis",
    "a_basis_method",
    "warnings",
    "b_basis_extrapolated",
    "a_basis_extrapolated",
    "cmh17_b_basis",
    "cmh17_a_basis",
)


@dataclass(frozen=True)
class Analysis(Result):
    """The result of `analyze`.

    Attributes:
        b_basis, a_basis: The design values, as `basis_value` gives them.
        warnings: What must be read before those and the `conclusion`; `notes` can wait.
        best: The accepted family with the least BIC, or None. A fit without a likelihood maximum
            cannot be the best, nor can the exponential if the Weibull or the gamma is rejected.
        rivals: The accepted families that the data cannot tell from it.
        ranking: The accepted families, best first.
        candidates: Every family that was tried. The design values choose among the same.
        further: The last five candidates again, if none of the first eight can be the best.
        cmh17: Where batches are given, the handbook's values and why these differ from them.
        mixtures: If no family fits and none was named: the fits of two parts, by kind, best first.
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
    b_basis: BasisValue | None = None
    a_basis: BasisValue | None = None
    statistic: str = "ad"
    further: dict[str, Candidate] | None = None
    cmh17: HandbookValues | None = None
    instruction_set: str | None = instructions_in_use()
    mixtures: dict[str, MixtureCandidate] | None = None

    def summary(self) -> dict[str, Any]:
        """The outcome in one row. `b10` to `b1_lower` suppose that the best family is true."""
        row: dict[str, Any] = dict.fromkeys(SUMMARY_COLUMNS + BASIS_COLUMNS)
        row |= {"n": self.sample.n, "runouts": self.sample.n_runouts, "best": self.best}
        row |= {"rivals": " ".join(self.rivals), "warnings": " ".join(self.warnings)}
        if self.b_basis:
            row["mixed"] = self.b_basis.may_be_mixed
        elif self.homogeneity:
            row["mixed"] = self.homogeneity.pvalue <= self.alpha
        for name, basis in (("b_basis", self.b_basis), ("a_basis", self.a_basis)):
            if basis:
                row |= {name: basis.value, f"{name}_method": basis.method}
                row[f"{name}_extrapolated"] = basis.extrapolated
            if self.cmh17:
                row[f"cmh17_{name}"] = getattr(self.cmh17, name).value
        if self.best:
            best = self.candidates[self.best]
            row["pvalue"] = best.pvalue
            for name, value in (("b10", best.b10), ("b1", best.b1)):
                if value:
                    row |= {name: value.estimate, f"{name}_lower": value.lower_bound}
        return row

    def details(self) -> str:
        """What `print` shows, and then every family's estimates, bounds and other tests."""
        return door.text(self, details=True)

    def plot(self, ax: "Axes | None" = None, *, kind: str = "cdf") -> "Axes":
        """Draws the data with the accepted fits, or all if none is: as a "cdf" or a "histogram".

        On probability "paper" it draws one fit, and marks the design values.
        """
        return door.plot(self, ax, kind=kind)

    def to_html(self, path: PathLike | None = None) -> str:
        """One self-contained page, answer first. It is also written to `path`, if given."""
        return door.page(self, path=path)

    def _repr_html_(self) -> str:
        return door.page(self, fragment=True)

    def __str__(self) -> str:
        return door.text(self)


class Request(NamedTuple):
    """The checked options of an analysis."""

    # None for the default ones.
    families: list[str] | None
    alpha: float
    statistic: str | Statistic
    simulation: Simulation


def checked_request(
    families: Sequence[str] | None, alpha: float, statistic: StatisticLike, options: Options
) -> Request:
    simulation = Simulation.of(options)
    if not 0.001 <= checks.number("alpha", alpha) <= 0.5:
        raise InputError(f"alpha must lie from 0.001 to 0.5, not {alpha}")
    if simulation.n_resamples and (simulation.n_resamples + 1) * min(alpha, 0.025) < 1:
        raise InputError(
            f"n_resamples must be at least {round(1 / min(alpha, 0.025))} for an analysis "
            "at this alpha"
        )
    chosen = checked_statistic(statistic, FIT_STATISTICS)
    return Request(checked_families(families), float(alpha), chosen, simulation)


@shows_progress
def analyze(
    data: Data,
    *,
    families: Sequence[str] | None = None,
    alpha: float = 0.05,
    batches: Any = None,
    statistic: StatisticLike = "ad",
    **options: Unpack[Options],
) -> Analysis:
    """Gives the data's B- and A-basis values, and finds which distributions they support.

    Each family is accepted or rejected by one test at the level `alpha`, and the accepted ones
    are ranked by BIC. The other tests stand beside the verdict as evidence, and do not change it.

    Args:
        families: The only ones to try, for the ranking and the design values alike. By default
            every family is tried; "all" also gives each its side tests and intervals.
        batches: The batch of each value; by default those that `read_sample` found.
        statistic: That of the verdicts, as in `edf_test`.

    >>> lives = [17.9, 28.9, 33.0, 41.5, 42.1, 45.6, 48.4, 51.8, 68.6, 98.6, 105.1, 173.4]
    >>> analyze(lives, families=["normal", "lognormal"], rng=1).best
    'lognormal'
    """
    request = checked_request(families, alpha, statistic, options)
    return analysis_of(with_batches(as_sample(data), batches), request)


def analysis_of(
    sample: Sample,
    request: Request,
    values: Sequence[BasisValue] = (),
    lineup: Lineup | None = None,
) -> Analysis:
    """The design `values` are found here, unless they come from pooling.

    A caller that needs the fits and bounds again brings the sample's `lineup`.
    """
    families, alpha, statistic, simulation = request
    lineup = lineup or Lineup(sample, simulation, vouched_for(families))
    candidates = {name: judge(lineup, name, alpha, statistic) for name in lineup.families}
    ranking, further = ranking_of(candidates), [] if families else _further(candidates)
    for name, candidate in candidates.items():
        # Side tests and intervals take most of the time, and change no rank and no value.
        in_full = bool(families) or name in (*DEFAULT_FAMILIES, *further, ranking.best)
        if in_full:
            candidate = with_side_tests(candidate, simulation)
        candidates[name] = with_design_values(candidate, lineup, intervals=in_full)
    skipped: dict[str, str] = {}
    homogeneity = vote = cmh17 = None
    with skipping("homogeneity", skipped), briefly():
        if sample.n_failures > _LARGEST_HOMOGENEITY_TEST:
            raise NotApplicableError("it is slow at this size; run homogeneity_test")
        homogeneity = homogeneity_test(sample, location=None, **simulation.as_options())
    with skipping("vote", skipped):
        vote = moment_vote(sample)
    b_basis, a_basis = values or screened_values(lineup, sample.batches, BASIS_SHARES)
    if sample.batches is not None:
        with skipping("cmh17", skipped):
            cmh17 = beside([b_basis, a_basis], sample, simulation)
    findings = Findings(sample, alpha, candidates, ranking)
    mixtures = None
    if not (ranking.best or vouched_for(families)):
        mixtures = mixtures_tried(sample, candidates, alpha, simulation, skipped)
    return Analysis(
        best=ranking.best,
        rivals=tuple(ranking.rivals),
        ranking=tuple(ranking.order),
        warnings=tuple(cautions(sample, [b_basis, a_basis])),
        conclusion=" ".join([*findings.conclusion(), *mixture_findings(sample, mixtures)]),
        notes=tuple(findings.notes()),
        alpha=alpha,
        seed=simulation.seed,
        sample=sample,
        candidates=candidates,
        homogeneity=homogeneity,
        vote=vote,
        skipped=skipped,
        b_basis=b_basis,
        a_basis=a_basis,
        statistic=name_of(statistic),
        further={name: candidates[name] for name in further} or None,
        cmh17=cmh17,
        mixtures=mixtures,
    )


def _further(candidates: dict[str, Candidate]) -> list[str]:
    usual = {name: candidates[name] for name in DEFAULT_FAMILIES}
    if ranking_of(usual).best or not any(candidate.test for candidate in usual.values()):
        return []
    return [name for name in candidates if name not in usual]
