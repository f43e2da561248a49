//! Maximum likelihood for the extreme-value forms, and so for the Weibull.
//!
//! With the centre eliminated, the rate β = 1 / spread solves K'(β) - ȳ - 1/β = 0, where K is
//! the logarithm of Σ exp(βy). One pass of exponentials gives four derivatives of K and so a
//! step of fourth order: most samples need two passes.

use std::f64::consts::PI;

use fearless_simd::f64x2;

use crate::fit::paper::Line;
use crate::numerics::simd::*;
use crate::{Error, Observations, Result, Rows};

/// The error left after a step is about its fourth power.
const LAST_STEP: f64 = 2e-3;

/// The likelihood equation of a sample in each lane.
#[derive(Clone, Copy)]
pub(crate) struct ShapeEquation<V> {
    /// 1 for the smallest extreme value, which may have runouts, and -1 for the largest.
    pub sign: f64,
    /// The mean of the failures, and their number.
    pub mean: V,
    pub failures: V,
    /// The value from which no exponent is positive.
    pub top: V,
    /// Whether the spread is known, so that only the centre is wanted.
    pub known: bool,
}

/// What one pass over the sample has shown.
#[derive(Clone, Copy)]
pub(crate) struct ShapeStep<V> {
    /// The better line. Its centre is right once the step is small.
    pub centre: V,
    pub spread: V,
    /// The square of Newton's step, in standard errors for one item.
    pub square: V,
}

impl<V> ShapeEquation<V> {
    /// Improves `spread` from the sums of [`add_weighted_powers`] at that spread.
    #[inline(always)]
    pub fn advance<S: Simd, T: Float>(self, spread: V, sums: [V; 5]) -> ShapeStep<V>
    where
        V: SimdFloat<S, Element = T>,
    {
        let (half, one, sixth) = (T::of(0.5), T::of(1.0), T::of(1.0 / 6.0));
        let [total, m1, m2, m3, m4] = sums;
        let share = total.recip();
        let [k1, k2, k3, k4] = cumulants([m1 * share, m2 * share, m3 * share, m4 * share]);
        let excess = k1 - (self.mean - self.top) * T::of(self.sign) / spread - one;
        let flatness = (k2 + one).recip();
        let newton = excess * flatness * T::of(if self.known { 0.0 } else { -1.0 });
        let (second, third) =
            (k3.mul_add(half, -one) * flatness, k4.mul_add(sixth, one) * flatness);
        let bend = second.mul_add(newton, one)
            / third.mul_add(newton, second + second).mul_add(newton, one);
        let step = (bend - one).abs().simd_lt(half).select(newton * bend, newton);
        let step = step.max(T::of(-0.8)).min(T::of(4.0));
        // How the logarithm of the total grows over the step.
        let curve = ((step * k4).mul_add(T::of(0.25), k3) * sixth).mul_add(step, k2 * half);
        let log_mean = curve.mul_add(step, k1).mul_add(step, ln(total / self.failures));
        let spread = spread / (step + one);
        ShapeStep {
            centre: (spread * T::of(self.sign)).mul_add(log_mean, self.top),
            spread,
            square: newton * newton * (k2 + one),
        }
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
    let (failures, known) = (sample.failures.total(), known_spread.is_some());
    let equation = ShapeEquation { sign, mean, failures, top, known };
    let mut spread = known_spread.or(guess).unwrap_or_else(|| {
        if sample.runouts.is_empty() { variance.sqrt() * (6f64.sqrt() / PI) } else { top - mean }
    });
    let (mut too_small, mut too_large) = (0.0, f64::INFINITY);
    for _ in 0..200 {
        let next = advance([&sample.failures, &sample.runouts], equation, spread);
        if next.square < LAST_STEP * LAST_STEP {
            return Ok(Line { centre: next.centre, spread: next.spread });
        }
        *(if next.spread > spread { &mut too_small } else { &mut too_large }) = spread;
        let bracketed = too_small < next.spread && next.spread < too_large;
        spread = if bracketed { next.spread } else { (too_small * too_large).sqrt() };
    }
    Err(Error::Numerical)
}

#[inline(always)]
fn cumulants<S: Simd, T: Float, V: SimdFloat<S, Element = T>>([m1, m2, m3, m4]: [V; 4]) -> [V; 4] {
    let square = m1 * m1;
    let k2 = m2 - square;
    let k3 = m3 - m1 * k2.mul_add(T::of(3.0), square);
    let lower = k3 * T::of(4.0) + m1 * k2.mul_add(T::of(6.0), square);
    [m1, k2, k3, m4 - k2 * k2 * T::of(3.0) - m1 * lower]
}

/// Adds u^k·weight to the k-th sum, where u = (y - top)·sign / spread and the weight is exp(u).
#[inline(always)]
pub(crate) fn add_weighted_powers<S: Simd, V: SimdFloat<S>>(sums: &mut [V; 5], u: V, weight: V) {
    let square = u * u;
    let second = weight * square;
    sums[0] += weight;
    sums[1] = weight.mul_add(u, sums[1]);
    sums[2] += second;
    sums[3] = second.mul_add(u, sums[3]);
    sums[4] = second.mul_add(square, sums[4]);
}

kernel! {
    fn advance(simd, parts: [&Rows; 2], equation: ShapeEquation<f64>, spread: f64) -> ShapeStep<f64> {
        let ShapeEquation { sign, mean, failures, top, known } = equation;
        let rate = sign / spread;
        let mut sums = [Lanes::splat(simd, 0.0); 5];
        for rows in parts {
            for window in windows(simd, rows.values.len()) {
                let u = (window.load(&rows.values) - top) * rate;
                add_weighted_powers(&mut sums, u, window.weigh(exp(u), &rows.counts));
            }
        }
        // The step is vector code, of which one sample needs one lane.
        let mut totals = [f64x2::splat(simd, 0.0); 5];
        for (total, sum) in totals.iter_mut().zip(sums) {
            *total += sum.reduce_sum();
        }
        let (mean, failures) = (f64x2::splat(simd, mean), f64x2::splat(simd, failures));
        let equation = ShapeEquation { sign, mean, failures, top: f64x2::splat(simd, top), known };
        let next = equation.advance(f64x2::splat(simd, spread), totals);
        ShapeStep { centre: next.centre[0], spread: next.spread[0], square: next.square[0] }
    }
}
