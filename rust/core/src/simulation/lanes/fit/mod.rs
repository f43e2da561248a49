//! The estimators of [`crate::fit`], for a batch at once.
//!
//! No lane searches or backtracks. One that does not settle in a few plain steps is reported, and
//! its sample is then fitted alone.

mod intervals;
mod likelihood;
mod regression;
mod search;
mod shape;
mod shaped;
mod threshold;

pub(crate) use intervals::{IntervalFitter, Limits};
use likelihood::Likelihood;
use regression::Regression;
pub(crate) use shape::Weights;
use shaped::ShapedLikelihood;
pub(crate) use shaped::{has_equation, spreads_of};
pub(crate) use threshold::Profile;

use super::table::*;
use crate::families::form::Shortcut;
use crate::fit::paper::{Known, Line};
use crate::numerics::simd::*;
use crate::{Form, Method};

/// A model in the coordinates of the lanes.
#[derive(Clone, Copy)]
pub(crate) struct Estimator {
    /// A shaped one has the spread that a line of slope one stands for.
    pub form: Form,
    pub method: Method,
    pub exponential: bool,
    /// Whether suspensions give each replicate ranks of its own.
    pub ranks_vary: bool,
    pub known: Known,
    /// A line near the population's, from which iterations start. For a shaped form, its centre is
    /// the middle of the distribution.
    pub start: Line,
    /// The relative error that an iteration may leave.
    pub tolerance: f64,
}

#[derive(Default)]
pub(crate) struct Fitter<T> {
    pub lines: Lines<T>,
    /// Empty unless the lines come from the extreme values' equation.
    pub weights: Weights<T>,
    likelihood: Likelihood<T>,
    shaped: ShapedLikelihood<T>,
    regression: Regression<T>,
    summary: Rows<T>,
}

impl<T: Float> Fitter<T> {
    /// Sets `lines`, and returns the lanes in which they cannot be trusted. `hazards`, if given,
    /// are the exponentials of the failures' variates about the starting line.
    pub fn fit(
        &mut self,
        estimator: &Estimator,
        batch: &Batch<T>,
        hazards: Option<&[PerLane<T>]>,
    ) -> LaneSet {
        let Estimator { known, start, .. } = *estimator;
        self.lines = Lines {
            centre: every(known.centre.unwrap_or(start.centre)),
            spread: every(known.spread.unwrap_or(start.spread)),
        };
        let Rows { values, total, .. } = &batch.failures;
        let mut doubtful = not_below(&every(0.0), total);
        let likelihood = estimator.method == Method::Likelihood;
        if known.spread.is_none() {
            // A sample that fits a point has no spread, which rounding errors would hide.
            let top = if likelihood { batch.largest() } else { values[values.len() - 1] };
            doubtful |= not_below(&values[0], &top);
        }
        match estimator.method {
            _ if known.centre.is_some() && known.spread.is_some() => {}
            Method::Ranks(positions) => {
                self.regression.fit(estimator, positions, batch, &mut self.lines);
            }
            Method::Moments if !estimator.exponential => {
                regression::by_moments(estimator.form, known, &batch.failures, &mut self.lines);
            }
            _ => doubtful |= self.maximise(estimator, batch, hazards, !doubtful),
        }
        doubtful | !sound(&self.lines)
    }

    /// Moves the `open` lanes of `lines` to the maximum likelihood, and returns those still open.
    pub fn maximise(
        &mut self,
        estimator: &Estimator,
        batch: &Batch<T>,
        hazards: Option<&[PerLane<T>]>,
        open: LaneSet,
    ) -> LaneSet {
        let Fitter { lines, weights, likelihood, shaped, summary, .. } = self;
        if let Form::Shaped(unit) = estimator.form {
            return shaped.maximise(unit, estimator, batch, lines, open);
        }
        let (known, exact) = (estimator.known, batch.classes.values.is_empty());
        match estimator.form.shortcut().filter(|_| exact) {
            Some(Shortcut::Moments) if batch.is_complete() && known.is_nothing() => {
                *lines = batch.failures.moments();
                0
            }
            Some(Shortcut::Moments) => {
                summarise(&batch.failures, summary);
                likelihood.maximise(estimator, summary, batch, lines, open)
            }
            Some(Shortcut::ShapeEquation(sign))
                if known.centre.is_none() && (sign > 0.0 || batch.is_complete()) =>
            {
                shape::solve(estimator, sign, batch, hazards, (lines, weights), open)
            }
            _ => {
                if batch.is_complete() && known.is_nothing() && open == EVERY_LANE {
                    regression::by_moments(estimator.form, known, &batch.failures, lines);
                }
                likelihood.maximise(estimator, &batch.failures, batch, lines, open)
            }
        }
    }
}

kernel! {
    fn not_below<T>(simd, left: &PerLane<T>, right: &PerLane<T>) -> LaneSet {
        let mut lanes = 0;
        for column in Column::<S, T>::all(simd) {
            lanes |= column.set_of(column.load(left).simd_ge(column.load(right)));
        }
        lanes
    }
}

kernel! {
    /// The lanes whose lines are finite and rise.
    fn sound<T>(simd, lines: &Lines<T>) -> LaneSet {
        let mut lanes = 0;
        for column in Column::<S, T>::all(simd) {
            let (centre, spread) = (column.load(&lines.centre), column.load(&lines.spread));
            lanes |= column.set_of(spread.simd_gt(T::of(0.0)) & (centre + spread).is_finite());
        }
        lanes
    }
}

/// Two rows with the mean and the variance of all the failures, and so with their normal likelihood.
fn summarise<T: Float>(failures: &Rows<T>, summary: &mut Rows<T>) {
    let Lines { centre, spread } = failures.moments();
    summary.values.clear();
    for side in [T::of(-1.0), T::of(1.0)] {
        summary.values.push(per_lane(|lane| centre[lane] + side * spread[lane]));
    }
    summary.counts.clear();
    summary.counts.resize(2, per_lane(|lane| failures.total[lane] * T::of(0.5)));
    summary.total = failures.total;
}
