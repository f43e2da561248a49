//! The bounds of 512 small cells at once, with one bit for each.
//!
//! A lane is a narrow range of slopes, and its 32 bits are bins of height. Of those, a point
//! is above the lowest and below the highest, so its sides in all the cells are two shifts of a
//! word. The bound is that of `marks`, and is counted in binary, with a vector for each digit.

use std::ops::Range;

use fearless_simd::{f32x16, i32x16, u32x16};

use super::chain::{View, single};
use super::grid::{BINS, Bins, Counts, SLACK};
use super::race::MOST_POINTS;
use super::region::Cell;
use crate::numerics::simd::*;

pub(super) const SLOPES: usize = 16;
/// Room for the errors of single precision, relative to what the slope does to a point.
const RELATIVE_SLACK: f64 = 1e-6;
/// The points that are prepared at a time.
const STRETCH: usize = 64;
/// The binary digits of a count, beyond the lowest three.
const HIGH_DIGITS: usize = MOST_POINTS.ilog2() as usize - 2;

type Bits<S> = u32x16<S>;

/// Where points lie among the heights of the cell's middle slope, and how that changes with it.
struct Stretch {
    /// Every line is below the point in the bins before `low`, and above it from `high` on.
    low: [f32; STRETCH],
    high: [f32; STRETCH],
    turn: [f32; STRETCH],
}

kernel! {
    /// Bounds the crossings for each sixteenth of the slopes and each thirty-second of the heights.
    pub(super) fn bound_parts(simd, chain: &View, cell: &Cell, rows: &mut [Bins; SLOPES]) {
        let mut stretch = Stretch { low: [0.0; STRETCH], high: [0.0; STRETCH], turn: [0.0; STRETCH] };
        let mut walk = Walk::new(simd);
        let mut tally = Tally::new(simd, chain.len);
        for first in (0..chain.len).step_by(STRETCH) {
            let len = STRETCH.min(chain.len - first);
            stretch.place(simd, chain, first..first + len, cell);
            for start in (0..len).step_by(LANES) {
                let mut disagreements = [Bits::splat(simd, 0); LANES];
                for (offset, out) in disagreements.iter_mut().enumerate() {
                    *out = walk.step(&stretch, (start + offset) % STRETCH, offset % 2 == 1);
                }
                tally.add(disagreements);
            }
        }
        tally.remainders(simd, rows);
    }
}

impl Stretch {
    /// Fills whole vectors; the places after the last point are open in every cell.
    #[inline(always)]
    fn place<S: Simd>(&mut self, simd: S, chain: &View, points: Range<usize>, cell: &Cell) {
        let Cell { height, slope, .. } = *cell;
        let per_unit = (BINS / 2) as f64 / height.radius;
        for (place, start) in (0..STRETCH).step_by(LANES).zip(points.clone().step_by(LANES)) {
            let load = |column: &[f64]| Lanes::from_slice(simd, &column[start..start + LANES]);
            let t = load(chain.t);
            let line = t.mul_add(slope.centre, height.centre);
            let far = load(chain.far) - line;
            let near = if chain.near.is_empty() { far } else { load(chain.near) - line };
            let turn = t * (slope.radius * per_unit);
            let play = turn.abs().mul_add(1.0 / SLOPES as f64 + RELATIVE_SLACK, SLACK);
            // Farther out a point has the same side everywhere, and single precision is safe.
            let reach = turn.abs() + 2.0 * BINS as f64;
            let low = far.min(near).mul_add(per_unit, (BINS / 2) as f64) - play;
            let high = far.max(near).mul_add(per_unit, (BINS / 2 + 1) as f64) + play;
            let present = Lanes::from_fn(simd, |lane| lane as f64)
                .simd_lt((points.end - start) as i32 as f64);
            let low = present.select(low.max(-reach).min(reach), Lanes::splat(simd, 0.0));
            let high = present.select(high.max(-reach).min(reach), Lanes::splat(simd, BINS as f64));
            let turn = present.select(turn, Lanes::splat(simd, 0.0));
            for (lanes, out) in
                [(low, &mut self.low), (high, &mut self.high), (turn, &mut self.turn)]
            {
                single(lanes).store_slice(&mut out[place..place + LANES]);
            }
        }
    }
}

