//! The likelihood of any form with failures, runouts and classes, and Newton's method on it.
//!
//! A step replaces z by (1 + stretch)·z - shift. The log-likelihood is concave in these two, so
//! its only maximum is found from any start.

use crate::form::{Density, Tails};
use crate::paper::{Known, Line};
use crate::simd::*;
use crate::{Error, Form, Observations, Result, Rows};

/// The log-likelihood on paper with its gradient and minus its Hessian, in (shift, stretch).
#[derive(Clone, Copy, Default)]
pub(super) struct Terms {
    pub value: f64,
    gradient: [f64; 2],
    hessian: [f64; 3],
}

impl Terms {
    fn add(&mut self, z: f64, pull: f64, curvature: f64) {
        self.gradient[0] += pull;
        self.gradient[1] -= pull * z;
        self.hessian[0] += curvature;
        self.hessian[1] -= curvature * z;
        self.hessian[2] += curvature * z * z;
    }

    fn newton_step(&self, known: Known) -> [f64; 2] {
        let ([g0, g1], [h00, h01, h11]) = (self.gradient, self.hessian);
        match (known.centre, known.spread) {
            (None, None) => {
                let determinant = h00 * h11 - h01 * h01;
                [(h11 * g0 - h01 * g1) / determinant, (h00 * g1 - h01 * g0) / determinant]
            }
            (None, Some(_)) => [g0 / h00, 0.0],
            (Some(_), None) => [0.0, g1 / h11],
            (Some(_), Some(_)) => [0.0, 0.0],
        }
    }
}

#[derive(Default)]
pub(super) struct Likelihood {
    z: Vec<f64>,
    tails: Tails,
    density: Density,
    /// After `terms`, the density at the failures.
    pub at_failures: Density,
    /// After `terms`, the y of each runout and class limit with minus the derivative in its z.
    pub other_pulls: Vec<(f64, f64)>,
}

impl Likelihood {
    pub fn terms(&mut self, form: &dyn Form, sample: &Observations, line: Line) -> Terms {
        line.standardise(&sample.failures.values, &mut self.z);
        form.density(&self.z, &mut self.at_failures);
        let mut terms = failure_terms(&self.z, &sample.failures.counts, &self.at_failures);
        let failures = sample.failures.total();
        terms.value -= failures * line.spread.ln();
        terms.gradient[1] += failures;
        terms.hessian[2] += failures;
        self.other_pulls.clear();
        if !sample.runouts.is_empty() {
            self.evaluate(form, &sample.runouts.values, line);
            self.add_runouts(&sample.runouts, &mut terms);
        }
        if !sample.classes.is_empty() {
            let limits = &sample.classes.values;
            self.evaluate(form, &limits[..limits.partition_point(|y| y.is_finite())], line);
            self.add_classes(&sample.classes, &mut terms);
        }
        terms
    }

    fn evaluate(&mut self, form: &dyn Form, y: &[f64], line: Line) {
        line.standardise(y, &mut self.z);
        form.tails(&self.z, &mut self.tails);
        form.density(&self.z, &mut self.density);
    }

    fn add_runouts(&mut self, runouts: &Rows, terms: &mut Terms) {
        for (row, (y, count)) in runouts.iter().enumerate() {
            let log_sf = self.tails.log_sf[row];
            let hazard = (self.density.log_pdf[row] - log_sf).exp();
            let pull = count * hazard;
            terms.value += count * log_sf;
            terms.add(self.z[row], pull, pull * (hazard - self.density.pull[row]));
            self.other_pulls.push((y, pull));
        }
    }

    fn add_classes(&mut self, classes: &Rows, terms: &mut Terms) {
        let Tails { cdf, log_cdf, log_sf } = &self.tails;
        let log_difference = |large: f64, small: f64| large + (-(small - large).exp_m1()).ln();
        for (row, (_, count)) in classes.iter().enumerate().filter(|x| x.1.1 > 0.0) {
            let (lower, upper) = (row.checked_sub(1), Some(row).filter(|&row| row < cdf.len()));
            let log_probability = match (lower, upper) {
                (Some(l), Some(u)) if cdf[l] < 0.5 => log_difference(log_cdf[u], log_cdf[l]),
                (Some(l), Some(u)) => log_difference(log_sf[l], log_sf[u]),
                (Some(l), None) => log_sf[l],
                (None, Some(u)) => log_cdf[u],
                (None, None) => 0.0,
            };
            terms.value += count * log_probability;
            let (mut net, mut moment) = (0.0, 0.0);
            for (end, sign) in [(lower, 1.0), (upper, -1.0)] {
                let Some(end) = end else { continue };
                let pull = sign * (self.density.log_pdf[end] - log_probability).exp();
                terms.add(self.z[end], count * pull, -count * pull * self.density.pull[end]);
                self.other_pulls.push((classes.values[end], count * pull));
                (net, moment) = (net + pull, moment + pull * self.z[end]);
            }
            terms.hessian[0] += count * net * net;
            terms.hessian[1] -= count * net * moment;
            terms.hessian[2] += count * moment * moment;
        }
    }

