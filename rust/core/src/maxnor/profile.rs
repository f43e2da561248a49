//! The crossings that a block of neighbouring points can give, as a table over heights.
//!
//! Within a short block every line of a cell is nearly fixed by its height at the block's middle
//! point. So each segment can be crossed only from an interval of those heights: its own extent,
//! widened by what the slope and the threshold can do between it and the middle.

use fearless_simd::i32x8;

use super::chain::{View, single};
use super::grid::{BINS, Counts, SLACK};
use crate::numerics::simd::*;

/// Single precision tells bins apart, to well within the slack, up to here.
pub(super) const FARTHEST_BIN: f64 = 30_000.0;

/// How the lines of a cell pass a block, in bins of height above its middle point.
#[derive(Clone, Copy)]
pub(super) struct Passage {
    /// The first and the last point, which the neighbouring blocks share, and the middle one.
    pub first: usize,
    pub last: usize,
    pub middle: usize,
    /// The bins in a unit of rise, and how much the threshold can change that.
    pub rise: (f64, f64),
    /// The bins that the central line climbs in a unit of t, and how much the others differ.
    pub climb: (f64, f64),
    /// The height at which bin 0 starts, and the number of bins that any line reaches.
    pub floor: f64,
    pub reach: usize,
    /// The neighbouring bins that the lines of one place in the grid may lie in.
    pub window: usize,
}

/// A block's table. Bin `first + i` is `counts[padding + i]`, and the rest is zero.
#[derive(Default)]
pub(super) struct Profile {
    pub counts: Vec<u16>,
    pub first: isize,
    pub len: usize,
    pub padding: usize,
    /// For each point, the first bin in which a line may pass above it, and the first in which
    /// every line does.
    limits: [Vec<i32>; 2],
}

impl Profile {
    /// Tabulates the most crossings of a line that lies in each bin or the rest of its window.
    /// `most_padding` zeros on either side are enough for any reader. False if there are none.
    pub fn tabulate(&mut self, chain: &View, passage: &Passage, most_padding: usize) -> bool {
        tabulate(self, chain, passage, most_padding)
    }

    #[inline(always)]
    fn count<S: Simd>(
        &mut self,
        simd: S,
        chain: &View,
        passage: &Passage,
        most_padding: usize,
    ) -> bool {
        let (low, high) = self.place_points(simd, chain, passage);
        if low >= high {
            return false;
        }
        let lead = passage.window - 1;
        (self.first, self.len) = (low as isize - lead as isize, (high - low) as usize + lead);
        self.padding = (self.len.div_ceil(BINS) + 1).min(most_padding / BINS) * BINS;
        let whole = (self.len + 1).next_multiple_of(BINS);
        self.counts.clear();
        self.counts.resize(2 * self.padding + whole + passage.window, 0);
        let counts = &mut self.counts[self.padding..];

        let points = passage.last - passage.first + 1;
        let [from, to] = self.limits.each_ref().map(|limits| limits[..points].windows(2));
        let first = self.first as i32;
        for (from, to) in from.zip(to) {
            let start = &mut counts[(from[0].min(from[1]) - first) as usize];
            *start = start.wrapping_add(1);
            let end = &mut counts[(to[0].max(to[1]) - first) as usize];
            *end = end.wrapping_sub(1);
        }
        accumulate(simd, &mut counts[..whole]);
        let mut covered = 1;
        while covered < passage.window {
            let step = covered.min(passage.window - covered);
            for start in (0..whole).step_by(BINS) {
                let load = |from: usize| Counts::from_slice(simd, &counts[from..from + BINS]);
                load(start).max(load(start + step)).store_slice(&mut counts[start..start + BINS]);
            }
            covered += step;
        }
        true
    }

    /// Sets the limits of each point, and returns the least and the greatest.
    #[inline(always)]
    fn place_points<S: Simd>(&mut self, simd: S, chain: &View, passage: &Passage) -> (i32, i32) {
        let Passage { first, last, middle, rise, climb, floor, reach, .. } = *passage;
        let points = last - first + 1;
        let [from, to] = &mut self.limits;
        if from.len() < points + LANES {
            from.resize(points + LANES, 0);
            to.resize(points + LANES, 0);
        }
        let (mut low, mut high) = (i32x8::splat(simd, i32::MAX), i32x8::splat(simd, 0));
        for index in 0..points.div_ceil(LANES) {
            // The last vector ends at the last point, if the block is long enough for that.
            let place = (index * LANES).min(points.saturating_sub(LANES));
            let start = first + place;
            let run = Lanes::from_slice(simd, &chain.t[start..start + LANES]) - chain.t[middle];
            let up = Lanes::from_slice(simd, &chain.far[start..start + LANES]) - chain.far[middle];
            let height = up.mul_add(rise.0, run.mul_add(-climb.0, -floor));
            let play = up.abs().mul_add(rise.1, run.abs().mul_add(climb.1, SLACK));
            let below = bins(height - play, reach);
            let above = bins(height + play + 1.0, reach);
            below.store_slice(&mut from[place..place + LANES]);
            above.store_slice(&mut to[place..place + LANES]);
            let own = i32x8::load_array(simd, [0, 1, 2, 3, 4, 5, 6, 7]).simd_lt(points as i32);
            low = own.select(low.min(below), low);
            high = own.select(high.max(above), high);
        }
        (low.reduce_min(), high.reduce_max())
    }
}

kernel! {
    fn tabulate(simd, profile: &mut Profile, chain: &View, passage: &Passage, most_padding: usize) -> bool {
        profile.count(simd, chain, passage, most_padding)
    }
}

/// The bins of these heights, from 0 to `reach`.
#[inline(always)]
fn bins<S: Simd>(heights: Lanes<S>, reach: usize) -> i32x8<S> {
    single(heights.max(0.0).min(reach as i32 as f64)).to_int()
}

/// Turns differences into their running sums.
#[inline(always)]
fn accumulate<S: Simd>(simd: S, counts: &mut [u16]) {
    let mut carried = 0;
    for chunk in counts.as_chunks_mut::<BINS>().0 {
        let mut sums = Counts::load_array(simd, *chunk);
        sums += sums.shift_elements_right::<1>(0);
        sums += sums.shift_elements_right::<2>(0);
        sums += sums.shift_elements_right::<4>(0);
        sums += sums.shift_elements_right::<8>(0);
        sums += sums.shift_elements_right::<16>(0);
        (sums + carried).store_array(chunk);
        carried = sums[BINS - 1].wrapping_add(carried);
    }
}
