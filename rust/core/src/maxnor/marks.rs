//! The sides that a cell gives a chain's points, and the bound and shorter chain that follow.
//!
//! Flip the side of every second point: a crossing becomes an agreement between neighbours, and
//! a point whose side the cell leaves open agrees with anything. So the crossings are at most the
//! number of segments less the disagreements among the decided points, which respects parity.

use super::chain::{Chain, View};
use super::region::Cell;
use crate::numerics::simd::*;

const WORD: usize = 64;
const EVERY_SECOND: u64 = 0xaaaa_aaaa_aaaa_aaaa;

/// What a cell makes of a chain.
#[derive(Default)]
pub(super) struct Marks {
    /// For 64 points each: whose side is open, and who is above the cell's central line.
    words: Vec<(u64, u64)>,
    /// For eight points each: whose side is decided, and who is above.
    bytes: [Vec<u8>; 2],
    /// The number of open points.
    pub open: u32,
    /// The crossings of the central line.
    pub crossings: u32,
    /// The most crossings that any line of the cell can have.
    pub bound: u32,
}

/// How far the points of a chain move, on average, within a cell.
#[derive(Clone, Copy, Default)]
pub(super) struct Movement {
    /// For each unit of slope.
    pub lever: f64,
    /// From the middle of the slab to an end.
    pub by_threshold: f64,
}

impl Marks {
    /// Marks every point as open.
    pub fn open_all(&mut self, len: usize) {
        self.words.clear();
        self.words.extend((0..len.div_ceil(WORD)).map(|word| (present(len, word), 0)));
        (self.open, self.crossings) = (len as u32, 0);
    }
}

/// Counts the changes of side from each chosen point to the next, word after word.
#[derive(Default)]
struct Changes {
    count: u32,
    last_up: u64,
    last_down: u64,
}

impl Changes {
    #[inline(always)]
    fn add(&mut self, chosen: u64, sides: u64) {
        let (up, down) = (chosen & sides, chosen & !sides);
        // Adding carries each chosen point across the others to the next chosen point.
        let (after_up, up_overflow) = (up << 1 | self.last_up).overflowing_add(!chosen);
        let (after_down, down_overflow) = (down << 1 | self.last_down).overflowing_add(!chosen);
        self.count += (after_up & down | after_down & up).count_ones();
        self.last_up = up >> 63 | u64::from(up_overflow);
        self.last_down = down >> 63 | u64::from(down_overflow);
    }
}

/// The bits of a word that stand for points.
#[inline(always)]
fn present(len: usize, word: usize) -> u64 {
    u64::MAX >> ((word + 1) * WORD).saturating_sub(len)
}

/// The vectors that hold a word's points, or with `ahead` 1 the points after each.
#[inline(always)]
fn vectors(column: &[f64], len: usize, word: usize, ahead: usize) -> &[[f64; LANES]] {
    let end = len.next_multiple_of(LANES).min((word + 1) * WORD);
    column[word * WORD + ahead..end + ahead].as_chunks().0
}

kernel! {
    /// Finds the side of every point, the crossings of the central line and the cell's bound.
    pub(super) fn mark(simd, chain: &View, cell: &Cell, marks: &mut Marks) {
        let len = chain.len;
        marks.words.resize(len.div_ceil(WORD), (0, 0));
        let [decided, above] = &mut marks.bytes;
        if decided.len() < marks.words.len() * LANES {
            decided.resize(marks.words.len() * LANES, 0);
            above.resize(decided.len(), 0);
        }
        let column = |values| &<[f64]>::as_chunks::<LANES>(values).0[..len.div_ceil(LANES)];
        if chain.near.is_empty() {
            sides(simd, cell, column(chain.t), column(chain.far), None, [decided, above]);
        } else {
            let near = Some(column(chain.near));
            sides(simd, cell, column(chain.t), column(chain.far), near, [decided, above]);
        }
        let found = decided.as_chunks().0.iter().zip(above.as_chunks().0);
        for (word, (out, (&decided, &above))) in marks.words.iter_mut().zip(found).enumerate() {
            *out = (!u64::from_le_bytes(decided) & present(len, word), u64::from_le_bytes(above));
        }
        let (mut disagreements, mut opened) = (Changes::default(), 0);
        let (mut crossings, mut last_above) = (0, marks.words.first().map_or(0, |word| word.1 & 1));
        for (word, &(open, above)) in marks.words.iter().enumerate() {
            let present = present(len, word);
            disagreements.add(!open & present, above ^ EVERY_SECOND);
            crossings += ((above ^ (above << 1 | last_above)) & present).count_ones();
            (last_above, opened) = (above >> 63, opened + open.count_ones());
        }
        (marks.open, marks.crossings) = (opened, crossings);
        marks.bound = len.saturating_sub(1) as u32 - disagreements.count;
    }
}

