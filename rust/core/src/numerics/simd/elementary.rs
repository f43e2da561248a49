//! Vector exp and ln, accurate to a few units in the last place.

use std::f64::consts::{FRAC_1_SQRT_2, LN_2, LOG2_E};

use super::*;

/// ln 2 cut short, so that its product with an exponent is exact, and what was cut off.
const fn split_ln_2(dropped_bits: u32) -> (f64, f64) {
    let head = f64::from_bits(LN_2.to_bits() >> dropped_bits << dropped_bits);
    (head, (LN_2 - head) + 2.319_046_813_846_299_6e-17)
}

/// (e^r - 1 - r) / r² for |r| ≤ ln 2 / 2, from the series 1/2! + r/3! + ...
const fn exp_terms<const N: usize>() -> [f64; N] {
    let mut series = [0.5; SERIES];
    let mut k = 1;
    while k < SERIES {
        series[k] = series[k - 1] / (k + 2) as f64;
        k += 1;
    }
    economise(series, -0.35, 0.35)
}

/// (2 atanh s - 2s) / s³ for s² ≤ 0.0295, from the series 2/3 + 2s²/5 + ...
const fn ln_terms<const N: usize>() -> [f64; N] {
    let mut series = [0.0; SERIES];
    let mut k = 0;
    while k < SERIES {
        series[k] = 2.0 / (2 * k + 3) as f64;
        k += 1;
    }
    economise(series, 0.0, 0.0295)
}

/// The terms for single precision, and for double.
const EXP_TERMS: ([f64; 5], [f64; 10]) = (exp_terms(), exp_terms());
const LN_TERMS: ([f64; 3], [f64; 7]) = (ln_terms(), ln_terms());

const SERIES: usize = 14;

/// Shortens a series on [low, high] by subtracting a Chebyshev polynomial for each highest power.
const fn economise<const N: usize>(mut series: [f64; SERIES], low: f64, high: f64) -> [f64; N] {
    let (middle, quarter) = (0.5 * (low + high), 0.25 * (high - low));
    // The monic Chebyshev polynomials of the interval.
    let mut monic = [[0.0; SERIES]; SERIES];
    (monic[0][0], monic[1][0], monic[1][1]) = (1.0, -middle, 1.0);
    let mut cell = 2 * SERIES;
    while cell < SERIES * SERIES {
        let (order, k) = (cell / SERIES, cell % SERIES);
        let raised = if k > 0 { monic[order - 1][k - 1] } else { 0.0 };
        let weight = quarter * quarter * if order == 2 { 2.0 } else { 1.0 };
        monic[order][k] = raised - middle * monic[order - 1][k] - weight * monic[order - 2][k];
        cell += 1;
    }
    while cell > N * SERIES {
        cell -= 1;
        let (order, k) = (cell / SERIES, cell % SERIES);
        if k < order {
            series[k] -= series[order] * monic[order][k];
        }
    }
    *series.first_chunk().expect("no longer than the series")
}

/// A polynomial, lowest power first, from the `terms` for single precision or those for double.
#[inline(always)]
pub(crate) fn polynomial<S: Simd, T: Float, V, const SHORT: usize, const LONG: usize>(
    x: V,
    terms: &([f64; SHORT], [f64; LONG]),
) -> V
where
    V: SimdFloat<S, Element = T>,
{
    if T::SINGLE { sum_powers(x, &terms.0) } else { sum_powers(x, &terms.1) }
}

/// A long polynomial is summed as four interleaved ones, to cut the latency.
#[inline(always)]
fn sum_powers<S: Simd, T: Float, V, const N: usize>(x: V, terms: &[f64; N]) -> V
where
    V: SimdFloat<S, Element = T>,
{
    let square = x * x;
    let (ways, factor) = if const { N > 5 } { (4, square * square) } else { (1, x) };
    let mut parts = [x; 4];
    for power in (0..N).rev() {
        let (term, part) = (V::splat(x.token(), T::of(terms[power])), power % ways);
        parts[part] = if power + ways < N { parts[part].mul_add(factor, term) } else { term };
    }
    if const { N > 5 } {
        parts[3].mul_add(x, parts[2]).mul_add(square, parts[1].mul_add(x, parts[0]))
    } else {
        parts[0]
    }
}

/// Splits e^x into 2^k (1 + r + q·r²) and returns [2^k, r, q]. `x` is held to the range of normal
/// numbers.
#[inline(always)]
fn exp_parts<S: Simd, T: Float, V: SimdFloat<S, Element = T>>(x: V) -> [V; 3] {
    // Adding this leaves the biased exponent in the low bits.
    let shifter = T::of(const { (3u64 << (T::MANTISSA_BITS - 1)) as f64 + T::EXPONENT_BIAS });
    let (head, tail) = const { split_ln_2(if T::SINGLE { 38 } else { 32 }) };
    let x = x.max(T::of(T::EXP_RANGE.0)).min(T::of(T::EXP_RANGE.1));
    let shifted = x.mul_add(T::of(LOG2_E), shifter);
    let k = shifted - shifter;
    let r = k.mul_add(T::of(-tail), k.mul_add(T::of(-head), x));
    let power = (shifted.bitcast::<V::Bits>() << T::MANTISSA_BITS).bitcast();
    [power, r, polynomial(r, &EXP_TERMS)]
}

#[inline(always)]
pub(crate) fn exp<S: Simd, T: Float, V: SimdFloat<S, Element = T>>(x: V) -> V {
    let [power, r, q] = exp_parts(x);
    power.mul_add(q.mul_add(r * r, r), power)
}

#[inline(always)]
pub(crate) fn exp_m1<S: Simd, T: Float, V: SimdFloat<S, Element = T>>(x: V) -> V {
    let [power, r, q] = exp_parts(x);
    power.mul_add(q.mul_add(r * r, r), power - T::of(1.0))
}

