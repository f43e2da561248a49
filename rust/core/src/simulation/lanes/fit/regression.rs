//! The closed-form estimators: least squares on ranks, and moments.

use super::Estimator;
use crate::fit::paper::Known;
use crate::numerics::simd::*;
use crate::simulation::lanes::table::*;
use crate::{Form, Positions};

#[derive(Default)]
pub(super) struct Regression<T> {
    /// The reduced variate of each failure; for the exponential, its cumulative hazard.
    variates: Table<T>,
    /// Their mean, and their mean square about it; both about zero if the line has a fixed point.
    mean: PerLane<T>,
    square: PerLane<T>,
    lives: Table<T>,
}

impl<T: Float> Regression<T> {
    /// Estimates what is not known in `lines`. One `Regression` serves one source and estimator.
    pub fn fit(
        &mut self,
        estimator: &Estimator,
        positions: Positions,
        batch: &Batch<T>,
        lines: &mut Lines<T>,
    ) {
        let (failures, known) = (&batch.failures, estimator.known);
        if self.variates.is_empty() || estimator.ranks_vary {
            self.rank(estimator, positions, batch);
        }
        if let (true, Some(spread)) = (estimator.exponential, known.spread) {
            // The data themselves on the cumulative hazards, through the origin.
            lines.centre = every(0.0);
            lines.standardise(&[&failures.values], &mut self.lives);
            exp_in_place(self.lives.as_flattened_mut());
            let mut scale = self.slope(failures, &self.lives, &every(0.0));
            ln_in_place(&mut scale);
            lines.centre = per_lane(|lane| scale[lane] * T::of(spread));
            return;
        }
        let pivot = known.centre.map_or_else(|| failures.mean(&failures.values), every);
        if known.spread.is_none() {
            lines.spread = self.slope(failures, &failures.values, &pivot);
        }
        lines.centre = per_lane(|lane| pivot[lane] - lines.spread[lane] * self.mean[lane]);
    }

    fn slope(&self, failures: &Rows<T>, y: &[PerLane<T>], pivot: &PerLane<T>) -> PerLane<T> {
        let product = failures.mean_product([(y, pivot), (&self.variates, &self.mean)]);
        per_lane(|lane| product[lane] / self.square[lane])
    }

    /// Johnson's adjusted ranks, which step by exactly 1 until the first suspension.
    fn rank(&mut self, estimator: &Estimator, positions: Positions, batch: &Batch<T>) {
        let (Batch { failures, runouts, .. }, sizes) = (batch, batch.size());
        self.variates.clear();
        self.variates.resize(failures.values.len(), every(1.0));
        for lane in 0..if estimator.ranks_vary { WIDTH } else { 1 } {
            let size = sizes[lane].double();
            let (mut rank, mut at_risk) = (0.0, size);
            let mut exits = runouts.values.iter().zip(&runouts.counts).peekable();
            let rows = failures.values.iter().zip(&mut self.variates);
            for (y, hazard) in rows.take(failures.total[lane].double() as usize) {
                while let Some((_, gone)) = exits.next_if(|exit| exit.0[lane] < y[lane]) {
                    at_risk -= gone[lane].double();
                }
                rank += (size + 1.0 - rank) / (at_risk + 1.0);
                at_risk -= 1.0;
                let lanes = if estimator.ranks_vary { lane..lane + 1 } else { 0..WIDTH };
                hazard[lanes].fill(T::of(positions.hazard(rank, size)));
            }
        }
        self.mean = every(0.0);
        if !estimator.exponential {
            estimator.form.quantiles_of_hazards(self.variates.as_flattened_mut());
            if estimator.known.centre.is_none() {
                self.mean = failures.mean(&self.variates);
            }
        }
        self.square = failures.mean_product([(&self.variates, &self.mean); 2]);
    }
}

/// Estimates what is not known in `lines`, from complete samples.
pub(super) fn by_moments<T: Float>(form: Form, known: Known, rows: &Rows<T>, lines: &mut Lines<T>) {
    let (standard_mean, standard_deviation) = form.moments();
    let size = rows.values.len() as f64;
    let (pivot, factor) = match known.centre {
        Some(centre) => (every(centre), 1.0 / standard_mean.hypot(standard_deviation)),
        None => (rows.mean(&rows.values), (size / (size - 1.0)).sqrt() / standard_deviation),
    };
    if known.spread.is_none() {
        let deviation = rows.deviation(&pivot);
        lines.spread = per_lane(|lane| deviation[lane] * T::of(factor));
    }
    if known.centre.is_none() {
        lines.centre = per_lane(|lane| pivot[lane] - lines.spread[lane] * T::of(standard_mean));
    }
}
