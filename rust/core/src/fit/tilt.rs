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

/// `sign` is 1 for the smallest extreme value, which may have runouts, and -1 for the largest.
pub(crate) fn tilt_line(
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
    // Measured from here, no exponent is positive.
    let top = if sign > 0.0 { largest } else { least };
    let mut spread = known_spread.or(guess).unwrap_or_else(|| {
        if sample.runouts.is_empty() { (6.0 * variance).sqrt() / PI } else { top - mean }
    });
    let (mut too_small, mut too_large) = (0.0, f64::INFINITY);
    for _ in 0..200 {
        let rate = sign / spread;
        let [total, sums @ ..] = tilted_sums([&sample.failures, &sample.runouts], top, rate);
        let [k1, k2, k3, k4] = cumulants(sums.map(|sum| sum * total.recip()));
        let (excess, steepness) = (k1 - (mean - top) * rate - 1.0, (k2 + 1.0).recip());
        let newton = if known_spread.is_some() { 0.0 } else { -excess * steepness };
        let (second, third) = (0.5 * (k3 - 2.0) * steepness, (k4 / 6.0 + 1.0) * steepness);
        let step = newton * (1.0 + second * newton) / (1.0 + newton * (2.0 * second + third * newton));
        if newton * newton < LAST_STEP * LAST_STEP * steepness {
            let growth = step * (k1 + step * (0.5 * k2 + step * (k3 + 0.25 * step * k4) / 6.0));
            let spread = spread / (1.0 + step);
            let log_mean = (total / sample.failures.total()).ln() + growth;
            return Ok(Line { centre: top + sign * spread * log_mean, spread });
        }
        *(if excess > 0.0 { &mut too_small } else { &mut too_large }) = spread;
        let trusted = (step - newton).abs() < 0.5 * newton.abs();
        spread /= 1.0 + if trusted { step } else { newton }.clamp(-0.8, 4.0);
        if !(too_small < spread && spread < too_large) {
            spread = (too_small * too_large).sqrt();
        }
    }
    Err(Error::Numerical)
}

fn cumulants([m1, m2, m3, m4]: [f64; 4]) -> [f64; 4] {
    let k2 = m2 - m1 * m1;
    let k3 = m3 - m1 * (3.0 * k2 + m1 * m1);
    [m1, k2, k3, m4 - 3.0 * k2 * k2 - m1 * (4.0 * k3 + m1 * (6.0 * k2 + m1 * m1))]
}

kernel! {
    /// Σ u^k exp(u) for k = 0 to 4, with u = rate·(y - top).
    fn tilted_sums(simd, parts: [&Rows; 2], top: f64, rate: f64) -> [f64; 5] {
        let mut sums = [Lanes::splat(simd, 0.0); 5];
        for rows in parts {
            for window in windows(simd, rows.values.len()) {
                let u = (window.load(&rows.values) - top) * rate;
                let (weight, square) = (window.weigh(exp(u), &rows.counts), u * u);
                let (first, second) = (weight * u, weight * square);
                sums[0] += weight;
                sums[1] += first;
                sums[2] += second;
                sums[3] = first.mul_add(square, sums[3]);
                sums[4] = second.mul_add(square, sums[4]);
            }
        }
        let [s0, s1, s2, s3, s4] = sums;
        [s0.reduce_sum(), s1.reduce_sum(), s2.reduce_sum(), s3.reduce_sum(), s4.reduce_sum()]
    }
}
