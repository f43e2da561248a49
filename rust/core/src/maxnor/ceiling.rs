//! A cap on the runs of smooth points under a free threshold.
//!
//! Points on or near a smooth curve leave a whole surface of tangent curves undecided, which the
//! search would cover cell by cell. But a line meets a polyline with k inflections at most k + 2
//! times, and on smooth points k is small for every threshold.

use super::chain::Chain;
use super::region::{Bend, Slab};
use crate::Runtime;

/// With more inflections than this the points are rough, and the search needs no help.
const ROUGH: u32 = 8;

/// The most runs that any curve of the slab can have, if the points are smooth enough to tell.
pub(super) fn ceiling(chain: &Chain, bend: &Bend, whole: Slab, runtime: &Runtime) -> Option<u32> {
    let len = chain.len;
    let (mut far, mut near) = (Vec::new(), Vec::new());
    let (mut slabs, mut most) = (vec![whole], 0);
    for _ in 0..(20 * len).clamp(2_000, 100_000) {
        let Some(slab) = slabs.pop() else { return Some(most + 3) };
        runtime.check().ok()?;
        bend.plot(slab.far, &chain.x[..len], &mut far);
        bend.plot(slab.near, &chain.x[..len], &mut near);
        let (certain, possible) = inflections(&chain.t, &far, &near, slab.far.noise);
        most = Some(most.max(certain)).filter(|&most| most <= ROUGH)?;
        if possible > most {
            let middle = bend.middle(&slab)?;
            slabs.extend([Slab { far: middle, ..slab }, Slab { near: middle, ..slab }]);
        }
    }
    None
}

/// The inflections that every threshold of a slab has, and the most that any can have. A nearer
/// threshold makes every triple more concave, so the two ends decide.
fn inflections(t: &[f64], far: &[f64], near: &[f64], noise: f64) -> (u32, u32) {
    let (mut certain, mut last_certain) = (0, None);
    // The most stretches so far, if the last is convex and if it is concave.
    let (mut convex, mut concave) = (0, 0);
    for i in 1..far.len() - 1 {
        let share = (t[i] - t[i - 1]) / (t[i + 1] - t[i - 1]);
        let sag = |y: &[f64]| y[i - 1] - y[i] + share * (y[i + 1] - y[i - 1]);
        let blur = 2.0 * noise * (1.0 + far[i].abs());
        let (may_sag, may_bulge) = (sag(far) > blur, sag(near) < -blur);
        (convex, concave) = (
            if may_sag { convex.max(concave + 1) } else { convex },
            if may_bulge { concave.max(convex + 1) } else { concave },
        );
        if may_sag != may_bulge {
            certain += u32::from(last_certain.replace(may_sag) == Some(may_bulge));
        }
    }
    (certain, u32::max(convex, concave).saturating_sub(1))
}
