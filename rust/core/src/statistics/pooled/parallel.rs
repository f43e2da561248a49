//! The most likely parallel lines on probability paper, one for each level.
//!
//! The log-likelihood is concave in the levels' shifts and their common stretch. A shift concerns
//! one level only, so Newton's step costs no more than that of separate fits.

use super::Level;
use crate::fit::{Fit, Likelihood, Route, Terms};
use crate::paper::{Line, Paper};
use crate::{Error, Form, Model, Observations, Result};

#[derive(Default)]
pub(super) struct ParallelLines {
    likelihood: Likelihood,
    /// The levels that have a failure, where the search stands and where it is trying.
    current: Vec<Point>,
    trial: Vec<Point>,
}

#[derive(Clone, Copy)]
struct Point {
    level: usize,
    paper: Paper,
    line: Line,
    terms: Terms,
}

impl Point {
    /// Newton's shift of this level, given the common stretch.
    fn shift(&self, stretch: f64) -> f64 {
        (self.terms.gradient[0] - self.terms.hessian[1] * stretch) / self.terms.hessian[0]
    }

    fn moved(&self, stretch: f64, part: f64) -> Line {
        let spread = self.line.spread / (1.0 + part * stretch);
        Line { centre: self.line.centre + part * self.shift(stretch) * spread, spread }
    }
}

impl ParallelLines {
    /// Plots each sample in its level's fitter, and sets the level's fit.
    pub fn fit(
        &mut self,
        model: &Model,
        samples: &[Observations],
        levels: &mut [Level],
    ) -> Result<()> {
        self.start(model, samples, levels)?;
        let stretch = self.climb(model.form, levels)?;
        for point in &self.current {
            let line = point.moved(stretch, 1.0);
            levels[point.level].fit =
                Some(Fit { paper: point.paper, line, route: Route::Estimator });
        }
        Ok(())
    }

    /// Plots the levels in one unit, and draws lines by the moments of their failures.
    fn start(
        &mut self,
        model: &Model,
        samples: &[Observations],
        levels: &mut [Level],
    ) -> Result<()> {
        let range = |sample: &Observations| Some(sample.largest() - sample.least_failure()?);
        let unit = samples.iter().filter_map(range).fold(0.0, f64::max);
        if unit == 0.0 {
            return Err(Error::NoMaximum);
        }
        self.current.clear();
        let (mut squares, mut failures, mut widest) = (0.0, 0.0, 0.0_f64);
        for (index, (sample, level)) in samples.iter().zip(levels).enumerate() {
            level.fit = None;
            let Some(least) = sample.least_failure() else { continue };
            let paper = match model.origin.filter(|_| model.logarithmic) {
                Some(threshold) if least <= threshold => return Err(Error::OutsideSupport),
                Some(threshold) => Paper::logarithmic(least, threshold),
                None => Paper::linear(least, unit),
            };
            let plotted = &mut level.fitter.plotted;
            paper.plot_sample(sample, plotted)?;
            let (centre, variance) = plotted.failures.mean_and_variance();
            squares += variance * plotted.failures.total();
            failures += plotted.failures.total();
            widest = widest.max(plotted.largest());
            let line = Line { centre, spread: 1.0 };
            self.current.push(Point { level: index, paper, line, terms: Terms::default() });
        }
        let (mean, deviation) = model.form.moments();
        // Wide enough to leave no runout far out in a tail.
        let spread = ((squares / failures).sqrt() / deviation).max(0.125 * widest);
        for Point { line, .. } in &mut self.current {
            *line = Line { centre: line.centre - mean * spread, spread };
        }
        Ok(())
    }

    /// Moves `current` to within one small step of the maximum, and gives that step's stretch.
    fn climb(&mut self, form: Form, levels: &[Level]) -> Result<f64> {
        let mut value = evaluate(&mut self.likelihood, form, levels, &mut self.current);
        for _ in 0..700 {
            let stretch = common_stretch(&self.current);
            let shifts = self.current.iter().map(|point| point.shift(stretch).abs());
            let length = stretch.abs() + shifts.sum::<f64>();
            if length < 1e-6 {
                return Ok(stretch);
            }
            let mut parts = (0..60).map(|halvings| 0.5_f64.powi(halvings));
            let uphill = parts.find_map(|part| {
                (part * stretch > -1.0).then_some(())?;
                self.trial.clear();
                let moved = |point: &Point| Point { line: point.moved(stretch, part), ..*point };
                self.trial.extend(self.current.iter().map(moved));
                let next = evaluate(&mut self.likelihood, form, levels, &mut self.trial);
                // Close to the top the gain drowns in rounding, and a full step is safe.
                (next.is_finite() && (next > value || length < 1e-3)).then_some(next)
            });
            value = uphill.ok_or(Error::Numerical)?;
            std::mem::swap(&mut self.current, &mut self.trial);
        }
        Err(Error::Numerical)
    }
}

/// Sets each point's terms, and gives the log-likelihood on paper.
fn evaluate(
    likelihood: &mut Likelihood,
    form: Form,
    levels: &[Level],
    points: &mut [Point],
) -> f64 {
    let value = |point: &mut Point| {
        point.terms = likelihood.terms(form, &levels[point.level].fitter.plotted, point.line);
        point.terms.value
    };
    points.iter_mut().map(value).sum()
}

/// Newton's stretch, with every shift eliminated.
fn common_stretch(points: &[Point]) -> f64 {
    let (mut gradient, mut curvature) = (0.0, 0.0);
    for Point { terms: Terms { gradient: [g0, g1], hessian: [h00, h01, h11], .. }, .. } in points {
        gradient += g1 - h01 * g0 / h00;
        curvature += h11 - h01 * h01 / h00;
    }
    gradient / curvature
}
