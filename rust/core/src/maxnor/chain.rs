//! The points that can still change the count inside a cell, and the bound that they give.
//!
//! Flip the side of every second point: a crossing becomes an agreement between neighbours, and
//! a point whose side the cell leaves open agrees with anything. So the crossings are at most the
//! number of segments less the disagreements among the decided points, which respects parity.

use super::region::{Cell, Slab};
use crate::simd::*;

const WORD: usize = 64;
const EVERY_SECOND: u64 = 0xaaaa_aaaa_aaaa_aaaa;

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

/// What a cell makes of a chain.
#[derive(Default)]
pub(super) struct Marks {
    /// For 64 points each: whose side is open, and who is above the cell's central line.
    words: Vec<(u64, u64)>,
    /// The crossings of the central line.
    pub crossings: u32,
    /// The most crossings that any line of the cell can have.
    pub bound: u32,
}

/// What narrowing a chain found out.
pub(super) struct Narrowed {
    /// Crossings that every line of the cell has, and that the new chain no longer shows.
    pub settled: u32,
    /// How far the open points move, on average, with the slope and with the threshold.
    pub slope_reach: f64,
    pub slab_reach: f64,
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

    /// The least and the greatest height at t = 0 of a line of these slopes through any point.
    pub fn heights(&self, cell: &Cell) -> (f64, f64) {
        let near = if self.near.is_empty() { &self.far } else { &self.near };
        (0..self.len).fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), i| {
            let (line, reach) =
                (cell.slope.centre * self.t[i], cell.slope.radius * self.t[i].abs());
            let (least, most) = (self.far[i].min(near[i]), self.far[i].max(near[i]));
            (low.min(least - line - reach), high.max(most - line + reach))
        })
    }
}

/// Room for whole vectors, also when they are loaded one point further on.
pub(super) fn padded(len: usize) -> usize {
    len.next_multiple_of(LANES) + 1
}

impl Marks {
    /// Marks every point as open.
    pub fn open_all(&mut self, len: usize) {
        self.words.clear();
        self.words.extend((0..len.div_ceil(WORD)).map(|word| (present(len, word), 0)));
        self.crossings = 0;
    }
}

/// The bits of a word that stand for points.
#[inline(always)]
fn present(len: usize, word: usize) -> u64 {
    u64::MAX >> ((word + 1) * WORD).saturating_sub(len)
}

#[inline(always)]
fn load<S: Simd>(simd: S, column: &[f64], at: usize) -> Lanes<S> {
    Lanes::from_slice(simd, &column[at..at + LANES])
}

impl View<'_> {
    /// Whether the cell's central line passes every point at more than `margin`.
    pub fn is_clear_of(&self, cell: &Cell, margin: f64) -> bool {
        let gap = |i: usize| self.far[i] - cell.height.centre - cell.slope.centre * self.t[i];
        (0..self.len).all(|i| gap(i).abs() > margin)
    }
}

kernel! {
    /// Finds the side of every point, the crossings of the central line and the cell's bound.
    pub(super) fn mark(simd, chain: &View, cell: &Cell, marks: &mut Marks) {
        marks.words.clear();
        let (mut crossings, mut disagreements) = (0, 0);
        // The last point's side of the central line, and the last decided point's flipped side.
        let (mut last_above, mut last_up, mut last_down) = (None, 0, 0);
        for word in 0..chain.len.div_ceil(WORD) {
            let (mut above, mut decided) = (0, 0);
            let start = word * WORD;
            for at in (start..chain.len.min(start + WORD)).step_by(LANES) {
                let t = load(simd, chain.t, at);
                let line = t.mul_add(cell.slope.centre, cell.height.centre);
                let reach = t.abs().mul_add(cell.slope.radius, cell.height.radius);
                let gap = load(simd, chain.far, at) - line;
                let clear = if chain.near.is_empty() {
                    gap.abs().simd_gt(reach)
                } else {
                    let other = load(simd, chain.near, at) - line;
                    gap.min(other).max(-gap.max(other)).simd_gt(reach)
                };
                above |= gap.simd_gt(0.0).to_bitmask() << (at - start);
                decided |= clear.to_bitmask() << (at - start);
            }
            let present = present(chain.len, word);
            let (decided, flipped) = (decided & present, above ^ EVERY_SECOND);
            let (up, down) = (decided & flipped, decided & !flipped);
            // Adding carries each decided point across the open ones to the next decided point.
            let (after_up, up_overflow) = (up << 1 | last_up).overflowing_add(!decided);
            let (after_down, down_overflow) = (down << 1 | last_down).overflowing_add(!decided);
            disagreements += (after_up & down | after_down & up).count_ones();
            last_up = up >> 63 | u64::from(up_overflow);
            last_down = down >> 63 | u64::from(down_overflow);
            let before = above << 1 | last_above.unwrap_or(above & 1);
            crossings += ((above ^ before) & present).count_ones();
            last_above = Some(above >> 63);
            marks.words.push((!decided & present, above));
        }
        marks.crossings = crossings;
        marks.bound = chain.len.saturating_sub(1) as u32 - disagreements;
    }
}

