//! Draws sorted samples the way the observed one came about: censored, rounded or grouped.
//!
//! Sums of exponential spacings give the cumulative hazards in order, so nothing is sorted.

use rand_distr::{Binomial, Distribution};

use crate::random::Stream;
use crate::simd::*;
use crate::{Error, Form, Generator, Observations, Params, Result, Rows, Runtime};

/// How a test came to leave some items unbroken.
#[derive(Clone, Debug)]
pub enum Censoring {
    /// The test stopped at this many failures; a complete sample if that is all of them.
    Count(usize),
    /// The test stopped at a fixed time, and replicates share the observed number of failures.
    Time {
        /// When the test stopped.
        time: f64,
        /// How many had failed by then.
        failures: usize,
    },
    /// At each of the ascending values, the given share of the items still on test is withdrawn.
    Mixed(Vec<(f64, f64)>),
    /// Only the counts between these upper class limits are seen.
    Classes(Vec<f64>),
}

/// Readings taken to the nearest point of the grid origin + k·step.
#[derive(Clone, Copy, Debug)]
pub struct Rounding {
    /// The resolution.
    pub step: f64,
    /// Any point of the grid.
    pub origin: f64,
    /// The mean and the deviation that each replicate is given before it is rounded, which keeps
    /// the grid as coarse, relative to the replicate, as it is for the observed sample.
    pub moments: Option<(f64, f64)>,
    /// (shift, base), if the values are logarithms to that base of rounded readings less the shift.
    pub logarithm: Option<(f64, f64)>,
}

/// A population and the way that samples of it are observed.
#[derive(Clone)]
pub struct Source {
    /// The standard distribution.
    pub form: Form,
    /// Whether the form describes ln(x - origin).
    pub logarithmic: bool,
    /// The population's parameters.
    pub params: Params,
    /// The number of items in a sample.
    pub size: u64,
    /// Which of them are seen to fail.
    pub censoring: Censoring,
    /// How failures are read off.
    pub rounding: Option<Rounding>,
}

/// A source with what all its replicates share worked out.
pub(crate) struct Sampler<'a> {
    source: &'a Source,
    /// The cumulative hazard at each censoring time or class limit.
    hazards: Vec<f64>,
    /// One over the number at risk before each failure.
    spacings: Vec<f64>,
}

impl<'a> Sampler<'a> {
    pub fn new(source: &'a Source) -> Result<Self> {
        let (times, failures, at_risk) = match source.censoring {
            Censoring::Count(failures) => (vec![], failures, source.size),
            Censoring::Time { time, failures } => (vec![time], failures, failures as u64),
            Censoring::Mixed(ref exits) => (exits.iter().map(|exit| exit.0).collect(), 0, 0),
            Censoring::Classes(ref limits) => (limits.clone(), 0, 0),
        };
        if failures as u64 > source.size {
            return Err(Error::Invalid("more failures than items"));
        }
        let standardise = |&time: &f64| source.params.standardise(source.logarithmic, time);
        let [_, _, log_sf] =
            source.form.tails_at(&times.iter().map(standardise).collect::<Vec<_>>());
        Ok(Sampler {
            source,
            hazards: log_sf.iter().map(|log_sf| -log_sf).collect(),
            spacings: (0..failures as u64).map(|gone| ((at_risk - gone) as f64).recip()).collect(),
        })
    }

    pub fn draw(&self, stream: &mut Stream, sample: &mut Observations) {
        let source = self.source;
        sample.runouts.clear();
        let values = &mut sample.failures.values;
        match &source.censoring {
            Censoring::Classes(limits) => return self.classes(limits, stream, &mut sample.classes),
            Censoring::Mixed(exits) => self.withdraw(exits, stream, values, &mut sample.runouts),
            Censoring::Count(_) => self.ordered_hazards(stream, values),
            Censoring::Time { .. } => {
                self.ordered_hazards(stream, values);
                truncate_hazards(values, -(-self.hazards[0]).exp_m1());
            }
        }
        source.form.quantiles_of_hazards(values);
        source.params.apply(source.logarithmic, values);
        if let Some(rounding) = source.rounding {
            rounding
                .apply(&mut sample.failures, source.logarithmic.then_some(source.params.origin));
        }
        let values = &mut sample.failures.values;
        let unbroken = (source.size - values.len() as u64) as f64;
        match (&source.censoring, values.last()) {
            (Censoring::Count(_), Some(&last)) if unbroken > 0.0 => {
                sample.runouts.push(last, unbroken);
            }
            (&Censoring::Time { time, .. }, _) => {
                values.iter_mut().rev().take_while(|x| **x > time).for_each(|x| *x = time);
                sample.runouts.push(time, unbroken);
            }
            _ => {}
        }
    }

    /// Draws the cumulative hazards of eight complete samples, interleaved value by value.
    pub fn draw_lanes(&self, stream: &mut Stream, hazards: &mut Vec<f64>) {
        hazards.resize(LANES * self.spacings.len(), 0.0);
        stream.fill(hazards);
        sum_spacings(hazards, &self.spacings);
    }

    fn ordered_hazards(&self, stream: &mut Stream, out: &mut Vec<f64>) {
        out.resize(self.spacings.len(), 0.0);
        stream.fill(out);
        ln_in_place(out);
        let mut hazard = 0.0;
        for (log_uniform, spacing) in out.iter_mut().zip(&self.spacings) {
            hazard -= *log_uniform * spacing;
            *log_uniform = hazard;
        }
    }

