//! The gamma law. Its functions work on d = ln(x / mean), which keeps its digits at any shape.

use super::incomplete_gamma::{IncompleteGamma, stirling};
use super::{Shaped, by_spread};
use crate::Form;
use crate::families::form::{Density, Tails};
use crate::numerics::gauss::LN_SQRT_2PI;
use crate::numerics::simd::*;

/// d, held to where its exponential times any shape is finite.
#[inline(always)]
fn departure<S: Simd, T: Float>(
    z: T::Wide<S>,
    spread: T::Wide<S>,
    log_shape: T::Wide<S>,
) -> T::Wide<S> {
    let far = if T::SINGLE { 30.0 } else { 300.0 };
    z.mul_add(spread, -log_shape).min(T::of(far)).max(T::of(-1e20))
}

kernel! {
    pub(super) fn tails<T>(simd, spreads: &[T], z: &[T], out: &mut Tails<T>) {
        for (spread, windows) in by_spread(simd, spreads, z.len()) {
            let shape = (spread * spread).recip();
            let (mut gamma, log_shape) = (IncompleteGamma::<S, T>::new(shape), ln(shape));
            for window in windows {
                let d = departure::<S, T>(window.load(z), spread, log_shape);
                let [share, below, above] = gamma.tails(d);
                window.store(share, &mut out.cdf);
                window.store(below, &mut out.log_cdf);
                window.store(above, &mut out.log_sf);
            }
        }
    }
}

kernel! {
    pub(super) fn density<T>(simd, spreads: &[T], z: &[T], out: &mut Density<T>) {
        for (spread, windows) in by_spread(simd, spreads, z.len()) {
            let (shape, rate) = ((spread * spread).recip(), spread.recip());
            let (peak, log_shape) = (-stirling(shape).remainder - T::of(LN_SQRT_2PI), ln(shape));
            for window in windows {
                let d = departure::<S, T>(window.load(z), spread, log_shape);
                let (remainder, excess) = (exp_remainder(d), exp_m1(d));
                window.store(peak - shape * remainder, &mut out.log_pdf);
                window.store(excess * rate, &mut out.pull);
                window.store(excess + T::of(1.0), &mut out.curvature);
            }
        }
    }
}

/// Newton's method on the logarithm of the nearer tail, which is concave.
pub(super) fn quantiles<T: Float>(spread: f64, values: &mut [T]) {
    let hazards: Vec<f64> =
        values.iter().map(|hazard| hazard.double().clamp(1e-300, 1e100)).collect();
    let log_shares: Vec<f64> = hazards.iter().map(|hazard| (-(-hazard).exp_m1()).ln()).collect();
    let mut z = hazards.clone();
    Form::Normal.quantiles_of_hazards(&mut z);
    let shape = spread.powi(-2);
    let log_factorial = libm::lgamma(shape + 1.0);
    for (z, log_share) in z.iter_mut().zip(&log_shares) {
        // Wilson and Hilferty's cube root, or for small values the first term of the series.
        let root = 1.0 + (*z * 3.0 - spread) * spread / 9.0;
        let small = (log_share + log_factorial) / shape;
        *z = (3.0 * root.max(0.0).ln() + shape.ln()).max(small) / spread;
    }
    let (mut at, mut slopes) = (Tails::default(), Density::default());
    for _ in 0..100 {
        Shaped::LogGamma(spread).tails(&z, &mut at);
        Shaped::LogGamma(spread).density(&z, &mut slopes);
        let mut settled = true;
        for (i, z) in z.iter_mut().enumerate() {
            let (log_tail, miss) = if hazards[i] < 1.0 {
                (at.log_cdf[i], log_shares[i] - at.log_cdf[i])
            } else {
                (at.log_sf[i], at.log_sf[i] + hazards[i])
            };
            *z += (miss * (log_tail - slopes.log_pdf[i]).exp()).min(2.0 / spread);
            settled &= miss.abs() < 1e-7 * (1.0 + hazards[i]);
        }
        if settled {
            break;
        }
    }
    values.iter_mut().zip(z).for_each(|(value, z)| *value = T::of(z));
}
