//! Three-parameter fits: the interior maximum of the likelihood profiled over the threshold.
//!
//! The likelihood itself is unbounded at the least failure, so the search follows the profile's
//! slope, over the logarithm of the threshold's distance below that failure.

use super::{Fit, Fitter, Route, rough_line};
use crate::families::form::Shortcut;
use crate::fit::paper::{Line, Paper};
use crate::numerics::simd::*;
use crate::numerics::solve;
use crate::{Error, Method, Model, Observations, Result, Rows, Runtime};

/// The farthest threshold, in sample ranges. There the family cannot be told from its limit.
pub(crate) const REMOTE: f64 = 1e4;
/// The nearest threshold, in units of the gap between the two least failures.
pub(crate) const NEAREST: f64 = 1e-9;

pub(super) fn fit(
    fitter: &mut Fitter,
    model: &Model,
    sample: &Observations,
    runtime: &Runtime,
) -> Result<Fit> {
    if model.method != Method::Likelihood {
        return Err(Error::Invalid("a threshold is estimated by maximum likelihood only"));
    }
    let mut profile = Profile::new(fitter, model, sample, runtime)?;
    if let Some(fit) = profile.interior_maximum()? {
        return Ok(fit);
    }
    let remote = profile.remote();
    if profile.slope(remote)? > 0.0 {
        if !sample.has_exact_failures() {
            return Err(Error::NoMaximum);
        }
        let spacings = spacings(sample);
        if let Some(fit) = Profile::new(fitter, model, &spacings, runtime)?.interior_maximum()? {
            fit.paper.plot_sample(sample, &mut fitter.plotted)?;
            return Ok(Fit { route: Route::Spacings, ..fit });
        }
    }
    let fit = Profile::new(fitter, model, sample, runtime)?.fit_at(remote)?;
    Ok(Fit { route: Route::RemoteThreshold, ..fit })
}

/// The product of spacings is the likelihood of classes that end at the failures.
pub(crate) fn spacings(sample: &Observations) -> Observations {
    let least = sample.failures.values[0];
    let mut classes = Rows::default();
    for (value, count) in sample.failures.iter().chain([(f64::INFINITY, 1.0)]) {
        // A tie, or a spacing too narrow to difference accurately, shares its neighbour's class.
        let joins = match classes.values[..] {
            [.., upper] if upper == value => true,
            [.., lower, upper] => upper - lower < 1e-5 * (upper - least),
            _ => false,
        };
        let carried = if joins { classes.values.pop().and(classes.counts.pop()) } else { None };
        classes.push(value, count + carried.unwrap_or(0.0));
    }
    let (runouts, entries) = (sample.runouts.clone(), sample.entries.clone());
    Observations { runouts, entries, classes, ..Observations::default() }
}

struct Profile<'a> {
    fitter: &'a mut Fitter,
    model: &'a Model,
    sample: &'a Observations,
    runtime: &'a Runtime,
    least: f64,
    first_gap: f64,
    range: f64,
    /// The last line found, and the rough line of the same plot: together they predict the next.
    last: Option<(Line, Line)>,
}

impl<'a> Profile<'a> {
    fn new(
        fitter: &'a mut Fitter,
        model: &'a Model,
        sample: &'a Observations,
        runtime: &'a Runtime,
    ) -> Result<Self> {
        let least = sample.least_failure().ok_or(Error::TooFewValues)?;
        let second = sample.least_failure_above(least).ok_or(Error::TooFewValues)?;
        let (first_gap, range) = (second - least, sample.largest() - least);
        Ok(Profile { fitter, model, sample, runtime, least, first_gap, range, last: None })
    }

    /// The depth at which the scan starts. A depth is ln(distance / range).
    fn remote(&self) -> f64 {
        // A known scale keeps the threshold within reach of the data.
        let reach = self.model.scale.map(|scale| 1.0 + 2.0 * scale / self.range);
        reach.unwrap_or(REMOTE).ln()
    }

    fn fit_at(&mut self, depth: f64) -> Result<Fit> {
        self.runtime.check()?;
        let paper = Paper::logarithmic(self.least, self.least - self.range * depth.exp());
        paper.plot_sample(self.sample, &mut self.fitter.plotted)?;
        let plotted = &self.fitter.plotted;
        let rough = if plotted.is_complete() {
            let (centre, variance) = plotted.failures.mean_and_variance();
            Line { centre, spread: variance.sqrt() }
        } else {
            rough_line(plotted)
        };
        let guess = self.last.map(|(line, before)| {
            let stretch = rough.spread / before.spread;
            let centre = rough.centre + (line.centre - before.centre) * stretch;
            Line { centre, spread: line.spread * stretch }
        });
        let line = self.fitter.most_likely_line(self.model.form, paper.known(self.model), guess)?;
        self.last = Some((line, rough));
        Ok(Fit { paper, line, route: Route::Estimator })
    }

