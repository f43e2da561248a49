//! The order terms of complete samples whose cumulative hazard is e^z, with few logarithms.
//!
//! A² weighs each ln F by its rank, and a product of running products does just that. Each F is
//! first divided by its level, which keeps the products within reach of single precision.

use super::fit::{Fitter, Weights};
use super::table::*;
use crate::numerics::simd::*;

const ROWS_PER_PRODUCT: usize = 10;
/// The logarithm of a product that has certainly neither overflowed nor lost digits is within this.
const SAFE_LOG: f64 = 80.0;
/// Up to this exponent at the extreme values, a cubic serves for exp in single precision.
const CUBIC_REACH: f64 = 0.2;

/// What a row has in every lane.
#[derive(Clone, Copy)]
struct Rank<T> {
    level: T,
    above: T,
    /// About one over the level.
    factor: T,
    /// The row's share of the constant in A², less what the factor adds.
    constant: T,
}

#[derive(Default)]
pub(crate) struct Products<T> {
    ranks: Vec<Rank<T>>,
    log_sf: Table<T>,
    cdf: Table<T>,
}

impl<T: Float> Products<T> {
    /// The same as [`super::edf::order_terms`], unless some sample lies too far from its line.
    pub fn order_terms(&mut self, y: &[PerLane<T>], fitter: &Fitter<T>) -> Option<[PerLane<T>; 3]> {
        if self.ranks.len() != y.len() {
            let levels = (0..y.len()).map(|row| (row as f64 + 0.5) / y.len() as f64);
            self.ranks = Vec::from_iter(levels.map(|level| {
                let factor = T::of(1.0 / level);
                let constant = T::of(0.5 - level * factor.double().ln());
                Rank { level: T::of(level), above: T::of(1.0 - level), factor, constant }
            }));
            self.log_sf.resize(y.len(), every(0.0));
            self.cdf.resize(y.len(), every(0.0));
        }
        upper_tails(y, &fitter.lines, &fitter.weights, &mut self.log_sf);
        totals(&self.log_sf, &mut self.cdf, &self.ranks)
    }
}

kernel! {
    fn upper_tails<T>(
        simd, y: &[PerLane<T>], lines: &Lines<T>, weights: &Weights<T>, out: &mut [PerLane<T>],
    ) {
        for column in WideColumn::<S, T>::all(simd) {
            let (centre, rate) = (column.load(&lines.centre), column.load(&lines.spread).recip());
            let change = rate - column.load(&weights.rate);
            let reach = (column.load(&y[y.len() - 1]) - centre).max(centre - column.load(&y[0]));
            let near = (change.abs() * reach).simd_lt(T::of(CUBIC_REACH)).all_true();
            if T::SINGLE && near && weights.table.len() == y.len() {
                // The weights times a constant, and times the exponential of what the rate gained.
                let at_centre = centre.mul_add(column.load(&weights.rate), column.load(&weights.offset));
                let (factor, offset) = (-exp(-at_centre), -centre * change);
                let (half, sixth) = (factor * T::of(0.5), factor * T::of(1.0 / 6.0));
                for ((y, weight), out) in y.iter().zip(&weights.table).zip(&mut *out) {
                    let gain = column.load(y).mul_add(change, offset);
                    let cubic = gain.mul_add(sixth, half).mul_add(gain, factor).mul_add(gain, factor);
                    column.store(cubic * column.load(weight), out);
                }
            } else {
                let offset = -centre * rate;
                for (y, out) in y.iter().zip(&mut *out) {
                    column.store(-exp(column.load(y).mul_add(rate, offset)), out);
                }
            }
        }
    }
}

kernel! {
    fn totals<T>(
        simd, log_sf: &[PerLane<T>], cdf: &mut [PerLane<T>], ranks: &[Rank<T>],
    ) -> Option<[PerLane<T>; 3]> {
        // Two short loops keep more rows under way than one long one.
        for (log_sf, cdf) in log_sf.iter().zip(&mut *cdf) {
            for column in WideColumn::<S, T>::all(simd) {
                column.store(-exp_m1(column.load(log_sf)), cdf);
            }
        }
        let (step, mut totals) = (1.0 / ranks.len() as f64, [every::<T>(0.0); 3]);
        for column in WideColumn::<S, T>::all(simd) {
            let [mut widest, mut squares, mut logs, mut farthest] = [column.splat(0.0); 4];
            for start in (0..ranks.len()).step_by(ROWS_PER_PRODUCT) {
                let [mut product, mut weighted] = [column.splat(1.0); 2];
                for row in (start..ranks.len().min(start + ROWS_PER_PRODUCT)).rev() {
                    let (rank, log_sf) = (ranks[row], column.load(&log_sf[row]));
                    let cdf = column.load(&cdf[row]);
                    let gap = cdf - rank.level;
                    (widest, squares) = (widest.max(gap.abs()), gap.mul_add(gap, squares));
                    logs += log_sf.mul_add(rank.above, rank.constant);
                    product *= cdf * rank.factor;
                    weighted *= product;
                }
                let (product, weighted) = (ln(product), ln(weighted));
                farthest = farthest.max(product.abs()).max(weighted.abs());
                logs += product.mul_add(T::of(start as f64 - 0.5), weighted) * T::of(step);
            }
            if farthest.simd_gt(T::of(SAFE_LOG)).any_true() {
                return None;
            }
            column.store(widest, &mut totals[0]);
            column.store(squares, &mut totals[1]);
            column.store(logs, &mut totals[2]);
        }
        Some(totals)
    }
}
