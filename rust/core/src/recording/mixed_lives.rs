//! Lives from a population of two parts, some of which may never end.

use super::source::Population;
use crate::{Mixture, Observations};

/// The table has each part's quantiles at these logarithms of its own cumulative hazard.
const LOG_HAZARDS: (f64, f64) = (-25.0, 3.6);
const STEPS: u32 = 1000;
/// A life of this many times the last value of the observed sample counts as endless.
const ENDLESS: f64 = 1e12;

/// A mixture with its quantiles in a table.
pub(crate) struct MixedLives {
    mixture: Mixture,
    /// Ascending places on the axis, and the logarithm of the cumulative hazard at each.
    places: Vec<f64>,
    log_hazards: Vec<f64>,
    last: f64,
    endless: f64,
}

impl MixedLives {
    /// `last` is the largest value of the sample that is imitated.
    pub fn new(mixture: Mixture, last: f64) -> Self {
        let (Mixture { kind, form, parts, .. }, (low, high)) = (mixture, LOG_HAZARDS);
        let level = |step: u32| (low + (high - low) * f64::from(step) / f64::from(STEPS)).exp();
        let mut variates: Vec<f64> = (0..=STEPS).map(level).collect();
        form.quantiles_of_hazards(&mut variates);
        let mut places = vec![];
        for part in (0..2).filter(|&part| parts.can_fail(part)) {
            places.extend(variates.iter().map(|z| parts.centres[part] + parts.spreads[part] * z));
        }
        places.sort_by(f64::total_cmp);
        let mut log_hazards = places.clone();
        parts.hazards_at(kind, form, &mut log_hazards);
        log_hazards.iter_mut().for_each(|hazard| *hazard = hazard.ln());
        let size = last.abs() + if mixture.logarithmic { 0.0 } else { parts.spreads[0] };
        MixedLives { mixture, places, log_hazards, last, endless: ENDLESS * size }
    }

    /// A recording that would wait for every failure gives up on those that never come. They
    /// become runouts at the end of the observed sample, or of this one if that is later.
    pub fn stop_the_endless(&self, sample: &mut Observations) {
        let (mut waiting, mut end, limit) = (0.0, self.last, 0.5 * self.endless);
        for rows in [&mut sample.failures, &mut sample.runouts] {
            let kept = rows.values.partition_point(|&value| value < limit);
            waiting += (kept..rows.values.len()).map(|row| rows.count(row)).sum::<f64>();
            rows.values.truncate(kept);
            rows.counts.truncate(kept);
            end = rows.values.last().map_or(end, |value| value.max(end));
        }
        if waiting > 0.0 {
            sample.runouts.push(end, waiting);
        }
        for (lower, upper) in sample.intervals.lower.iter_mut().zip(&mut sample.intervals.upper) {
            if *lower >= limit {
                (*lower, *upper) = (end, f64::INFINITY);
            }
        }
    }
}

impl Population for MixedLives {
    fn hazards_at(&self, values: &mut [f64]) {
        let Mixture { kind, form, logarithmic, parts } = self.mixture;
        if logarithmic {
            values.iter_mut().for_each(|value| *value = value.max(0.0).ln());
        }
        parts.hazards_at(kind, form, values);
    }

    fn values_at(&self, hazards: &mut [f64]) {
        for hazard in hazards {
            let wanted = hazard.ln();
            let above = self.log_hazards.partition_point(|&known| known < wanted).max(1);
            let Some(&higher) = self.log_hazards.get(above) else {
                *hazard = self.endless;
                continue;
            };
            let back = ((higher - wanted) / (higher - self.log_hazards[above - 1])).min(1.0);
            let y = self.places[above] - back * (self.places[above] - self.places[above - 1]);
            *hazard = if self.mixture.logarithmic { y.max(-700.0).exp() } else { y };
            *hazard = hazard.min(self.endless);
        }
    }
}
