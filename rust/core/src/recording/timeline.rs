//! A window that many items share. A draw costs what is seen, however many items there are.

use std::ops::Range;

use rand_distr::{Binomial, Distribution};

use crate::random::Stream;
use crate::{Observations, Rows};

/// A time at which the items on test are looked at.
#[derive(Clone, Copy, Debug)]
pub struct Check {
    /// When.
    pub time: f64,
    /// The share of the sound items that then leave.
    pub leaving: f64,
    /// Whether a failure since the last check was seen as it happened, or is only found now.
    pub watched: bool,
}

/// Ascending checks. Items that outlast them all are watched until they fail, unless a last check
/// at infinity says otherwise.
#[derive(Clone, Debug, Default)]
pub struct Timeline {
    /// The checks.
    pub checks: Vec<Check>,
    /// Whether what the checks find is written as classes, empty ones too.
    pub as_classes: bool,
}

impl Timeline {
    /// At each time, the given share of the sound items leaves.
    pub fn of(exits: &[(f64, f64)], watched: bool) -> Timeline {
        let checks = exits.iter().map(|&(time, leaving)| Check { time, leaving, watched });
        Timeline { checks: checks.collect(), as_classes: false }
    }

    pub(crate) fn is_watched(&self) -> bool {
        self.checks.iter().all(|check| check.watched)
    }

    /// The time by which every item has left the test. No failure is read as later.
    pub(crate) fn deadline(&self) -> Option<f64> {
        self.checks.last().filter(|check| check.leaving >= 1.0).map(|check| check.time)
    }

    /// Whether the only check ends the test.
    pub(crate) fn stops_once(&self) -> bool {
        self.checks.len() == 1 && self.deadline().is_some()
    }

    /// Passes `size` lives through the window. `reached` is the cumulative hazard at each check,
    /// and watched failures are left as their cumulative hazards, in order. Those within one of
    /// the `alike` stretches are only counted.
    pub(crate) fn pass(
        &self,
        size: u64,
        reached: &[f64],
        alike: &[Range<f64>],
        stream: &mut Stream,
        sample: &mut Observations,
    ) {
        let wait = -stream.uniform().ln();
        let mut test = OnTest { sound: size as f64, hazard: 0.0, wait, alike };
        let mut before = f64::NEG_INFINITY;
        for (check, &reached) in self.checks.iter().zip(reached) {
            if check.watched {
                test.watch(reached, stream, &mut sample.failures);
            } else {
                let failed = failing(test.sound as u64, reached - test.hazard, stream) as f64;
                test.sound -= failed;
                if self.as_classes {
                    sample.classes.push(check.time, failed);
                } else {
                    sample.intervals.push(before, check.time, failed);
                }
            }
            (before, test.hazard) = (check.time, reached);
            let leaving = (test.sound * check.leaving + stream.uniform()).floor().min(test.sound);
            if leaving > 0.0 {
                sample.runouts.push(check.time, leaving);
                test.sound -= leaving;
            }
        }
        test.watch(f64::INFINITY, stream, &mut sample.failures);
    }
}

struct OnTest<'a> {
    sound: f64,
    /// The cumulative hazard that each of them has reached.
    hazard: f64,
    /// What they still have to gather, all together, before the next one fails.
    wait: f64,
    /// The stretches that have not yet ended.
    alike: &'a [Range<f64>],
}

impl OnTest<'_> {
    fn watch(&mut self, until: f64, stream: &mut Stream, failures: &mut Rows) {
        while let Some(stretch) = self.alike.first().filter(|stretch| stretch.start < until) {
            let (start, end) = (stretch.start.max(self.hazard), stretch.end.min(until));
            self.watch_each(start, stream, failures);
            let failed = failing(self.sound as u64, end - start, stream) as f64;
            if failed > 0.0 {
                failures.counts.resize(failures.values.len(), 1.0);
                failures.push(start.midpoint(end), failed);
            }
            (self.sound, self.hazard) = (self.sound - failed, end);
            if stretch.end > until {
                break;
            }
            self.alike = &self.alike[1..];
        }
        self.watch_each(until, stream, failures);
        if !failures.counts.is_empty() {
            failures.counts.resize(failures.values.len(), 1.0);
        }
    }

    fn watch_each(&mut self, until: f64, stream: &mut Stream, failures: &mut Rows) {
        while self.sound > 0.0 {
            let next = self.hazard + self.wait / self.sound;
            if next > until {
                self.wait -= (until - self.hazard) * self.sound;
                return;
            }
            failures.values.push(next);
            (self.sound, self.hazard, self.wait) = (self.sound - 1.0, next, -stream.uniform().ln());
        }
    }
}

/// How many of the `items` fail while they gather this much hazard.
pub(super) fn failing(items: u64, hazard: f64, stream: &mut Stream) -> u64 {
    let share = (-(-hazard).exp_m1()).clamp(0.0, 1.0);
    if items == 1 {
        return u64::from(stream.uniform() < share);
    }
    Binomial::new(items, share).map_or(0, |binomial| binomial.sample(stream))
}
