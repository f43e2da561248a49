//! Plotting positions.

use std::cell::RefCell;

/// From this rank on, an expansion gives the median to full precision.
const EXPANDED_FROM: f64 = 2000.0;

thread_local! {
    /// A sample size, and the medians found so far for its lower ranks; 0 for the others.
    static KNOWN: RefCell<(f64, Vec<f64>)> = RefCell::default();
}

/// A rule that turns rank i of n into a probability.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Positions {
    /// The median of Beta(i, n - i + 1).
    ExactMedian,
    /// Benard's (i - 0.3) / (n + 0.4).
    Benard,
    /// i / (n + 1).
    Mean,
    /// (i - 0.5) / n.
    Symmetrical,
}

impl Positions {
    /// The probability and its complement, each with its full precision.
    fn both_tails(self, rank: f64, size: f64) -> (f64, f64) {
        let from_top = size + 1.0 - rank;
        if from_top < rank {
            let (above, below) = self.both_tails(from_top, size);
            return (below, above);
        }
        let below = match self {
            Positions::ExactMedian if rank.fract() == 0.0 => median_of_rank(rank, size),
            // Ranks adjusted for suspensions fall between whole ones.
            Positions::ExactMedian => {
                let [low, high] = [rank.floor(), rank.ceil()].map(|i| self.both_tails(i, size).0);
                low + rank.fract() * (high - low)
            }
            Positions::Benard => (rank - 0.3) / (size + 0.4),
            Positions::Mean => rank / (size + 1.0),
            Positions::Symmetrical => (rank - 0.5) / size,
        };
        (below, 1.0 - below)
    }

    /// The cumulative hazard, -ln(1 - P), of a rank between 1 and `size`.
    pub fn hazard(self, rank: f64, size: f64) -> f64 {
        let (below, above) = self.both_tails(rank, size);
        if below < 0.5 { -(-below).ln_1p() } else { -above.ln() }
    }
}

/// With suspensions each replicate has new ranks, but they lie between the same whole ones.
fn median_of_rank(rank: f64, size: f64) -> f64 {
    let find = || beta_median(rank, size + 1.0 - rank);
    if rank >= EXPANDED_FROM {
        return find();
    }
    KNOWN.with_borrow_mut(|(known_size, medians)| {
        if std::mem::replace(known_size, size) != size {
            medians.clear();
        }
        let place = rank as usize;
        medians.resize(medians.len().max(place + 1), 0.0);
        if medians[place] == 0.0 {
            medians[place] = find();
        }
        medians[place]
    })
}

/// The median of Beta(a, b) for whole numbers a ≤ b.
fn beta_median(a: f64, b: f64) -> f64 {
    let (low, high) = (a - 1.0 / 3.0, b - 1.0 / 3.0);
    // An expansion of the median's log odds, with an error near 6e-4 / a³.
    let tilt = (1.0 / low - 1.0 / high) * (2.0 / low + 2.0 / high + 1.0 / (low + high));
    let odds = low / high * (4.0 / 405.0 * tilt).exp();
    let start = odds / (1.0 + odds);
    let newton_steps = match a {
        ..30.0 => 3,
        ..EXPANDED_FROM => 1,
        _ => 0,
    };
    (0..newton_steps).fold(start, |p, _| {
        // Binomial terms relative to the one at a, so that no beta function is needed.
        let (size, odds) = (a + b - 1.0, p / (1.0 - p));
        let at_least_a = 1.0 + falling_sum(|k| (size - a - k) / (a + k + 1.0) * odds);
        let fewer = falling_sum(|k| (a - k) / ((size - a + k + 1.0) * odds));
        p + 0.5 * (fewer - at_least_a) * p / a
    })
}

/// r(0) + r(0)·r(1) + ..., until the terms vanish.
fn falling_sum(ratio: impl Fn(f64) -> f64) -> f64 {
    let (mut k, mut term, mut sum) = (0.0, 1.0, 0.0);
    while term > 1e-17 {
        term *= ratio(k);
        sum += term;
        k += 1.0;
    }
    sum
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn extreme_ranks_have_closed_forms() {
        for size in [1.0, 2.0, 17.0, 1e6] {
            let first = Positions::ExactMedian.hazard(1.0, size);
            assert!((first * size / 2f64.ln() - 1.0).abs() < 1e-14);
            let last = Positions::ExactMedian.hazard(size, size);
            assert!((last + (-(-2f64.ln() / size).exp_m1()).ln()).abs() < 1e-13);
        }
    }
}
