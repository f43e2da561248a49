//! Each row's term of a location-scale likelihood, with its derivatives in μ and in ln σ.

use crate::Form;
use crate::families::form::{Density, Tails};
use crate::numerics::simd::*;

/// Open ends become limits so far out that they carry nothing.
pub(super) const FAR_OUT: f64 = 1e9;

/// The terms of some rows. Derivatives in μ are in units of σ, and second ones have their sign
/// changed. An exact row's -ln σ is left to the caller.
#[derive(Clone, Copy)]
pub(super) struct Slopes<V> {
    pub value: V,
    pub shift: V,
    pub stretch: V,
    pub shift_shift: V,
    pub shift_stretch: V,
    pub stretch_stretch: V,
}

/// A row with one limit needs only minus the first two derivatives in z.
#[inline(always)]
pub(super) fn one_limit<S: Simd>([z, value, pull, curvature]: [Lanes<S>; 4]) -> Slopes<Lanes<S>> {
    let mixed = curvature.mul_add(z, pull);
    Slopes {
        value,
        shift: pull,
        stretch: pull * z,
        shift_shift: curvature,
        shift_stretch: mixed,
        stretch_stretch: mixed * z,
    }
}

#[derive(Default)]
pub(super) struct RowTerms {
    /// The standardised lower limits of all rows, and the upper limits of the last few.
    pub z: Vec<f64>,
    pub upper: Vec<f64>,
    lower_density: Density,
    upper_density: Density,
    lower_tails: Tails,
    upper_tails: Tails,
    /// The six fields of [`Slopes`], for every row, if any is an interval.
    columns: [Vec<f64>; 6],
}

impl RowTerms {
    /// Evaluates `exact` exact rows, then runouts, then as many intervals as there are upper limits.
    pub fn evaluate(&mut self, form: Form, exact: usize) {
        form.density(&self.z, &mut self.lower_density);
        let first_interval = self.z.len() - self.upper.len();
        if exact < self.z.len() {
            form.tails(&self.z[exact..], &mut self.lower_tails);
        }
        let Density { log_pdf, pull, curvature } = &mut self.lower_density;
        for (row, &log_sf) in (exact..first_interval).zip(&self.lower_tails.log_sf) {
            (curvature[row], log_pdf[row]) = (log_pdf[row] - log_sf, log_sf);
        }
        if exact < first_interval {
            exp_in_place(&mut curvature[exact..first_interval]);
        }
        for row in exact..first_interval {
            let hazard = curvature[row];
            (pull[row], curvature[row]) = (hazard, hazard * (hazard - pull[row]));
        }
        if !self.upper.is_empty() {
            self.with_intervals(form, exact, first_interval);
        }
    }

    fn with_intervals(&mut self, form: Form, exact: usize, first: usize) {
        form.density(&self.upper, &mut self.upper_density);
        form.tails(&self.upper, &mut self.upper_tails);
        self.columns.iter_mut().for_each(|column| column.resize(self.z.len(), 0.0));
        fill_columns(self, exact, first);
    }

    #[inline(always)]
    fn without_intervals<S: Simd>(&self, window: Window<S>) -> Slopes<Lanes<S>> {
        let Density { log_pdf, pull, curvature } = &self.lower_density;
        one_limit([
            window.load(&self.z),
            window.load(log_pdf),
            window.load(pull),
            window.load(curvature),
        ])
    }

    #[inline(always)]
    pub fn load<S: Simd>(&self, window: Window<S>) -> Slopes<Lanes<S>> {
        if self.upper.is_empty() {
            return self.without_intervals(window);
        }
        let columns = &self.columns;
        Slopes {
            value: window.load(&columns[0]),
            shift: window.load(&columns[1]),
            stretch: window.load(&columns[2]),
            shift_shift: window.load(&columns[3]),
            shift_stretch: window.load(&columns[4]),
            stretch_stretch: window.load(&columns[5]),
        }
    }

    pub fn values(&self) -> &[f64] {
        if self.upper.is_empty() { &self.lower_density.log_pdf } else { &self.columns[0] }
    }
}

#[inline(always)]
fn store<S: Simd>(window: Window<S>, row: Slopes<Lanes<S>>, out: &mut [Vec<f64>; 6], first: usize) {
    let fields = [
        row.value,
        row.shift,
        row.stretch,
        row.shift_shift,
        row.shift_stretch,
        row.stretch_stretch,
    ];
    for (field, column) in fields.into_iter().zip(out) {
        window.store(field, &mut column[first..]);
    }
}

kernel! {
    fn fill_columns(simd, rows: &mut RowTerms, exact: usize, first: usize) {
        for window in windows(simd, first) {
            store(window, rows.without_intervals(window), &mut rows.columns, 0);
        }
        let (below, above, skipped) = (&rows.lower_tails, &rows.upper_tails, first - exact);
        for window in windows(simd, rows.upper.len()) {
            // The difference is taken in the nearer tail.
            let low = window.load(&below.cdf[skipped..]).simd_lt(0.5);
            let large = low.select(window.load(&above.log_cdf), window.load(&below.log_sf[skipped..]));
            let small = low.select(window.load(&below.log_cdf[skipped..]), window.load(&above.log_sf));
            let value = large + ln(-exp_m1(small - large));
            let [mut net, mut moment, mut bent, mut bent_z, mut bent_zz] = [Lanes::splat(simd, 0.0); 5];
            for (z, density, start, sign) in
                [(&rows.z, &rows.lower_density, first, 1.0), (&rows.upper, &rows.upper_density, 0, -1.0)]
            {
                let (z, log_ratio) = (window.load(&z[start..]), window.load(&density.log_pdf[start..]) - value);
                // The vector exp stops short of zero, and an open end's pull is immense.
                let ratio = log_ratio.simd_gt(-600.0).select(exp(log_ratio) * sign, Lanes::splat(simd, 0.0));
                let pulled = ratio * window.load(&density.pull[start..]);
                (net, moment) = (net + ratio, moment + ratio * z);
                (bent, bent_z, bent_zz) = (bent + pulled, bent_z + pulled * z, bent_zz + pulled * z * z);
            }
            let row = Slopes {
                value,
                shift: net,
                stretch: moment,
                shift_shift: net * net - bent,
                shift_stretch: net * moment - bent_z + net,
                stretch_stretch: moment * moment - bent_zz + moment,
            };
            store(window, row, &mut rows.columns, first);
        }
    }
}
