//! MAXNOR of a small sample without a search: every line through two points, in bit masks.
//!
//! The lines that give one pattern of sides form a convex set. Its steepest member passes through
//! two points, and the others leave the first of those below and the second above. So it is enough
//! to try each pair in that one way. Seen from the first point, the side of any other is a
//! comparison of two slopes, and each lane gathers those of one partner into a word.

use fearless_simd::{f32x16, i32x16, u32x16};

use super::chain::single;
use crate::numerics::simd::*;

/// Beyond this the search is quicker, since the work here grows as n³.
pub(super) const MOST_POINTS: usize = 96;
const PARTNERS: usize = 16;
const WORD: usize = 32;
/// Smaller steps between plotted values may be ties that rounding has parted.
const LEAST_STEP: f64 = 1e-9;
/// With more noise than this, equal slopes might differ in single precision.
const MOST_NOISE: f64 = 1e-13;

/// The most runs of a rising line, or none if rounding could decide that.
///
/// Slopes are found in double precision and compared in single. Rounding keeps their order, so a
/// comparison is right unless it finds them equal; and then three points may be collinear.
pub(super) fn most_runs(t: &[f64], y: &[f64], noise: f64) -> Option<u32> {
    let plain = |pair: &[f64]| pair[1] == pair[0] || pair[1] - pair[0] > LEAST_STEP;
    let suits = y.len() <= MOST_POINTS && noise < MOST_NOISE && y.windows(2).all(plain);
    if suits { try_pairs(t, y) } else { None }
}

kernel! {
    fn try_pairs(simd, t: &[f64], y: &[f64]) -> Option<u32> {
        let len = y.len();
        let mut slopes = [0.0_f32; MOST_POINTS + WORD];
        let lanes = i32x16::from_fn(simd, |lane| lane as i32);
        let [mut most, mut ranks] = [u32x16::splat(simd, 0); 2];
        let (mut distinct_ranks, mut partner) = (0, 0);
        for pivot in 0..len - 1 {
            // The first point above the pivot's ties.
            while partner < len && y[partner] <= y[pivot] {
                partner += 1;
            }
            for window in windows(simd, len) {
                let slope = (window.load(y) - y[pivot]) / (window.load(t) - t[pivot]);
                single(slope).store_slice(&mut slopes[window.start()..window.start() + LANES]);
            }
            for first in (partner..len).step_by(PARTNERS) {
                let own = f32x16::from_slice(simd, &slopes[first..first + PARTNERS]);
                let (crossings, rank) = cross(simd, own, &slopes, len, pivot);
                let (present, none) = (lanes.simd_lt((len - first) as i32), u32x16::splat(simd, 0));
                most = most.max(present.select(crossings, none));
                ranks += present.select(rank, none);
            }
            // Each partner is steeper than the pivot's ties, and than a different number of others.
            let (partners, ties) = (len - partner, partner - pivot - 1);
            distinct_ranks += partners * ties + partners * partners.saturating_sub(1) / 2;
        }
        (ranks.reduce_sum() as usize == distinct_ranks).then(|| most.reduce_max() + 1)
    }
}

/// The crossings of the lines from the pivot with the `own` slopes, and how many later points are
/// below each line.
#[inline(always)]
fn cross<S: Simd>(
    simd: S,
    own: f32x16<S>,
    slopes: &[f32],
    len: usize,
    pivot: usize,
) -> (u32x16<S>, u32x16<S>) {
    let [mut crossings, mut rank, mut last] = [u32x16::splat(simd, 0); 3];
    let low_bits = |count: usize| ((1_u64 << count.min(WORD)) - 1) as u32;
    for (start, word) in (0..len).step_by(WORD).zip(slopes.as_chunks::<WORD>().0) {
        let mut flatter = u32x16::splat(simd, 0);
        for (place, byte) in (0..(len - start) as u32).step_by(8).zip(word.as_chunks::<8>().0) {
            let mut bits = u32x16::splat(simd, 0);
            for (bit, &slope) in byte.iter().enumerate() {
                bits = own.simd_gt(slope).select(bits | 1 << bit, bits);
            }
            flatter |= bits << place;
        }
        // The pivot's own slope is not a number, so with the earlier points it comes out below.
        let (present, earlier) =
            (low_bits(len - start), low_bits((pivot + 1).saturating_sub(start)));
        let below = flatter ^ earlier;
        crossings +=
            ((below ^ (below << 1 | last)) & (present ^ u32::from(start == 0))).count_ones();
        rank += (below & (present & !earlier)).count_ones();
        last = below >> 31;
    }
    (crossings, rank)
}
