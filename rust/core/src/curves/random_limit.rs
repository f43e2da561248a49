//! The likelihood with each specimen's fatigue limit integrated out.
//!
//! The integral runs over t = ln((stress - limit) / limit), where both the limit's density and
//! the life's are smooth, and only over the stretch in which neither is negligible. So it stays
//! accurate however narrow either is. With the nodes held still, the gradient is the mean of the
//! nodes' gradients, and the Hessian the mean of theirs plus their gradients' covariance.

use std::f64::consts::{FRAC_1_SQRT_2, PI};
use std::sync::LazyLock;

use super::likelihood::reduced;
use super::rows::{FAR_OUT, RowTerms, one_limit};
use super::*;
use crate::numerics::gauss::LN_SQRT_2PI;
use crate::numerics::simd::*;

const NODES: usize = 32;
/// What lies this far below the peak of the log integrand is left out.
const DEPTH: f64 = 23.0;
const WIDEST: f64 = 60.0;

/// Gauss-Legendre nodes on (0, 1), and their weights.
static RULE: LazyLock<[(f64, f64); NODES]> = LazyLock::new(|| {
    std::array::from_fn(|node| {
        let (mut x, mut slope) = (libm::cos(PI * (node as f64 + 0.75) / (NODES as f64 + 0.5)), 1.0);
        for _ in 0..6 {
            let (before, value) = (2..=NODES).fold((1.0, x), |(before, last), order| {
                let k = order as f64;
                (last, ((2.0 * k - 1.0) * x * last - (k - 1.0) * before) / k)
            });
            slope = NODES as f64 * (x * value - before) / (x * x - 1.0);
            x -= value / slope;
        }
        (0.5 * (1.0 - x), 1.0 / ((1.0 - x * x) * slope * slope))
    })
});

/// One specimen under one set of parameters.
struct Integrand {
    form: Form,
    ln_stress: f64,
    limits: (f64, f64),
    at: Coefficients,
    sigma: f64,
    limit_sigma: f64,
}

/// ln(1 + e^t), which is ln(stress / limit).
fn softplus(t: f64) -> f64 {
    t.max(0.0) + (-t.abs()).exp().ln_1p()
}

/// The inverse of `softplus`.
fn node_at(depth: f64) -> f64 {
    if depth > 0.0 { depth.min(WIDEST).exp_m1().ln().max(-WIDEST) } else { -WIDEST }
}

impl Integrand {
    /// The node at which the limit has this standard score. Nodes rise as the limit falls.
    fn at_score(&self, score: f64) -> f64 {
        node_at(self.ln_stress - self.at[BEND] - score * self.limit_sigma)
    }

    /// The node at which a log life has the residual `z`.
    fn at_residual(&self, life: f64, z: f64) -> f64 {
        let ln_excess = (life - z * self.sigma - self.at[INTERCEPT]) / self.at[SLOPE];
        -node_at(self.ln_stress - ln_excess)
    }

    fn score(&self, ln_ratio: f64) -> f64 {
        (self.ln_stress - ln_ratio - self.at[BEND]) / self.limit_sigma
    }

    /// Roughly how far the log integrand at a node lies below the most that it could be.
    fn deficit(&self, t: f64) -> f64 {
        let ln_ratio = softplus(t);
        let centre = self.at[INTERCEPT] + self.at[SLOPE] * (self.ln_stress - ln_ratio + t);
        let z = (centre.clamp(self.limits.0, self.limits.1) - centre) / self.sigma;
        let own = if self.form == Form::Normal { 0.5 * z * z } else { z.min(600.0).exp_m1() - z };
        own + 0.5 * self.score(ln_ratio).powi(2)
    }

