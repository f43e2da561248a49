//! The Birnbaum-Saunders law: 2 sinh(w / 2) / shape is normal, where w = ln(x / scale).

use crate::Form;
use crate::form::{Density, Tails, fill};
use crate::gauss::LN_SQRT_2PI;
use crate::simd::*;

/// 2 sinh(w / 2).
#[inline(always)]
pub(crate) fn deviate<S: Simd, T: Float, V: SimdFloat<S, Element = T>>(w: V) -> V {
    // The cap keeps the square of the result finite.
    let excess = exp_m1(w.abs().min(T::of(if T::SINGLE { 40.0 } else { 400.0 })) * T::of(0.5));
    (excess + excess / (excess + T::of(1.0))).copysign(w)
}

pub(super) fn quantiles<T: Float>(shape: f64, values: &mut [T]) {
    Form::Normal.quantiles_of_hazards(values);
    from_normal(shape, values);
}

pub(super) fn tails<T: Float>(shape: f64, z: &[T], out: &mut Tails<T>) {
    let mut normal = z.to_vec();
    to_normal(shape, &mut normal);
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
    fn to_normal<T>(simd, shape: f64, values: &mut [T]) {
        map(simd, values, #[inline(always)] |z| deviate(z * T::of(shape)) * T::of(shape.recip()));
    }
}

kernel! {
    pub(super) fn density<T>(simd, shape: f64, z: &[T], out: &mut Density<T>) {
        let columns = [&mut out.log_pdf, &mut out.pull, &mut out.curvature];
        fill(simd, z, columns, #[inline(always)] |z| {
            let sinh = deviate(z * T::of(shape)) * T::of(0.5);
            let cosh_squared = sinh.mul_add(sinh, T::of(1.0));
            let (normal, cosh) = (sinh * T::of(2.0 / shape), cosh_squared.sqrt());
            let log_pdf = (ln(cosh_squared) - normal * normal) * T::of(0.5) - T::of(LN_SQRT_2PI);
            let pull = normal * cosh - sinh / cosh * T::of(0.5 * shape);
            let bend = cosh_squared.recip() * T::of(0.25 * shape * shape);
            [log_pdf, pull, sinh.mul_add(sinh, cosh_squared) - bend]
        });
    }
}
