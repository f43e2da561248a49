//! The Birnbaum-Saunders law: 2 sinh(w / 2) / shape is normal, where w = ln(x / scale).

use super::by_spread;
use crate::Form;
use crate::families::form::{Density, Tails};
use crate::numerics::gauss::LN_SQRT_2PI;
use crate::numerics::simd::*;

/// 2 sinh(w / 2).
#[inline(always)]
fn deviate<S: Simd, T: Float, V: SimdFloat<S, Element = T>>(w: V) -> V {
    // The cap keeps the square of the result finite.
    let excess = exp_m1(w.abs().min(T::of(if T::SINGLE { 40.0 } else { 400.0 })) * T::of(0.5));
    (excess + excess / (excess + T::of(1.0))).copysign(w)
}

pub(super) fn quantiles<T: Float>(shape: f64, values: &mut [T]) {
    Form::Normal.quantiles_of_hazards(values);
    from_normal(shape, values);
}

pub(super) fn tails<T: Float>(shapes: &[T], z: &[T], out: &mut Tails<T>) {
    let mut normal = z.to_vec();
    to_normal(shapes, z, &mut normal);
    Form::Normal.tails(&normal, out);
}

kernel! {
    fn from_normal<T>(simd, shape: f64, values: &mut [T]) {
        let one = T::of(1.0);
        map(simd, values, #[inline(always)] |normal| {
            let half = normal.abs() * T::of(0.5 * shape);
            let excess = half + half * half / (half.mul_add(half, one).sqrt() + one);
            (ln_near_one(excess + one, excess) * T::of(2.0 / shape)).copysign(normal)
        });
    }
}

kernel! {
    fn to_normal<T>(simd, shapes: &[T], z: &[T], out: &mut [T]) {
        for (shape, windows) in by_spread(simd, shapes, z.len()) {
            for window in windows {
                window.store(deviate(window.load(z) * shape) / shape, out);
            }
        }
    }
}

kernel! {
    pub(super) fn density<T>(simd, shapes: &[T], z: &[T], out: &mut Density<T>) {
        let half = T::of(0.5);
        for (shape, windows) in by_spread(simd, shapes, z.len()) {
            let (half_shape, rate) = (shape * half, (shape * half).recip());
            for window in windows {
                let sinh = deviate(window.load(z) * shape) * half;
                let cosh_squared = sinh.mul_add(sinh, T::of(1.0));
                let (normal, cosh) = (sinh * rate, cosh_squared.sqrt());
                let log_pdf = (ln(cosh_squared) - normal * normal) * half - T::of(LN_SQRT_2PI);
                let ratio = half_shape / cosh;
                window.store(log_pdf, &mut out.log_pdf);
                window.store(normal * cosh - sinh * ratio, &mut out.pull);
                window.store(sinh.mul_add(sinh, cosh_squared) - ratio * ratio, &mut out.curvature);
            }
        }
    }
}
