//! The standard location-scale distributions. Every family is one of them, on a linear or a
//! logarithmic axis; a new one is a variant of [`Form`].

use std::f64::consts::PI;

use crate::gauss::{GAUSS, LN_SQRT_2PI};
use crate::simd::*;

const EULER: f64 = 0.577_215_664_901_532_9;
/// Extreme-value variates are held to this, so that sums of their exponentials stay finite.
const LARGEST_EXPONENT: f64 = 600.0;

/// The distribution function at some points, with the logarithm of each tail taken directly.
#[derive(Clone, Default)]
pub struct Tails {
    pub cdf: Vec<f64>,
    pub log_cdf: Vec<f64>,
    pub log_sf: Vec<f64>,
}

/// The log density at some points, minus its first derivative and minus its second.
#[derive(Default)]
pub struct Density {
    pub log_pdf: Vec<f64>,
    pub pull: Vec<f64>,
    pub curvature: Vec<f64>,
}

/// A faster way to the maximum likelihood than Newton's method in two dimensions.
#[derive(Clone, Copy, PartialEq)]
pub enum Shortcut {
    /// A complete sample's mean and deviation.
    Moments,
    /// One equation in the spread; the sign is that of z in the density's exponential.
    ShapeEquation(f64),
}

/// A standard distribution with a log-concave density.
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
}

impl Form {
    /// Looks up `normal`, `smallest`, `largest` or `logistic`.
    pub fn named(name: &str) -> Option<Form> {
        match name {
            "normal" => Some(Form::Normal),
            "smallest" => Some(Form::Smallest),
            "largest" => Some(Form::Largest),
            "logistic" => Some(Form::Logistic),
            _ => None,
        }
    }

    /// The mean and the standard deviation.
    pub fn moments(self) -> (f64, f64) {
        match self {
            Form::Normal => (0.0, 1.0),
            Form::Smallest => (-EULER, PI / 6f64.sqrt()),
            Form::Largest => (EULER, PI / 6f64.sqrt()),
            Form::Logistic => (0.0, PI / 3f64.sqrt()),
        }
    }

    /// Replaces cumulative hazards, -ln(1 - P), by their quantiles.
    pub fn quantiles_of_hazards(self, values: &mut [f64]) {
        match self {
            Form::Normal => normal_quantiles(values),
            Form::Smallest => ln_in_place(values),
            Form::Largest => largest_quantiles(values),
            Form::Logistic => logistic_quantiles(values),
        }
    }

    /// Evaluates the distribution function at `z`.
    pub(crate) fn tails(self, z: &[f64], out: &mut Tails) {
        match self {
            Form::Normal => normal_tails(z, out),
            Form::Smallest => extreme_tails(z, 1.0, out),
            Form::Largest => extreme_tails(z, -1.0, out),
            Form::Logistic => logistic_tails(z, out),
        }
    }

    /// Evaluates the density at `z`.
    pub(crate) fn density(self, z: &[f64], out: &mut Density) {
        match self {
            Form::Normal => normal_density(z, out),
            Form::Smallest => extreme_density(z, 1.0, out),
            Form::Largest => extreme_density(z, -1.0, out),
            Form::Logistic => logistic_density(z, out),
        }
    }

