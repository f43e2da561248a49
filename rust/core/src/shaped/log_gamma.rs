//! The gamma law. Its functions work on d = ln(x / mean), which keeps its digits at any shape.

use super::incomplete_gamma::{IncompleteGamma, stirling};
use crate::Form;
use crate::form::{Density, Tails, fill};
use crate::gauss::LN_SQRT_2PI;
use crate::simd::*;

/// d, held to where its exponential times any shape is finite.
#[inline(always)]
fn departure<S: Simd, T: Float>(z: T::Wide<S>, spread: f64) -> T::Wide<S> {
    let far = if T::SINGLE { 30.0 } else { 300.0 };
    z.mul_add(T::of(spread), T::of(2.0 * spread.ln())).min(T::of(far)).max(T::of(-1e20))
}

kernel! {
    pub(super) fn tails<T>(simd, spread: f64, z: &[T], out: &mut Tails<T>) {
        let mut gamma = IncompleteGamma::<S, T>::new(SimdBase::splat(simd, T::of(spread.powi(-2))));
        let Tails { cdf, log_cdf, log_sf } = out;
        map_into(simd, z, cdf, #[inline(always)] |z| departure::<S, T>(z, spread));
        let departures = cdf.clone();
        log_cdf.resize(z.len(), T::default());
        log_sf.resize(z.len(), T::default());
        for window in Window::all(simd, z.len()) {
            let [share, below, above] = gamma.tails(window.load(&departures));
            window.store(share, cdf);
            window.store(below, log_cdf);
            window.store(above, log_sf);
        }
    }
}

kernel! {
    pub(super) fn density<T>(simd, spread: f64, z: &[T], out: &mut Density<T>) {
        let shape = <T::Wide<S>>::splat(simd, T::of(spread.powi(-2)));
        let peak = -stirling(shape).remainder - T::of(LN_SQRT_2PI);
        let columns = [&mut out.log_pdf, &mut out.pull, &mut out.curvature];
        fill(simd, z, columns, #[inline(always)] |z| {
            let d = departure::<S, T>(z, spread);
            let excess = exp_m1(d);
            [peak - shape * exp_remainder(d), excess * T::of(spread.recip()), exp(d)]
        });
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
        tails(spread, &z, &mut at);
        density(spread, &z, &mut slopes);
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
