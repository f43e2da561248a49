//! The points that can still change the count inside a cell.

use fearless_simd::f32x8;

use super::region::{Cell, Slab};
use crate::numerics::simd::*;

/// Points in order of rank. The columns run on past `len`, so whole vectors can be loaded.
#[derive(Default)]
pub(super) struct Chain {
    pub len: usize,
    pub t: Vec<f64>,
    /// Heights at the far end of the slab; the only heights if there is no free threshold.
    pub far: Vec<f64>,
    /// Heights at the near end, and the values themselves; empty without a free threshold.
    pub near: Vec<f64>,
    pub x: Vec<f64>,
}

/// A borrowed chain, in which a column of heights may come from elsewhere.
#[derive(Clone, Copy)]
pub(super) struct View<'a> {
    pub len: usize,
    pub t: &'a [f64],
    pub far: &'a [f64],
    pub near: &'a [f64],
    pub x: &'a [f64],
}

impl Chain {
    pub fn view(&self) -> View<'_> {
        View { len: self.len, t: &self.t, far: &self.far, near: &self.near, x: &self.x }
    }

    /// Sets the length and pads the columns in use.
    pub fn seal(&mut self, len: usize) {
        self.len = len;
        for column in [&mut self.t, &mut self.far, &mut self.near, &mut self.x] {
            if !column.is_empty() {
                column.resize(padded(len), 0.0);
            }
        }
    }

    /// Lets the columns in use take `len` points.
    #[inline]
    pub fn make_room(&mut self, len: usize, bent: bool) {
        if (if bent { &self.x } else { &self.t }).len() < padded(len) {
            self.grow(padded(len + len / 8), bent);
        }
    }

    #[cold]
    fn grow(&mut self, len: usize, bent: bool) {
        let columns = [&mut self.t, &mut self.far, &mut self.near, &mut self.x];
        for column in columns.into_iter().take(if bent { 4 } else { 2 }) {
            column.resize(len, 0.0);
        }
    }

    pub fn widest_t(&self) -> f64 {
        self.t[0].abs().max(self.t[self.len - 1].abs())
    }

    pub fn typical_slope(&self) -> f64 {
        let (low, high) = (self.len / 6, self.len - 1 - self.len / 6);
        (self.far[high] - self.far[low]) / (self.t[high] - self.t[low])
    }

    /// Slopes beyond which nothing new happens: a steeper line crosses once, and a flatter one
    /// meets only one level of values. Steps within the `noise` count as ties.
    pub fn slope_limits(&self, slab: &Slab, noise: f64) -> Option<(f64, f64)> {
        let (mut least_step, mut steepest) = (f64::INFINITY, 0.0_f64);
        let near = if self.near.is_empty() { &self.far } else { &self.near };
        for i in 1..self.len {
            let step = self.far[i] - self.far[i - 1];
            if step > noise.min(1e-9) + 1e-15 * self.far[i].abs() {
                least_step = least_step.min(step);
            }
            steepest = steepest.max((near[i] - near[i - 1]) / (self.t[i] - self.t[i - 1]));
        }
        let low = (0.2 * least_step / self.widest_t() / slab.stretch()).max(1e-300);
        let high = 2.0 * steepest * slab.stretch();
        (low <= high && high < 1e300).then_some((low, high))
    }
}

kernel! {
    /// The least and the greatest height at t = 0 of a line of these slopes through any point.
    pub(super) fn heights(simd, chain: &View, cell: &Cell) -> (f64, f64) {
        let near = if chain.near.is_empty() { chain.far } else { chain.near };
        let (mut low, mut high) = (Lanes::splat(simd, f64::MAX), Lanes::splat(simd, f64::MIN));
        for window in windows(simd, chain.len) {
            let (t, far, near) = (window.load(chain.t), window.load(chain.far), window.load(near));
            let (line, reach) = (t * cell.slope.centre, t.abs() * cell.slope.radius);
            low = low.min(far.min(near) - line - reach);
            high = high.max(far.max(near) - line + reach);
        }
        (low.reduce_min(), high.reduce_max())
    }
}

kernel! {
    /// A bound for every line with these slopes. Crossings go up and down by turns, and the points
    /// can pass a line upwards only where they are steeper, and downwards where they are flatter.
    pub(super) fn most_crossings(simd, chain: &Chain, slopes: (f64, f64), stretch: f64) -> u32 {
        let near = if chain.near.is_empty() { &chain.far } else { &chain.near };
        let (one, none) = (Lanes::splat(simd, 1.0), Lanes::splat(simd, 0.0));
        let (flattest, steepest) = (slopes.0 / stretch, slopes.1 * stretch);
        let (mut upwards, mut downwards) = (none, none);
        for window in windows(simd, chain.len - 1) {
            let run = window.load(&chain.t[1..]) - window.load(&chain.t);
            let most_rise = window.load(&near[1..]) - window.load(near);
            let least_rise = window.load(&chain.far[1..]) - window.load(&chain.far);
            upwards += window.once(most_rise.simd_lt(run * flattest).select(none, one));
            downwards += window.once(least_rise.simd_gt(run * steepest).select(none, one));
        }
        2 * upwards.reduce_sum().min(downwards.reduce_sum()) as u32 + 1
    }
}

/// Room for a whole vector from any point on.
pub(super) fn padded(len: usize) -> usize {
    len + LANES
}

/// The nearest numbers in single precision.
#[inline(always)]
pub(super) fn single<S: Simd>(lanes: Lanes<S>) -> f32x8<S> {
    let (low, high) = lanes.split();
    low.narrow(high)
}

impl View<'_> {
    /// Whether the cell's central line passes every point at more than `margin`.
    pub fn is_clear_of(&self, cell: &Cell, margin: f64) -> bool {
        let gap = |i: usize| self.far[i] - cell.height.centre - cell.slope.centre * self.t[i];
        (0..self.len).all(|i| gap(i).abs() > margin)
    }
}
