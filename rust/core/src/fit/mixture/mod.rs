//! Fits two parts to a sample: the best of several local maxima of a guarded likelihood.

mod climb;
mod likelihood;
mod points;
mod starts;

use climb::{Climber, Landscape, Peak, Pin};
use points::Points;
use starts::Outline;

use super::paper::Line;
use crate::families::mixture::CERTAIN;
use crate::{Error, Form, Kind, Observations, Parts, Result, Runtime};

/// The gains at which a climb ends: from any start, and from the best.
const ROUGH: f64 = 2e-3;
const FINE: f64 = 1e-11;
/// A second part must raise the log-likelihood by this much to count as found.
const LEAST_GAIN: f64 = 1e-6;
/// The stiffness of a pin for each failure: while it draws the parts over, and then to hold them.
/// A failure gives at most one unit of information on the log hazard.
const SLACK: f64 = 0.3;
const TAUT: f64 = 30.0;
const MOST_PEAKS_PINNED: usize = 3;

/// Working memory, and what the last search found.
#[derive(Default)]
pub(crate) struct MixtureFitter {
    climber: Climber,
    points: Points,
    /// What the starts are tried on, if the sample is large.
    summary: Option<Points>,
    peaks: Vec<Peak>,
}

/// The best two parts on paper.
pub(crate) struct Found {
    pub parts: Parts,
    /// How far the guarded log-likelihood lies above that of the single line.
    pub gain: f64,
    kind: Kind,
    form: Form,
    height: f64,
    outline: Outline,
}

impl MixtureFitter {
    /// `single` is the best line through the `plotted` sample.
    pub fn fit(
        &mut self,
        (kind, form): (Kind, Form),
        plotted: &Observations,
        single: Line,
        runtime: &Runtime,
    ) -> Result<Found> {
        let MixtureFitter { climber, points, summary, peaks } = self;
        points.load(plotted, false);
        *summary = Points::is_worth_thinning(plotted).then(|| {
            let mut summary = Points::default();
            summary.load(plotted, true);
            summary
        });
        let whole = Landscape { kind, form, points, pin: None };
        let rough = Landscape { points: summary.as_ref().unwrap_or(points), ..whole };
        let outline = Outline::new(form, single, rough.points);
        peaks.clear();
        for start in outline.starts(kind) {
            runtime.check()?;
            peaks.extend(climber.climb(rough, start, ROUGH, peaks));
        }
        peaks.sort_by(|a, b| b.height.total_cmp(&a.height));
        let alone = Parts::alone(single.centre, single.spread, CERTAIN);
        let floor = climber.likelihood.terms(kind, form, points, &alone).value;
        let top = peaks.first().and_then(|peak| climber.climb(whole, peak.parts, FINE, &[]));
        let Peak { parts, height } = top
            .filter(|peak| peak.height > floor + LEAST_GAIN)
            .unwrap_or(Peak { parts: alone, height: floor });
        let found = Found { parts, gain: height - floor, kind, form, height, outline };
        if found.gain.is_finite() { Ok(found) } else { Err(Error::Numerical) }
    }

    /// What the guard took off the log-likelihood of the last fit.
    pub fn penalty(&mut self, found: &Found) -> f64 {
        let Found { kind, form, parts, height, .. } = found;
        self.climber.likelihood.terms(*kind, *form, &self.points, parts).value - height
    }

    /// After `fit`: the likeliest parts with this cumulative `hazard` at a `place`, and the signed
    /// root of their deviance, which is positive if the fit itself has less hazard there.
    pub fn pinned(&mut self, found: &Found, place: f64, hazard: f64) -> Result<(f64, Parts)> {
        let MixtureFitter { climber, points, summary, peaks } = self;
        let Found { kind, form, ref outline, .. } = *found;
        let pin = |stiffness: f64| Pin {
            place,
            log_hazard: hazard.ln(),
            stiffness: stiffness * points.failed(),
        };
        let taut = Landscape { kind, form, points, pin: Some(pin(TAUT)) };
        let rough = summary.as_ref().unwrap_or(points);
        let slack = Landscape { points: rough, pin: Some(pin(SLACK)), ..taut };
        let free = peaks.iter().take(MOST_PEAKS_PINNED).map(|peak| peak.parts);
        let mut drawn: Vec<Peak> = vec![];
        for start in free.chain(outline.starts_at(kind, pin(SLACK))) {
            drawn.extend(climber.climb(slack, start, ROUGH, &drawn));
        }
        drawn.sort_by(|a, b| b.height.total_cmp(&a.height));
        // Tightening can only lower a peak, so those already below the best need none.
        let (mut best, mut lost) = (None::<Peak>, 0.0);
        for peak in &drawn {
            if best.is_some() && drawn[0].height - peak.height > lost - ROUGH {
                break;
            }
            let held = climber.climb(Landscape { points: rough, ..taut }, peak.parts, 1e-4, &[]);
            if let Some(held) = held.filter(|x| best.is_none_or(|best| x.height > best.height)) {
                (best, lost) = (Some(held), drawn[0].height - held.height);
            }
        }
        if summary.is_some() {
            best = best.and_then(|peak| climber.climb(taut, peak.parts, 1e-4, &[]));
        }
        let best = best.ok_or(Error::Numerical)?;
        let mut own = [place];
        found.parts.hazards_at(kind, form, &mut own);
        let root = (2.0 * (found.height - best.height)).max(0.0).sqrt();
        Ok((root.copysign(hazard - own[0]), best.parts))
    }
}
