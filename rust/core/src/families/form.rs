//! The standard location-scale distributions. Every family is one of them, on a linear or a
//! logarithmic axis; a new one is a variant of [`Form`] and three kernels.
//!
//! The kernels work value by value in either precision, so they serve one sample and many side by
//! side alike. Most take one exp or ln per pass: chained in one loop, each would wait for the last.

use std::f64::consts::{LN_2, PI};

use crate::Shaped;
use crate::numerics::gauss::{GAUSS, LN_SQRT_2PI};
use crate::numerics::simd::*;

const EULER: f64 = 0.577_215_664_901_532_9;

/// The distribution function at some points, with the logarithm of each tail taken directly.
#[derive(Clone, Default)]
pub struct Tails<T = f64> {
    pub cdf: Vec<T>,
    pub log_cdf: Vec<T>,
    pub log_sf: Vec<T>,
}

/// The log density at some points, minus its first derivative and minus its second.
#[derive(Default)]
pub struct Density<T = f64> {
    pub log_pdf: Vec<T>,
    pub pull: Vec<T>,
    pub curvature: Vec<T>,
}

/// A faster way to the maximum likelihood than Newton's method in two dimensions.
#[derive(Clone, Copy, PartialEq)]
pub enum Shortcut {
    /// A complete sample's mean and deviation.
    Moments,
    /// One equation in the spread; the sign is that of z in the density's exponential.
    ShapeEquation(f64),
}

/// A standard distribution. All but the shaped ones have a log-concave density.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Form {
    /// The normal, and on a logarithmic axis the lognormal.
    Normal,
    /// The smallest extreme value, and on a logarithmic axis the Weibull.
    Smallest,
    /// The largest extreme value.
    Largest,
    /// The logistic, and on a logarithmic axis the log-logistic.
    Logistic,
    /// One that changes with the spread. Take it [`Form::at_spread`] before using it.
    Shaped(Shaped),
}

impl Form {
    /// Looks up `normal`, `smallest`, `largest`, `logistic` or a [`Shaped`] form.
    pub fn named(name: &str) -> Option<Form> {
        match name {
            "normal" => Some(Form::Normal),
            "smallest" => Some(Form::Smallest),
            "largest" => Some(Form::Largest),
            "logistic" => Some(Form::Logistic),
            _ => Shaped::named(name).map(Form::Shaped),
        }
    }

    /// The form of the family's member that has this spread.
    pub fn at_spread(self, spread: f64) -> Form {
        match self {
            Form::Shaped(shaped) => Form::Shaped(shaped.at_spread(spread)),
            fixed => fixed,
        }
    }

    pub(crate) fn depends_on_spread(self) -> bool {
        matches!(self, Form::Shaped(_))
    }

    /// The mean and the standard deviation.
    pub fn moments(self) -> (f64, f64) {
        match self {
            Form::Normal => (0.0, 1.0),
            Form::Smallest => (-EULER, PI / 6f64.sqrt()),
            Form::Largest => (EULER, PI / 6f64.sqrt()),
            Form::Logistic => (0.0, PI / 3f64.sqrt()),
            Form::Shaped(shaped) => shaped.moments(),
        }
    }

    /// Replaces cumulative hazards, -ln(1 - P), by their quantiles.
    pub fn quantiles_of_hazards<T: Float>(self, values: &mut [T]) {
        match self {
            Form::Normal => normal_quantiles(values),
            Form::Smallest => ln_in_place(values),
            Form::Largest => largest_quantiles(values),
            Form::Logistic => logistic_quantiles(values),
            Form::Shaped(shaped) => shaped.quantiles_of_hazards(values),
        }
    }

    /// Evaluates the distribution function at `z`.
    pub(crate) fn tails<T: Float>(self, z: &[T], out: &mut Tails<T>) {
        match self {
            Form::Normal => normal_tails(z, out),
            Form::Smallest => extreme_tails(z, 1.0, out),
            Form::Largest => extreme_tails(z, -1.0, out),
            Form::Logistic => logistic_tails(z, out),
            Form::Shaped(shaped) => shaped.tails(z, out),
        }
    }

