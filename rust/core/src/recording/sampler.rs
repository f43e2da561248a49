//! A recording's one operation: lives in, recorded sample out.
//!
//! Where items share a window, sums of exponential spacings give their cumulative hazards in
//! order, so nothing is sorted.

use std::cell::RefCell;
use std::ops::Range;

use super::cells::stretches_read_alike;
use super::source::{Population, fill_hazards};
use super::timeline::failing;
use crate::numerics::simd::*;
use crate::random::Stream;
use crate::{Error, Intervals, Observations, Recording, Result, Rows, Source};

thread_local! {
    /// The lives of items with windows of their own, and the inspections beside them.
    static OWN: RefCell<(Vec<f64>, Intervals)> = RefCell::default();
}

/// A source with what all its replicates share worked out.
pub(crate) struct Sampler<'a> {
    source: &'a Source,
    population: &'a dyn Population,
    /// The number of items on the timeline.
    sharing: u64,
    /// The cumulative hazard at each check, at each own entry, and at each single inspection.
    at_checks: Vec<f64>,
    at_entries: Vec<f64>,
    at_once: Vec<f64>,
    entries: Rows,
    /// One over the number at risk before each failure, if the number of failures is held.
    spacings: Option<Vec<f64>>,
    /// The stretches of cumulative hazard in which failures are only counted.
    alike: Vec<Range<f64>>,
}

impl<'a> Sampler<'a> {
    pub fn new(source: &'a Source) -> Result<Self> {
        Sampler::with_population(source, source)
    }

    /// Takes the lives from `population`, and only their number and recording from `source`.
    pub fn with_population(source: &'a Source, population: &'a dyn Population) -> Result<Self> {
        let Recording { own, timeline, failures, .. } = &source.recording;
        let sharing = source.size.checked_sub(own.size());
        let sharing = sharing.ok_or(Error::Invalid("more windows than items"))?;
        if failures.is_some_and(|failures| failures as u64 > source.size) {
            return Err(Error::Invalid("more failures than items"));
        }
        let checks = timeline.checks.len();
        let ends_once = checks == 0 || timeline.stops_once();
        if failures.is_some() && !(source.recording.is_watched() && ends_once) {
            return Err(Error::Invalid("a count of failures needs one watched test"));
        }
        let spacings = source.held_failures().map(|failures| {
            let at_risk = if checks == 0 { source.size } else { failures as u64 };
            (0..failures as u64).map(|gone| ((at_risk - gone) as f64).recip()).collect()
        });
        let times = Vec::from_iter(timeline.checks.iter().map(|check| check.time));
        Ok(Sampler {
            source,
            population,
            sharing,
            at_checks: hazards(population, &times),
            at_entries: hazards(population, &own.entry),
            at_once: hazards(population, &own.once.values),
            entries: own.entries(),
            spacings,
            alike: Vec::new(),
        })
    }

    /// Gives equal readings as one row with a count, wherever that is quicker.
    pub fn counting_alike_readings(mut self) -> Self {
        let Source { logarithmic, params, ref recording, size, .. } = *self.source;
        // A test that stops at a count is drawn whole and then cut, so most of it must be wanted.
        let suits = |held: &Vec<f64>| self.at_checks.is_empty() && 4 * held.len() as u64 > size;
        // With set moments, a reading depends on all the others.
        if let Some(rounding) = recording.rounding.filter(|rounding| rounding.moments.is_none())
            && recording.is_watched()
            && self.spacings.as_ref().is_none_or(suits)
        {
            let end = recording.timeline.deadline().and(self.at_checks.last().copied());
            self.alike = stretches_read_alike(size, end.unwrap_or(f64::INFINITY), |lives| {
                self.population.values_at(&mut lives.values);
                rounding.apply(lives, logarithmic.then_some(params.origin));
            });
        }
        self
    }

    pub fn draw(&self, stream: &mut Stream, sample: &mut Observations) {
        let Source { logarithmic, params, ref recording, size, .. } = *self.source;
        sample.clear();
        sample.entries.clone_from(&self.entries);
        if let Some(spacings) = self.spacings.as_ref().filter(|_| self.alike.is_empty()) {
            self.ordered_hazards(spacings, stream, &mut sample.failures.values);
        } else if self.sharing > 0 {
            recording.timeline.pass(self.sharing, &self.at_checks, &self.alike, stream, sample);
            if let Some(spacings) = &self.spacings {
                sample.failures.keep_least(spacings.len());
            }
        }
        self.population.values_at(&mut sample.failures.values);
        if self.sharing < size {
            self.follow_each(stream, sample);
        }
        if let Some(rounding) = recording.rounding.filter(|_| !sample.failures.is_empty()) {
            rounding.apply(&mut sample.failures, logarithmic.then_some(params.origin));
        }
        let (values, deadline) = (&mut sample.failures.values, recording.timeline.deadline());
        if let Some(time) = deadline {
            values.iter_mut().rev().take_while(|x| **x > time).for_each(|x| *x = time);
        }
        if !sample.failures.counts.is_empty() {
            sample.failures.sort_and_merge();
        }
        let unbroken = size as f64 - sample.failures.total();
        if self.spacings.is_some() && unbroken > 0.0 {
            let end = deadline.or(sample.failures.values.last().copied());
            end.into_iter().for_each(|end| sample.runouts.push(end, unbroken));
        }
    }

    fn ordered_hazards(&self, spacings: &[f64], stream: &mut Stream, out: &mut Vec<f64>) {
        out.resize(spacings.len(), 0.0);
        fill_hazards(stream, out);
        let mut hazard = 0.0;
        for (wait, spacing) in out.iter_mut().zip(spacings) {
            hazard += *wait * spacing;
            *wait = hazard;
        }
        if let [end] = self.at_checks[..] {
            truncate_hazards(out, -(-end).exp_m1());
        }
    }

    fn follow_each(&self, stream: &mut Stream, sample: &mut Observations) {
        let own = &self.source.recording.own;
        OWN.with_borrow_mut(|(lives, between)| {
            lives.resize(self.at_entries.len(), 0.0);
            fill_hazards(stream, lives);
            lives.iter_mut().zip(&self.at_entries).for_each(|(life, entry)| *life += entry);
            self.population.values_at(lives);
            own.pass(lives, between, sample);
        });
        for ((time, count), &hazard) in own.once.iter().zip(&self.at_once) {
            let failed = failing(count as u64, hazard, stream) as f64;
            sample.intervals.push(f64::NEG_INFINITY, time, failed);
            if failed < count {
                sample.runouts.push(time, count - failed);
            }
        }
        sample.failures.values.sort_unstable_by(f64::total_cmp);
        sample.runouts.sort_and_merge();
    }
}

/// The cumulative hazards at times that may be infinite.
fn hazards(population: &dyn Population, times: &[f64]) -> Vec<f64> {
    let mut finite = Vec::from_iter(times.iter().copied().filter(|time| time.is_finite()));
    population.hazards_at(&mut finite);
    let mut found = finite.into_iter();
    let at = |time: &f64| if time.is_finite() { found.next() } else { Some(time.max(0.0)) };
    times.iter().filter_map(at).collect()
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
