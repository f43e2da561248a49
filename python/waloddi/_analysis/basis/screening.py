"""The warnings about weak specimens, mixtures and batches."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass

from ..._base.errors import NotApplicableError
from ..._base.wording import figure, listed
from ..._data.sample import Sample
from ..._engine.pvalue import pvalue_phrase
from ..._engine.simulation import Simulation
from ..._families.catalogue import FAMILIES
from ..._fitting.fit import Fit, fit
from ..._testing.k_sample import KSampleTest
from ..._testing.outliers import OutlierTest, outliers_of
from ..lineup import Contender, Lineup
from .batches import Batches
from .contenders import any_accepted, better_rivals

# As in CMH-17.
BATCH_LEVEL = 0.025
# A missed weak item costs more than a false alarm. Together these keep false alarms below 10%.
_OUTLIER_LEVEL = 0.07
_MIXTURE_LEVEL = 0.01
# With more failures the normal's test would mostly find the tail of a Weibull rejected by chance.
_MOST_FOR_HANDBOOK_SCREEN = 50
_LEAST_BATCHES = 3
_REPLICATES = 3_999
_MOST_NAMED = 5
# A weak specimen is what draws these into the lead, so beside a positive family they excuse none.
_NO_EXCUSE = ("gumbel_min", "logistic")


@dataclass(frozen=True)
class Screening:
    warnings: tuple[str, ...] = ()
    may_be_mixed: bool = False
    outliers: OutlierTest | None = None
    batch_test: KSampleTest | None = None


def screen(
    lineup: Lineup, contenders: Sequence[Contender], batches: Batches | None, *, are_named: bool
) -> Screening:
    """What must be read before a design value that rests on these families. Nothing is dropped."""
    sample, simulation = lineup.sample, lineup.simulation
    fits_badly = any_accepted(contenders) is False
    if fits_badly and not are_named and (better := better_rivals(lineup, contenders)):
        contenders, fits_badly = better, False
    outliers = _outliers(sample, contenders, simulation)
    is_small = sample.n_failures <= _MOST_FOR_HANDBOOK_SCREEN
    is_unexplained = fits_badly and (is_small or not any_accepted(contenders, _MIXTURE_LEVEL))
    if is_unexplained and not (outliers and outliers.suspects):
        # A rejected family cannot excuse a specimen, so the handbook's screen has the last word.
        with suppress(NotApplicableError):
            screened = _outlier_test(sample, fit(sample, "normal"), simulation)
            outliers = screened if screened.n_weak else outliers
    batch_test = None
    if batches and batches.count > 1 and sample.n_failures:
        with suppress(NotApplicableError):
            batch_test = batches.test(simulation)
    differ = batch_test is not None and batch_test.pvalue <= BATCH_LEVEL
    mixed = list(_outlier_warnings(sample, outliers)) if outliers else []
    others = list(_batch_warnings(batches, batch_test)) if batches else []
    if fits_badly:
        if are_named:
            names = listed([contender.family for contender in contenders])
            others.append(f"The data reject {names} (Anderson-Darling, at the 5% level).")
        elif not mixed and not differ and not any_accepted(contenders, _MIXTURE_LEVEL):
            mixed.append(
                "The sample may be mixed: no family fits it. Look for several "
                "batches or failure modes, a threshold, or errors of recording."
            )
    return Screening((*mixed, *others), bool(mixed), outliers, batch_test)


def _outliers(
    sample: Sample, contenders: Sequence[Contender], simulation: Simulation
) -> OutlierTest | None:
    """The test under a family that explains the extremes, or else under the most lenient one."""
    if any(each.stays_positive for each in contenders):
        contenders = [each for each in contenders if each.family not in _NO_EXCUSE]
    tests = []
    for contender in sorted(contenders, key=lambda each: FAMILIES[each.family].null_has_shape):
        with suppress(NotApplicableError):
            tests.append(_outlier_test(sample, contender.fitted, simulation))
            if not tests[-1].suspects:
                return tests[-1]
    return max(tests, key=lambda test: (test.n_weak > 0, test.pvalue), default=None)


def _outlier_test(sample: Sample, fitted: Fit, simulation: Simulation) -> OutlierTest:
    return outliers_of(sample, fitted, simulation, replicates=_REPLICATES, level=_OUTLIER_LEVEL)


def specimen(sample: Sample, row: int) -> str:
    """A value with its line in the file, or else its place among the values."""
    where = f"no. {row + 1:,}" if sample.lines is None else f"line {sample.lines[row]}"
    return f"{figure(float(sample.values[row]))} ({where})"


def _outlier_warnings(sample: Sample, test: OutlierTest) -> Iterator[str]:
    named = [specimen(sample, place) for place in test.places]
    weak, large = named[: test.n_weak], named[test.n_weak :]
    evidence = f"(outlier test under {test.family}, {pvalue_phrase(test)})"
    if weak:
        shown = weak[:_MOST_NAMED]
        if len(weak) > _MOST_NAMED:
            shown.append(f"{len(weak) - _MOST_NAMED:,} more")
        subject = "Specimens {} are" if weak[1:] else "Specimen {} is"
        yield (
            f"{subject.format(listed(shown))} too weak for the rest {evidence}. Nothing was "
            "dropped. Find the cause: if such items occur in service, the design values may be "
            "too high."
        )
    if large:
        yield (
            f"Specimen {large[0]} lies too far above the rest {evidence}. It was kept; check that "
            "it belongs to the sample."
        )


def _batch_warnings(batches: Batches, test: KSampleTest | None) -> Iterator[str]:
    if batches.count == 1:
        yield "All the items are of one batch, so the design values hold for that batch alone."
        return
    if not batches.sample.n_failures:
        yield "No item failed, so the batches cannot be compared; they were taken as alike."
        return
    if test and test.pvalue <= BATCH_LEVEL:
        yield (
            f"The {batches.count:,} batches differ (k-sample Anderson-Darling, "
            f"{pvalue_phrase(test)}). The design values allow for that; more batches would raise "
            "them more than more items would."
        )
    if batches.count < _LEAST_BATCHES:
        yield (
            "Two batches say little about the next one, so the design values may be very low. "
            "At least three are usual."
        )
