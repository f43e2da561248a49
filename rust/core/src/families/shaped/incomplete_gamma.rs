//! The gamma function and the incomplete one, with a shape of its own in each lane.

use crate::numerics::gauss::{GAUSS, LN_SQRT_2PI};
use crate::numerics::simd::*;

/// From here on the asymptotic series of the gamma function holds to 1e-13.
const SHIFT: usize = 10;
/// The Bernoulli numbers B2, B4, ...
const BERNOULLI: [f64; 6] =
    [1.0 / 6.0, -1.0 / 30.0, 1.0 / 42.0, -1.0 / 30.0, 5.0 / 66.0, -691.0 / 2730.0];
/// From this shape on, the middle of the distribution comes from Temme's expansion.
const LARGE_SHAPE: f64 = 20.0;
const EXPANSION_TERMS: usize = 24;
const MOST_TERMS: usize = 200;

/// The powers of η in η / (λ - 1), where η² / 2 = λ - 1 - ln λ.
const RATIO_TERMS: [f64; EXPANSION_TERMS + 1] = {
    // First those in λ - 1, which solves μμ' = η(1 + μ); then their reciprocal.
    let (mut excess, mut ratio) = ([1.0; EXPANSION_TERMS + 2], [1.0; EXPANSION_TERMS + 1]);
    let mut m = 2;
    while m < excess.len() {
        let (mut sum, mut j) = (excess[m - 1], 2);
        while j < m {
            sum -= j as f64 * excess[j] * excess[m - j + 1];
            j += 1;
        }
        excess[m] = sum / (m + 1) as f64;
        (sum, j) = (0.0, 1);
        while j < m {
            sum -= excess[j + 1] * ratio[m - 1 - j];
            j += 1;
        }
        ratio[m - 1] = sum;
        m += 1;
    }
    ratio
};

/// What Stirling's formula leaves of the gamma function at k.
pub(crate) struct Stirling<V> {
    /// ln Γ(k) - (k - 1/2) ln k + k - ln √(2π).
    pub remainder: V,
    /// ln k - ψ(k), which is ln(mean) - mean(ln) for a gamma variate.
    pub log_gap: V,
    /// Minus the derivative of that.
    pub gap_slope: V,
}

#[inline(always)]
pub(crate) fn stirling<S: Simd, T: Float, V: SimdFloat<S, Element = T>>(k: V) -> Stirling<V> {
    let number = |value: f64| V::splat(k.token(), T::of(value));
    let small = k.simd_lt(T::of(SHIFT as f64));
    let (low, zero) = (k.min(T::of(SHIFT as f64)), number(0.0));
    // k (k + 1) ... and its two derivatives give the sums of 1 / (k + j) and of its square.
    let (mut product, mut first, mut second) = (number(1.0), zero, zero);
    for j in 0..SHIFT {
        let factor = low + T::of(j as f64);
        second = second.mul_add(factor, first + first);
        first = first.mul_add(factor, product);
        product *= factor;
    }
    let high = small.select(k + T::of(SHIFT as f64), k);
    let inverse = high.recip();
    let square = inverse * inverse;
    let [mut remainder, mut gap, mut slope] = [zero; 3];
    for (index, bernoulli) in BERNOULLI.into_iter().enumerate().rev() {
        let order = (2 * index + 2) as f64;
        remainder = remainder.mul_add(square, T::of(bernoulli / (order * (order - 1.0))));
        gap = gap.mul_add(square, T::of(bernoulli / order));
        slope = slope.mul_add(square, T::of(bernoulli));
    }
    let (log_ratio, sum) = (ln(high / low), first / product);
    let shifted = (low - T::of(0.5)) * log_ratio + ln(high) * T::of(SHIFT as f64) - ln(product);
    let steeper = sum * sum - second / product + inverse - low.recip();
    Stirling {
        remainder: remainder * inverse + small.select(shifted - T::of(SHIFT as f64), zero),
        log_gap: gap.mul_add(square, inverse * T::of(0.5)) + small.select(sum - log_ratio, zero),
        gap_slope: slope.mul_add(inverse, T::of(0.5)) * square + small.select(steeper, zero),
    }
}

/// The gamma distribution function at some shapes, with what its values share worked out.
pub(crate) struct IncompleteGamma<S: Simd, T: Float> {
    shape: T::Wide<S>,
    /// ln(x^k exp(-x) / Γ(k + 1)) at x = k.
    log_peak: T::Wide<S>,
    /// Beyond this the upper tail is small, and must be found directly.
    far: T::Wide<S>,
    /// 1 / (k + 1), 1 / (k + 2), ..., as far as they have been needed.
    reciprocals: Vec<T::Wide<S>>,
    /// The powers of η in Temme's expansion; empty if no shape is large.
    expansion: Vec<T::Wide<S>>,
}

