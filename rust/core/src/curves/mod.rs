//! Life against stress: ln(life) = μ(stress) + σ(stress)·ε. Also staircase tests.

mod climb;
mod likelihood;
mod measure;
mod random_limit;
mod replicas;
mod rows;
mod staircase;
mod weighing;

pub use climb::{Estimate, Summit};
pub use measure::CurveMeasure;
pub use replicas::{Reading, TestPlan};
pub use staircase::{Staircase, Tally};
pub use weighing::Proposal;

use crate::Form;

/// A curve's parameters, in the order of the constants below.
pub type Coefficients = [f64; TERMS];

const TERMS: usize = 5;
const INTERCEPT: usize = 0;
const SLOPE: usize = 1;
/// The square's coefficient, the fatigue limit, or the mean of its logarithm.
const BEND: usize = 2;
const LN_SIGMA: usize = 3;
/// The slope of ln σ along the axis, or the logarithm of the deviation of ln(limit).
const SPREAD: usize = 4;

/// How μ depends on the stress.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Relation {
    /// a + b·x + c·x², along the axis x.
    Polynomial,
    /// a + b·x + c·sag, with the sag of some bent curve given in place of each stress.
    Bent,
    /// a + b·ln((stress - limit) / (1 - limit)).
    Limit,
    /// a + b·ln(stress - limit), where each specimen has a lognormal limit of its own.
    RandomLimit,
}

/// A model, and which of its parameters are to be estimated.
#[derive(Clone, Copy, Debug)]
pub struct Curve {
    /// The distribution of ε.
    pub form: Form,
    /// The form of μ.
    pub relation: Relation,
    /// The others keep the values that they start with.
    pub free: [bool; TERMS],
    /// The least value of each parameter.
    pub floors: Coefficients,
    /// The mean and the precision of a normal prior on each; a precision of 0 is none.
    pub priors: [(f64, f64); TERMS],
}

/// A stress, as the relations read it.
#[derive(Clone, Copy, Debug)]
pub struct Level {
    /// Its place on the axis, which should be centred and of a size near 1.
    pub axis: f64,
    /// The stress over a central one.
    pub stress: f64,
}

/// The statement that a given share has failed by some life at some level.
#[derive(Clone, Copy, Debug)]
pub struct Anchor {
    /// Where.
    pub level: Level,
    /// The logarithm of the life.
    pub life: f64,
    /// -ln(1 - share).
    pub hazard: f64,
}

/// Specimens with the limits of their log lives: exact ones first, then runouts, then intervals.
#[derive(Clone, Debug, Default)]
pub struct Specimens {
    axis: Vec<f64>,
    stress: Vec<f64>,
    lower: Vec<f64>,
    /// For the intervals alone.
    upper: Vec<f64>,
    exact: usize,
}

impl Specimens {
    /// Equal limits are an exact life, and an infinite upper limit is a runout.
    pub fn new(levels: &[Level], lower: &[f64], upper: &[f64]) -> Self {
        let mut specimens = Specimens::default();
        specimens.set(levels, lower, upper);
        specimens
    }

    fn set(&mut self, levels: &[Level], lower: &[f64], upper: &[f64]) {
        for column in [&mut self.axis, &mut self.stress, &mut self.lower, &mut self.upper] {
            column.clear();
        }
        let rows = || levels.iter().zip(lower.iter().zip(upper));
        for (&level, (&life, _)) in rows().filter(|(_, (lower, upper))| lower == upper) {
            self.push(level, life);
        }
        self.exact = self.len();
        let open = |(_, (lower, upper)): &(_, (&f64, &f64))| lower != upper && upper.is_infinite();
        for (&level, (&life, _)) in rows().filter(open) {
            self.push(level, life);
        }
        if self.len() < levels.len() {
            for (&level, (&lower, &upper)) in rows().filter(|row| !open(row) && row.1.0 != row.1.1)
            {
                self.push(level, lower);
                self.upper.push(upper);
            }
        }
    }

    fn push(&mut self, level: Level, lower: f64) {
        self.axis.push(level.axis);
        self.stress.push(level.stress);
        self.lower.push(lower);
    }

    fn len(&self) -> usize {
        self.lower.len()
    }

    fn first_interval(&self) -> usize {
        self.len() - self.upper.len()
    }

    fn level(&self, row: usize) -> Level {
        Level { axis: self.axis[row], stress: self.stress[row] }
    }

    fn limits(&self, row: usize) -> (f64, f64) {
        let lower = self.lower[row];
        match row.checked_sub(self.first_interval()) {
            Some(interval) => (lower, self.upper[interval]),
            None => (lower, if row < self.exact { lower } else { f64::INFINITY }),
        }
    }
}

impl Curve {
    /// Adds the logarithm of the priors, less its constant.
    fn add_priors(&self, at: &Coefficients, terms: &mut Terms) {
        for (j, &(mean, precision)) in self.priors.iter().enumerate() {
            terms.value -= 0.5 * precision * (at[j] - mean).powi(2);
            terms.gradient[j] -= precision * (at[j] - mean);
            terms.hessian[j][j] += precision;
        }
    }

    /// What the slope multiplies; -∞ at or below the limit. A random limit is taken at its median.
    fn regressor(&self, bend: f64, level: Level) -> f64 {
        match self.relation {
            Relation::Polynomial | Relation::Bent => level.axis,
            Relation::Limit => ((level.stress - bend).max(0.0) / (1.0 - bend)).ln(),
            Relation::RandomLimit => (level.stress - bend.exp()).max(0.0).ln(),
        }
    }

    /// μ and σ at a level. μ is infinite at or below the limit.
    fn centre_and_spread(&self, at: &Coefficients, level: Level) -> (f64, f64) {
        let x = self.regressor(at[BEND], level);
        let bend = match self.relation {
            Relation::Polynomial => x * x,
            Relation::Bent => level.stress,
            _ => 0.0,
        };
        let growth = if self.relation == Relation::RandomLimit { 0.0 } else { at[SPREAD] };
        let centre = at[INTERCEPT] + at[SLOPE] * x + at[BEND] * bend;
        (
            if x.is_finite() { centre } else { f64::INFINITY },
            (at[LN_SIGMA] + growth * level.axis).exp(),
        )
    }
}

/// A log-likelihood with its gradient and minus its Hessian.
#[derive(Clone, Copy, Default)]
struct Terms {
    value: f64,
    gradient: Coefficients,
    hessian: [Coefficients; TERMS],
}

impl Terms {
    /// Completes the Hessian from its lower triangle.
    fn mirrored(mut self) -> Self {
        for row in 0..TERMS {
            for column in 0..row {
                self.hessian[column][row] = self.hessian[row][column];
            }
        }
        self
    }
}
