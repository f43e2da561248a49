//! The most likely lines on probability paper, one for each level: parallel, or each on its own.
//!
//! A step replaces a level's z by (1 + stretch)·z - shift, and the log-likelihood is concave in
//! these. A level is too short to fill a vector, so all are laid end to end and climb together.

use std::ops::Range;

use crate::families::form::{Density, Tails};
use crate::fit::paper::{Line, Paper};
use crate::{Error, Form, Model, Observations, Result, Rows};

/// What the lines' slopes may do.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Slopes {
    Shared,
    Own,
}

/// A level that has a failure.
pub(super) struct Level {
    /// Its place among all the levels.
    pub place: usize,
    pub paper: Paper,
    pub line: Line,
    /// Its part of the failures and of the runouts.
    pub failures: Range<usize>,
    runouts: Range<usize>,
    /// The mean and the variance of its failures, and its largest value; the least failure is 0.
    mean: f64,
    variance: f64,
    pub top: f64,
    trial: Line,
    sums: Sums,
    shift: f64,
    stretch: f64,
}

/// The log-likelihood on paper, with its gradient and minus its Hessian in (shift, stretch).
#[derive(Clone, Copy, Default)]
struct Sums {
    value: f64,
    gradient: [f64; 2],
    hessian: [f64; 3],
}

impl Sums {
    /// Adds a term with minus its first and second derivatives in z.
    fn add(&mut self, z: f64, value: f64, pull: f64, curvature: f64) {
        let (Sums { gradient: [g0, g1], hessian: [h00, h01, h11], .. }, bent) =
            (*self, curvature * z);
        self.value += value;
        self.gradient = [g0 + pull, g1 - pull * z];
        self.hessian = [h00 + curvature, h01 - bent, h11 + bent * z];
    }

    /// The gradient and the curvature in the stretch, once the shift follows it.
    fn along_stretch(&self) -> (f64, f64) {
        let ([g0, g1], [h00, h01, h11]) = (self.gradient, self.hessian);
        (g1 - h01 * g0 / h00, h11 - h01 * h01 / h00)
    }
}

impl Level {
    /// The log-likelihood in the data's own units.
    pub fn loglik(&self) -> f64 {
        let bend = if self.paper.threshold.is_some() { self.mean } else { 0.0 };
        self.sums.value - self.size() * (self.paper.unit.ln() + bend)
    }

    fn size(&self) -> f64 {
        self.failures.len() as f64
    }

    fn moved(&self, part: f64) -> Line {
        let spread = self.line.spread / (1.0 + part * self.stretch);
        Line { centre: self.line.centre + part * self.shift * spread, spread }
    }

    /// A line by the moments, but wide enough to leave no runout far out in a tail.
    fn start(&mut self, form: Form, variance: f64, top: f64) {
        let (mean, deviation) = form.moments();
        let spread = (variance.sqrt() / deviation).max(0.125 * top);
        self.line = Line { centre: self.mean - mean * spread, spread };
    }
}

#[derive(Default)]
pub(super) struct Lines {
    pub levels: Vec<Level>,
    /// The plotted values of all the levels.
    pub failures: Vec<f64>,
    runouts: Rows,
    plotted: Observations,
    z: Vec<f64>,
    density: Density,
    tails: Tails,
}

impl Lines {
    /// Plots the samples in one unit.
    pub fn plot(&mut self, model: &Model, samples: &[Observations]) -> Result<()> {
        let range = |sample: &Observations| Some(sample.largest() - sample.least_failure()?);
        let unit = samples.iter().filter_map(range).fold(0.0, f64::max);
        if unit == 0.0 {
            return Err(Error::NoMaximum);
        }
        self.levels.clear();
        self.failures.clear();
        self.runouts.clear();
        for (place, sample) in samples.iter().enumerate() {
            let Some(&least) = sample.failures.values.first() else { continue };
            let paper = match model.origin.filter(|_| model.logarithmic) {
                Some(threshold) if least <= threshold => return Err(Error::OutsideSupport),
                Some(threshold) => Paper::logarithmic(least, threshold),
                None => Paper::linear(least, unit),
            };
            paper.plot_sample(sample, &mut self.plotted)?;
            let (failed, ran_out) = (self.failures.len(), self.runouts.values.len());
            self.failures.extend(&self.plotted.failures.values);
            self.plotted.runouts.iter().for_each(|(y, count)| self.runouts.push(y, count));
            let (mean, variance) = self.plotted.failures.mean_and_variance();
            let line = Line { centre: mean, spread: 1.0 };
            self.levels.push(Level {
                place,
                paper,
                line,
                failures: failed..self.failures.len(),
                runouts: ran_out..self.runouts.values.len(),
                mean,
                variance,
                top: self.plotted.largest(),
                trial: line,
                sums: Sums::default(),
                shift: 0.0,
                stretch: 0.0,
            });
        }
        Ok(())
    }