    /// Sets the ends of the panels. Below the first, a runout is sure to last.
    fn panels(&self, ends: &mut Vec<f64>) {
        let (lower, upper) = self.limits;
        let by_limit = self.at_score(0.0);
        let longer = if upper.is_finite() { upper } else { lower };
        let by_life = self.at_residual(longer, 0.0);
        let guesses = [by_limit, by_life, 0.5 * (by_limit + by_life)];
        let depth = DEPTH + guesses.map(|t| self.deficit(t)).into_iter().fold(1e4, f64::min);
        let radius = (2.0 * depth).sqrt();
        // The extreme value's long lower tail takes a panel of its own.
        let marks: &[f64] = if self.form == Form::Normal {
            &[-radius, radius]
        } else {
            &[-depth - 1.0, -3.0, (depth + 5.0).ln()]
        };
        // Residuals rise with the node, so the longer life enters the range first.
        let first = self.at_residual(longer, marks[0]).max(self.at_score(radius));
        let last = self.at_residual(lower, marks[marks.len() - 1]).min(self.at_score(-radius));
        ends.clear();
        ends.push(first);
        if lower < upper && upper.is_finite() || marks.len() > 2 {
            let lives = [lower, upper].into_iter().take(if lower < upper { 2 } else { 1 });
            let inner = lives
                .filter(|life| life.is_finite())
                .flat_map(|life| marks.iter().map(move |&z| self.at_residual(life, z)));
            ends.extend(inner.filter(|&t| first < t && t < last));
            ends.sort_unstable_by(f64::total_cmp);
        }
        ends.push(last.max(first + 1e-9));
    }

    /// The chance that the limit lies beyond a node, with its derivatives; none is a logarithm.
    fn beyond(&self, t: f64) -> Terms {
        let (v, rate) = (self.score(softplus(t)), self.limit_sigma.recip());
        let density = (-0.5 * v * v - LN_SQRT_2PI).exp();
        let mut terms = Terms { value: 0.5 * libm::erfc(v * FRAC_1_SQRT_2), ..Terms::default() };
        (terms.gradient[BEND], terms.gradient[SPREAD]) = (density * rate, density * v);
        terms.hessian[BEND][BEND] = -density * v * rate * rate;
        terms.hessian[SPREAD][BEND] = density * (1.0 - v * v) * rate;
        terms.hessian[SPREAD][SPREAD] = density * (1.0 - v * v) * v;
        terms
    }
}

#[derive(Default)]
pub(super) struct RandomLimit {
    ends: Vec<f64>,
    /// For each node: t, and then ln(stress - limit).
    regressors: Vec<f64>,
    weights: Vec<f64>,
    scores: Vec<f64>,
    rows: RowTerms,
}

impl RandomLimit {
    pub fn terms(&mut self, form: Form, specimens: &Specimens, at: &Coefficients) -> Terms {
        let mut total = Terms::default();
        // A limit makes sense only where life falls with stress.
        if at[SLOPE] >= 0.0 {
            return Terms { value: f64::NEG_INFINITY, ..total };
        }
        let (sigma, limit_sigma) = (at[LN_SIGMA].exp(), at[SPREAD].exp());
        for row in 0..specimens.len() {
            let (ln_stress, limits) = (specimens.stress[row].ln(), specimens.limits(row));
            self.add(
                &Integrand { form, ln_stress, limits, at: *at, sigma, limit_sigma },
                &mut total,
            );
        }
        total.value -= specimens.exact as f64 * at[LN_SIGMA];
        total.gradient[LN_SIGMA] -= specimens.exact as f64;
        total.mirrored()
    }

    fn add(&mut self, integrand: &Integrand, total: &mut Terms) {
        integrand.panels(&mut self.ends);
        self.regressors.clear();
        self.weights.clear();
        for panel in self.ends.windows(2) {
            let width = panel[1] - panel[0];
            self.regressors.extend(RULE.iter().map(|node| panel[0] + width * node.0));
            self.weights.extend(RULE.iter().map(|node| width * node.1));
        }
        let ((lower, upper), count) = (integrand.limits, self.weights.len());
        self.scores.resize(count, 0.0);
        self.rows.z.resize(count, 0.0);
        self.rows.upper.resize(if lower < upper && upper.is_finite() { count } else { 0 }, 0.0);
        place_nodes(self, integrand);
        self.rows.evaluate(integrand.form, if lower == upper { count } else { 0 });
        let sure =
            if upper.is_finite() { Terms::default() } else { integrand.beyond(self.ends[0]) };
        // The sums are relative to e^peak, so that an outlier's likelihood cannot underflow.
        let least_peak = if upper.is_finite() { -FAR_OUT } else { sure.value.ln().max(-600.0) };
        let (peak, sums) = sum_nodes(self, integrand, least_peak);
        let factor = if upper.is_finite() { 0.0 } else { (-peak).exp() };
        let chance = sums.value + factor * sure.value;
        let share = chance.recip();
        let mean: Coefficients =
            std::array::from_fn(|j| (sums.gradient[j] + factor * sure.gradient[j]) * share);
        total.value += peak + chance.ln();
        for j in 0..TERMS {
            total.gradient[j] += mean[j];
            for k in 0..=j {
                let second = sums.hessian[j][k] + factor * sure.hessian[j][k];
                total.hessian[j][k] += second * share + mean[j] * mean[k];
            }
        }
    }
}