impl<S: Simd, T: Float> IncompleteGamma<S, T> {
    #[inline(always)]
    pub fn new(shape: T::Wide<S>) -> Self {
        let log_peak = ln(shape) * T::of(-0.5) - stirling(shape).remainder - T::of(LN_SQRT_2PI);
        let far = shape.sqrt().mul_add(T::of(2.5), shape + T::of(1.5));
        let mut expansion = Vec::new();
        if shape.simd_ge(T::of(LARGE_SHAPE)).any_true() {
            let terms = if T::SINGLE { EXPANSION_TERMS / 2 } else { EXPANSION_TERMS };
            let inverse = shape.max(T::of(LARGE_SHAPE)).recip();
            expansion.resize(terms + 2, shape * T::of(0.0));
            for n in (0..terms).rev() {
                let factor = inverse * T::of((n + 2) as f64);
                expansion[n] = expansion[n + 2].mul_add(factor, T::of(RATIO_TERMS[n + 1]));
            }
            let norm = (expansion[1].mul_add(inverse, T::of(1.0)) * shape.sqrt()).recip();
            expansion.truncate(terms);
            for term in &mut expansion {
                *term *= norm * T::of((-LN_SQRT_2PI).exp());
            }
        }
        IncompleteGamma { shape, log_peak, far, reciprocals: Vec::with_capacity(64), expansion }
    }

    /// F, ln F and ln(1 - F) at x = shape·exp(d).
    #[inline(always)]
    pub fn tails(&mut self, d: T::Wide<S>) -> [T::Wide<S>; 3] {
        let (shape, one) = (self.shape, T::of(1.0));
        let (half_eta_squared, zero) = (exp_remainder(d), SimdBase::splat(d.token(), T::of(0.0)));
        let x = exp(d) * shape;
        let middle = shape.simd_ge(T::of(LARGE_SHAPE)) & half_eta_squared.simd_lt(T::of(0.5));
        let mut upper = x.simd_gt(self.far);
        // One tail is factor·exp(level).
        let mut level = self.log_peak - shape * half_eta_squared;
        let mut factor = self.series((middle | upper).select(zero, x));
        if (upper & !middle).any_true() {
            let fraction =
                self.continued_fraction((upper & !middle).select(x, self.far * T::of(1e3)));
            factor = upper.select(fraction * shape, factor);
        }
        if middle.any_true() {
            let eta = (half_eta_squared.min(one) * T::of(2.0)).sqrt();
            let (signed, mut sum) = (eta.copysign(d), zero);
            for &term in self.expansion.iter().rev() {
                sum = sum.mul_add(signed, term);
            }
            let above = d.simd_gt(T::of(0.0));
            let near = GAUSS.scaled_tail(eta * shape.sqrt()) + above.select(sum, -sum);
            (factor, upper) = (middle.select(near, factor), (middle & above) | (upper & !middle));
            level = middle.select(-shape * half_eta_squared, level);
        }
        let (tail, log_tail) = ((exp(level) * factor).min(one), level + ln(factor));
        let log_rest = ln_near_one(-tail + one, -tail);
        let cdf = upper.select(-tail + one, tail);
        [cdf, upper.select(log_rest, log_tail), upper.select(log_tail, log_rest)]
    }

    #[inline(always)]
    fn settled() -> T {
        T::of(if T::SINGLE { 3e-8 } else { 1e-16 })
    }

    /// 1 + x / (k + 1) + x² / ((k + 1)(k + 2)) + ...
    #[inline(always)]
    fn series(&mut self, x: T::Wide<S>) -> T::Wide<S> {
        let mut term = <T::Wide<S>>::splat(x.token(), T::of(1.0));
        let mut sum = term;
        for first in (0..MOST_TERMS).step_by(4) {
            for j in self.reciprocals.len()..first + 4 {
                self.reciprocals.push((self.shape + T::of((j + 1) as f64)).recip());
            }
            for &reciprocal in &self.reciprocals[first..first + 4] {
                term *= x * reciprocal;
                sum += term;
            }
            if !term.simd_gt(sum * Self::settled()).any_true() {
                break;
            }
            // A lane that has settled would only sink into slow, subnormal numbers.
            term = term.max(Self::settled() * Self::settled());
        }
        sum
    }

    /// Legendre's fraction for the upper tail over x^k exp(-x) / Γ(k), by Steed's recurrence.
    #[inline(always)]
    fn continued_fraction(&self, x: T::Wide<S>) -> T::Wide<S> {
        let mut denominator = x - self.shape + T::of(1.0);
        let mut ratio = denominator.recip();
        let (mut step, mut sum) = (ratio, ratio);
        for j in 1..MOST_TERMS {
            let numerator = (self.shape - T::of(j as f64)) * T::of(j as f64);
            denominator += T::of(2.0);
            let next = numerator.mul_add(ratio, denominator).recip();
            step *= -numerator * ratio * next;
            (ratio, sum) = (next, sum + step);
            let moving = step.abs().simd_gt(sum * Self::settled());
            if !moving.any_true() {
                break;
            }
            step = moving.select(step, step * T::of(0.0));
        }
        sum
    }
}