/// Whose side the cell decides, and who is above its central line. Storing each vector's bits as
/// a byte is far quicker than shifting them into words.
#[inline(always)]
fn sides<S: Simd>(
    simd: S,
    &Cell { height, slope, .. }: &Cell,
    t: &[[f64; LANES]],
    far: &[[f64; LANES]],
    near: Option<&[[f64; LANES]]>,
    [decided, above]: [&mut [u8]; 2],
) {
    let (decided, above) = (&mut decided[..t.len()], &mut above[..t.len()]);
    let (far, near) = (&far[..t.len()], near.map(|near| &near[..t.len()]));
    for place in 0..t.len() {
        let t = Lanes::load_array(simd, t[place]);
        let line = t.mul_add(slope.centre, height.centre);
        let reach = t.abs().mul_add(slope.radius, height.radius);
        let gap = Lanes::load_array(simd, far[place]) - line;
        let clearance = if let Some(near) = near {
            let other = Lanes::load_array(simd, near[place]) - line;
            gap.min(other).max(-gap.max(other))
        } else {
            gap.abs()
        };
        above[place] = gap.simd_gt(0.0).to_bitmask() as u8;
        decided[place] = clearance.simd_gt(reach).to_bitmask() as u8;
    }
}

kernel! {
    /// Copies to `out` the points that still matter: the open ones and their neighbours. An open
    /// point is dropped too if, for every line of the cell, the deviations only rise or only fall
    /// through it. That is what ends the search on ties and on collinear points.
    ///
    /// Returns the crossings that every line of the cell has, and that `out` no longer shows.
    pub(super) fn narrow(simd, chain: &View, cell: &Cell, marks: &Marks, out: &mut Chain) -> u32 {
        let (len, bent) = (chain.len, !chain.near.is_empty());
        out.make_room(marks.open as usize / 2, bent);
        let (stretch, near) = (cell.slab.stretch(), if bent { chain.near } else { chain.far });
        let steepest = (cell.slope.centre + cell.slope.radius) * stretch;
        let flattest = (cell.slope.centre - cell.slope.radius) / stretch;
        let (mut kept, mut crossings) = (0, Changes::default());
        let (mut last_open, mut last_rising, mut last_falling) = (0, 0, 0);
        for (word, &(open, above)) in marks.words.iter().enumerate() {
            let next_open = marks.words.get(word + 1).map_or(0, |next| next.0 << 63);
            let present = present(len, word);
            let beside_open = (open << 1 | last_open | open >> 1 | next_open) & !open & present;
            last_open = open >> 63;
            if open | beside_open == 0 {
                continue;
            }
            let (mut rising, mut falling) = (0, 0);
            for (run, rise) in steps(simd, chain.t, len, word).zip(steps(simd, chain.far, len, word)) {
                rising = rising << LANES | rise.simd_gt(run * steepest).to_bitmask();
            }
            for (run, rise) in steps(simd, chain.t, len, word).zip(steps(simd, near, len, word)) {
                falling = falling << LANES | rise.simd_lt(run * flattest).to_bitmask();
            }
            let has_next = if (word + 1) * WORD < len { present } else { present >> 1 };
            let passed = rising & (rising << 1 | last_rising) | falling & (falling << 1 | last_falling);
            (last_rising, last_falling) = (rising >> 63, falling >> 63);
            let keep = open & !(passed & has_next) | beside_open;
            crossings.add(keep, above);
            let from = word * WORD;
            out.make_room(kept + WORD, bent);
            gather(simd, keep, [&chain.t[from..], &chain.far[from..]], [&mut out.t[kept..], &mut out.far[kept..]]);
            if bent {
                gather(simd, keep, [&chain.near[from..], &chain.x[from..]], [&mut out.near[kept..], &mut out.x[kept..]]);
            }
            kept += keep.count_ones() as usize;
        }
        out.len = kept;
        marks.crossings - crossings.count
    }
}

/// From each of a word's points to the next, last vector first.
#[inline(always)]
fn steps<S: Simd>(
    simd: S,
    column: &[f64],
    len: usize,
    word: usize,
) -> impl Iterator<Item = Lanes<S>> {
    vectors(column, len, word, 1).iter().zip(vectors(column, len, word, 0)).rev().map(
        #[inline(always)]
        move |(next, own)| Lanes::load_array(simd, *next) - Lanes::load_array(simd, *own),
    )
}

/// Copies the `chosen` places of two columns, and may overwrite a vector's length beyond them.
#[inline(always)]
fn gather<S: Simd>(simd: S, chosen: u64, from: [&[f64]; 2], mut to: [&mut [f64]; 2]) {
    let mut kept = 0;
    for start in (0..(u64::BITS - chosen.leading_zeros()) as usize).step_by(LANES) {
        let bits = chosen >> start & 0xff;
        let mask = SimdMask::from_bitmask(simd, bits);
        for (from, to) in from.iter().zip(&mut to) {
            let lanes = Lanes::from_slice(simd, &from[start..start + LANES]);
            lanes.compress(mask).store_slice(&mut to[kept..kept + LANES]);
        }
        kept += bits.count_ones() as usize;
    }
}

kernel! {
    pub(super) fn movement(simd, chain: &View, cell: &Cell) -> Movement {
        // One point near the threshold can move without limit, and must not decide every split.
        let most = 8.0 * (cell.height.radius + cell.slope.radius);
        let [mut lever, mut moved] = [Lanes::splat(simd, 0.0); 2];
        for window in windows(simd, chain.len) {
            lever += window.once(window.load(chain.t).abs());
            if !chain.near.is_empty() {
                moved += window.once((window.load(chain.near) - window.load(chain.far)).abs().min(most));
            }
        }
        let share = (chain.len.max(1) as f64).recip();
        Movement { lever: lever.reduce_sum() * share, by_threshold: 0.5 * moved.reduce_sum() * share }
    }
}