kernel! {
    fn place_nodes(simd, nodes: &mut RandomLimit, integrand: &Integrand) {
        let Integrand { ln_stress, limits, at, sigma, limit_sigma, .. } = *integrand;
        let (rate, limit_rate) = (sigma.recip(), limit_sigma.recip());
        for window in windows(simd, nodes.weights.len()) {
            let t = window.load(&nodes.regressors);
            let odds = exp(t);
            let ln_limit = -ln_near_one(odds + 1.0, odds) + ln_stress;
            // The last factor is the derivative of ln(limit) in t.
            let weight = window.load(&nodes.weights) * limit_rate * (odds / (odds + 1.0));
            let centre = (ln_limit + t).mul_add(at[SLOPE], at[INTERCEPT]);
            window.store(ln_limit + t, &mut nodes.regressors);
            window.store(weight, &mut nodes.weights);
            window.store((ln_limit - at[BEND]) * limit_rate, &mut nodes.scores);
            window.store(((-centre + limits.0) * rate).max(-FAR_OUT), &mut nodes.rows.z);
            if !nodes.rows.upper.is_empty() {
                window.store((-centre + limits.1) * rate, &mut nodes.rows.upper);
            }
        }
    }
}

kernel! {
    /// The peak of the log integrand, and the integral with its derivatives over e^peak.
    fn sum_nodes(simd, nodes: &RandomLimit, integrand: &Integrand, least_peak: f64) -> (f64, Terms) {
        let zero = Lanes::splat(simd, 0.0);
        let (rate, limit_rate) = (zero + integrand.sigma.recip(), zero + integrand.limit_sigma.recip());
        let mut peak = zero + least_peak;
        for window in windows(simd, nodes.weights.len()) {
            let v = window.load(&nodes.scores);
            peak = peak.max((v * v).mul_add(-0.5, window.load(nodes.rows.values())));
        }
        let peak = peak.reduce_max();
        let (mut value, mut gradient, mut hessian) = (zero, [zero; TERMS], [[zero; TERMS]; TERMS]);
        for window in windows(simd, nodes.weights.len()) {
            let (life, v) = (nodes.rows.load(window), window.load(&nodes.scores));
            let limit = one_limit([v, v * v * -0.5, v, zero + 1.0]);
            let height = life.value + limit.value - (peak + LN_SQRT_2PI);
            let matters = height.simd_gt(-200.0);
            let (weight, along) = (exp(height) * window.load(&nodes.weights), window.load(&nodes.regressors) * rate);
            let first =
                [life.shift * rate, life.shift * along, limit.shift * limit_rate, life.stretch, limit.stretch - 1.0];
            let mut second = [[zero; TERMS]; TERMS];
            second[INTERCEPT][INTERCEPT] = life.shift_shift * rate * rate;
            second[SLOPE][INTERCEPT] = life.shift_shift * rate * along;
            second[SLOPE][SLOPE] = life.shift_shift * along * along;
            second[LN_SIGMA][INTERCEPT] = life.shift_stretch * rate;
            second[LN_SIGMA][SLOPE] = life.shift_stretch * along;
            second[LN_SIGMA][LN_SIGMA] = life.stretch_stretch;
            second[BEND][BEND] = limit_rate * limit_rate;
            second[SPREAD][BEND] = limit.shift_stretch * limit_rate;
            second[SPREAD][SPREAD] = limit.stretch_stretch;
            value += weight;
            for j in 0..TERMS {
                gradient[j] += matters.select(weight * first[j], zero);
                for k in 0..TERMS {
                    if k <= j {
                        hessian[j][k] += matters.select(weight * (second[j][k] - first[j] * first[k]), zero);
                    }
                }
            }
        }
        (peak, reduced(value, gradient, hessian))
    }
}
