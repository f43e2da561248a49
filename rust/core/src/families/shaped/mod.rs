//! Forms that change with the spread, so that no one paper makes all their members straight.
//!
//! As for any form on a logarithmic axis, x = scale·exp(spread·z).

pub(crate) mod incomplete_gamma;
mod log_gamma;
mod quantile_table;
mod sinh_normal;

pub(crate) use quantile_table::draw_quantiles;

use crate::families::form::{Density, Tails};
use crate::numerics::simd::*;

/// A form at one value of its spread.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Shaped {
    /// The logarithm of a gamma variate of shape 1 / spread².
    LogGamma(f64),
    /// The logarithm of a Birnbaum-Saunders variate, whose shape is the spread.
    SinhNormal(f64),
}

impl Shaped {
    /// Looks up `log-gamma` or `sinh-normal`, at a spread of 1.
    pub(crate) fn named(name: &str) -> Option<Shaped> {
        match name {
            "log-gamma" => Some(Shaped::LogGamma(1.0)),
            "sinh-normal" => Some(Shaped::SinhNormal(1.0)),
            _ => None,
        }
    }

    pub(crate) fn at_spread(self, spread: f64) -> Shaped {
        match self {
            Shaped::LogGamma(_) => Shaped::LogGamma(spread),
            Shaped::SinhNormal(_) => Shaped::SinhNormal(spread),
        }
    }

    pub(crate) fn spread(self) -> f64 {
        let (Shaped::LogGamma(spread) | Shaped::SinhNormal(spread)) = self;
        spread
    }

    /// Near the middle of ln(x / scale). Held at the data, it frees the spread from the scale.
    pub(crate) fn middle(self) -> f64 {
        match self {
            Shaped::LogGamma(spread) => -2.0 * spread.ln(),
            Shaped::SinhNormal(_) => 0.0,
        }
    }

    /// Roughly the spread at which ln x has this deviation.
    pub(crate) fn spread_for(self, deviation: f64) -> f64 {
        match self {
            Shaped::LogGamma(_) => deviation / (0.5 + (0.25 + deviation * deviation).sqrt()).sqrt(),
            Shaped::SinhNormal(_) => 2.0 * (0.5 * deviation.min(12.0)).sinh(),
        }
    }

    /// The mean and the deviation of z, by the trapezoid rule over ln(hazard).
    pub(crate) fn moments(self) -> (f64, f64) {
        let hazards: Vec<f64> = (-320..30).map(|step| (f64::from(step) / 8.0).exp()).collect();
        let mut z = hazards.clone();
        self.quantiles_of_hazards(&mut z);
        let weights = hazards.iter().map(|hazard| hazard * (-hazard).exp() / 8.0);
        let mean: f64 = weights.clone().zip(&z).map(|(weight, z)| weight * z).sum();
        let variance: f64 = weights.zip(&z).map(|(weight, z)| weight * (z - mean).powi(2)).sum();
        (mean, variance.sqrt())
    }

    pub(crate) fn quantiles_of_hazards<T: Float>(self, values: &mut [T]) {
        match self {
            Shaped::LogGamma(spread) => log_gamma::quantiles(spread, values),
            Shaped::SinhNormal(spread) => sinh_normal::quantiles(spread, values),
        }
    }

    pub(crate) fn tails<T: Float>(self, z: &[T], out: &mut Tails<T>) {
        self.tails_by_lane(&[T::of(self.spread())], z, out);
    }

    pub(crate) fn density<T: Float>(self, z: &[T], out: &mut Density<T>) {
        self.density_by_lane(&[T::of(self.spread())], z, out);
    }

    /// The same for a table whose rows are as long as `spreads`, with a spread for each lane.
    pub(crate) fn tails_by_lane<T: Float>(self, spreads: &[T], z: &[T], out: &mut Tails<T>) {
        for column in [&mut out.cdf, &mut out.log_cdf, &mut out.log_sf] {
            column.resize(z.len(), T::default());
        }
        match self {
            Shaped::LogGamma(_) => log_gamma::tails(spreads, z, out),
            Shaped::SinhNormal(_) => sinh_normal::tails(spreads, z, out),
        }
    }

    pub(crate) fn density_by_lane<T: Float>(self, spreads: &[T], z: &[T], out: &mut Density<T>) {
        for column in [&mut out.log_pdf, &mut out.pull, &mut out.curvature] {
            column.resize(z.len(), T::default());
        }
        match self {
            Shaped::LogGamma(_) => log_gamma::density(spreads, z, out),
            Shaped::SinhNormal(_) => sinh_normal::density(spreads, z, out),
        }
    }
}

/// Each vector of spreads, with the windows of a flattened table of `len` values that have them.
#[inline(always)]
fn by_spread<S: Simd, T: Float>(
    simd: S,
    spreads: &[T],
    len: usize,
) -> impl Iterator<Item = (T::Wide<S>, impl Iterator<Item = Window<S, T>>)> {
    let columns = spreads.len().div_ceil(<T::Wide<S>>::LEN);
    Window::<S, T>::all(simd, spreads.len()).enumerate().map(
        #[inline(always)]
        move |(column, window)| {
            (window.load(spreads), Window::all(simd, len).skip(column).step_by(columns))
        },
    )
}
