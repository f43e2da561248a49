//! The normal tail and its inverse as branch-free vector functions.
//!
//! Each is one polynomial, interpolated on first use from slow scalar definitions.

use std::f64::consts::{FRAC_1_SQRT_2, PI};
use std::sync::LazyLock;

use crate::numerics::simd::*;

pub(crate) const LN_SQRT_2PI: f64 = 0.918_938_533_204_672_8;
/// The terms of a polynomial for single precision, and for double.
type Terms = ([f64; 11], [f64; 20]);
/// The tail is a polynomial in BEND / (x + BEND); this value needs the fewest terms.
const BEND: f64 = 6.0;
/// The quantile is a polynomial in (-2 ln q)^(-1/4), from q = 2e-37 to just past one half.
const QUANTILE_SPAN: (f64, f64) = (0.277, 0.922);

pub(crate) struct Gauss {
    tail: Terms,
    quantile: Terms,
}

pub(crate) static GAUSS: LazyLock<Gauss> = LazyLock::new(|| {
    let tail = |v| scaled_tail(BEND / v - BEND) / v;
    let quantile = |v: f64| upper_quantile(-0.5 / v.powi(4)) * v * v;
    Gauss {
        tail: (interpolate((0.0, 1.0), tail), interpolate((0.0, 1.0), tail)),
        quantile: (interpolate(QUANTILE_SPAN, quantile), interpolate(QUANTILE_SPAN, quantile)),
    }
});

impl Gauss {
    /// P(Z > x) exp(x²/2) for x ≥ 0.
    #[inline(always)]
    pub(crate) fn scaled_tail<S: Simd, T: Float, V: SimdFloat<S, Element = T>>(&self, x: V) -> V {
        let v = V::splat(x.token(), T::of(BEND)) / (x + T::of(BEND));
        polynomial(v.mul_add(T::of(2.0), T::of(-1.0)), &self.tail) * v
    }

    /// The x ≥ 0 whose upper tail has this logarithm.
    #[inline(always)]
    pub(crate) fn upper_quantile<S: Simd, T: Float, V>(&self, log_tail: V) -> V
    where
        V: SimdFloat<S, Element = T>,
    {
        let (low, high) = QUANTILE_SPAN;
        let radius = (log_tail * T::of(-2.0)).sqrt();
        let v = radius.sqrt().recip().max(T::of(low));
        let unit = v.mul_add(T::of(2.0 / (high - low)), T::of((low + high) / (low - high)));
        polynomial(unit, &self.quantile) * radius
    }
}

/// P(Z > x) exp(x²/2).
fn scaled_tail(x: f64) -> f64 {
    if x < 2.0 {
        return 0.5 * libm::erfc(x * FRAC_1_SQRT_2) * libm::exp(0.5 * x * x);
    }
    let fraction = (1..200).rev().fold(x, |rest, k| x + f64::from(k) / rest);
    1.0 / (fraction * (2.0 * PI).sqrt())
}

fn upper_quantile(log_tail: f64) -> f64 {
    (0..8).fold((-2.0 * log_tail).sqrt(), |x, _| {
        let scaled = scaled_tail(x);
        x + (libm::log(scaled) - 0.5 * x * x - log_tail) * scaled * (2.0 * PI).sqrt()
    })
}

/// The Chebyshev interpolant of `function` on `span`, as powers of the span mapped to [-1, 1].
fn interpolate<const TERMS: usize>(
    span: (f64, f64),
    function: impl Fn(f64) -> f64,
) -> [f64; TERMS] {
    let cosine = |order: usize, node: usize| {
        libm::cos(PI * (order * (2 * node + 1) % (4 * TERMS)) as f64 / (2 * TERMS) as f64)
    };
    let samples: [f64; TERMS] = std::array::from_fn(|node| {
        function(0.5 * (span.0 + span.1 + (span.1 - span.0) * cosine(1, node)))
    });
    let mut powers = [0.0; TERMS];
    // Chebyshev polynomials of order -1 and 0 start the recurrence.
    let (mut previous, mut current) = ([0.0; TERMS], [0.0; TERMS]);
    (previous[1], current[0]) = (1.0, 1.0);
    for order in 0..TERMS {
        let sum: f64 = (0..TERMS).map(|node| samples[node] * cosine(order, node)).sum();
        let weight = sum / TERMS as f64 * if order == 0 { 1.0 } else { 2.0 };
        for (power, term) in powers.iter_mut().zip(current) {
            *power += weight * term;
        }
        let raised = |k: usize| if k == 0 { 0.0 } else { 2.0 * current[k - 1] };
        (previous, current) = (current, std::array::from_fn(|k| raised(k) - previous[k]));
    }
    powers
}
