//! A sample as the kernels see it.

use crate::simd::*;

/// Ascending values and how often each occurs.
#[derive(Clone, Debug, Default)]
pub struct Rows {
    /// The values, in ascending order.
    pub values: Vec<f64>,
    /// One count per value, or none at all if each value occurs once.
    pub counts: Vec<f64>,
}

/// Failures and runouts, or counts in classes.
#[derive(Clone, Debug, Default)]
pub struct Observations {
    /// Values at which an item failed.
    pub failures: Rows,
    /// Values that an item outlasted.
    pub runouts: Rows,
    /// Upper class limits, always with counts. The first class is open below, and the last limit may be infinite.
    pub classes: Rows,
}

impl Rows {
    pub(crate) fn is_empty(&self) -> bool {
        self.values.is_empty()
    }

    pub(crate) fn count(&self, row: usize) -> f64 {
        self.counts.get(row).copied().unwrap_or(1.0)
    }

    pub(crate) fn total(&self) -> f64 {
        if self.counts.is_empty() { self.values.len() as f64 } else { self.counts.iter().sum() }
    }

    /// Pairs of value and count.
    pub(crate) fn iter(&self) -> impl DoubleEndedIterator<Item = (f64, f64)> + '_ {
        self.values.iter().enumerate().map(|(row, &value)| (value, self.count(row)))
    }

    pub(crate) fn push(&mut self, value: f64, count: f64) {
        self.values.push(value);
        self.counts.push(count);
    }

    pub(crate) fn clear(&mut self) {
        self.values.clear();
        self.counts.clear();
    }

    /// The mean, and the variance with divisor n.
    pub(crate) fn mean_and_variance(&self) -> (f64, f64) {
        mean_and_variance(&self.values, &self.counts, self.total().recip())
    }
}

kernel! {
    fn mean_and_variance(simd, values: &[f64], counts: &[f64], share: f64) -> (f64, f64) {
        let [mut sum, mut squares] = [Lanes::splat(simd, 0.0); 2];
        for window in windows(simd, values.len()) {
            sum += window.weigh(window.load(values), counts);
        }
        let mean = sum.reduce_sum() * share;
        for window in windows(simd, values.len()) {
            let deviation = window.load(values) - mean;
            squares = window.weigh(deviation, counts).mul_add(deviation, squares);
        }
        (mean, squares.reduce_sum() * share)
    }
}

impl Observations {
    /// The number of items.
    pub(crate) fn size(&self) -> f64 {
        self.failures.total() + self.runouts.total() + self.classes.total()
    }

    pub(crate) fn is_complete(&self) -> bool {
        self.runouts.is_empty() && self.classes.is_empty()
    }

    /// The values that some item failed at, or just below, in ascending order.
    pub(crate) fn failure_marks(&self) -> impl Iterator<Item = f64> + '_ {
        let classes =
            self.classes.iter().filter(|&(limit, count)| count > 0.0 && limit.is_finite());
        self.failures.values.iter().copied().chain(classes.map(|(limit, _)| limit))
    }

    /// The largest finite value of any kind.
    pub(crate) fn largest(&self) -> f64 {
        [&self.failures, &self.runouts, &self.classes]
            .iter()
            .filter_map(|rows| rows.values.iter().rev().find(|value| value.is_finite()))
            .fold(f64::NEG_INFINITY, |largest, &value| largest.max(value))
    }

    /// Calls `visit(row, count, at_risk)` for each row of failures, with the number of items still
    /// on test. An item that ran out at the same value still counts as on test.
    pub(crate) fn for_each_failure(&self, mut visit: impl FnMut(usize, f64, f64)) {
        let mut at_risk = self.size();
        let mut runouts = self.runouts.iter().peekable();
        for (row, (value, count)) in self.failures.iter().enumerate() {
            while let Some((_, gone)) = runouts.next_if(|&(runout, _)| runout < value) {
                at_risk -= gone;
            }
            visit(row, count, at_risk);
            at_risk -= count;
        }
    }
}
