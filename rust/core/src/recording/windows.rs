//! Items that each have a window of their own.

use crate::numerics::simd::*;
use crate::{Intervals, Observations, Rows};

/// An item comes on test at its `entry`, is first looked at at `first`, and leaves at `last`.
/// Between those it is watched up to `watched_until`, and then inspected wherever the clock shows
/// anchor + k·period. With a period of 0 it is watched all that while.
#[derive(Clone, Debug, Default)]
pub struct Windows {
    /// -∞ for an item that was there from the start. A life is drawn given survival to it.
    pub entry: Vec<f64>,
    /// A failure before this is found only then; -∞ if there is no such time.
    pub first: Vec<f64>,
    /// ∞ if the item is followed until it fails.
    pub last: Vec<f64>,
    /// When the constant watch ends; -∞ if there is none.
    pub watched_until: Vec<f64>,
    /// Any one inspection, on the clock.
    pub anchor: Vec<f64>,
    /// The gap between inspections, on the clock.
    pub period: Vec<f64>,
    /// With an offset the clock is ln(time + offset), so that gaps grow; otherwise it is the time.
    pub offset: Option<f64>,
    /// Further items whose window is a single inspection, counted by its time.
    pub once: Rows,
}

impl Windows {
    pub(crate) fn size(&self) -> u64 {
        self.entry.len() as u64 + self.once.total() as u64
    }

    /// Whether no failure can be seen as it happens.
    pub(crate) fn are_inspected(&self) -> bool {
        self.period.iter().all(|&period| period > 0.0)
            && self.watched_until.iter().all(|&until| until == f64::NEG_INFINITY)
    }

    /// The ages at which items came on test, for those that came late.
    pub(crate) fn entries(&self) -> Rows {
        let mut values = Vec::from_iter(self.entry.iter().copied().filter(|age| age.is_finite()));
        values.sort_unstable_by(f64::total_cmp);
        Rows { counts: vec![1.0; values.len()], values }
    }

    /// Adds to `sample` what is seen of the `lives`. `between` is working memory.
    pub(crate) fn pass(&self, lives: &[f64], between: &mut Intervals, sample: &mut Observations) {
        between.lower.resize(lives.len(), 0.0);
        between.upper.resize(lives.len(), 0.0);
        if self.period.iter().any(|&period| period > 0.0) {
            enclose(self, lives, between);
        }
        for (item, &life) in lives.iter().enumerate() {
            let (entry, first, last) = (self.entry[item], self.first[item], self.last[item]);
            let until = self.watched_until[item];
            if life > last {
                sample.runouts.push(last, 1.0);
            } else if life <= first {
                sample.intervals.push(entry, first, 1.0);
            } else if life <= until || self.period[item] == 0.0 {
                sample.failures.values.push(life);
            } else {
                let lower = between.lower[item].max(first).max(entry).max(until);
                sample.intervals.push(lower, between.upper[item].min(last), 1.0);
            }
        }
    }
}

kernel! {
    /// The periodic inspections on either side of each life.
    fn enclose(simd, own: &Windows, lives: &[f64], between: &mut Intervals) {
        for window in windows(simd, lives.len()) {
            let (anchor, period) = (window.load(&own.anchor), window.load(&own.period));
            let mut life = window.load(lives);
            if let Some(offset) = own.offset {
                life = ln(life + offset);
            }
            let mut lower = ((life - anchor) / period).floor().mul_add(period, anchor);
            let mut upper = lower + period;
            if let Some(offset) = own.offset {
                (lower, upper) = (exp(lower) - offset, exp(upper) - offset);
            }
            window.store(lower, &mut between.lower);
            window.store(upper, &mut between.upper);
        }
    }
}
