//! Newton's method in a trust region, on the guarded likelihood of two parts.

use super::likelihood::{Likelihood, PARAMETERS, Terms, Vector};
use super::points::Points;
use crate::families::mixture::CERTAIN;
use crate::{Form, Kind, Parts};

/// The likelihood has no limit as a part collapses on one value. So a ratio of the two spreads
/// beyond this costs `PENALTY` times the squared logarithm of the excess.
pub(super) const FREE_RATIO: f64 = 8.0;
const PENALTY: f64 = 4.0;
const LONGEST_STEP: f64 = 1.5;
const MOST_STEPS: usize = 150;

/// Holds the cumulative hazard at one place near a value, as a spring would.
#[derive(Clone, Copy)]
pub(super) struct Pin {
    pub place: f64,
    pub log_hazard: f64,
    pub stiffness: f64,
}

/// A local maximum, and the height there with the penalty and the spring's energy taken off.
#[derive(Clone, Copy)]
pub(super) struct Peak {
    pub parts: Parts,
    pub height: f64,
}

#[derive(Clone, Copy)]
pub(super) struct Landscape<'a> {
    pub kind: Kind,
    pub form: Form,
    pub points: &'a Points,
    pub pin: Option<Pin>,
}

#[derive(Default)]
pub(super) struct Climber {
    pub likelihood: Likelihood,
    /// For the one row at a pin, so that no buffer keeps changing its length.
    at_pin: (Likelihood, Points),
}

impl Climber {
    /// Climbs until a step promises less than `tolerance`. It gives up near a `known` peak that
    /// is higher.
    pub fn climb(
        &mut self,
        land: Landscape,
        mut parts: Parts,
        tolerance: f64,
        known: &[Peak],
    ) -> Option<Peak> {
        let mut terms = self.terms(land, &parts)?;
        let (mut reach, mut damping) = (LONGEST_STEP, 0.0);
        for _ in 0..MOST_STEPS {
            let step = step_within(&terms, reach, &mut damping)?;
            let promise = 0.5 * dot(&step, &terms.gradient);
            if promise < tolerance && (damping < 0.1 || reach < 1e-4 || promise < 1e-3 * tolerance)
            {
                break;
            }
            let trial = moved(parts, &step);
            match self.terms(land, &trial).filter(|next| next.value > terms.value) {
                Some(next) => (parts, terms, reach) = (trial, next, LONGEST_STEP.min(2.0 * reach)),
                None => reach = 0.4 * dot(&step, &step).sqrt(),
            }
            if known.iter().any(|peak| peak.height > terms.value && is_near(&peak.parts, &parts)) {
                return None;
            }
        }
        Some(Peak { parts, height: terms.value })
    }

    /// None where they are not finite.
    fn terms(&mut self, land: Landscape, parts: &Parts) -> Option<Terms> {
        let mut terms = self.likelihood.terms(land.kind, land.form, land.points, parts);
        if land.kind != Kind::Limited {
            penalise(parts, &mut terms);
        }
        if let Some(pin) = land.pin {
            self.add_spring(land, pin, parts, &mut terms);
        }
        let unused: &[usize] = match land.kind {
            Kind::Mixture => &[],
            Kind::Competing => &[4],
            Kind::Limited => &[2, 3],
        };
        for &i in unused {
            terms.hessian.iter_mut().for_each(|row| row[i] = 0.0);
            (terms.gradient[i], terms.hessian[i]) = (0.0, Vector::default());
            terms.hessian[i][i] = 1.0;
        }
        let total = terms.value + terms.hessian.as_flattened().iter().sum::<f64>();
        total.is_finite().then_some(terms)
    }