    /// The estimator's shortcut, if there is one.
    pub(crate) fn shortcut(self) -> Option<Shortcut> {
        match self {
            Form::Normal => Some(Shortcut::Moments),
            Form::Smallest => Some(Shortcut::ShapeEquation(1.0)),
            Form::Largest => Some(Shortcut::ShapeEquation(-1.0)),
            Form::Logistic => None,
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
fn fill<S: Simd>(
    simd: S,
    z: &[f64],
    columns: [&mut Vec<f64>; 3],
    function: impl Fn(Lanes<S>) -> [Lanes<S>; 3],
) {
    let [first, second, third] = columns.map(|column| {
        column.resize(z.len(), 0.0);
        &mut column[..]
    });
    for window in windows(simd, z.len()) {
        let results = function(window.load(z));
        window.store(results[0], first);
        window.store(results[1], second);
        window.store(results[2], third);
    }
}

kernel! {
    fn normal_quantiles(simd, values: &mut [f64]) {
        let gauss = &*GAUSS;
        map(simd, values, #[inline(always)] |hazard| {
            let (log_cdf, log_sf) = (ln(-exp_m1(-hazard)), -hazard);
            gauss.upper_quantile(log_cdf.min(log_sf)).copysign(log_cdf - log_sf)
        });
    }
}

kernel! {
    fn normal_tails(simd, z: &[f64], out: &mut Tails) {
        let gauss = &*GAUSS;
        fill(simd, z, [&mut out.cdf, &mut out.log_cdf, &mut out.log_sf], #[inline(always)] |z| {
            let log_small = gauss.log_tail(z.abs().min(1e100));
            let small = exp(log_small);
            let large = -small + 1.0;
            let log_large = ln_near_one(large, -small);
            let low = z.simd_lt(0.0);
            let log_cdf = low.select(log_small, log_large);
            [low.select(small, large), log_cdf, low.select(log_large, log_small)]
        });
    }
}

kernel! {
    fn normal_density(simd, z: &[f64], out: &mut Density) {
        let columns = [&mut out.log_pdf, &mut out.pull, &mut out.curvature];
        fill(simd, z, columns, #[inline(always)] |z| {
            [(z * z).mul_add(-0.5, -LN_SQRT_2PI), z, Lanes::splat(simd, 1.0)]
        });
    }
}

kernel! {
    fn largest_quantiles(simd, values: &mut [f64]) {
        map(simd, values, #[inline(always)] |hazard| {
            -ln(-ln_near_one(-exp_m1(-hazard), -exp(-hazard)))
        });
    }
}

kernel! {
    /// One exp or ln per pass: chained in one loop, each would wait for the one before.
    fn extreme_tails(simd, z: &[f64], sign: f64, out: &mut Tails) {
        let Tails { cdf, log_cdf, log_sf } = out;
        let (log_thick, log_thin) = if sign > 0.0 { (log_cdf, log_sf) } else { (log_sf, log_cdf) };
        map_into(simd, z, log_thin, #[inline(always)] |z| -exp((z * sign).min(LARGEST_EXPONENT)));
        map_into(simd, log_thin, cdf, #[inline(always)] |log_thin| -exp_m1(log_thin));
        log_thick.resize(z.len(), 0.0);
        for window in windows(simd, z.len()) {
            // Far out the tail is e^z, which underflows long before its logarithm does.
            let z = window.load(z) * sign;
            window.store(z.simd_lt(-40.0).select(z, ln(window.load(cdf))), log_thick);
        }
        if sign < 0.0 {
            map_into(simd, log_thin, cdf, #[inline(always)] |log_thin| exp(log_thin));
        }
    }
}

kernel! {
    fn extreme_density(simd, z: &[f64], sign: f64, out: &mut Density) {
        let columns = [&mut out.log_pdf, &mut out.pull, &mut out.curvature];
        fill(simd, z, columns, #[inline(always)] |z| {
            let z = (z * sign).min(LARGEST_EXPONENT);
            let hazard = exp(z);
            [z - hazard, (hazard - 1.0) * sign, hazard]
        });
    }
}

kernel! {
    fn logistic_quantiles(simd, values: &mut [f64]) {
        map(simd, values, #[inline(always)] |hazard| hazard + ln(-exp_m1(-hazard)));
    }
}

kernel! {
    fn logistic_tails(simd, z: &[f64], out: &mut Tails) {
        fill(simd, z, [&mut out.cdf, &mut out.log_cdf, &mut out.log_sf], #[inline(always)] |z| {
            let odds = exp(-z.abs());
            let log_large = -ln_near_one(odds + 1.0, odds);
            let cdf = z.simd_lt(0.0).select(odds, Lanes::splat(simd, 1.0)) / (odds + 1.0);
            [cdf, log_large + z.min(0.0), log_large - z.max(0.0)]
        });
    }
}

kernel! {
    fn logistic_density(simd, z: &[f64], out: &mut Density) {
        let columns = [&mut out.log_pdf, &mut out.pull, &mut out.curvature];
        fill(simd, z, columns, #[inline(always)] |z| {
            let odds = exp(-z.abs());
            let large = (odds + 1.0).recip();
            let log_pdf = ln_near_one(odds + 1.0, odds) * -2.0 - z.abs();
            [log_pdf, ((-odds + 1.0) * large).copysign(z), odds * large * large * 2.0]
        });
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
