//! Weibull's Q: the sample deviation over the best linear unbiased estimate of a normal σ.

use crate::fit::paper::Paper;
use crate::numerics::simd::dot;
use crate::{Error, Observations, Result, Rows};

pub(crate) fn q_statistic(
    sample: &Observations,
    coefficients: &[f64],
    logarithmic: bool,
    scaled: &mut Rows,
) -> Result<f64> {
    let (values, size) = (&sample.failures.values, sample.size());
    if size != coefficients.len() as f64 || values.len() != coefficients.len() {
        return Err(Error::Invalid("Q needs a complete sample and one coefficient per value"));
    }
    if values.first() == values.last() {
        return Err(Error::TooFewValues);
    }
    let paper = match values[0] {
        least if !logarithmic => Paper::linear(least, sample.largest() - least),
        least if least > 0.0 => Paper::logarithmic(least, 0.0),
        _ => return Err(Error::OutsideSupport),
    };
    paper.plot(values, &mut scaled.values);
    let variance = scaled.mean_and_variance().1 * size / (size - 1.0);
    let q = variance.sqrt() / dot(&scaled.values, coefficients);
    if q.is_finite() { Ok(q) } else { Err(Error::Numerical) }
}
