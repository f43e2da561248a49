//! What can be computed from a sample. Observed and simulated samples take the same path.

use crate::fit::Fitter;
use crate::fit::paper::Line;
use crate::maxnor::{Curves, Searcher};
use crate::statistics::{
    EdfScratch, Scale, Scores, chi_square, count_in_classes, per_failed_share, q_statistic,
    shape_quotients, shapiro_wilk, tiku_singh,
};
use crate::{Error, Method, Model, Observations, Result, Rows, Runtime};

/// A row of numbers computed from a sample.
#[derive(Clone)]
pub enum Measure {
    /// Origin, scale, spread, and how they were found: 0 by the estimator itself, 1 by maximum
    /// product of spacings, 2 at the limit of a remote threshold. With the flag, also the
    /// log-likelihood.
    Estimates(Model, bool),
    /// D, W² and A² at the estimates; then χ² in this many classes, unless that is 0.
    Edf(Model, usize),
    /// The first three, scaled for comparing tests that stopped at a time with their replicates.
    StoppedEdf(Model),
    /// D, W² and A² for a sample with suspensions or entries among its failures.
    SuspendedEdf(Model),
    /// D, W² and A² for a sample with failures in intervals.
    IntervalEdf(Model),
    /// The least and the most that MAXNOR can be, and the origin, scale and spread of a curve
    /// with the least. The two differ only if the work limit stopped the search.
    Maxnor(Curves),
    /// Weibull's Q with these coefficients; with the flag, of the logarithms.
    Q(Vec<f64>, bool),
    /// Quotients of Weibull shapes as ever more of the largest failures are censored.
    Homogeneity {
        /// The threshold.
        location: f64,
        /// The number of quotients.
        depth: usize,
    },
    /// This many failures themselves.
    Values(usize),
    /// This many of the least failures as standard variates of the fit; with the flag, as its
    /// probabilities.
    Standardised(Model, usize, bool),
    /// Tiku and Singh's statistic, with one over the expected size of each gap.
    TikuSingh(Model, Vec<f64>),
    /// Tiku and Singh's statistic with these weights, and then A². If there are upper class
    /// limits, A² is that of the failures counted in those classes.
    Combined(Model, Vec<f64>, Vec<f64>),
    /// Shapiro and Wilk's W of the normal scores under the fit, with coefficients of mean 0 and
    /// length 1; with the flag, tied failures share theirs.
    ShapiroWilk(Model, Vec<f64>, bool),
}

impl Measure {
    /// The length of the row.
    pub fn width(&self) -> usize {
        match *self {
            Measure::Estimates(_, loglik) => 4 + usize::from(loglik),
            Measure::Edf(_, classes) => 3 + usize::from(classes > 0),
            Measure::StoppedEdf(_) | Measure::SuspendedEdf(_) | Measure::IntervalEdf(_) => 3,
            Measure::Maxnor(ref curves) => curves.width(),
            Measure::Q(..) | Measure::TikuSingh(..) | Measure::ShapiroWilk(..) => 1,
            Measure::Combined(..) => 2,
            Measure::Homogeneity { depth: width, .. }
            | Measure::Values(width)
            | Measure::Standardised(_, width, _) => width,
        }
    }

    /// Whether equal failures may come as one row with a count. Ranks need a row for each.
    pub(crate) fn takes_counts(&self) -> bool {
        match self {
            Measure::Estimates(model, _)
            | Measure::Edf(model, _)
            | Measure::StoppedEdf(model)
            | Measure::SuspendedEdf(model) => matches!(model.method, Method::Likelihood),
            _ => false,
        }
    }

    /// Measures one sample.
    pub fn of(&self, sample: &Observations, runtime: &Runtime) -> Result<Vec<f64>> {
        let mut row = vec![0.0; self.width()];
        Evaluator::new(self, runtime.clone()).evaluate(sample, &mut row)?;
        Ok(row)
    }
}

/// A measure with one thread's working memory.
pub(crate) struct Evaluator<'a> {
    measure: &'a Measure,
    runtime: Runtime,
    fitter: Fitter,
    edf: EdfScratch,
    searcher: Searcher,
    plotted: Observations,
    grouped: Observations,
    scores: Scores,
}