    /// Evaluates the density at `z`.
    pub(crate) fn density<T: Float>(self, z: &[T], out: &mut Density<T>) {
        match self {
            Form::Normal => normal_density(z, out),
            Form::Smallest => extreme_density(z, 1.0, out),
            Form::Largest => extreme_density(z, -1.0, out),
            Form::Logistic => logistic_density(z, out),
            Form::Shaped(shaped) => shaped.density(z, out),
        }
    }

    /// The same, but `log_pdf` may be left out.
    pub(crate) fn derivatives<T: Float>(self, z: &[T], out: &mut Density<T>) {
        if self == Form::Logistic { logistic_derivatives(z, out) } else { self.density(z, out) }
    }

    /// The estimator's shortcut, if there is one.
    pub(crate) fn shortcut(self) -> Option<Shortcut> {
        match self {
            Form::Normal => Some(Shortcut::Moments),
            Form::Smallest => Some(Shortcut::ShapeEquation(1.0)),
            Form::Largest => Some(Shortcut::ShapeEquation(-1.0)),
            Form::Logistic | Form::Shaped(_) => None,
        }
    }

    /// The distribution function at `z`, and the logarithms of its lower and upper tails.
    pub fn tails_at(self, z: &[f64]) -> [Vec<f64>; 3] {
        let mut tails = Tails::default();
        self.tails(z, &mut tails);
        [tails.cdf, tails.log_cdf, tails.log_sf]
    }

    /// The log density at `z`.
    pub fn log_density_at(self, z: &[f64]) -> Vec<f64> {
        let mut density = Density::default();
        self.density(z, &mut density);
        density.log_pdf
    }
}

/// Fills three columns with `function` of `z`.
#[inline(always)]
pub(crate) fn fill<S: Simd, T: Float>(
    simd: S,
    z: &[T],
    columns: [&mut Vec<T>; 3],
    function: impl Fn(T::Wide<S>) -> [T::Wide<S>; 3],
) {
    transform(
        simd,
        [z],
        columns,
        #[inline(always)]
        |[z]| function(z),
    );
}

/// Extreme-value variates are held to this, so that sums of their exponentials stay finite.
#[inline(always)]
fn largest_exponent<T: Float>() -> T {
    T::of(if T::SINGLE { 60.0 } else { 600.0 })
}

kernel! {
    fn normal_quantiles<T>(simd, values: &mut [T]) {
        let gauss = &*GAUSS;
        // Between the passes the sign tells which tail is the smaller: F below, -hazard above.
        map(simd, values, #[inline(always)] |hazard| {
            -hazard.simd_lt(T::of(LN_2)).select(exp_m1(-hazard), hazard)
        });
        map(simd, values, #[inline(always)] |tail| tail.simd_lt(T::of(0.0)).select(-tail, ln(tail)));
        map(simd, values, #[inline(always)] |log| gauss.upper_quantile(-log.abs()).copysign(log));
    }
}

kernel! {
    fn normal_tails<T>(simd, z: &[T], out: &mut Tails<T>) {
        let (gauss, Tails { cdf, log_cdf, log_sf }) = (&*GAUSS, out);
        let (zero, far) = (T::of(0.0), T::of(if T::SINGLE { 1e15 } else { 1e100 }));
        // Until the last pass, `cdf` holds the smaller tail and `log_sf` its logarithm.
        let scaled = map_into(simd, z, cdf, #[inline(always)] |z| gauss.scaled_tail(z.abs().min(far)));
        transform(simd, [z, scaled], [log_sf], #[inline(always)] |[z, scaled]| {
            let x = z.abs().min(far);
            [(x * x).mul_add(T::of(-0.5), ln(scaled))]
        });
        map_into(simd, log_sf, cdf, #[inline(always)] |log_small| exp(log_small));
        map_into(simd, cdf, log_cdf, #[inline(always)] |small| {
            ln_near_one(-small + T::of(1.0), -small)
        });
        let columns = cdf.iter_mut().zip(log_cdf.iter_mut().zip(log_sf));
        for (&z, (cdf, (log_cdf, log_sf))) in z.iter().zip(columns) {
            let (small, log_small, log_large) = (*cdf, *log_sf, *log_cdf);
            (*cdf, *log_cdf, *log_sf) = if z < zero {
                (small, log_small, log_large)
            } else {
                (T::of(1.0) - small, log_large, log_small)
            };
        }
    }
}

kernel! {
    fn normal_density<T>(simd, z: &[T], out: &mut Density<T>) {
        let columns = [&mut out.log_pdf, &mut out.pull, &mut out.curvature];
        fill(simd, z, columns, #[inline(always)] |z| {
            let log_pdf = (z * z).mul_add(T::of(-0.5), T::of(-LN_SQRT_2PI));
            [log_pdf, z, SimdBase::splat(simd, T::of(1.0))]
        });
    }
}

