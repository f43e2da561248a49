//! The Weibull log-likelihood over shape and location, with the scale at its best.

use crate::paper::Paper;
use crate::simd::*;
use crate::{Error, Observations, Result, Rows, Runtime};

/// Fills `loglik[location][shape]`, and `scales` likewise with the scale that attains it.
///
/// A location above the least failure gives -∞. One equal to it is singular and gives NaN.
pub fn likelihood_grid(
    sample: &Observations,
    shapes: &[f64],
    locations: &[f64],
    (loglik, scales): (&mut [f64], &mut [f64]),
    runtime: &Runtime,
) -> Result<()> {
    let &least = sample.failures.values.first().ok_or(Error::TooFewValues)?;
    if shapes.is_empty() {
        return Ok(());
    }
    let (failures, largest) = (sample.failures.total(), sample.largest());
    let log_shapes: Vec<f64> = shapes.iter().map(|shape| shape.ln()).collect();
    let rows = loglik.chunks_mut(shapes.len()).zip(scales.chunks_mut(shapes.len()));
    runtime.share(locations.iter().zip(rows), Observations::default, |plotted, item| {
        let (&location, (loglik, scales)) = item;
        // Anchored at the largest value, no power exceeds 1.
        let paper = Paper::logarithmic(largest, location);
        if location >= least || paper.plot_sample(sample, plotted).is_err() {
            loglik.fill(if location > least { f64::NEG_INFINITY } else { f64::NAN });
            return scales.fill(f64::NAN);
        }
        // Large samples are taken in parts, so that an interruption is noticed.
        let part = (1 << 24) / (plotted.failures.values.len() + plotted.runouts.values.len()) + 8;
        for (shapes, out) in shapes.chunks(part).zip(scales.chunks_mut(part)) {
            if runtime.check().is_ok() {
                log_mean_powers([&plotted.failures, &plotted.runouts], shapes, failures, out);
            }
        }
        let (mean, log_unit) = (plotted.failures.mean_and_variance().0, paper.unit.ln());
        for (i, (loglik, scale)) in loglik.iter_mut().zip(scales.iter_mut()).enumerate() {
            *loglik =
                failures * (log_shapes[i] + (shapes[i] - 1.0) * mean - *scale - log_unit - 1.0);
            *scale = log_unit + *scale / shapes[i];
        }
        exp_in_place(scales);
    })
}

kernel! {
    /// ln(Σ exp(shape·y) / failures) for each shape, with the shapes across the lanes.
    fn log_mean_powers(simd, parts: [&Rows; 2], shapes: &[f64], failures: f64, out: &mut [f64]) {
        for window in windows(simd, shapes.len()) {
            let shape = window.load(shapes);
            let mut sum = Lanes::splat(simd, 0.0);
            for rows in parts {
                for (row, &y) in rows.values.iter().enumerate() {
                    sum = exp(shape * y).mul_add(rows.count(row), sum);
                }
            }
            window.store(ln(sum / failures), out);
        }
    }
}
