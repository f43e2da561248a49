//! Eight normal samples, each about its own mean and deviation.

use super::{PerLane, ReplicateLanes, add_order_terms, rows};
use crate::Form;
use crate::form::Tails;
use crate::simd::*;

impl ReplicateLanes {
    /// The fitted spreads, and the totals of the order terms.
    pub(super) fn normal_terms(&mut self) -> (PerLane, [PerLane; 3]) {
        Form::Normal.quantiles_of_hazards(&mut self.hazards);
        let deviations = standardise(&mut self.hazards);
        Form::Normal.tails(&self.hazards, &mut self.tails);
        (deviations, total_order_terms(&self.tails))
    }
}

kernel! {
    /// Returns the deviations. One pass finds them, because standard variates lie around zero.
    fn standardise(simd, values: &mut [f64]) -> PerLane {
        let [mut sum, mut squares] = [Lanes::splat(simd, 0.0); 2];
        for y in rows(simd, values) {
            (sum, squares) = (sum + y, y.mul_add(y, squares));
        }
        let share = LANES as f64 / values.len() as f64;
        let mean = sum * share;
        let deviation = (squares * share - mean * mean).sqrt();
        let rate = deviation.recip();
        map(simd, values, #[inline(always)] |y| (y - mean) * rate);
        deviation.to_array()
    }
}

kernel! {
    fn total_order_terms(simd, tails: &Tails) -> [PerLane; 3] {
        let step = LANES as f64 / tails.cdf.len() as f64;
        let mut totals = [Lanes::splat(simd, 0.0); 3];
        let mut rank = Lanes::splat(simd, 0.5);
        let both_logs = rows(simd, &tails.log_cdf).zip(rows(simd, &tails.log_sf));
        for (cdf, (log_cdf, log_sf)) in rows(simd, &tails.cdf).zip(both_logs) {
            add_order_terms(&mut totals, rank * step, [cdf, log_cdf, log_sf]);
            rank += 1.0;
        }
        [totals[0].to_array(), totals[1].to_array(), totals[2].to_array()]
    }
}
