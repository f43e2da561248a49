//! Maximum likelihood for the extreme-value forms, and so for the Weibull.
//!
//! With the centre eliminated, the rate β = 1 / spread solves K'(β) - ȳ - 1/β = 0, where K is
//! the logarithm of Σ exp(βy). One pass of exponentials gives four derivatives of K and so a
//! step of fourth order: most samples need two passes.

use std::f64::consts::PI;

use crate::paper::Line;
use crate::simd::*;
use crate::{Error, Observations, Result, Rows};

/// The error left after a step is about its fourth power.
const LAST_STEP: f64 = 2e-3;
const SIXTH: f64 = 1.0 / 6.0;

/// The likelihood equation of one sample.
#[derive(Clone, Copy)]
pub(crate) struct ShapeEquation {
    /// 1 for the smallest extreme value, which may have runouts, and -1 for the largest.
    pub sign: f64,
    /// The mean of the failures, and their number.
    pub mean: f64,
    pub failures: f64,
    /// The value from which no exponent is positive.
    pub top: f64,
}

/// What one pass over the sample has shown.
#[derive(Clone, Copy, Default)]
pub(crate) struct ShapeStep {
    /// The better spread.
    pub spread: f64,
    pub settled: bool,
    /// Σ exp(u) at the better spread is `total`·exp(`growth`), once it has settled.
    total: f64,
    growth: f64,
}

impl ShapeEquation {
    /// Improves `spread`, unless it is `known`, from the sums of [`add_weighted_powers`] at that spread.
    #[inline(always)]
    pub fn advance(self, spread: f64, known: bool, sums: [f64; 5]) -> ShapeStep {
        let [total, m1, m2, m3, m4] = sums;
        let share = total.recip();
        let [k1, k2, k3, k4] = cumulants([m1 * share, m2 * share, m3 * share, m4 * share]);
        let excess = k1 - (self.mean - self.top) * (self.sign / spread) - 1.0;
        let flatness = (k2 + 1.0).recip();
        let newton = if known { 0.0 } else { -excess * flatness };
        let (second, third) = (0.5 * (k3 - 2.0) * flatness, (k4 * SIXTH + 1.0) * flatness);
        let bend = (1.0 + second * newton) / (1.0 + newton * (2.0 * second + third * newton));
        let step = (if (bend - 1.0).abs() < 0.5 { newton * bend } else { newton }).clamp(-0.8, 4.0);
        ShapeStep {
            spread: spread / (1.0 + step),
            settled: newton * newton < LAST_STEP * LAST_STEP * flatness,
            total,
            growth: step * (k1 + step * (0.5 * k2 + step * (k3 + 0.25 * step * k4) * SIXTH)),
        }
    }

    #[inline(always)]
    pub fn line(self, ShapeStep { spread, total, growth, .. }: ShapeStep) -> Line {
        let log_mean = (total / self.failures).ln() + growth;
        Line { centre: self.top + self.sign * spread * log_mean, spread }
    }
}

/// The most likely line of a plotted sample; `sign` is as in [`ShapeEquation`].
pub(crate) fn extreme_value_line(
    sample: &Observations,
    sign: f64,
    known_spread: Option<f64>,
    guess: Option<f64>,
) -> Result<Line> {
    let &least = sample.failures.values.first().ok_or(Error::TooFewValues)?;
    let largest = sample.largest();
    if known_spread.is_none() && least == largest {
        return Err(Error::NoMaximum);
    }
    let (mean, variance) = sample.failures.mean_and_variance();
    let top = if sign > 0.0 { largest } else { least };
    let equation = ShapeEquation { sign, mean, failures: sample.failures.total(), top };
    let mut spread = known_spread.or(guess).unwrap_or_else(|| {
        if sample.runouts.is_empty() { variance.sqrt() * (6f64.sqrt() / PI) } else { top - mean }
    });
    let (mut too_small, mut too_large) = (0.0, f64::INFINITY);
    for _ in 0..200 {
        let sums = weighted_powers([&sample.failures, &sample.runouts], top, sign / spread);
        let next = equation.advance(spread, known_spread.is_some(), sums);
        if next.settled {
            return Ok(equation.line(next));
        }
        *(if next.spread > spread { &mut too_small } else { &mut too_large }) = spread;
        let bracketed = too_small < next.spread && next.spread < too_large;
        spread = if bracketed { next.spread } else { (too_small * too_large).sqrt() };
    }
    Err(Error::Numerical)
}

#[inline(always)]
fn cumulants([m1, m2, m3, m4]: [f64; 4]) -> [f64; 4] {
    let k2 = m2 - m1 * m1;
    let k3 = m3 - m1 * (3.0 * k2 + m1 * m1);
    [m1, k2, k3, m4 - 3.0 * k2 * k2 - m1 * (4.0 * k3 + m1 * (6.0 * k2 + m1 * m1))]
}

/// Adds u^k·weight to the k-th sum, where u = (y - top)·sign / spread and the weight is exp(u).
#[inline(always)]
pub(crate) fn add_weighted_powers<S: Simd>(
    sums: &mut [Lanes<S>; 5],
    u: Lanes<S>,
    weight: Lanes<S>,
) {
    let square = u * u;
    let (first, second) = (weight * u, weight * square);
    sums[0] += weight;
    sums[1] += first;
    sums[2] += second;
    sums[3] = first.mul_add(square, sums[3]);
    sums[4] = second.mul_add(square, sums[4]);
}

kernel! {
    fn weighted_powers(simd, parts: [&Rows; 2], top: f64, rate: f64) -> [f64; 5] {
        let mut sums = [Lanes::splat(simd, 0.0); 5];
        for rows in parts {
            for window in windows(simd, rows.values.len()) {
                let u = (window.load(&rows.values) - top) * rate;
                add_weighted_powers(&mut sums, u, window.weigh(exp(u), &rows.counts));
            }
        }
        let [s0, s1, s2, s3, s4] = sums;
        [s0.reduce_sum(), s1.reduce_sum(), s2.reduce_sum(), s3.reduce_sum(), s4.reduce_sum()]
    }
}