impl<'a> Evaluator<'a> {
    pub fn new(measure: &'a Measure, runtime: Runtime) -> Self {
        let (fitter, edf, searcher, plotted, grouped, scores) = Default::default();
        Evaluator { measure, runtime, fitter, edf, searcher, plotted, grouped, scores }
    }

    pub fn evaluate(&mut self, sample: &Observations, row: &mut [f64]) -> Result<()> {
        match self.measure {
            Measure::Estimates(model, loglik) => {
                let fit = self.fitter.fit(model, sample, &self.runtime)?;
                let params = fit.paper.params(fit.line);
                if !(params.origin.is_finite() && params.scale.is_normal()) {
                    return Err(Error::Numerical);
                }
                let route = f64::from(fit.route as u8);
                row[..4].copy_from_slice(&[params.origin, params.scale, params.spread, route]);
                if *loglik {
                    row[4] = self.fitter.log_likelihood(model, sample, fit);
                }
            }
            Measure::Edf(model, classes) => {
                let line = self.fitter.fit(model, sample, &self.runtime)?.line;
                let plotted = &self.fitter.plotted;
                row[..3].copy_from_slice(&self.edf.statistics(model.form, plotted, line));
                if *classes > 0 {
                    row[3] = chi_square(plotted, self.edf.cdf(), *classes)?;
                }
            }
            Measure::SuspendedEdf(model) => {
                let line = self.fitter.fit(model, sample, &self.runtime)?.line;
                let (plotted, stated) = (&self.fitter.plotted, model.has_stated_centre());
                row.copy_from_slice(&self.edf.in_total_hazard(model.form, plotted, line, stated));
            }
            Measure::StoppedEdf(model) => {
                let line = self.fitter.fit(model, sample, &self.runtime)?.line;
                let plain = self.edf.statistics(model.form, &self.fitter.plotted, line);
                let share = sample.failures.total() / sample.size();
                row.copy_from_slice(&per_failed_share(plain, share));
            }
            Measure::IntervalEdf(model) => {
                let line = self.fitter.fit(model, sample, &self.runtime)?.line;
                row.copy_from_slice(&self.edf.in_intervals(model.form, &self.fitter.plotted, line));
            }
            Measure::Maxnor(curves) => self.searcher.measure(curves, sample, &self.runtime, row)?,
            Measure::Q(coefficients, logarithmic) => {
                row[0] =
                    q_statistic(sample, coefficients, *logarithmic, &mut self.plotted.failures)?;
            }
            Measure::Homogeneity { location, .. } => {
                shape_quotients(sample, *location, &mut self.plotted, row)?;
            }
            Measure::Values(_) => {
                let values = sample.failures.values.get(..row.len());
                row.copy_from_slice(values.ok_or(Error::TooFewValues)?);
            }
            Measure::Standardised(model, _, probabilities) => {
                let scale = if *probabilities { Scale::Probabilities } else { Scale::Variates };
                let scores = &self.scores(model, sample, scale)?.0.values;
                row.copy_from_slice(scores.get(..row.len()).ok_or(Error::TooFewValues)?);
            }
            Measure::TikuSingh(model, weights) => {
                let (scores, _) = self.scores(model, sample, Scale::of_gaps(model))?;
                row[0] = tiku_singh(&scores.values, weights)?;
            }
            Measure::Combined(model, weights, limits) => {
                let (scores, mut line) = self.scores(model, sample, Scale::of_gaps(model))?;
                row[0] = tiku_singh(&scores.values, weights)?;
                if !limits.is_empty() {
                    count_in_classes(&sample.failures.values, limits, &mut self.grouped.classes);
                    line = self.fitter.fit(model, &self.grouped, &self.runtime)?.line;
                }
                row[1] = self.edf.statistics(model.form, &self.fitter.plotted, line)[2];
            }
            Measure::ShapiroWilk(model, coefficients, share_ties) => {
                let (scores, _) = self.scores(model, sample, Scale::Normal)?;
                row[0] = shapiro_wilk(scores, coefficients, *share_ties)?;
            }
        }
        Ok(())
    }

    /// Fits the sample, and gives its failures on `scale` with the fitted line.
    fn scores(
        &mut self,
        model: &Model,
        sample: &Observations,
        scale: Scale,
    ) -> Result<(&Rows, Line)> {
        let line = self.fitter.fit(model, sample, &self.runtime)?.line;
        Ok((self.scores.of(model.form, &self.fitter.plotted.failures, line, scale)?, line))
    }
}