/// e^x - 1 - x, with all its digits where `x` is small.
#[inline(always)]
pub(crate) fn exp_remainder<S: Simd, T: Float, V: SimdFloat<S, Element = T>>(x: V) -> V {
    let [power, r, q] = exp_parts(x);
    // Where x is small, the power is 1 and r is x, so that the second term is exactly zero.
    (power * q).mul_add(r * r, power.mul_add(r, power - T::of(1.0) - x))
}

/// Splits `x` into 2^k (1 + f), with 1 + f in [√½, √2), and returns (k, f).
#[inline(always)]
fn ln_parts<S: Simd, T: Float, V: SimdFloat<S, Element = T>>(x: V) -> (V, V) {
    let simd = x.token();
    let whole = const { (1u64 << T::MANTISSA_BITS) as f64 };
    let (one, floor) = (bits_of::<S, T, V>(simd, 1.0), bits_of::<S, T, V>(simd, FRAC_1_SQRT_2));
    let bits = x.max(T::of(T::TINY)).bitcast::<V::Bits>() + (one - floor);
    let k: V = ((bits >> T::MANTISSA_BITS) | bits_of::<S, T, V>(simd, whole)).bitcast();
    let mantissa: V = ((bits & !bits_of::<S, T, V>(simd, f64::NEG_INFINITY)) + floor).bitcast();
    (k - T::of(whole + T::EXPONENT_BIAS), mantissa - T::of(1.0))
}

#[inline(always)]
fn bits_of<S: Simd, T: Float, V: SimdFloat<S, Element = T>>(simd: S, value: f64) -> V::Bits {
    V::splat(simd, T::of(value)).bitcast()
}

/// The first of the three stages of [`ln_near_one`], for a loop that takes them apart.
#[inline(always)]
pub(crate) fn ln_parts_near_one<S: Simd, T: Float, V: SimdFloat<S, Element = T>>(
    x: V,
    excess: V,
) -> (V, V) {
    let (k, f) = ln_parts(x);
    (k, k.simd_eq(T::of(0.0)).select(excess, f))
}

#[inline(always)]
pub(crate) fn ln_quotient<S: Simd, T: Float, V: SimdFloat<S, Element = T>>(
    (k, f): (V, V),
) -> (V, V) {
    (k, f / (f + T::of(2.0)))
}

#[inline(always)]
pub(crate) fn ln_of_quotient<S: Simd, T: Float, V: SimdFloat<S, Element = T>>((k, s): (V, V)) -> V {
    let square = s * s;
    polynomial(square, &LN_TERMS).mul_add(square, T::of(2.0)).mul_add(s, k * T::of(LN_2))
}

/// ln x. Anything below the least normal number counts as that number.
#[inline(always)]
pub(crate) fn ln<S: Simd, T: Float, V: SimdFloat<S, Element = T>>(x: V) -> V {
    ln_of_quotient(ln_quotient(ln_parts(x)))
}

/// ln x, given also `excess` = x - 1, which keeps the digits that x has lost when it is near 1.
#[inline(always)]
pub(crate) fn ln_near_one<S: Simd, T: Float, V: SimdFloat<S, Element = T>>(x: V, excess: V) -> V {
    ln_of_quotient(ln_quotient(ln_parts_near_one(x, excess)))
}

kernel! {
    /// Replaces every value by its exponential.
    pub fn exp_in_place<T>(simd, values: &mut [T]) {
        map(simd, values, #[inline(always)] |x| exp(x));
    }
}

kernel! {
    /// Replaces every positive value by its natural logarithm.
    pub fn ln_in_place<T>(simd, values: &mut [T]) {
        map(simd, values, #[inline(always)] |x| ln(x));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    kernel! {
        fn exp_m1_in_place<T>(simd, values: &mut [T]) {
            map(simd, values, |x| exp_m1(x));
        }
    }

    kernel! {
        fn ln_1p_in_place<T>(simd, values: &mut [T]) {
            map(simd, values, |x| ln_near_one(x + T::of(1.0), x));
        }
    }

    fn assert_matches<T: Float>(kernel: fn(&mut [T]), reference: fn(f64) -> f64, inputs: &[f64]) {
        let tolerance = if T::SINGLE { 4e-7 } else { 1e-15 };
        let inputs: Vec<T> = inputs.iter().map(|&x| T::of(x)).collect();
        // Every length up to three windows, so that each kind of remainder is met.
        for len in (1..=48).chain([inputs.len()]) {
            let mut outputs = inputs[..len].to_vec();
            kernel(&mut outputs);
            for (&x, &found) in inputs.iter().zip(&outputs) {
                let wanted = reference(x.double());
                let error = (found.double() - wanted).abs();
                assert!(error <= tolerance * wanted.abs(), "{x}: {found} {wanted}");
            }
        }
    }

    fn assert_all_match<T: Float>(reach: f64) {
        let wide: Vec<f64> = (-7000..7000).map(|i| f64::from(i) / 7000.0 * reach).collect();
        let positive: Vec<f64> = wide.iter().map(|x| x.exp()).collect();
        let small: Vec<f64> = (1..400).map(|i| (-0.9f64).powi(i)).collect();
        assert_matches::<T>(exp_in_place, f64::exp, &wide);
        assert_matches::<T>(ln_in_place, f64::ln, &positive);
        assert_matches::<T>(exp_m1_in_place, f64::exp_m1, &[wide, small.clone()].concat());
        assert_matches::<T>(ln_1p_in_place, f64::ln_1p, &small);
    }

    #[test]
    fn kernels_match_the_standard_library() {
        assert_all_match::<f64>(700.21);
        assert_all_match::<f32>(86.3);
    }
}