    fn withdraw(
        &self,
        exits: &[(f64, f64)],
        stream: &mut Stream,
        hazards: &mut Vec<f64>,
        runouts: &mut Rows,
    ) {
        hazards.clear();
        let (mut at_risk, mut hazard) = (self.source.size as f64, 0.0);
        // The total hazard that the items on test still have to gather before the next failure.
        let mut wait = -stream.uniform().ln();
        let mut exits = exits.iter().zip(&self.hazards).peekable();
        while at_risk > 0.0 {
            let next_failure = hazard + wait / at_risk;
            if let Some((&(time, share), &reached)) = exits.next_if(|exit| *exit.1 < next_failure) {
                wait -= (reached - hazard) * at_risk;
                hazard = reached;
                let leaving = (at_risk * share + stream.uniform()).floor().min(at_risk);
                if leaving > 0.0 {
                    runouts.push(time, leaving);
                    at_risk -= leaving;
                }
            } else {
                (hazard, wait) = (next_failure, -stream.uniform().ln());
                hazards.push(hazard);
                at_risk -= 1.0;
            }
        }
    }

    fn classes(&self, limits: &[f64], stream: &mut Stream, classes: &mut Rows) {
        classes.clear();
        let (mut left, mut below) = (self.source.size, 0.0);
        for (&limit, &hazard) in limits.iter().zip(&self.hazards).filter(|x| x.0.is_finite()) {
            let share = (-(below - hazard).exp_m1()).clamp(0.0, 1.0);
            let count = Binomial::new(left, share).map_or(0, |binomial| binomial.sample(stream));
            classes.push(limit, count as f64);
            (left, below) = (left - count, hazard);
        }
        classes.push(f64::INFINITY, left as f64);
    }
}

kernel! {
    fn sum_spacings(simd, uniforms: &mut [f64], spacings: &[f64]) {
        let mut hazard = Lanes::splat(simd, 0.0);
        for (row, &spacing) in uniforms.chunks_exact_mut(LANES).zip(spacings) {
            hazard -= ln(Lanes::from_slice(simd, row)) * spacing;
            hazard.store_slice(row);
        }
    }
}

kernel! {
    /// Turns the hazards of a whole population into those of its lowest `share`.
    fn truncate_hazards(simd, hazards: &mut [f64], share: f64) {
        map(simd, hazards, #[inline(always)] |hazard| {
            let excess = exp_m1(-hazard) * share;
            -ln_near_one(excess + 1.0, excess)
        });
    }
}

impl Rounding {
    fn apply(self, failures: &mut Rows, threshold: Option<f64>) {
        let values = &mut failures.values;
        let Some((shift, base)) = self.logarithm else {
            return self.round(failures, threshold);
        };
        let reading = Params { origin: shift, scale: 1.0, spread: base.ln() };
        reading.apply(true, values);
        self.round(failures, Some(threshold.map_or(shift, |least| shift + base.powf(least))));
        failures.values.iter_mut().for_each(|x| *x = reading.standardise(true, *x));
    }

    fn round(self, failures: &mut Rows, threshold: Option<f64>) {
        // In steps from the origin, so that extreme units cannot overflow the variance.
        failures.values.iter_mut().for_each(|x| *x = (*x - self.origin) / self.step);
        if let Some((mean, deviation)) = self.moments {
            let (own_mean, own_variance) = failures.mean_and_variance();
            let stretch = deviation / self.step / own_variance.sqrt();
            let mean = (mean - self.origin) / self.step;
            failures.values.iter_mut().for_each(|x| *x = mean + (*x - own_mean) * stretch);
        }
        snap(&mut failures.values, self.origin, self.step);
        // No reading can be at the threshold, so these go to the middle of what their class leaves.
        // Set moments have moved the threshold, and serve statistics that do not need it.
        if let Some(threshold) = threshold.filter(|_| self.moments.is_none()) {
            let impossible = |x: &&mut f64| **x <= threshold + 1e-9 * self.step;
            for x in failures.values.iter_mut().take_while(impossible) {
                *x = threshold + (0.5 * (*x - threshold) + 0.25 * self.step).max(1e-9 * self.step);
            }
        }
    }
}

kernel! {
    fn snap(simd, steps: &mut [f64], origin: f64, step: f64) {
        map(simd, steps, #[inline(always)] |steps| steps.round_ties_even() * step + origin);
    }
}

/// Fills `out` with independent values from the population of `source`, by inversion or, for a
/// normal form, by the `polar` method.
pub fn random_sample(
    source: &Source,
    polar: bool,
    (generator, seed): (Generator, u64),
    out: &mut [f64],
    runtime: &Runtime,
) -> Result<()> {
    let fill = |(): &mut (), (block, values): (u64, &mut [f64])| {
        let mut stream = Stream::new(generator, seed, block);
        if polar {
            stream.fill_polar(values);
        } else {
            stream.fill(values);
            ln_in_place(values);
            values.iter_mut().for_each(|log_uniform| *log_uniform = -*log_uniform);
            source.form.quantiles_of_hazards(values);
        }
        source.params.apply(source.logarithmic, values);
    };
    runtime.share((0..).zip(out.chunks_mut(8192)), || (), fill)
}