    fn add_spring(&mut self, land: Landscape, pin: Pin, parts: &Parts, terms: &mut Terms) {
        let (likelihood, point) = &mut self.at_pin;
        point.survivors.clear();
        point.survivors.push(pin.place, 1.0);
        let survival = likelihood.terms(land.kind, land.form, point, parts);
        let gap = (-survival.value).ln() - pin.log_hazard;
        let slope = survival.gradient.map(|slope| slope / survival.value);
        let force = pin.stiffness * gap;
        terms.value -= 0.5 * force * gap;
        for i in 0..PARAMETERS {
            terms.gradient[i] -= force * slope[i];
            for j in 0..=i {
                let bend = -survival.hessian[i][j] / survival.value;
                terms.hessian[i][j] += (pin.stiffness - force) * slope[i] * slope[j] + force * bend;
            }
        }
    }
}

fn penalise(parts: &Parts, terms: &mut Terms) {
    let ratio = parts.spreads[0] / parts.spreads[1];
    let (wider, narrower, ratio) = if ratio > 1.0 { (1, 3, ratio) } else { (3, 1, ratio.recip()) };
    if ratio > FREE_RATIO {
        let excess = (ratio / FREE_RATIO).ln();
        terms.value -= PENALTY * excess * excess;
        terms.gradient[wider] -= 2.0 * PENALTY * excess;
        terms.gradient[narrower] += 2.0 * PENALTY * excess;
        terms.hessian[1][1] += 2.0 * PENALTY;
        terms.hessian[3][3] += 2.0 * PENALTY;
        terms.hessian[3][1] -= 2.0 * PENALTY;
    }
}

fn moved(mut parts: Parts, step: &Vector) -> Parts {
    for part in 0..2 {
        parts.centres[part] += step[2 * part] * parts.spreads[part];
        parts.spreads[part] *= step[2 * part + 1].exp();
    }
    parts.log_odds = (parts.log_odds + step[4]).clamp(-CERTAIN, CERTAIN);
    parts
}

/// Whether the two are much the same, whichever way their parts are numbered.
fn is_near(a: &Parts, b: &Parts) -> bool {
    let is_alike = |i: usize, j: usize| {
        let apart = (a.centres[i] - b.centres[j]).abs() + (a.spreads[i] - b.spreads[j]).abs();
        apart < 0.2 * a.spreads[i]
    };
    (is_alike(0, 0) && is_alike(1, 1) && (a.log_odds - b.log_odds).abs() < 0.3)
        || (is_alike(0, 1) && is_alike(1, 0) && (a.log_odds + b.log_odds).abs() < 0.3)
}

fn dot(a: &Vector, b: &Vector) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// Newton's step, with about the least `damping` that makes it uphill, and no longer than `reach`.
fn step_within(terms: &Terms, reach: f64, damping: &mut f64) -> Option<Vector> {
    let mut next = (*damping / 9.0).max(0.01);
    *damping = 0.0;
    for _ in 0..80 {
        if let Some(step) = solve(terms, *damping) {
            let length = dot(&step, &step).sqrt();
            if length < 2.0 * reach {
                return Some(step.map(|x| x * (reach / length).min(1.0)));
            }
        }
        (*damping, next) = (next, 3.0 * next);
    }
    None
}

/// By the factors L·D·Lᵀ; None unless the damped matrix is positive definite.
fn solve(terms: &Terms, damping: f64) -> Option<Vector> {
    let (mut matrix, mut step) = (terms.hessian, terms.gradient);
    for k in 0..PARAMETERS {
        let pivot = matrix[k][k] + damping;
        if pivot <= 0.0 {
            return None;
        }
        let (rate, column) = (pivot.recip(), matrix.map(|row| row[k]));
        for i in (k + 1..PARAMETERS).rev() {
            let factor = matrix[i][k] * rate;
            for j in k + 1..=i {
                matrix[i][j] -= factor * column[j];
            }
            step[i] -= factor * step[k];
            matrix[i][k] = factor;
        }
        step[k] *= rate;
    }
    for k in (0..PARAMETERS).rev() {
        step[k] -= (k + 1..PARAMETERS).map(|i| matrix[i][k] * step[i]).sum::<f64>();
    }
    Some(step)
}
