//! The Weibull log-likelihood over shape and location, with the scale at its best.

use crate::fit::paper::Paper;
use crate::numerics::simd::*;
use crate::{Error, Observations, Result, Rows, Runtime};

/// Evenly spaced shapes take one exponential for this many, and products for the rest. The
/// products cost a power at most about 1e-14 of its size.
const STRETCH: usize = 32 * LANES;
/// Values whose chains of products run side by side.
const CHAINS: usize = 4;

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
    let step = even_step(shapes);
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
        let rows = [&plotted.failures, &plotted.runouts];
        let part = ((1 << 24) / (rows[0].values.len() + rows[1].values.len()) + 1)
            .next_multiple_of(4 * LANES);
        for (shapes, out) in shapes.chunks(part).zip(scales.chunks_mut(part)) {
            if runtime.check().is_err() {
                return;
            }
            let even = step.map_or(0, |step| evenly_spaced_powers(rows, shapes, step, out));
            powers(rows, &shapes[even..], &mut out[even..]);
        }
        scales.iter_mut().for_each(|sum| *sum /= failures);
        ln_in_place(scales);
        let (mean, log_unit) = (plotted.failures.mean_and_variance().0, paper.unit.ln());
        for (i, (loglik, scale)) in loglik.iter_mut().zip(scales.iter_mut()).enumerate() {
            *loglik =
                failures * (log_shapes[i] + (shapes[i] - 1.0) * mean - *scale - log_unit - 1.0);
            *scale = log_unit + *scale / shapes[i];
        }
        exp_in_place(scales);
    })
}

/// The step between the shapes, if they rise evenly to within rounding.
fn even_step(shapes: &[f64]) -> Option<f64> {
    let step = (shapes.last()? - shapes[0]) / (shapes.len() - 1) as f64;
    let on_line = |(i, shape): (usize, &f64)| {
        (shapes[0] + i as f64 * step - shape).abs() <= 2.0 * f64::EPSILON * shape
    };
    (step > 0.0 && shapes.iter().enumerate().all(on_line)).then_some(step)
}

kernel! {
    /// Σ exp(shape·y) for each shape, with the shapes across the lanes.
    fn powers(simd, parts: [&Rows; 2], shapes: &[f64], out: &mut [f64]) {
        for window in windows(simd, shapes.len()) {
            let shape = window.load(shapes);
            let mut sum = Lanes::splat(simd, 0.0);
            for rows in parts {
                for (row, &y) in rows.values.iter().enumerate() {
                    sum = exp(shape * y).mul_add(rows.count(row), sum);
                }
            }
            window.store(sum, out);
        }
    }
}

kernel! {
    /// The same for as many whole vectors of shapes as there are; returns the number done.
    fn evenly_spaced_powers(
        simd, parts: [&Rows; 2], shapes: &[f64], step: f64, out: &mut [f64],
    ) -> usize {
        let done = shapes.len() / LANES * LANES;
        let (zero, mut ratios) = (Lanes::splat(simd, 0.0), Vec::new());
        out.fill(0.0);
        for rows in parts {
            map_into(simd, &rows.values, &mut ratios, #[inline(always)] |y| exp(y * (LANES as f64 * step)));
            for (shapes, out) in shapes.chunks(STRETCH).zip(out[..done].chunks_mut(STRETCH)) {
                let first = Lanes::from_slice(simd, &shapes[..LANES]);
                for start in (0..ratios.len()).step_by(CHAINS) {
                    let (mut powers, mut factors) = ([zero; CHAINS], [0.0; CHAINS]);
                    for (k, row) in (start..ratios.len()).take(CHAINS).enumerate() {
                        powers[k] = exp(first * rows.values[row]) * rows.count(row);
                        factors[k] = ratios[row];
                    }
                    for sums in out.chunks_exact_mut(LANES) {
                        let total = (powers[0] + powers[1]) + (powers[2] + powers[3]);
                        (Lanes::from_slice(simd, sums) + total).store_slice(sums);
                        for (power, &factor) in powers.iter_mut().zip(&factors) {
                            *power *= factor;
                        }
                    }
                }
            }
        }
        done
    }
}
