//! Items that are each inspected at times of their own.

use crate::numerics::simd::*;
use crate::{Intervals, Rows};

/// An item is inspected at its `first` time, at its `last`, and between them wherever the clock
/// shows anchor + k·period. With a period of 0 it is watched all that while.
#[derive(Clone, Debug)]
pub struct Schedules {
    /// With an offset the clock is ln(time + offset), so that gaps grow; otherwise it is the time.
    pub offset: Option<f64>,
    /// On the clock, as are the next three; -∞ if the schedule has no start.
    pub first: Vec<f64>,
    /// ∞ if the item is followed until it fails.
    pub last: Vec<f64>,
    /// Any one inspection.
    pub anchor: Vec<f64>,
    /// The gap between inspections.
    pub period: Vec<f64>,
    /// Further items that are inspected only once, at these times.
    pub once: Rows,
}

impl Schedules {
    /// Sets `found` to what is seen of the `lives`, and keeps only those that are seen exactly.
    pub(crate) fn inspect(&self, lives: &mut Vec<f64>, found: &mut Intervals) {
        for limits in [&mut found.lower, &mut found.upper] {
            limits.resize(lives.len(), 0.0);
        }
        enclose(self, lives, found);
        lives.clear();
        let mut kept = 0;
        for row in 0..found.lower.len() {
            let (lower, upper) = (found.lower[row], found.upper[row]);
            if lower < upper {
                (found.lower[kept], found.upper[kept]) = (lower, upper);
                kept += 1;
            } else {
                lives.push(upper);
            }
        }
        lives.sort_unstable_by(f64::total_cmp);
        found.lower.truncate(kept);
        found.upper.truncate(kept);
        found.counts.clear();
        found.counts.resize(kept, 1.0);
    }
}

kernel! {
    fn enclose(simd, schedules: &Schedules, lives: &[f64], found: &mut Intervals) {
        let open = Lanes::splat(simd, f64::INFINITY);
        for window in windows(simd, lives.len()) {
            let (first, last) = (window.load(&schedules.first), window.load(&schedules.last));
            let (anchor, period) = (window.load(&schedules.anchor), window.load(&schedules.period));
            let mut life = window.load(lives);
            if let Some(offset) = schedules.offset {
                life = ln(life + offset);
            }
            let before = ((life - anchor) / period).floor().mul_add(period, anchor);
            let before = period.simd_gt(0.0).select(before, life);
            let (early, late) = (life.simd_le(first), life.simd_gt(last));
            let mut lower = late.select(last, before.max(first));
            let mut upper = early.select(first, (before + period).min(last));
            if let Some(offset) = schedules.offset {
                (lower, upper) = (exp(lower) - offset, exp(upper) - offset);
            }
            window.store(early.select(-open, lower), &mut found.lower);
            window.store(late.select(open, upper), &mut found.upper);
        }
    }
}