/// What each cell has seen of the points so far.
struct Walk<S: Simd> {
    /// How far each lane's slope is below the middle one, in radii.
    flatter: f32x16<S>,
    /// The side of the last decided point, flipped if its place is odd.
    side: Bits<S>,
    any_decided: Bits<S>,
}

impl<S: Simd> Walk<S> {
    #[inline(always)]
    fn new(simd: S) -> Self {
        let flatter = f32x16::from_fn(simd, |lane| 1.0 - (2 * lane + 1) as f32 / SLOPES as f32);
        Walk { flatter, side: Bits::splat(simd, 0), any_decided: Bits::splat(simd, 0) }
    }

    /// The cells in which this point disagrees with the last decided one.
    #[inline(always)]
    fn step(&mut self, stretch: &Stretch, place: usize, odd: bool) -> Bits<S> {
        let not_above = from_bit(self.flatter.mul_add(stretch.turn[place], stretch.low[place]));
        let below = from_bit(self.flatter.mul_add(stretch.turn[place], stretch.high[place]));
        let side =
            if odd { (self.side | below) & not_above } else { (self.side | !not_above) & !below };
        let disagreements = (side ^ self.side) & self.any_decided;
        self.side = side;
        self.any_decided |= !not_above | below;
        disagreements
    }
}

/// Words in which the bits from these places on are set.
#[inline(always)]
fn from_bit<S: Simd>(places: f32x16<S>) -> Bits<S> {
    let places = places.to_int::<i32x16<S>>().max(0).cast_unsigned();
    let none = Bits::splat(places.simd, 0);
    places.simd_lt(u32::BITS).select(!none << places, none)
}

/// A count for each bit, with a vector for each binary digit.
struct Tally<S: Simd> {
    low: [Bits<S>; 3],
    high: [Bits<S>; HIGH_DIGITS],
    digits: usize,
}

impl<S: Simd> Tally<S> {
    /// Starts at minus the number of points, so that the complement is the segments less the count.
    #[inline(always)]
    fn new(simd: S, points: usize) -> Self {
        let digit = |place: usize| {
            Bits::splat(simd, ((points.wrapping_neg() >> place & 1) as u32).wrapping_neg())
        };
        let digits = ((points | 8).ilog2() - 2) as usize;
        let mut high = [Bits::splat(simd, 0); HIGH_DIGITS];
        for (place, out) in high[..digits].iter_mut().enumerate() {
            *out = digit(place + 3);
        }
        Tally { low: [digit(0), digit(1), digit(2)], high, digits }
    }

    #[inline(always)]
    fn add(&mut self, [a, b, c, d, e, f, g, h]: [Bits<S>; 8]) {
        let [ones, twos, fours] = &mut self.low;
        let first = carry(carry(a, b, ones), carry(c, d, ones), twos);
        let second = carry(carry(e, f, ones), carry(g, h, ones), twos);
        let mut carried = carry(first, second, fours);
        for digit in &mut self.high[..self.digits] {
            (*digit, carried) = (*digit ^ carried, *digit & carried);
        }
    }

    /// Writes out the segments less the counts.
    #[inline(always)]
    fn remainders(&self, simd: S, rows: &mut [Bins; SLOPES]) {
        let mut sums = [Counts::splat(simd, 0); SLOPES];
        for (place, digit) in self.low.iter().chain(&self.high[..self.digits]).enumerate() {
            let worth = Counts::splat(simd, u16::try_from(1_u32 << place).unwrap_or(u16::MAX));
            for (sums, bits) in sums.iter_mut().zip((!*digit).to_array()) {
                let set: <Counts<S> as SimdBase<S>>::Mask =
                    SimdMask::from_bitmask(simd, u64::from(bits));
                *sums = set.select(*sums | worth, *sums);
            }
        }
        for (Bins(row), sums) in rows.iter_mut().zip(sums) {
            sums.store_array(row);
        }
    }
}

/// Adds two bits to a `digit`, and returns the carry.
#[inline(always)]
fn carry<S: Simd>(a: Bits<S>, b: Bits<S>, digit: &mut Bits<S>) -> Bits<S> {
    let either = a ^ b;
    let carried = a & b | either & *digit;
    *digit ^= either;
    carried
}
