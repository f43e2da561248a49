//! Vector exp and ln, accurate to a few units in the last place.

use std::f64::consts::{FRAC_1_SQRT_2, LN_2, LOG2_E};

use fearless_simd::u64x8;

use super::*;

/// ln 2 cut short, so that its product with an exponent is exact, and what was cut off.
const LN_2_HEAD: f64 = f64::from_bits(LN_2.to_bits() & !0xffff_ffff);
const LN_2_TAIL: f64 = (LN_2 - LN_2_HEAD) + 2.319_046_813_846_299_6e-17;
const TWO_TO_52: f64 = 4_503_599_627_370_496.0;

/// (e^r - 1 - r) / r² for |r| ≤ ln 2 / 2, from the series 1/2! + r/3! + ...
const EXP_TERMS: [f64; 10] = {
    let mut series = [0.5; SERIES];
    let mut k = 1;
    while k < SERIES {
        series[k] = series[k - 1] / (k + 2) as f64;
        k += 1;
    }
    economise(series, -0.35, 0.35)
};

/// (2 atanh s - 2s) / s³ for s² ≤ 0.0295, from the series 2/3 + 2s²/5 + ...
const LN_TERMS: [f64; 7] = {
    let mut series = [0.0; SERIES];
    let mut k = 0;
    while k < SERIES {
        series[k] = 2.0 / (2 * k + 3) as f64;
        k += 1;
    }
    economise(series, 0.0, 0.0295)
};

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

/// A polynomial, lowest power first, summed as four interleaved ones to cut the latency.
#[inline(always)]
pub(crate) fn polynomial<S: Simd, const N: usize>(x: Lanes<S>, terms: &[f64; N]) -> Lanes<S> {
    let square = x * x;
    let fourth = square * square;
    let mut parts = [x; 4];
    for power in (0..N).rev() {
        let term = Lanes::splat(x.simd, terms[power]);
        parts[power % 4] =
            if power + 4 < N { parts[power % 4].mul_add(fourth, term) } else { term };
    }
    parts[3].mul_add(x, parts[2]).mul_add(square, parts[1].mul_add(x, parts[0]))
}

/// Splits e^x into 2^k (1 + p) and returns (2^k, p). `x` is held to the range of normal numbers.
#[inline(always)]
fn exp_parts<S: Simd>(x: Lanes<S>) -> (Lanes<S>, Lanes<S>) {
    // Adding this leaves the biased exponent k + 1023 in the low bits.
    const SHIFTER: f64 = 1.5 * TWO_TO_52 + 1023.0;
    let x = x.max(-708.0).min(709.0);
    let shifted = x.mul_add(LOG2_E, SHIFTER);
    let k = shifted - SHIFTER;
    let r = k.mul_add(-LN_2_TAIL, k.mul_add(-LN_2_HEAD, x));
    let power = (shifted.bitcast::<u64x8<S>>() << 52u32).bitcast();
    (power, polynomial(r, &EXP_TERMS).mul_add(r * r, r))
}

#[inline(always)]
pub(crate) fn exp<S: Simd>(x: Lanes<S>) -> Lanes<S> {
    let (power, excess) = exp_parts(x);
    power.mul_add(excess, power)
}

#[inline(always)]
pub(crate) fn exp_m1<S: Simd>(x: Lanes<S>) -> Lanes<S> {
    let (power, excess) = exp_parts(x);
    power.mul_add(excess, power - 1.0)
}

/// ln x. Anything below the least normal number counts as that number.
#[inline(always)]
pub(crate) fn ln<S: Simd>(x: Lanes<S>) -> Lanes<S> {
    const FLOOR: u64 = FRAC_1_SQRT_2.to_bits();
    // The offset moves the mantissa into [√½, √2), where the series is short.
    let bits = x.max(f64::MIN_POSITIVE).bitcast::<u64x8<S>>() + (1f64.to_bits() - FLOOR);
    let k = ((bits >> 52u32) | TWO_TO_52.to_bits()).bitcast::<Lanes<S>>() - (TWO_TO_52 + 1023.0);
    let mantissa = ((bits & ((1u64 << 52) - 1)) + FLOOR).bitcast::<Lanes<S>>();
    let s = (mantissa - 1.0) / (mantissa + 1.0);
    let square = s * s;
    polynomial(square, &LN_TERMS).mul_add(square * s, k.mul_add(LN_2, s + s))
}

/// ln x, given also `excess` = x - 1, which keeps the digits that x has lost when it is near 1.
#[inline(always)]
pub(crate) fn ln_near_one<S: Simd>(x: Lanes<S>, excess: Lanes<S>) -> Lanes<S> {
    let near = excess.abs().simd_lt(0.25);
    let x = near.select(excess + 1.0, x);
    // The lost part is below one unit in the last place, so 2 - x will do for 1 / x.
    let lost = (excess - (x - 1.0)) * (-x + 2.0);
    ln(x) + near.select(lost, Lanes::splat(x.simd, 0.0))
}

kernel! {
    /// Replaces every value by its exponential.
    pub fn exp_in_place(simd, values: &mut [f64]) {
        map(simd, values, #[inline(always)] |x| exp(x));
    }
}

kernel! {
    /// Replaces every positive value by its natural logarithm.
    pub fn ln_in_place(simd, values: &mut [f64]) {
        map(simd, values, #[inline(always)] |x| ln(x));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    kernel! {
        fn exp_m1_in_place(simd, values: &mut [f64]) {
            map(simd, values, |x| exp_m1(x));
        }
    }

    kernel! {
        fn ln_1p_in_place(simd, values: &mut [f64]) {
            map(simd, values, |x| ln_near_one(x + 1.0, x));
        }
    }

    fn assert_matches(kernel: fn(&mut [f64]), reference: fn(f64) -> f64, inputs: &[f64]) {
        // Every length up to three windows, so that each kind of remainder is met.
        for len in (1..=24).chain([inputs.len()]) {
            let mut outputs = inputs[..len].to_vec();
            kernel(&mut outputs);
            for (&x, &found) in inputs.iter().zip(&outputs) {
                let wanted = reference(x);
                assert!((found - wanted).abs() <= 1e-15 * wanted.abs(), "{x}: {found} {wanted}");
            }
        }
    }

    #[test]
    fn kernels_match_the_standard_library() {
        let wide: Vec<f64> = (-7000..7000).map(|i| f64::from(i) * 0.100_03).collect();
        let positive: Vec<f64> = wide.iter().map(|x| x.exp()).collect();
        let small: Vec<f64> = (1..400).map(|i| (-0.9f64).powi(i)).collect();
        assert_matches(exp_in_place, f64::exp, &wide);
        assert_matches(ln_in_place, f64::ln, &positive);
        assert_matches(exp_m1_in_place, f64::exp_m1, &[wide, small.clone()].concat());
        assert_matches(ln_1p_in_place, f64::ln_1p, &small);
    }
}