kernel! {
    /// Copies to `out` the points that still matter: the open ones and their neighbours. An open
    /// point is dropped too if, for every line of the cell, the deviations only rise or only fall
    /// through it. That is what ends the search on ties and on collinear points.
    pub(super) fn narrow(simd, chain: &View, cell: &Cell, marks: &Marks, out: &mut Chain) -> Narrowed {
        let bent = !chain.near.is_empty();
        for column in [&mut out.t, &mut out.far, &mut out.near, &mut out.x].into_iter().take(if bent { 4 } else { 2 }) {
            if column.len() < padded(chain.len) {
                column.resize(padded(chain.len), 0.0);
            }
        }
        let stretch = cell.slab.stretch();
        let steepest = (cell.slope.centre + cell.slope.radius) * stretch;
        let flattest = (cell.slope.centre - cell.slope.radius) / stretch;
        // One point near the threshold can move without limit, and must not decide every split.
        let most_movement = 8.0 * (cell.height.radius + cell.slope.radius);
        let (mut kept, mut crossings, mut opened) = (0, 0, 0);
        let (mut lever, mut movement) = (0.0, 0.0);
        let (mut last_open, mut last_rising, mut last_falling, mut last_above) = (0, 0, 0, 2);
        for (word, &(open, above)) in marks.words.iter().enumerate() {
            let start = word * WORD;
            let (mut rising, mut falling) = (0, 0);
            for at in (start..chain.len.min(start + WORD)).step_by(LANES) {
                let run = load(simd, chain.t, at + 1) - load(simd, chain.t, at);
                let far = load(simd, chain.far, at + 1) - load(simd, chain.far, at);
                let near = if bent { load(simd, chain.near, at + 1) - load(simd, chain.near, at) } else { far };
                rising |= far.simd_gt(run * steepest).to_bitmask() << (at - start);
                falling |= near.simd_lt(run * flattest).to_bitmask() << (at - start);
            }
            let present = present(chain.len, word);
            let has_next = if start + WORD < chain.len { present } else { present >> 1 };
            let passed = rising & (rising << 1 | last_rising) | falling & (falling << 1 | last_falling);
            let next_open = marks.words.get(word + 1).map_or(0, |next| next.0 << 63);
            let beside_open = (open << 1 | last_open | open >> 1 | next_open) & !open & present;
            let mut keep = open & !(passed & has_next) | beside_open;
            (last_open, last_rising, last_falling) = (open >> 63, rising >> 63, falling >> 63);
            opened += (keep & open).count_ones();
            while keep != 0 {
                let bit = keep.trailing_zeros();
                let (from, side) = (start + bit as usize, above >> bit & 1);
                let weight = (open >> bit & 1) as i64 as f64;
                (out.t[kept], out.far[kept]) = (chain.t[from], chain.far[from]);
                lever += weight * chain.t[from].abs();
                if bent {
                    (out.near[kept], out.x[kept]) = (chain.near[from], chain.x[from]);
                    let moved = (chain.near[from] - chain.far[from]).abs();
                    movement += weight * if moved < most_movement { moved } else { most_movement };
                }
                crossings += u32::from(side ^ last_above == 1);
                (last_above, kept, keep) = (side, kept + 1, keep & (keep - 1));
            }
        }
        out.len = kept;
        let share = f64::from(opened.max(1)).recip();
        Narrowed {
            settled: marks.crossings - crossings,
            slope_reach: cell.slope.radius * lever * share,
            slab_reach: 0.5 * movement * share,
        }
    }
}
