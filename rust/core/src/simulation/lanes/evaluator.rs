//! Takes a [`Measure`] of every sample in a batch.

use super::edf::Edf;
use super::fit::{Fitter, Profile};
use super::plan::Plan;
use super::reading::Axis;
use super::table::*;
use crate::fit::Route;
use crate::fit::paper::Line;
use crate::numerics::simd::*;
use crate::statistics::{Scale, per_failed_share, shapiro_wilk, tiku_singh};
use crate::{Measure, Model, Result};

/// The lanes whose rows are still to be found.
#[derive(Clone, Copy, Default)]
pub(crate) struct Pending {
    /// To be measured one at a time.
    pub alone: LaneSet,
    /// To be fitted by the product of spacings.
    pub unbounded: LaneSet,
}

#[derive(Default)]
pub(crate) struct BatchEvaluator<T> {
    fitter: Fitter<T>,
    profile: Profile<T>,
    edf: Edf<T>,
    /// The coefficients of Q, a row for each.
    coefficients: Table<T>,
    censored: Batch<T>,
    /// The measure's row for each lane, one after the other.
    pub rows: Vec<f64>,
}

impl<T: Float> BatchEvaluator<T> {
    /// Fills `rows`. `hazards` are as in [`Fitter::fit`].
    pub fn measure(
        &mut self,
        plan: &Plan,
        batch: &Batch<T>,
        hazards: Option<&[PerLane<T>]>,
    ) -> Pending {
        self.rows.resize(WIDTH * plan.measure.width(), 0.0);
        let (alone, unbounded) = match plan.measure {
            Measure::Q(coefficients, _) => {
                self.q(coefficients, &batch.failures);
                (0, 0)
            }
            Measure::Homogeneity { depth, .. } => (self.quotients(plan, *depth, batch), 0),
            _ if plan.free_threshold => {
                let lanes = self.profile.fit(&mut self.fitter, &plan.estimator, batch);
                self.report(plan, None);
                lanes
            }
            _ => {
                let doubtful = self.fitter.fit(&plan.estimator, batch, hazards);
                self.report(plan, Some(batch));
                (doubtful, 0)
            }
        };
        Pending { alone: (alone | self.without_result()) & !unbounded, unbounded }
    }

    /// Fills `rows` for a batch that is fitted by its `spacings`, and returns the lanes that must
    /// be measured alone.
    pub fn measure_by_spacings(
        &mut self,
        plan: &Plan,
        batch: &Batch<T>,
        spacings: &Batch<T>,
    ) -> LaneSet {
        self.rows.resize(WIDTH * plan.measure.width(), 0.0);
        let (alone, _) = self.profile.fit(&mut self.fitter, &plan.estimator, spacings);
        self.profile.plot(batch);
        self.report(plan, None);
        alone | self.without_result()
    }

    fn without_result(&self) -> LaneSet {
        if all_finite(&self.rows) {
            return 0;
        }
        let width = self.rows.len() / WIDTH;
        lanes_where(|lane| self.rows[lane * width..][..width].iter().any(|x| !x.is_finite()))
    }

    /// The rows of the fitted lines, for a batch on the plan's paper or else the profile's.
    fn report(&mut self, plan: &Plan, batch: Option<&Batch<T>>) {
        let BatchEvaluator { fitter, profile, edf, rows, .. } = self;
        let lines = &fitter.lines;
        let (batch, form) = (batch.unwrap_or(&profile.plotted), plan.estimator.form);
        match *plan.measure {
            Measure::Edf(_, classes) => {
                edf.statistics(form, batch, fitter, rows);
                if classes > 0 {
                    edf.chi_square(form, batch, lines, classes, rows);
                }
            }
            Measure::StoppedEdf(_) => {
                edf.statistics(form, batch, fitter, rows);
                let shares = batch.failures.total.map(|all| all.double() / plan.source.size as f64);
                for (row, share) in rows.as_chunks_mut().0.iter_mut().zip(shares) {
                    *row = per_failed_share(*row, share);
                }
            }
            Measure::SuspendedEdf(model) => {
                edf.in_total_hazard(form, batch, lines, model.has_stated_centre(), rows);
            }
            Measure::Standardised(_, size, probabilities) => {
                let table = edf.standardised(form, batch, lines, probabilities);
                for (lane, row) in rows.chunks_exact_mut(size).enumerate() {
                    row.iter_mut().zip(table).for_each(|(out, all)| *out = all[lane].double());
                }
            }
            Measure::TikuSingh(model, ref weights) | Measure::Combined(model, ref weights, _) => {
                let width = plan.measure.width();
                if width > 1 {
                    let mut three = [0.0; 3 * WIDTH];
                    edf.statistics(form, batch, fitter, &mut three);
                    (0..WIDTH).for_each(|lane| rows[lane * width + 1] = three[3 * lane + 2]);
                }
                let scores =
                    &edf.scores(form, batch, lines, Scale::of_gaps(&model))[..=weights.len()];
                by_lane(scores, rows, |lane| tiku_singh(&lane.values, weights));
            }
            Measure::ShapiroWilk(_, ref coefficients, share_ties) => {
                let scores = &edf.scores(form, batch, lines, Scale::Normal)[..coefficients.len()];
                by_lane(scores, rows, |lane| shapiro_wilk(lane, coefficients, share_ties));
            }
            Measure::Estimates(model, _) => {
                for (lane, row) in rows.chunks_exact_mut(4).enumerate() {
                    let (axis, route) = if plan.free_threshold {
                        profile.paper(plan.reading.axis, lane)
                    } else {
                        (plan.reading.axis, Route::Estimator)
                    };
                    row.copy_from_slice(&estimates(&model, axis, lines, lane, route));
                }
            }
            _ => unreachable!("no plan is made for this measure"),
        }
    }

