//! A sample as the kernels see it.

use crate::numerics::simd::*;

/// Ascending values and how often each occurs.
#[derive(Clone, Debug, Default)]
pub struct Rows {
    /// The values, in ascending order.
    pub values: Vec<f64>,
    /// One count per value, or none at all if each value occurs once.
    pub counts: Vec<f64>,
}

/// Items known only to lie above `lower` and up to `upper`, in any order. Either may be infinite.
#[derive(Clone, Debug, Default)]
pub struct Intervals {
    /// What each row's items outlasted.
    pub lower: Vec<f64>,
    /// What they had failed by.
    pub upper: Vec<f64>,
    /// One count per row.
    pub counts: Vec<f64>,
}

impl Intervals {
    pub(crate) fn is_empty(&self) -> bool {
        self.counts.is_empty()
    }

    /// Triples of lower limit, upper limit and count.
    pub(crate) fn iter(&self) -> impl Iterator<Item = (f64, f64, f64)> + '_ {
        let limits = self.lower.iter().zip(&self.upper);
        limits.zip(&self.counts).map(|((&lower, &upper), &count)| (lower, upper, count))
    }

    /// Adds a row, unless it has no items.
    pub(crate) fn push(&mut self, lower: f64, upper: f64, count: f64) {
        if count > 0.0 {
            self.lower.push(lower);
            self.upper.push(upper);
            self.counts.push(count);
        }
    }

    pub(crate) fn clear(&mut self) {
        self.lower.clear();
        self.upper.clear();
        self.counts.clear();
    }
}

/// What is known of each item: an interval. The first three fields are its common cases.
#[derive(Clone, Debug, Default)]
pub struct Observations {
    /// Values at which an item failed.
    pub failures: Rows,
    /// Values that an item outlasted.
    pub runouts: Rows,
    /// Upper class limits, always with counts. The first class is open below, and the last limit may be infinite.
    pub classes: Rows,
    /// Any others.
    pub intervals: Intervals,
    /// The ages at which some of those items came on test. Each was known to be sound by then.
    pub entries: Rows,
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

    /// Drops all but the first so many items.
    pub(crate) fn keep_least(&mut self, items: usize) {
        let mut room = items as f64;
        for count in &mut self.counts {
            *count = count.min(room);
            room -= *count;
        }
        self.counts.retain(|&count| count > 0.0);
        self.values.truncate(if self.counts.is_empty() { items } else { self.counts.len() });
    }

    /// Puts rows that have counts in order, with one row for each value.
    pub(crate) fn sort_and_merge(&mut self) {
        if !self.values.is_sorted() {
            let mut rows = Vec::from_iter(self.iter());
            rows.sort_by(|a, b| a.0.total_cmp(&b.0));
            (self.values, self.counts) = rows.into_iter().unzip();
        }
        let mut kept = 0;
        for row in 0..self.values.len() {
            if kept > 0 && self.values[kept - 1] == self.values[row] {
                self.counts[kept - 1] += self.counts[row];
            } else {
                (self.values[kept], self.counts[kept]) = (self.values[row], self.counts[row]);
                kept += 1;
            }
        }
        self.values.truncate(kept);
        self.counts.truncate(kept);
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
    pub(crate) fn clear(&mut self) {
        let Observations { failures, runouts, classes, intervals, entries } = self;
        [failures, runouts, classes, entries].into_iter().for_each(Rows::clear);
        intervals.clear();
    }

    /// The number of items.
    pub(crate) fn size(&self) -> f64 {
        let inspected: f64 = self.intervals.counts.iter().sum();
        self.failures.total() + self.runouts.total() + self.classes.total() + inspected
    }

    pub(crate) fn is_complete(&self) -> bool {
        self.runouts.is_empty() && self.entries.is_empty() && self.has_exact_failures()
    }

    /// Whether every item that failed did so at a known value.
    pub(crate) fn has_exact_failures(&self) -> bool {
        self.classes.is_empty() && self.intervals.is_empty()
    }

    /// The least value above `floor` that some item failed at, or just below.
    pub(crate) fn least_failure_above(&self, floor: f64) -> Option<f64> {
        let exact = self.failures.values.iter().copied().find(|&value| value > floor);
        let class = self.classes.iter().find(|&(limit, count)| count > 0.0 && limit > floor);
        let found = self.intervals.upper.iter().copied().filter(|&limit| limit > floor);
        let least = found.chain(exact).chain(class.map(|row| row.0)).fold(f64::INFINITY, f64::min);
        least.is_finite().then_some(least)
    }

    pub(crate) fn least_failure(&self) -> Option<f64> {
        self.least_failure_above(f64::NEG_INFINITY)
    }

    /// The largest finite value of any kind.
    pub(crate) fn largest(&self) -> f64 {
        let ends = [&self.failures, &self.runouts, &self.classes]
            .into_iter()
            .filter_map(|rows| rows.values.iter().rev().copied().find(|value| value.is_finite()));
        let limits = self
            .intervals
            .iter()
            .map(|(lower, upper, _)| if upper.is_finite() { upper } else { lower });
        ends.chain(limits).fold(f64::NEG_INFINITY, f64::max)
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
