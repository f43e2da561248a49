//! Eight samples of the smallest extreme value, which is the Weibull on a logarithmic axis.

use super::{PerLane, ReplicateLanes, add_order_terms, rows};
use crate::fit::{ShapeEquation, ShapeStep, add_weighted_powers, extreme_value_line};
use crate::paper::Line;
use crate::simd::*;

/// Rows whose ln F come from two logarithms of products. To underflow, the least ten F of a sample
/// would have to average 3e-6, which has a chance below 1e-20 at the largest size.
const ROWS_PER_PRODUCT: usize = 10;

impl ReplicateLanes {
    /// The fitted spreads, and the totals of the order terms.
    pub(super) fn extreme_terms(&mut self) -> (PerLane, [PerLane; 3]) {
        let (equations, first) = start(&self.hazards, &mut self.values);
        let second = advance(&self.values, &equations, first);
        let lines: [Line; LANES] = std::array::from_fn(|i| {
            if second[i].settled {
                return equations[i].line(second[i]);
            }
            self.straggler.failures.values.clear();
            self.straggler.failures.values.extend(self.values[i..].iter().step_by(LANES));
            let alone = extreme_value_line(&self.straggler, 1.0, None, Some(second[i].spread));
            alone.unwrap_or(Line { centre: f64::NAN, spread: f64::NAN })
        });
        let (centres, spreads) = (lines.map(|line| line.centre), lines.map(|line| line.spread));
        fitted_tails(&mut self.values, centres, spreads, &mut self.tails.cdf);
        (spreads, total_order_terms(&self.tails.cdf, &self.values))
    }
}

#[inline(always)]
fn lane<S: Simd>(sums: &[Lanes<S>; 5], i: usize) -> [f64; 5] {
    [sums[0][i], sums[1][i], sums[2][i], sums[3][i], sums[4][i]]
}

kernel! {
    /// Sets `values` to the variates, and takes the first step from a spread of 1. That start is
    /// as near as the moments' would be, and its weights are the hazards: no exp is needed.
    fn start(simd, hazards: &[f64], values: &mut Vec<f64>) -> ([ShapeEquation; LANES], PerLane) {
        map_into(simd, hazards, values, #[inline(always)] |hazard| ln(hazard));
        let tops = Lanes::from_slice(simd, &values[values.len() - LANES..]);
        let mut sums = [Lanes::splat(simd, 0.0); 5];
        let mut total = Lanes::splat(simd, 0.0);
        for (y, hazard) in rows(simd, values).zip(rows(simd, hazards)) {
            total += y;
            add_weighted_powers(&mut sums, y - tops, hazard);
        }
        let failures = (values.len() / LANES) as f64;
        let means = total * failures.recip();
        let mut equations = [ShapeEquation { sign: 1.0, mean: 0.0, failures, top: 0.0 }; LANES];
        let mut spreads = [0.0; LANES];
        for i in 0..LANES {
            (equations[i].mean, equations[i].top) = (means[i], tops[i]);
            spreads[i] = equations[i].advance(1.0, false, lane(&sums, i)).spread;
        }
        (equations, spreads)
    }
}

kernel! {
    fn advance(simd, values: &[f64], equations: &[ShapeEquation; LANES], spreads: PerLane) -> [ShapeStep; LANES] {
        let top = Lanes::load_array(simd, equations.map(|equation| equation.top));
        let rate = Lanes::load_array(simd, spreads).recip();
        let mut sums = [Lanes::splat(simd, 0.0); 5];
        for y in rows(simd, values) {
            let u = (y - top) * rate;
            add_weighted_powers(&mut sums, u, exp(u));
        }
        let mut next = [ShapeStep::default(); LANES];
        for i in 0..LANES {
            next[i] = equations[i].advance(spreads[i], false, lane(&sums, i));
        }
        next
    }
}

kernel! {
    /// Replaces the values by ln(1 - F), and sets `cdf` to F.
    fn fitted_tails(
        simd, values: &mut [f64], centres: PerLane, spreads: PerLane, cdf: &mut Vec<f64>,
    ) {
        let centre = Lanes::load_array(simd, centres);
        let rate = Lanes::load_array(simd, spreads).recip();
        map(simd, values, #[inline(always)] |y| -exp((y - centre) * rate));
        map_into(simd, values, cdf, #[inline(always)] |log_sf| -exp_m1(log_sf));
    }
}

kernel! {
    /// A² weighs each ln F by its rank, and a product of running products does just that.
    fn total_order_terms(simd, cdf: &[f64], log_sf: &[f64]) -> [PerLane; 3] {
        let step = LANES as f64 / cdf.len() as f64;
        let zero = Lanes::splat(simd, 0.0);
        let (mut totals, mut rank) = ([zero; 3], zero + 0.5);
        let length = ROWS_PER_PRODUCT * LANES;
        for (cdf, log_sf) in cdf.chunks(length).zip(log_sf.chunks(length)) {
            let [mut product, mut weighted] = [zero + 1.0; 2];
            for cdf in rows(simd, cdf).rev() {
                product *= cdf;
                weighted *= product;
            }
            totals[2] += ln(product).mul_add(rank - 1.0, ln(weighted)) * step;
            for (cdf, log_sf) in rows(simd, cdf).zip(rows(simd, log_sf)) {
                add_order_terms(&mut totals, rank * step, [cdf, zero, log_sf]);
                rank += 1.0;
            }
        }
        [totals[0].to_array(), totals[1].to_array(), totals[2].to_array()]
    }
}
