//! Readings on a grid, or to some significant figures.

use std::f64::consts::{LN_10, LOG10_E};

use crate::numerics::simd::*;
use crate::{Params, Rows};

/// Readings that stand at the middle of their cell, on the grid origin + (k + phase)·step.
#[derive(Clone, Copy, Debug)]
pub struct Rounding {
    /// The resolution.
    pub step: f64,
    /// Any point of the grid.
    pub origin: f64,
    /// The mean and the deviation that each replicate is given before it is rounded, which keeps
    /// the grid as coarse, relative to the replicate, as it is for the observed sample.
    pub moments: Option<(f64, f64)>,
    /// (shift, base), if the values are logarithms to that base of rounded readings less the shift.
    pub logarithm: Option<(f64, f64)>,
    /// The significant figures kept, wherever they make a coarser step; 0 for no such limit.
    pub figures: u32,
    /// One half if the cells end at the multiples of a step that varies, and otherwise 0.
    pub phase: f64,
}

impl Rounding {
    pub(crate) fn apply(self, failures: &mut Rows, threshold: Option<f64>) {
        let values = &mut failures.values;
        let Some((shift, base)) = self.logarithm else {
            return self.round(failures, threshold);
        };
        let reading = Params { origin: shift, scale: 1.0, spread: base.ln() };
        reading.apply(true, values);
        self.round(failures, Some(threshold.map_or(shift, |least| shift + base.powf(least))));
        failures.values.iter_mut().for_each(|x| *x = reading.standardise(true, *x));
    }

    fn round(self, failures: &mut Rows, threshold: Option<f64>) {
        // In steps from the origin, so that extreme units cannot overflow the variance.
        failures.values.iter_mut().for_each(|x| *x = (*x - self.origin) / self.step);
        if let Some((mean, deviation)) = self.moments {
            let (own_mean, own_variance) = failures.mean_and_variance();
            let stretch = deviation / self.step / own_variance.sqrt();
            let mean = (mean - self.origin) / self.step;
            failures.values.iter_mut().for_each(|x| *x = mean + (*x - own_mean) * stretch);
        }
        snap(&mut failures.values, self);
        // No reading can be at the threshold, so these go to the middle of what their class leaves.
        // Set moments have moved the threshold, and serve statistics that do not need it.
        if let Some(threshold) = threshold.filter(|_| self.moments.is_none()) {
            let impossible = |x: &&mut f64| **x <= threshold + 1e-9 * self.step;
            for x in failures.values.iter_mut().take_while(impossible) {
                *x = threshold + (0.5 * (*x - threshold) + 0.25 * self.step).max(1e-9 * self.step);
            }
        }
    }
}

kernel! {
    fn snap(simd, steps: &mut [f64], grid: Rounding) {
        map(simd, steps, #[inline(always)] |steps| {
            let mut cell = Lanes::splat(simd, 1.0);
            if grid.figures > 0 {
                let size = steps.mul_add(grid.step, grid.origin).abs();
                let last_figure = (ln(size) * LOG10_E).floor() + (1.0 - f64::from(grid.figures));
                cell = cell.max(exp(last_figure * LN_10) / grid.step);
            }
            let whole = (steps / cell - grid.phase).round_ties_even();
            (whole + grid.phase) * cell * grid.step + grid.origin
        });
    }
}
