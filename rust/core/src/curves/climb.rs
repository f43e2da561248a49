//! Newton's method on a curve's likelihood, with floors, and if wanted through an anchor.

use super::likelihood::Likelihood;
use super::*;

const MOST_STEPS: usize = 200;
/// In units of σ, a step is short below this. A long step that gains nothing shows a level ridge.
const SHORT: f64 = 0.02;
const NO_GAIN: f64 = 1e-9;
/// A σ below e to this power means that the curve passes through the failures.
const COLLAPSED: f64 = -25.0;

/// How a climb ended.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Summit {
    /// At a maximum.
    Maximum,
    /// At a maximum with some parameter on its floor.
    Edge,
    /// On a ridge: the likelihood has reached its bound, but no one curve has it.
    Ridge,
    /// The likelihood has no bound, or could not be computed.
    Lost,
}

/// Where a climb ended.
#[derive(Clone, Copy, Debug)]
pub struct Estimate {
    /// The parameters.
    pub at: Coefficients,
    /// The log-likelihood of the log lives.
    pub loglik: f64,
    /// Whether this is a maximum.
    pub summit: Summit,
}

/// A place on the way, with the intercept's derivatives if an anchor sets it.
struct Foothold {
    at: Coefficients,
    terms: Terms,
    follows: Coefficients,
}

pub(super) struct Climber {
    pub likelihood: Likelihood,
    anchored: Likelihood,
    /// The climb ends with a step that gains less than this, and so errs by about its square.
    tolerance: f64,
}

impl Curve {
    /// The maximum likelihood, among the curves through `anchor` if there is one. Where the
    /// intercept of `start` is NaN, it and a free slope and σ start from least squares.
    pub fn fit(
        &self,
        specimens: &Specimens,
        start: Coefficients,
        anchor: Option<Anchor>,
    ) -> Estimate {
        let start = if start[INTERCEPT].is_nan() { self.rough(specimens, start) } else { start };
        Climber::new(1e-10).climb(self, specimens, start, anchor)
    }

    /// Minus the Hessian of the log-likelihood and the priors.
    pub fn information(&self, specimens: &Specimens, at: &Coefficients) -> [Coefficients; TERMS] {
        let mut terms = Likelihood::default().terms(self, specimens, at);
        self.add_priors(at, &mut terms);
        terms.hessian
    }

    /// The logarithm of the chance of outlasting each log life at its level.
    pub fn log_survivals(&self, at: &Coefficients, levels: &[Level], lives: &[f64]) -> Vec<f64> {
        let mut likelihood = Likelihood::default();
        let survival = |(&level, &life)| likelihood.survival(self, level, life, at).value.min(0.0);
        levels.iter().zip(lives).map(survival).collect()
    }

    /// A line through the bulk of the specimens that leaves none far out in a tail.
    fn rough(&self, specimens: &Specimens, mut at: Coefficients) -> Coefficients {
        let point = |row: usize| {
            let (lower, upper) = specimens.limits(row);
            let middle = 0.5 * (lower + upper);
            let life = [middle, lower, upper].into_iter().find(|life| life.is_finite())?;
            let x = self.regressor(at[BEND], specimens.level(row));
            x.is_finite().then_some((x, life))
        };
        let points: Vec<(f64, f64)> = (0..specimens.len()).filter_map(point).collect();
        let mean = |of: &dyn Fn(f64, f64) -> f64| {
            points.iter().map(|&(x, y)| of(x, y)).sum::<f64>() / points.len() as f64
        };
        let (x0, y0) = (mean(&|x, _| x), mean(&|_, y| y));
        if self.free[SLOPE] {
            at[SLOPE] = mean(&|x, y| (x - x0) * (y - y0)) / mean(&|x, _| (x - x0).powi(2));
        }
        at[INTERCEPT] = y0 - at[SLOPE] * x0;
        if self.free[LN_SIGMA] {
            let residual = |x: f64, y: f64| y - y0 - at[SLOPE] * (x - x0);
            let widest = points.iter().map(|&(x, y)| residual(x, y).abs()).fold(0.0, f64::max);
            let sigma = mean(&|x, y| residual(x, y).powi(2)).sqrt().max(0.25 * widest);
            at[LN_SIGMA] = if sigma > 1e-9 { sigma.ln() } else { 0.0 };
        }
        at
    }
}

impl Climber {
    pub fn new(tolerance: f64) -> Self {
        Climber { likelihood: Likelihood::default(), anchored: Likelihood::default(), tolerance }
    }

