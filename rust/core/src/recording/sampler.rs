//! Draws sorted samples the way the observed one came about: censored, rounded, grouped or
//! inspected.
//!
//! Sums of exponential spacings give the cumulative hazards in order, so nothing is sorted.

use rand_distr::{Binomial, Distribution};

use crate::families::shaped::draw_quantiles;
use crate::numerics::simd::*;
use crate::random::Stream;
use crate::{
    Error, Form, Generator, Intervals, Observations, Params, Result, Rounding, Rows, Runtime,
    Schedules,
};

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
    /// All items are inspected at the ascending times, after each of which the given share of
    /// the sound ones is withdrawn.
    Inspections(Vec<(f64, f64)>),
    /// Each item is inspected at times of its own.
    Schedules(Schedules),
}

impl Censoring {
    /// The time by which every item has left the test. No failure is read as later.
    pub(crate) fn deadline(&self) -> Option<f64> {
        match self {
            Censoring::Time { time, .. } => Some(*time),
            Censoring::Mixed(exits) => exits.last().filter(|exit| exit.1 >= 1.0).map(|exit| exit.0),
            _ => None,
        }
    }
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
            Censoring::Mixed(ref exits) | Censoring::Inspections(ref exits) => {
                (exits.iter().map(|exit| exit.0).collect(), 0, 0)
            }
            Censoring::Schedules(ref schedules) => (schedules.once.values.clone(), 0, 0),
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
            Censoring::Inspections(exits) => {
                return self.inspect(exits, stream, &mut sample.intervals);
            }
            Censoring::Schedules(schedules) => return self.follow(schedules, stream, sample),
            Censoring::Mixed(exits) => self.withdraw(exits, stream, values, &mut sample.runouts),
            Censoring::Count(_) => self.ordered_hazards(stream, values),
            Censoring::Time { .. } => {
                self.ordered_hazards(stream, values);
                truncate_hazards(values, -(-self.hazards[0]).exp_m1());
            }
        }
        draw_quantiles(source.form, values);
        source.params.apply(source.logarithmic, values);
        self.round(&mut sample.failures);
        let values = &mut sample.failures.values;
        let unbroken = (source.size - values.len() as u64) as f64;
        if let Some(time) = source.censoring.deadline() {
            values.iter_mut().rev().take_while(|x| **x > time).for_each(|x| *x = time);
        }
        match (&source.censoring, values.last()) {
            (Censoring::Count(_), Some(&last)) if unbroken > 0.0 => {
                sample.runouts.push(last, unbroken);
            }
            (&Censoring::Time { time, .. }, _) => sample.runouts.push(time, unbroken),
            _ => {}
        }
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
            let count = failing(left, hazard - below, stream);
            classes.push(limit, count as f64);
            (left, below) = (left - count, hazard);
        }
        classes.push(f64::INFINITY, left as f64);
    }

    fn inspect(&self, exits: &[(f64, f64)], stream: &mut Stream, found: &mut Intervals) {
        found.clear();
        let (mut sound, mut before, mut below) = (self.source.size, f64::NEG_INFINITY, 0.0);
        for (&(time, share), &hazard) in exits.iter().zip(&self.hazards) {
            let failed = failing(sound, hazard - below, stream);
            sound -= failed;
            let leaving = ((sound as f64 * share + stream.uniform()) as u64).min(sound);
            found.push(before, time, failed as f64);
            found.push(time, f64::INFINITY, leaving as f64);
            (sound, before, below) = (sound - leaving, time, hazard);
        }
        found.push(before, f64::INFINITY, sound as f64);
    }

    fn follow(&self, schedules: &Schedules, stream: &mut Stream, sample: &mut Observations) {
        let lives = &mut sample.failures.values;
        lives.resize(schedules.first.len(), 0.0);
        self.source.fill_independent(stream, lives);
        schedules.inspect(lives, &mut sample.intervals);
        self.round(&mut sample.failures);
        for ((time, count), &hazard) in schedules.once.iter().zip(&self.hazards) {
            let failed = failing(count as u64, hazard, stream) as f64;
            sample.intervals.push(f64::NEG_INFINITY, time, failed);
            sample.intervals.push(time, f64::INFINITY, count - failed);
        }
    }

    fn round(&self, failures: &mut Rows) {
        let Source { rounding, logarithmic, params, .. } = *self.source;
        if let Some(rounding) = rounding {
            rounding.apply(failures, logarithmic.then_some(params.origin));
        }
    }
}

/// How many of the `items` fail while they gather this much hazard.
fn failing(items: u64, hazard: f64, stream: &mut Stream) -> u64 {
    let share = (-(-hazard).exp_m1()).clamp(0.0, 1.0);
    if items == 1 {
        return u64::from(stream.uniform() < share);
    }
    Binomial::new(items, share).map_or(0, |binomial| binomial.sample(stream))
}

impl Source {
    fn fill_independent(&self, stream: &mut Stream, values: &mut [f64]) {
        stream.fill(values);
        ln_in_place(values);
        values.iter_mut().for_each(|log_uniform| *log_uniform = -*log_uniform);
        draw_quantiles(self.form, values);
        self.params.apply(self.logarithmic, values);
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
            source.params.apply(source.logarithmic, values);
        } else {
            source.fill_independent(&mut stream, values);
        }
    };
    runtime.share((0..).zip(out.chunks_mut(8192)), || (), fill)
}
