//! Where the search for two parts begins. The same rules serve a sample and its replicas.

use super::climb::{FREE_RATIO, Pin};
use super::points::Points;
use crate::fit::paper::Line;
use crate::{Form, Kind, Parts};

/// The failures in outline, beside the one line that fits them best.
pub(super) struct Outline {
    form: Form,
    single: Line,
    /// Ascending places and counts; an interval stands at its middle.
    failures: Vec<(f64, f64)>,
    failed: f64,
    /// The share that the single line has failing by the last failure.
    reached: f64,
}

impl Outline {
    pub fn new(form: Form, single: Line, points: &Points) -> Outline {
        let middles = points.intervals.iter().map(|(lower, upper, count)| {
            (0.5 * (upper + if lower.is_finite() { lower } else { upper - single.spread }), count)
        });
        let mut failures: Vec<_> = points.failures.iter().chain(middles).collect();
        failures.sort_by(|a, b| a.0.total_cmp(&b.0));
        let last = failures.last().map_or(single.centre, |row| row.0);
        let reached = form.tails_at(&[(last - single.centre) / single.spread])[0][0];
        Outline { form, single, failures, failed: points.failed(), reached: reached.max(1e-9) }
    }

    pub fn starts(&self, kind: Kind) -> Vec<Parts> {
        let (one, single) = (self.failed.recip().min(0.05), self.single);
        match kind {
            Kind::Mixture => {
                let splits = [one, 0.1, 0.3, 0.55, 0.85].map(|cut| self.split(cut));
                let clusters = [(0.1, 0.3), (0.35, 0.65), (0.7, 0.9), (1.0 - 2.0 * one, 1.0)].map(
                    |(from, to)| mixed(self.slice(from, to), single, (to - from) * self.reached),
                );
                // A weak share that has run its course, or a few strays around a narrower bulk.
                let last = if self.reached < 0.9 {
                    let far = Line { centre: single.centre + 2.0 * single.spread, ..single };
                    mixed(self.slice(0.0, 1.0), far, 0.8 * self.reached)
                } else {
                    mixed(self.turned(0.5, 1.5), self.turned(0.5, 0.6), 0.3)
                };
                splits.into_iter().chain(clusters).chain([last]).collect()
            }
            Kind::Competing => {
                [(one, 4.0, 0.8), (0.3, 2.5, 0.6), (0.7, 1.4, 0.3), (1.0, 1.1, 0.13)]
                    .map(|(crossing, wider, narrower)| {
                        let [a, b] = [wider, narrower].map(|factor| {
                            let line = self.turned(crossing, factor);
                            // Each flaw takes about half of the hazard where they cross.
                            Line { centre: line.centre + 0.7 * line.spread, ..line }
                        });
                        mixed(a, b, 0.5)
                    })
                    .into()
            }
            Kind::Limited => [(self.slice(0.0, 1.0), self.reached), (single, self.reached.sqrt())]
                .map(|(line, share)| Parts::alone(line.centre, line.spread, log_odds(share)))
                .into(),
        }
    }

    /// Further starts for a fit whose hazard is pinned: a small part that reaches the pin alone.
    pub fn starts_at(&self, kind: Kind, pin: Pin) -> Vec<Parts> {
        let hazard = pin.log_hazard.exp();
        let through = |spread: f64, hazard: f64| {
            let mut z = [hazard];
            self.form.quantiles_of_hazards(&mut z);
            Line { centre: pin.place - z[0] * spread, spread }
        };
        let (spread, share) = (self.single.spread, -(-hazard).exp_m1());
        match kind {
            Kind::Mixture => vec![
                mixed(through(spread, 1.0), self.single, share),
                mixed(through(3.0 * spread, 3.0 * hazard), self.turned(0.5, 0.8), 0.25),
            ],
            Kind::Competing => vec![mixed(through(3.0 * spread, 0.7 * hazard), self.single, 0.5)],
            Kind::Limited => {
                let line = through(spread, hazard);
                vec![Parts::alone(line.centre, line.spread, log_odds(0.9))]
            }
        }
    }

    /// The failures below a `cut` as one part, and the rest of the items as the other.
    fn split(&self, cut: f64) -> Parts {
        let rest = if self.reached > 0.9 { self.slice(cut, 1.0) } else { self.turned(1.0, 0.7) };
        mixed(self.slice(0.0, cut), rest, cut * self.reached)
    }

    /// The line with the moments of the failures between two shares of their number.
    fn slice(&self, from: f64, to: f64) -> Line {
        let (mut passed, mut sums) = (0.0, [0.0; 3]);
        for &(y, count) in &self.failures {
            let inside = (passed + count).min(to * self.failed) - passed.max(from * self.failed);
            if inside > 0.0 {
                sums = [sums[0] + inside, sums[1] + inside * y, sums[2] + inside * y * y];
            }
            passed += count;
        }
        let (mean, (own_mean, own_deviation)) = (sums[1] / sums[0], self.form.moments());
        let deviation = (sums[2] / sums[0] - mean * mean).max(0.0).sqrt();
        let spread = (deviation / own_deviation).max(self.single.spread / FREE_RATIO);
        Line { centre: mean - own_mean * spread, spread }
    }

    /// The single line with `factor` times the spread, turned about the failure at a share.
    fn turned(&self, share: f64, factor: f64) -> Line {
        let mut passed = 0.0;
        let pivot = self.failures.iter().find(|row| {
            passed += row.1;
            passed >= share * self.failed
        });
        let pivot = pivot.or(self.failures.last()).map_or(self.single.centre, |row| row.0);
        let centre = pivot + (self.single.centre - pivot) * factor;
        Line { centre, spread: self.single.spread * factor }
    }
}

fn mixed(a: Line, b: Line, share: f64) -> Parts {
    let (centres, spreads) = ([a.centre, b.centre], [a.spread, b.spread]);
    Parts { centres, spreads, log_odds: log_odds(share) }
}

fn log_odds(share: f64) -> f64 {
    (share.min(0.95) / (1.0 - share.min(0.95))).ln()
}