kernel! {
    fn largest_quantiles<T>(simd, values: &mut [T]) {
        map(simd, values, #[inline(always)] |hazard| {
            -ln_near_one(-exp_m1(-hazard), -exp(-hazard))
        });
        map(simd, values, #[inline(always)] |minus_log_cdf| -ln(minus_log_cdf));
    }
}

kernel! {
    fn extreme_tails<T>(simd, z: &[T], sign: f64, out: &mut Tails<T>) {
        let Tails { cdf, log_cdf, log_sf, .. } = out;
        let (log_thick, log_thin) = if sign > 0.0 { (log_cdf, log_sf) } else { (log_sf, log_cdf) };
        let (factor, cap) = (T::of(sign), largest_exponent::<T>());
        let log_thin = map_into(simd, z, log_thin, #[inline(always)] |z| -exp((z * factor).min(cap)));
        // Far out the thick tail is e^z, which underflows long before its logarithm does.
        let far = T::of(-40.0);
        if sign > 0.0 {
            let cdf = map_into(simd, log_thin, cdf, #[inline(always)] |log_thin| -exp_m1(log_thin));
            transform(simd, [z, cdf], [log_thick], #[inline(always)] |[z, cdf]| {
                [z.simd_lt(far).select(z, ln(cdf))]
            });
        } else {
            // Here its logarithm is the cumulative hazard, whose small values must keep their digits.
            transform(simd, [z, log_thin], [cdf, log_thick], #[inline(always)] |[z, log_thin]| {
                let thin = exp(log_thin);
                [thin, (-z).simd_lt(far).select(-z, ln_near_one(-exp_m1(log_thin), -thin))]
            });
        }
    }
}

kernel! {
    fn extreme_density<T>(simd, z: &[T], sign: f64, out: &mut Density<T>) {
        let columns = [&mut out.log_pdf, &mut out.pull, &mut out.curvature];
        fill(simd, z, columns, #[inline(always)] |z| {
            let z = (z * T::of(sign)).min(largest_exponent::<T>());
            let hazard = exp(z);
            [z - hazard, (hazard - T::of(1.0)) * T::of(sign), hazard]
        });
    }
}

