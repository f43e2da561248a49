//! A sample as the likelihood of two parts reads it.

use crate::{Intervals, Observations, Rows};

/// Beyond this many rows of one kind, the search for maxima runs on a summary of them.
const MOST_ROWS_IN_FULL: usize = 300;

/// Rows on paper, always with counts.
#[derive(Default)]
pub(super) struct Points {
    pub failures: Rows,
    /// In no order. An entry is a survival that is taken back, so its count is negative.
    pub survivors: Rows,
    pub intervals: Intervals,
}

impl Points {
    pub fn is_worth_thinning(sample: &Observations) -> bool {
        let kinds = [&sample.failures, &sample.runouts, &sample.entries];
        kinds.iter().any(|rows| rows.values.len() > MOST_ROWS_IN_FULL)
    }

    /// With `thinned`, neighbouring rows are merged at their mean.
    pub fn load(&mut self, sample: &Observations, thinned: bool) {
        let Points { failures, survivors, intervals } = self;
        failures.clear();
        survivors.clear();
        intervals.clear();
        append(&sample.failures, 1.0, thinned, failures);
        append(&sample.runouts, 1.0, thinned, survivors);
        append(&sample.entries, -1.0, thinned, survivors);
        let starts = std::iter::once(&f64::NEG_INFINITY).chain(&sample.classes.values);
        let classes = starts.zip(sample.classes.iter()).map(|(&start, (end, n))| (start, end, n));
        for (lower, upper, count) in classes.chain(sample.intervals.iter()) {
            if upper < f64::INFINITY {
                intervals.push(lower, upper, count);
            } else if count > 0.0 {
                survivors.push(lower, count);
            }
        }
    }

    /// The items, less those that entered late.
    pub fn net_items(&self) -> f64 {
        self.failed() + self.survivors.total()
    }

    pub fn failed(&self) -> f64 {
        self.failures.total() + self.intervals.counts.iter().sum::<f64>()
    }
}

fn append(rows: &Rows, sign: f64, thinned: bool, out: &mut Rows) {
    let len = rows.values.len();
    let mut first = 0;
    while first < len {
        // The tails, where a small part would lie, keep their detail.
        let coarse = (1 + first.min(len - first) / 6).min(len / 80);
        let end = first + if thinned && len > MOST_ROWS_IN_FULL { coarse } else { 1 };
        let count: f64 = (first..end).map(|row| rows.count(row)).sum();
        let lead = |row: usize| (rows.values[row] - rows.values[first]) * rows.count(row);
        let mean = rows.values[first] + (first + 1..end).map(lead).sum::<f64>() / count;
        if count > 0.0 {
            out.push(mean, sign * count);
        }
        first = end;
    }
}
