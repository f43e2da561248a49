//! Whether a plotted sample can determine a line at all.

use crate::Observations;
use crate::fit::paper::Known;

/// Whether the likelihood has a finite maximum in the parameters that are not `known`.
pub(super) fn has_maximum(sample: &Observations, known: Known) -> bool {
    let (outlasted, failed_by) = extremes(sample);
    match (known.centre, known.spread) {
        (_, Some(_)) => known.centre.is_some() || (outlasted.is_finite() && failed_by.is_finite()),
        // Otherwise a distribution squeezed to one point explains the sample best.
        (Some(centre), None) => !(outlasted..=failed_by).contains(&centre),
        (None, None) => outlasted > failed_by && !is_flat(sample),
    }
}

/// The most that any item is known to have reached, and the least that any had failed by.
fn extremes(sample: &Observations) -> (f64, f64) {
    let classes = &sample.classes;
    let last_class = classes.counts.iter().rposition(|&count| count > 0.0);
    let below_last = last_class.and_then(|row| classes.values[..row].last());
    let ends = [sample.failures.values.last(), sample.runouts.values.last(), below_last];
    let reached = ends.into_iter().flatten().chain(&sample.intervals.lower);
    let outlasted = reached.fold(f64::NEG_INFINITY, |most, &value| most.max(value));
    (outlasted, sample.least_failure().unwrap_or(f64::INFINITY))
}

/// Whether every item was seen only once, and those found failed were on average no older than
/// those found sound. The spread then grows without limit.
fn is_flat(sample: &Observations) -> bool {
    let bounded = |(lower, upper, _): (f64, f64, f64)| lower.is_finite() && upper.is_finite();
    if !sample.failures.is_empty() || sample.intervals.iter().any(bounded) {
        return false;
    }
    if !sample.classes.is_empty() {
        let inner = sample.classes.iter().skip(1).filter(|(limit, _)| limit.is_finite());
        return inner.map(|(_, count)| count).sum::<f64>() == 0.0;
    }
    let failed = sample.intervals.iter().map(|(_, upper, count)| (upper, count));
    let sound = sample.intervals.iter().map(|(lower, _, count)| (lower, count));
    mean_age(failed) <= mean_age(sound.chain(sample.runouts.iter())) + 1e-12
}

fn mean_age(rows: impl Iterator<Item = (f64, f64)>) -> f64 {
    let seen = rows.filter(|(age, _)| age.is_finite());
    let (sum, total) =
        seen.fold((0.0, 0.0), |(sum, total), (age, count)| (sum + age * count, total + count));
    sum / total
}