kernel! {
    fn logistic_quantiles<T>(simd, values: &mut [T]) {
        map(simd, values, #[inline(always)] |hazard| hazard + ln(-exp_m1(-hazard)));
    }
}

kernel! {
    fn logistic_tails<T>(simd, z: &[T], out: &mut Tails<T>) {
        let (zero, one, Tails { cdf, log_cdf, log_sf }) = (T::of(0.0), T::of(1.0), out);
        let odds = map_into(simd, z, log_sf, #[inline(always)] |z| exp(-z.abs()));
        transform(simd, [z, odds], [cdf, log_cdf], #[inline(always)] |[z, odds]| {
            let cdf = z.simd_lt(zero).select(odds, SimdBase::splat(simd, one)) / (odds + one);
            [cdf, -ln_near_one(odds + one, odds)]
        });
        for ((&z, log_cdf), log_sf) in z.iter().zip(log_cdf.iter_mut()).zip(log_sf) {
            let log_large = *log_cdf;
            (*log_cdf, *log_sf) = if z < zero { (log_large + z, log_large) } else { (log_large, log_large - z) };
        }
    }
}

kernel! {
    fn logistic_derivatives<T>(simd, z: &[T], out: &mut Density<T>) {
        let (one, Density { log_pdf, pull, curvature }) = (T::of(1.0), out);
        let odds = map_into(simd, z, log_pdf, #[inline(always)] |z| exp(-z.abs()));
        transform(simd, [z, odds], [pull, curvature], #[inline(always)] |[z, odds]| {
            let large = (odds + one).recip();
            [((-odds + one) * large).copysign(z), odds * large * large * T::of(2.0)]
        });
    }
}

kernel! {
    fn logistic_density<T>(simd, z: &[T], out: &mut Density<T>) {
        // This leaves the odds in `log_pdf`.
        logistic_derivatives(z, out);
        map(simd, &mut out.log_pdf, #[inline(always)] |odds| ln_near_one(odds + T::of(1.0), odds));
        for (log_pdf, &z) in out.log_pdf.iter_mut().zip(z) {
            *log_pdf = *log_pdf * T::of(-2.0) + if z < T::of(0.0) { z } else { T::of(0.0) - z };
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn normal_tails_match_erfc() {
        let z: Vec<f64> = (-370..=370).map(|i| f64::from(i) / 10.0).collect();
        let [cdf, log_cdf, _] = Form::Normal.tails_at(&z);
        for (i, z) in z.iter().enumerate() {
            let wanted = 0.5 * libm::erfc(-z / 2f64.sqrt());
            assert!((cdf[i] / wanted - 1.0).abs() < 1e-12, "{z}");
            assert!((log_cdf[i] - wanted.ln()).abs() < 1e-14 * (1.0 + z * z), "{z}");
        }
    }

    #[test]
    fn single_precision_follows_double() {
        let hazards: Vec<f32> = (-250..32).map(|i| (i as f32 / 10.0).exp()).collect();
        let widened = |values: &[f32]| values.iter().map(|&x| f64::from(x)).collect::<Vec<_>>();
        let assert_near = |single: &[f32], double: &[f64]| {
            for (found, wanted) in widened(single).iter().zip(double) {
                assert!((found - wanted).abs() < 1e-6 * (1.0 + wanted.abs()), "{found} {wanted}");
            }
        };
        for name in ["normal", "smallest", "largest", "logistic"] {
            let form = Form::named(name).unwrap();
            let (mut z, mut exact) = (hazards.clone(), widened(&hazards));
            form.quantiles_of_hazards(&mut z);
            form.quantiles_of_hazards(&mut exact);
            assert_near(&z, &exact);
            let (mut tails, mut density) = Default::default();
            form.tails(&z, &mut tails);
            form.density(&z, &mut density);
            let [cdf, log_cdf, log_sf] = form.tails_at(&widened(&z));
            assert_near(&tails.cdf, &cdf);
            assert_near(&tails.log_cdf, &log_cdf);
            assert_near(&tails.log_sf, &log_sf);
            assert_near(&density.log_pdf, &form.log_density_at(&widened(&z)));
        }
    }

    #[test]
    fn quantiles_invert_the_tails() {
        let hazards: Vec<f64> = (-600..40).map(|i| (f64::from(i) / 10.0).exp()).collect();
        for name in ["normal", "smallest", "largest", "logistic"] {
            let form = Form::named(name).unwrap();
            let mut z = hazards.clone();
            form.quantiles_of_hazards(&mut z);
            for (hazard, cdf) in hazards.iter().zip(&form.tails_at(&z)[0]) {
                assert!((cdf / -(-hazard).exp_m1() - 1.0).abs() < 1e-11, "{name} {hazard}");
            }
        }
    }
}