    pub fn maximise(
        &mut self,
        form: &dyn Form,
        sample: &Observations,
        known: Known,
        guess: Option<Line>,
    ) -> Result<Line> {
        if known.is_nothing() && fits_a_point(sample) {
            return Err(Error::NoMaximum);
        }
        let from_guess = guess.and_then(|guess| self.climb(form, sample, known, guess).ok());
        from_guess.map_or_else(|| self.climb(form, sample, known, rough_line(sample)), Ok)
    }

    fn climb(
        &mut self,
        form: &dyn Form,
        sample: &Observations,
        known: Known,
        start: Line,
    ) -> Result<Line> {
        let centre = known.centre.unwrap_or(start.centre);
        let wide_enough = start.spread.max(0.2 * (centre - start.centre).abs());
        let mut line = Line { centre, spread: known.spread.unwrap_or(wide_enough) };
        let mut terms = self.terms(form, sample, line);
        for _ in 0..700 {
            let [shift, stretch] = terms.newton_step(known);
            let moved = |part: f64| {
                let spread = line.spread / (1.0 + part * stretch);
                Line { centre: line.centre + part * shift * spread, spread }
            };
            let length = shift.abs() + stretch.abs();
            if length < 1e-6 {
                return Ok(moved(1.0));
            }
            // Close to the top the gain drowns in rounding, and a full step is safe.
            let uphill = |next: &Terms| next.value > terms.value || length < 1e-3;
            (line, terms) = (0..60)
                .map(|halvings| moved(0.5_f64.powi(halvings)))
                .filter(|trial| trial.spread > 0.0)
                .map(|trial| (trial, self.terms(form, sample, trial)))
                .find(|(_, next)| next.value.is_finite() && uphill(next))
                .ok_or(Error::Numerical)?;
        }
        Err(Error::Numerical)
    }
}

/// Whether a distribution squeezed to one point explains the sample best, so that the spread
/// has no estimate.
fn fits_a_point(sample: &Observations) -> bool {
    if let Some(&least) = sample.failures.values.first() {
        return least == sample.largest();
    }
    let counts = &sample.classes.counts;
    let occupied = |count: &f64| *count > 0.0;
    let span = counts.iter().position(occupied).zip(counts.iter().rposition(occupied));
    span.is_none_or(|(first, last)| last - first < 2)
}

/// A line through the bulk of the sample that leaves no value far out in a tail.
pub(super) fn rough_line(sample: &Observations) -> Line {
    let rows = if sample.classes.is_empty() { &sample.failures } else { &sample.classes };
    let least = sample.failure_marks().next().unwrap_or(0.0);
    let largest = sample.largest();
    let (mut total, mut sum, mut squares) = (0.0, 0.0, 0.0);
    for (y, count) in rows.iter().chain(sample.runouts.iter()) {
        let y = y.clamp(least, largest) - least;
        (total, sum, squares) = (total + count, sum + count * y, squares + count * y * y);
    }
    let mean = sum / total;
    let spread = (squares / total - mean * mean).sqrt().max(0.125 * (largest - least));
    Line { centre: least + mean, spread: if spread > 0.0 { spread } else { 1.0 } }
}

kernel! {
    fn failure_terms(simd, z: &[f64], counts: &[f64], density: &Density) -> Terms {
        let [mut value, mut g0, mut g1, mut h00, mut h01, mut h11] = [Lanes::splat(simd, 0.0); 6];
        for window in windows(simd, z.len()) {
            let z = window.load(z);
            let pull = window.weigh(window.load(&density.pull), counts);
            let curvature = window.weigh(window.load(&density.curvature), counts);
            value += window.weigh(window.load(&density.log_pdf), counts);
            (g0, g1) = (g0 + pull, g1 - pull * z);
            (h00, h01, h11) = (h00 + curvature, h01 - curvature * z, h11 + curvature * z * z);
        }
        Terms {
            value: value.reduce_sum(),
            gradient: [g0.reduce_sum(), g1.reduce_sum()],
            hessian: [h00.reduce_sum(), h01.reduce_sum(), h11.reduce_sum()],
        }
    }
}
