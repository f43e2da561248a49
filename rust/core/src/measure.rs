//! What can be computed from a sample. Observed and simulated samples take the same path.

use crate::fit::Fitter;
use crate::maxnor::{self, Curves, Searcher};
use crate::statistics::{EdfScratch, Scale, Scores, chi_square, q_statistic, shape_quotients};
use crate::{Error, Model, Observations, Result, Runtime};

/// A row of numbers computed from a sample.
#[derive(Clone)]
pub enum Measure {
    /// Origin, scale, spread, and how they were found: 0 by the estimator itself, 1 by maximum
    /// product of spacings, 2 at the limit of a remote threshold. With the flag, also the
    /// log-likelihood.
    Estimates(Model, bool),
    /// D, W² and A² at the estimates; then χ² in this many classes, unless that is 0.
    Edf(Model, usize),
    /// D, W² and A² for a sample with suspensions among its failures.
    SuspendedEdf(Model),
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
}

impl Measure {
    /// The length of the row.
    pub fn width(&self) -> usize {
        match *self {
            Measure::Estimates(_, loglik) => 4 + usize::from(loglik),
            Measure::Edf(_, classes) => 3 + usize::from(classes > 0),
            Measure::SuspendedEdf(_) => 3,
            Measure::Maxnor(_) => 5,
            Measure::Q(..) => 1,
            Measure::Homogeneity { depth: width, .. }
            | Measure::Values(width)
            | Measure::Standardised(_, width, _) => width,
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
    scores: Scores,
}

impl<'a> Evaluator<'a> {
    pub fn new(measure: &'a Measure, runtime: Runtime) -> Self {
        let (fitter, edf, searcher, plotted, scores) = Default::default();
        Evaluator { measure, runtime, fitter, edf, searcher, plotted, scores }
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
                row.copy_from_slice(&self.edf.in_total_hazard(
                    model.form,
                    &self.fitter.plotted,
                    line,
                ));
            }
            Measure::Maxnor(curves) => {
                let maxnor::Found { runs, upper_bound, params } =
                    self.searcher.search(curves, sample, &self.runtime)?;
                let (least, most) = (f64::from(runs), f64::from(upper_bound));
                row.copy_from_slice(&[least, most, params.origin, params.scale, params.spread]);
            }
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
                let scores = self.scores(model, sample, scale)?;
                row.copy_from_slice(scores.get(..row.len()).ok_or(Error::TooFewValues)?);
            }
        }
        Ok(())
    }

    fn scores(&mut self, model: &Model, sample: &Observations, scale: Scale) -> Result<&[f64]> {
        let line = self.fitter.fit(model, sample, &self.runtime)?.line;
        self.scores.of(model.form, &self.fitter.plotted.failures, line, scale)
    }
}