    pub fn climb(
        &mut self,
        curve: &Curve,
        specimens: &Specimens,
        start: Coefficients,
        anchor: Option<Anchor>,
    ) -> Estimate {
        let Some(mut here) = self.foothold(curve, specimens, start, anchor) else {
            return Estimate { at: start, loglik: f64::NAN, summit: Summit::Lost };
        };
        let mut free = curve.free;
        free[INTERCEPT] &= anchor.is_none();
        let mut gain = f64::INFINITY;
        for _ in 0..MOST_STEPS {
            let (mut step, definite) = step_above_floors(&here, free, &curve.floors);
            gain = dot(&step, &here.terms.gradient);
            let short = definite && length(curve, &here.at, &step) < SHORT;
            step[INTERCEPT] += dot(&step, &here.follows);
            let moved = |part: f64| -> Coefficients {
                std::array::from_fn(|j| (here.at[j] + part * step[j]).max(curve.floors[j]))
            };
            if short && gain < self.tolerance {
                let at = moved(1.0);
                let on_floor = (0..TERMS).any(|j| free[j] && at[j] <= curve.floors[j]);
                let summit = if on_floor { Summit::Edge } else { Summit::Maximum };
                return Estimate { at, loglik: here.terms.value + 0.5 * gain, summit };
            }
            if !short && gain < NO_GAIN {
                break;
            }
            // Close to the top the gain drowns in rounding, and a full step is safe.
            let least = if short && gain < 1e-6 { f64::NEG_INFINITY } else { here.terms.value };
            let longest = longest_part(curve, &here.at, &step);
            let next = (0..40)
                .filter_map(|halvings| {
                    self.foothold(curve, specimens, moved(longest * 0.5_f64.powi(halvings)), anchor)
                })
                .find(|next| next.terms.value > least);
            match next {
                Some(next) if next.at[LN_SIGMA] - next.spread_reach(curve) > COLLAPSED => {
                    here = next
                }
                Some(_) => {
                    return Estimate { at: here.at, loglik: f64::INFINITY, summit: Summit::Lost };
                }
                None => break,
            }
        }
        let summit = if gain < 1e-2 { Summit::Ridge } else { Summit::Lost };
        Estimate { at: here.at, loglik: here.terms.value, summit }
    }

    fn foothold(
        &mut self,
        curve: &Curve,
        specimens: &Specimens,
        mut at: Coefficients,
        anchor: Option<Anchor>,
    ) -> Option<Foothold> {
        let constraint = match anchor {
            Some(anchor) => Some(self.through(curve, anchor, &mut at)?),
            None => None,
        };
        let mut terms = self.likelihood.terms(curve, specimens, &at);
        curve.add_priors(&at, &mut terms);
        let (terms, follows) =
            constraint.map_or((terms, [0.0; TERMS]), |held| terms.holding(&held));
        let sound = terms.value.is_finite() && terms.gradient.iter().all(|slope| slope.is_finite());
        sound.then_some(Foothold { at, terms, follows })
    }

    /// Sets the intercept that takes the curve through the anchor, and gives the survival there.
    fn through(&mut self, curve: &Curve, anchor: Anchor, at: &mut Coefficients) -> Option<Terms> {
        let Anchor { level, life, hazard } = anchor;
        if curve.relation != Relation::RandomLimit {
            let mut z = [hazard];
            curve.form.quantiles_of_hazards(&mut z);
            let (centre, spread) = curve.centre_and_spread(at, level);
            at[INTERCEPT] += life - z[0] * spread - centre;
            return at[INTERCEPT]
                .is_finite()
                .then(|| self.anchored.survival(curve, level, life, at));
        }
        let score = (level.stress.ln() - at[BEND]) / at[SPREAD].exp();
        let can_fail = 0.5 * libm::erfc(-score * std::f64::consts::FRAC_1_SQRT_2);
        if can_fail <= -(-hazard).exp_m1() {
            return None;
        }
        let (mut low, mut high, mut reach) = (f64::NEG_INFINITY, f64::INFINITY, 1.0);
        for _ in 0..60 {
            let survival = self.anchored.survival(curve, level, life, at);
            let excess = ((-survival.value).max(1e-300) / hazard).ln();
            if !excess.is_finite() {
                return None;
            }
            if excess.abs() < 1e-9 || high - low < 1e-10 {
                return Some(survival);
            }
            *(if excess > 0.0 { &mut low } else { &mut high }) = at[INTERCEPT];
            let run = (survival.value / survival.gradient[INTERCEPT]).abs();
            let next = at[INTERCEPT] + (excess.abs() * run).min(reach).copysign(excess);
            at[INTERCEPT] = if low < next && next < high { next } else { 0.5 * (low + high) };
            reach *= 2.0;
        }
        None
    }
}