    /// Fits parallel lines, and gives their log-likelihood on paper.
    pub fn fit_parallel(&mut self, form: Form) -> Result<f64> {
        let squares: f64 = self.levels.iter().map(|level| level.variance * level.size()).sum();
        let variance = squares / self.failures.len() as f64;
        let top = self.levels.iter().map(|level| level.top).fold(0.0, f64::max);
        self.levels.iter_mut().for_each(|level| level.start(form, variance, top));
        self.climb(form, Slopes::Shared)
    }

    /// Goes on to each level's own line. One without scatter has none, and keeps its slope.
    pub fn fit_own(&mut self, form: Form) -> Result<f64> {
        for level in self.levels.iter_mut().filter(|level| level.top > 0.0) {
            level.start(form, level.variance, level.top);
        }
        self.climb(form, Slopes::Own)
    }

    fn climb(&mut self, form: Form, slopes: Slopes) -> Result<f64> {
        let mut value = self.try_step(form, 0.0);
        for _ in 0..700 {
            let length = self.aim(slopes);
            if length < 1e-6 {
                self.levels.iter_mut().for_each(|level| level.line = level.moved(1.0));
                return Ok(value);
            }
            let uphill = (0..60).find_map(|halvings| {
                let next = self.try_step(form, 0.5_f64.powi(halvings));
                // Close to the top the gain drowns in rounding, and a full step is safe.
                (next.is_finite() && (next > value || length < 1e-3)).then_some(next)
            });
            value = uphill.ok_or(Error::Numerical)?;
            self.levels.iter_mut().for_each(|level| level.line = level.trial);
        }
        Err(Error::Numerical)
    }

    /// Sets each level's Newton step, and gives the longest; NaN if one fails.
    fn aim(&mut self, slopes: Slopes) -> f64 {
        let parts = self.levels.iter().map(|level| level.sums.along_stretch());
        let shared = parts.fold((0.0, 0.0), |sum, part| (sum.0 + part.0, sum.1 + part.1));
        let step = |level: &mut Level| {
            let (gradient, curvature) = match slopes {
                Slopes::Shared => shared,
                Slopes::Own if level.top > 0.0 => level.sums.along_stretch(),
                Slopes::Own => (0.0, 1.0),
            };
            let Sums { gradient: [g0, _], hessian: [h00, h01, _], .. } = level.sums;
            level.stretch = gradient / curvature;
            level.shift = (g0 - h01 * level.stretch) / h00;
            level.shift.abs() + level.stretch.abs()
        };
        self.levels.iter_mut().map(step).max_by(f64::total_cmp).unwrap_or(f64::NAN)
    }

    /// Takes the sums at this part of each step, and gives the log-likelihood there.
    fn try_step(&mut self, form: Form, part: f64) -> f64 {
        let Lines { levels, failures, runouts, z, density, tails, .. } = self;
        z.clear();
        for level in levels.iter_mut() {
            level.trial = if part > 0.0 { level.moved(part) } else { level.line };
            push_standardised(&failures[level.failures.clone()], level.trial, z);
        }
        for level in levels.iter() {
            push_standardised(&runouts.values[level.runouts.clone()], level.trial, z);
        }
        form.density(z, density);
        let (first_runout, Density { log_pdf, pull, curvature }) = (failures.len(), &*density);
        if !runouts.is_empty() {
            form.tails(&z[first_runout..], tails);
        }
        let value = |level: &mut Level| {
            let size = level.size();
            let value = -size * level.trial.spread.ln();
            let mut sums = Sums { value, gradient: [0.0, size], hessian: [0.0, 0.0, size] };
            level.failures.clone().for_each(|i| sums.add(z[i], log_pdf[i], pull[i], curvature[i]));
            for row in level.runouts.clone() {
                let (i, count, log_sf) =
                    (first_runout + row, runouts.counts[row], tails.log_sf[row]);
                let hazard = (log_pdf[i] - log_sf).exp();
                sums.add(z[i], count * log_sf, count * hazard, count * hazard * (hazard - pull[i]));
            }
            level.sums = sums;
            sums.value
        };
        levels.iter_mut().map(value).sum()
    }
}

pub(super) fn push_standardised(values: &[f64], line: Line, z: &mut Vec<f64>) {
    let rate = line.spread.recip();
    z.extend(values.iter().map(|y| (y - line.centre) * rate));
}