    fn q(&mut self, coefficients: &[f64], failures: &Rows<T>) {
        if self.coefficients.is_empty() {
            self.coefficients.extend(coefficients.iter().map(|&weight| every(weight)));
        }
        let (values, size) = (&failures.values, coefficients.len() as f64);
        let deviation = failures.moments().spread;
        let linear =
            failures.mean_product([(values, &values[0]), (&self.coefficients, &every(0.0))]);
        let factor = (size * (size - 1.0)).sqrt().recip();
        for (lane, q) in self.rows.iter_mut().enumerate() {
            *q = factor * (deviation[lane] / linear[lane]).double();
        }
    }

    /// Censors ever more of the largest failures, each time at the largest that is left.
    fn quotients(&mut self, plan: &Plan, depth: usize, batch: &Batch<T>) -> LaneSet {
        let (censored, size) = (&mut self.censored, plan.source.size as f64);
        censored.failures.clone_from(&batch.failures);
        self.fitter.lines.spread = every(plan.estimator.start.spread);
        let mut alone = 0;
        for removed in 0..=depth {
            let kept = batch.failures.values.len() - removed;
            let (least, last) = (&batch.failures.values[0], &batch.failures.values[kept - 1]);
            censored.failures.values.truncate(kept);
            censored.failures.total = every(kept as f64);
            censored.runouts = Rows::alike(1, size - kept as f64);
            censored.runouts.values[0] = *last;
            alone |= lanes_where(|lane| least[lane] >= last[lane]);
            let before = self.fitter.lines.spread;
            alone |= self.fitter.maximise(&plan.estimator, censored, None, !alone);
            for (lane, row) in self.rows.chunks_exact_mut(depth).enumerate().filter(|_| removed > 0)
            {
                row[removed - 1] = (self.fitter.lines.spread[lane] / before[lane]).double();
            }
        }
        alone
    }
}

/// One lane's row of [`Measure::Estimates`].
pub(super) fn estimates<T: Float>(
    model: &Model,
    axis: Axis,
    lines: &Lines<T>,
    lane: usize,
    route: Route,
) -> [f64; 4] {
    let found = axis.params_of(Line {
        centre: lines.centre[lane].double(),
        spread: lines.spread[lane].double(),
    });
    let scale = if found.scale.is_normal() { found.scale } else { f64::NAN };
    [
        model.origin.unwrap_or(found.origin),
        model.scale.unwrap_or(scale),
        model.spread.unwrap_or(found.spread),
        f64::from(route as u8),
    ]
}

/// Starts each of the `rows` with a `statistic` that is only one pass over the lane's `scores`.
fn by_lane<T: Float>(
    scores: &[PerLane<T>],
    rows: &mut [f64],
    statistic: impl Fn(&crate::Rows) -> Result<f64>,
) {
    let (mut one, width) = (crate::Rows::default(), rows.len() / WIDTH);
    for (lane, row) in rows.chunks_exact_mut(width).enumerate() {
        one.values.clear();
        one.values.extend(scores.iter().map(|all| all[lane].double()));
        row[0] = statistic(&one).unwrap_or(f64::NAN);
    }
}

kernel! {
    fn all_finite(simd, numbers: &[f64]) -> bool {
        let mut sum = Lanes::splat(simd, 0.0);
        for part in numbers.chunks_exact(LANES) {
            sum += Lanes::from_slice(simd, part);
        }
        sum.reduce_sum().is_finite()
    }
}
