//! A family of distributions, its parameters, and the way they are estimated.

use crate::numerics::simd::*;
use crate::{Form, Positions};

/// The parameters of any family, with z a standard variate of its [`Form`].
///
/// On a linear axis x = origin + scale·z, and `spread` is 1. On a logarithmic axis
/// x = origin + scale·exp(spread·z), so a Weibull's shape is 1 / spread.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Params {
    /// The location; on a logarithmic axis, the threshold.
    pub origin: f64,
    /// The scale.
    pub scale: f64,
    /// The scale of the logarithms.
    pub spread: f64,
}

impl Params {
    /// Replaces standard variates by values.
    pub(crate) fn apply(self, logarithmic: bool, z: &mut [f64]) {
        apply(self, logarithmic, z);
    }

    /// The standard variate of a value.
    pub(crate) fn standardise(self, logarithmic: bool, value: f64) -> f64 {
        let ratio = (value - self.origin) / self.scale;
        if logarithmic { ratio.max(0.0).ln() / self.spread } else { ratio }
    }
}

kernel! {
    fn apply(simd, params: Params, logarithmic: bool, z: &mut [f64]) {
        map(simd, z, #[inline(always)] |z| {
            let unscaled = if logarithmic { exp(z * params.spread) } else { z };
            unscaled.mul_add(params.scale, params.origin)
        });
    }
}

/// An estimator.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Method {
    /// Maximum likelihood.
    Likelihood,
    /// Least squares of the data on the reduced variates of these plotting positions.
    Ranks(Positions),
    /// The mean and the n - 1 deviation, on the family's axis.
    Moments,
}

/// A family, the parameters that are known, and the estimator for the rest.
#[derive(Clone, Copy)]
pub struct Model {
    /// The standard distribution.
    pub form: Form,
    /// Whether the form describes ln(x - origin) rather than x.
    pub logarithmic: bool,
    /// Marks the exponential: a Weibull of shape 1 that allows zeros and is fitted in x itself.
    pub exponential: bool,
    /// The origin, if it is known.
    pub origin: Option<f64>,
    /// The scale, if it is known.
    pub scale: Option<f64>,
    /// The spread, if it is known.
    pub spread: Option<f64>,
    /// The estimator.
    pub method: Method,
}

impl Model {
    /// Whether the parameter that slides the family along its axis is known. The number of
    /// failures is then evidence against the model, where otherwise the fit uses it up.
    pub(crate) fn has_stated_centre(&self) -> bool {
        if self.logarithmic { self.scale.is_some() } else { self.origin.is_some() }
    }

    /// Whether a threshold has to be estimated.
    pub(crate) fn has_free_threshold(&self) -> bool {
        self.logarithmic && self.origin.is_none()
    }
}