    /// The profile's derivative in the threshold, scaled to stay of order n at both ends.
    fn slope(&mut self, depth: f64) -> Result<f64> {
        let Fit { line, paper, .. } = self.fit_at(depth)?;
        let Fitter { likelihood, plotted, .. } = &mut *self.fitter;
        likelihood.terms(self.model.form, plotted, line);
        // With centre and spread both at their best, two large sums are known to cancel; leaving
        // them out keeps the slope accurate when the threshold is remote.
        let cancel = paper.known(self.model).is_nothing();
        let rate = line.spread.recip();
        let Observations { failures, runouts, classes, intervals, entries } = &*plotted;
        let parts = [
            (&failures.values, &failures.counts[..], &likelihood.failure_pulls, 1.0),
            (&runouts.values, &runouts.counts[..], &likelihood.runout_pulls, 0.0),
            (&entries.values, &entries.counts[..], &likelihood.entry_pulls, 0.0),
            (&classes.values, &[], &likelihood.limit_pulls, 0.0),
            (&intervals.lower, &[], &likelihood.interval_pulls[0], 0.0),
            (&intervals.upper, &[], &likelihood.interval_pulls[1], 0.0),
        ];
        let slope: f64 = parts
            .iter()
            .filter(|part| !part.2.is_empty())
            .map(|&(y, counts, pulls, jacobian)| {
                slope_terms(y, counts, pulls, rate, jacobian, cancel)
            })
            .sum();
        Ok(slope * (1.0 + depth.exp()))
    }

    /// Whether nearer thresholds can hold no further maximum. With failures, the profile of a
    /// Weibull of free scale only rises once its shape is below 1;
    /// with classes or intervals, it falls to zero after its maximum.
    fn is_past_hope(&self, slopes: &[(f64, f64)]) -> bool {
        if !self.sample.has_exact_failures() {
            let falling = slopes.last().is_some_and(|last| last.1 < 0.0);
            return falling && slopes.iter().any(|point| point.1 > 0.0);
        }
        self.model.form.shortcut() == Some(Shortcut::ShapeEquation(1.0))
            && self.model.scale.is_none()
            && self.last.is_some_and(|(line, _)| line.spread >= 1.0)
    }

    /// Slopes from a remote threshold up to the least failure, as (depth, slope).
    fn scan(&mut self) -> Result<Vec<(f64, f64)>> {
        let resolvable = (4.0 * f64::EPSILON * self.least.abs()).max(1e-280 * self.range);
        let nearest = ((NEAREST * self.first_gap).max(resolvable) / self.range).ln();
        let close = (0.01 * self.first_gap / self.range).ln();
        let mut slopes: Vec<(f64, f64)> = Vec::with_capacity(32);
        let late = !self.sample.entries.is_empty();
        let (mut depth, mut hopeless) = (self.remote(), 0);
        while depth > nearest && hopeless < 2 {
            let slope = match self.slope(depth) {
                // The threshold is so near a class limit that the class has no measurable width.
                Err(Error::Numerical) if !slopes.is_empty() => break,
                // With late entry, the line recedes without limit once the threshold is too near.
                Err(Error::NoMaximum) if !slopes.is_empty() && late => break,
                slope => slope?,
            };
            slopes.push((depth, slope));
            if let [.., before, (_, middle), after] = slopes[..] {
                // A maximum and a minimum can hide between two steps, where the slope dips.
                let side = middle.signum();
                if side * middle < (side * before.1).min(side * after.1) {
                    let dip = |depth| Ok(side * self.slope(depth)?);
                    let (at, least) = solve::minimum((before.0, after.0), 8, 0.0, dip)?;
                    let place = slopes.partition_point(|point| point.0 > at);
                    slopes.insert(place, (at, side * least));
                }
            }
            hopeless += usize::from(self.is_past_hope(&slopes));
            depth -= if depth > 2.5 || depth < close { 2.3 } else { 0.9 };
        }
        Ok(slopes)
    }

    /// Leaves the sample plotted on the paper of the fit that it returns.
    fn interior_maximum(&mut self) -> Result<Option<Fit>> {
        let mut best: Option<(f64, f64)> = None;
        for pair in self.scan()?.windows(2).filter(|pair| pair[0].1 > 0.0 && pair[1].1 <= 0.0) {
            let depth = solve::root(pair[0], pair[1], 1e-10, |depth| self.slope(depth))?;
            let fit = self.fit_at(depth)?;
            let height = self.fitter.log_likelihood(self.model, self.sample, fit);
            if best.is_none_or(|best| height > best.1) {
                best = Some((depth, height));
            }
        }
        best.map(|(depth, _)| self.fit_at(depth)).transpose()
    }
}

kernel! {
    /// `jacobian` is 1 for failures, whose density also has the factor 1 / (x - threshold).
    fn slope_terms(
        simd, y: &[f64], counts: &[f64], pulls: &[f64], rate: f64, jacobian: f64, cancel: bool,
    ) -> f64 {
        let mut sum = Lanes::splat(simd, 0.0);
        for window in windows(simd, pulls.len()) {
            let (y, pull) = (window.load(y), window.load(pulls) * rate);
            // An open end does not move with the threshold.
            let y = y.abs().simd_lt(f64::INFINITY).select(y, Lanes::splat(simd, 0.0));
            let shrink = exp_m1(-y);
            let rest = if cancel { pull * y } else { pull + jacobian };
            sum += window.weigh((pull + jacobian) * shrink + rest, counts);
        }
        sum.reduce_sum()
    }
}