impl Foothold {
    /// How far ln σ departs from its central value, one unit along the axis.
    fn spread_reach(&self, curve: &Curve) -> f64 {
        if curve.relation == Relation::RandomLimit { 0.0 } else { self.at[SPREAD].abs() }
    }
}

impl Terms {
    /// The terms when the intercept moves so as to keep `held` constant, and how it then moves.
    fn holding(&self, held: &Terms) -> (Terms, Coefficients) {
        let rate = held.gradient[INTERCEPT].recip();
        let (follows, multiplier) =
            (held.gradient.map(|slope| -slope * rate), self.gradient[INTERCEPT] * rate);
        let both = |j: usize, k: usize| self.hessian[j][k] - multiplier * held.hessian[j][k];
        let second = |j: usize, k: usize| {
            let corner = follows[j] * follows[k] * both(INTERCEPT, INTERCEPT);
            both(j, k) + follows[j] * both(INTERCEPT, k) + follows[k] * both(j, INTERCEPT) + corner
        };
        let terms = Terms {
            value: self.value,
            gradient: std::array::from_fn(|j| {
                self.gradient[j] + follows[j] * self.gradient[INTERCEPT]
            }),
            hessian: std::array::from_fn(|j| std::array::from_fn(|k| second(j, k))),
        };
        (terms, follows)
    }

    /// Newton's step in the `moving` parameters, and whether the likelihood is concave in them.
    /// If it is not, each pivot that shows so is made positive, so that the step still goes uphill.
    fn newton_step(&self, moving: [bool; TERMS]) -> (Coefficients, bool) {
        let (mut matrix, mut step, mut definite) = (self.hessian, self.gradient, true);
        let places = |from: usize| (from..TERMS).filter(move |&j| moving[j]);
        let mut inverses = [0.0; TERMS];
        for j in places(0) {
            let least = 1e-11 * self.hessian[j][j].abs() + 1e-200;
            definite &= matrix[j][j] > least;
            inverses[j] = matrix[j][j].abs().max(least).recip();
            let pivot_row = matrix[j];
            for k in places(j + 1) {
                let factor = pivot_row[k] * inverses[j];
                step[k] -= factor * step[j];
                for (entry, above) in matrix[k].iter_mut().zip(pivot_row) {
                    *entry -= factor * above;
                }
            }
        }
        for j in (0..TERMS).rev() {
            let later: f64 = places(j + 1).map(|k| matrix[j][k] * step[k]).sum();
            step[j] = if moving[j] { (step[j] - later) * inverses[j] } else { 0.0 };
        }
        (step, definite)
    }
}

fn dot(left: &Coefficients, right: &Coefficients) -> f64 {
    left.iter().zip(right).map(|(a, b)| a * b).sum()
}

/// A parameter on its floor stays there if the gradient or the step would take it lower.
fn step_above_floors(
    here: &Foothold,
    free: [bool; TERMS],
    floors: &Coefficients,
) -> (Coefficients, bool) {
    let on_floor = |j: usize| here.at[j] <= floors[j];
    let mut moving: [bool; TERMS] =
        std::array::from_fn(|j| free[j] && !(on_floor(j) && here.terms.gradient[j] <= 0.0));
    loop {
        let (step, definite) = here.terms.newton_step(moving);
        match (0..TERMS).find(|&j| on_floor(j) && step[j] < 0.0) {
            Some(j) => moving[j] = false,
            None => return (step, definite),
        }
    }
}

fn length(curve: &Curve, at: &Coefficients, step: &Coefficients) -> f64 {
    // A random limit's σ may be a negligible part of the scatter.
    let rate = if curve.relation == Relation::RandomLimit { 1.0 } else { (-at[LN_SIGMA]).exp() };
    let scaled = |j: usize| step[j].abs() * if j < LN_SIGMA { rate } else { 1.0 };
    (0..TERMS).map(scaled).fold(0.0, f64::max)
}

/// The most of a step that stops at the floors and changes no logarithm by more than 1.
fn longest_part(curve: &Curve, at: &Coefficients, step: &Coefficients) -> f64 {
    let first_logarithm = if curve.relation == Relation::RandomLimit { BEND } else { LN_SIGMA };
    let largest = step[first_logarithm..].iter().fold(1.0, |most, change| change.abs().max(most));
    // A hair beyond the floor, so that rounding cannot leave the parameter just above it.
    let to_floor = |j: usize| (curve.floors[j] - at[j] - 1e-12) / step[j];
    (0..TERMS).filter(|&j| step[j] < 0.0).map(to_floor).fold(largest.recip(), f64::min)
}
