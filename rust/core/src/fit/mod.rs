//! Parameter estimation.

mod extreme_value;
mod identifiable;
mod likelihood;
pub(crate) mod likelihood_grid;
pub(crate) mod mixture;
pub(crate) mod paper;
pub(crate) mod ranks;
mod regression;
mod shaped;
mod threshold;

pub(crate) use extreme_value::{ShapeEquation, ShapeStep, add_weighted_powers, extreme_value_line};
use likelihood::{Likelihood, Terms, rough_line};

pub(crate) use shaped::{DIFFERENCE, WIDEST_WITH_RUNOUTS, step_by_differences};
pub(crate) use threshold::{NEAREST, REMOTE, spacings};

use crate::families::form::Shortcut;
use crate::fit::paper::{Known, Line, Paper};
use crate::fit::ranks::Points;
use crate::{Error, Form, Method, Model, Observations, Result, Runtime};

/// How the estimates were reached.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Route {
    Estimator = 0,
    /// The likelihood rises all the way to the least failure: maximum product of spacings.
    Spacings = 1,
    /// It rises as the threshold recedes: the threshold is held far below the data.
    RemoteThreshold = 2,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Fit {
    pub paper: Paper,
    pub line: Line,
    pub route: Route,
}

/// Working memory for fitting one model again and again.
#[derive(Default)]
pub(crate) struct Fitter {
    /// The last sample, on the paper of its fit.
    pub plotted: Observations,
    likelihood: Likelihood,
    points: Points,
}

impl Fitter {
    pub fn fit(&mut self, model: &Model, sample: &Observations, runtime: &Runtime) -> Result<Fit> {
        if model.has_free_threshold() {
            return threshold::fit(self, model, sample, runtime);
        }
        let paper = self.plot(model, sample)?;
        let known = paper.known(model);
        let in_own_units = model.exponential && known.centre.is_none();
        let line = match model.method {
            Method::Ranks(_) | Method::Moments
                if model.form.depends_on_spread() && known.spread.is_none() =>
            {
                return Err(Error::Invalid("this family is a line only if its shape is known"));
            }
            Method::Ranks(_) if !sample.entries.is_empty() => {
                return Err(Error::Invalid("items that entered late have no ranks"));
            }
            Method::Ranks(_) if !sample.intervals.is_empty() => {
                return Err(Error::Invalid("values in overlapping intervals have no ranks"));
            }
            Method::Ranks(positions) if in_own_units => {
                self.points.update(sample, &[], model.form, positions)?;
                regression::through_origin(&self.points, paper)
            }
            Method::Ranks(positions) => {
                self.points.update(&self.plotted, &[], model.form, positions)?;
                regression::on_variates(&self.points, known)
            }
            Method::Moments if !sample.is_complete() => {
                return Err(Error::Invalid("moments need a complete sample"));
            }
            _ if in_own_units && sample.has_exact_failures() => {
                let mean_life = time_on_test(sample, paper.unit) / sample.failures.total();
                Line { centre: mean_life.ln(), spread: 1.0 }
            }
            Method::Moments => regression::by_moments(model.form, &self.plotted.failures, known),
            Method::Likelihood => self.most_likely_line(model.form, known, None)?,
        };
        if !(line.centre.is_finite() && line.spread.is_normal() && line.spread > 0.0) {
            return Err(Error::TooFewValues);
        }
        Ok(Fit { paper, line, route: Route::Estimator })
    }

    /// The log-likelihood, in the data's own units, of the sample that was just fitted.
    pub fn log_likelihood(&mut self, model: &Model, sample: &Observations, fit: Fit) -> f64 {
        if model.exponential && sample.has_exact_failures() {
            let scale = fit.paper.params(fit.line).scale;
            return -sample.failures.total() * scale.ln() - time_on_test(sample, scale);
        }
        let form = model.form.at_spread(fit.line.spread);
        let on_paper = self.likelihood.terms(form, &self.plotted, fit.line).value;
        let failures = &self.plotted.failures;
        let bent = model.logarithmic && !failures.is_empty();
        let stretch = fit.paper.unit.ln() + if bent { failures.mean_and_variance().0 } else { 0.0 };
        on_paper - failures.total() * stretch
    }

    fn plot(&mut self, model: &Model, sample: &Observations) -> Result<Paper> {
        let least = sample.least_failure().ok_or(Error::TooFewValues)?;
        let Some(threshold) = model.origin.filter(|_| model.logarithmic) else {
            let lowest = sample.intervals.lower.iter().copied().filter(|limit| limit.is_finite());
            let range = sample.largest() - lowest.fold(least, f64::min);
            let unit = if range > 0.0 { range } else { least.abs().max(f64::MIN_POSITIVE) };
            let paper = Paper::linear(least, unit);
            return paper.plot_sample(sample, &mut self.plotted).map(|()| paper);
        };
        let zeros_allowed = model.exponential && sample.has_exact_failures();
        if least < threshold || (least == threshold && !zeros_allowed) {
            return Err(Error::OutsideSupport);
        }
        let anchor = sample.least_failure_above(threshold);
        let paper = Paper::logarithmic(anchor.unwrap_or(sample.largest()), threshold);
        paper.plot_sample(sample, &mut self.plotted)?;
        // A zero is a rounded reading. It stands at a quarter of the least positive one, the
        // middle of what rounds to zero, so that A² stays finite.
        let zeros = sample.failures.values.iter().take_while(|&&value| value == threshold).count();
        if zeros > 0 {
            self.plotted.failures.values[..zeros].fill(0.25_f64.ln());
        }
        Ok(paper)
    }

    /// Maximum likelihood on the plotted sample, from `guess` if there is one.
    fn most_likely_line(&mut self, form: Form, known: Known, guess: Option<Line>) -> Result<Line> {
        let sample = &self.plotted;
        if let Form::Shaped(form) = form {
            return shaped::maximise(&mut self.likelihood, form, sample, known);
        }
        let from_new = sample.has_exact_failures() && sample.entries.is_empty();
        let has_equation = |sign| sample.is_complete() || (sign > 0.0 && from_new);
        match form.shortcut() {
            Some(Shortcut::Moments) if sample.is_complete() && known.is_nothing() => {
                let (centre, variance) = sample.failures.mean_and_variance();
                let line = Line { centre, spread: variance.sqrt() };
                if variance > 0.0 { Ok(line) } else { Err(Error::NoMaximum) }
            }
            Some(Shortcut::ShapeEquation(sign)) if known.centre.is_none() && has_equation(sign) => {
                extreme_value_line(sample, sign, known.spread, guess.map(|line| line.spread))
            }
            _ => self.likelihood.maximise(form, sample, known, guess),
        }
    }
}

/// The sum of all lives and runouts since their entries, in units of `unit`.
fn time_on_test(sample: &Observations, unit: f64) -> f64 {
    let (factor, rows) = (unit.recip(), sample.failures.iter().chain(sample.runouts.iter()));
    let before = sample.entries.iter().map(|(age, count)| (age, -count));
    rows.chain(before).map(|(time, count)| time.max(0.0) * factor * count).sum()
}
