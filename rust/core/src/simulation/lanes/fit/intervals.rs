//! Newton's method on the likelihood of items that lie in intervals, each lane with its own.

use super::likelihood::{MOST_STEPS, Terms, step};
use crate::Form;
use crate::families::form::{Density, Tails};
use crate::fit::paper::Known;
use crate::numerics::simd::*;
use crate::simulation::lanes::table::*;

/// Intervals side by side. Row 2k has the lower limits of interval k, and row 2k + 1 the upper.
#[derive(Default)]
pub(crate) struct Limits<T> {
    /// Zero at an open end.
    pub values: Table<T>,
    /// One at a limit, and zero at an open end.
    pub closed: Table<T>,
    /// A row for each interval.
    pub counts: Table<T>,
}

#[derive(Default)]
pub(crate) struct IntervalFitter<T> {
    pub lines: Lines<T>,
    z: Table<T>,
    tails: Tails<T>,
    density: Density<T>,
}

impl<T: Float> IntervalFitter<T> {
    /// Moves the `open` lanes of `lines` uphill, and returns those that have not reached the top.
    pub fn maximise(
        &mut self,
        form: Form,
        known: Known,
        limits: &Limits<T>,
        tolerance: f64,
        mut open: LaneSet,
    ) -> LaneSet {
        for _ in 0..MOST_STEPS {
            self.cdf(form, limits);
            form.density(self.z.as_flattened(), &mut self.density);
            exp_in_place(&mut self.density.log_pdf);
            exp_in_place(&mut self.tails.log_sf);
            let terms = terms(limits, &self.z, &self.tails, &self.density);
            open &= !step(&terms, known, &mut self.lines, open, tolerance.sqrt());
            if open == 0 {
                break;
            }
        }
        open
    }

    /// The distribution function of `lines` at the limits; meaningless at the open ends.
    pub fn cdf(&mut self, form: Form, limits: &Limits<T>) -> &mut [PerLane<T>] {
        self.lines.standardise(&[&limits.values], &mut self.z);
        form.tails(self.z.as_flattened(), &mut self.tails);
        self.tails.cdf.as_chunks_mut().0
    }
}

kernel! {
    /// `log_pdf` and `log_sf` hold the density and the upper tail themselves.
    fn terms<T>(
        simd, limits: &Limits<T>, z: &[PerLane<T>], tails: &Tails<T>, density: &Density<T>,
    ) -> Terms<T> {
        let (cdf, sf) = (as_table(&tails.cdf), as_table(&tails.log_sf));
        let (pdf, pulls) = (as_table(&density.log_pdf), as_table(&density.pull));
        let mut terms = [every::<T>(0.0); 5];
        for column in Column::<S, T>::all(simd) {
            let (zero, one) = (column.splat(0.0), column.splat(1.0));
            let [mut g0, mut g1, mut h00, mut h01, mut h11] = [zero; 5];
            for (row, count) in limits.counts.iter().enumerate() {
                let (lower, upper, count) = (2 * row, 2 * row + 1, column.load(count));
                let has_lower = column.load(&limits.closed[lower]).simd_gt(zero);
                let has_upper = column.load(&limits.closed[upper]).simd_gt(zero);
                // The difference is taken in the nearer tail.
                let before = has_lower.select(column.load(&cdf[lower]), zero);
                let by_cdf = has_upper.select(column.load(&cdf[upper]), one) - before;
                let by_sf = column.load(&sf[lower]) - has_upper.select(column.load(&sf[upper]), zero);
                let rate = before.simd_lt(T::of(0.5)).select(by_cdf, by_sf).recip();
                let (mut net, mut moment) = (zero, zero);
                for (end, closed, rate) in [(lower, has_lower, rate), (upper, has_upper, -rate)] {
                    let (z, ratio) = (column.load(&z[end]), closed.select(column.load(&pdf[end]) * rate, zero));
                    let curvature = -ratio * count * column.load(&pulls[end]);
                    (h00, h01, h11) = (h00 + curvature, h01 - curvature * z, h11 + curvature * z * z);
                    (net, moment) = (net + ratio, ratio.mul_add(z, moment));
                }
                let (pull, turn) = (net * count, moment * count);
                (g0, g1) = (g0 + pull, g1 - turn);
                (h00, h01, h11) = (h00 + pull * net, h01 - pull * moment, h11 + turn * moment);
            }
            for (term, sum) in terms.iter_mut().zip([g0, g1, h00, h01, h11]) {
                column.store(sum, term);
            }
        }
        terms
    }
}
