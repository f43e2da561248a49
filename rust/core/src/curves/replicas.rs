//! Runs a test again: a curve's lives, each seen through its own specimen's window.

use super::*;
use crate::numerics::simd::ln_in_place;
use crate::random::Stream;

/// How a failure between two marks of its specimen's clock is written down.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Reading {
    /// As if it were exact, at the middle.
    Rounded,
    /// As the interval between them.
    Inspected,
    /// The same, on a clock that shows ln(life).
    InspectedAtRatios,
}

/// What each specimen was tested at, and what could have been seen of it.
#[derive(Clone, Debug)]
pub struct TestPlan {
    /// Its stress.
    pub levels: Vec<Level>,
    /// The log life at which it would have been stopped.
    pub stops: Vec<f64>,
    /// Its clock has marks at mark + k·period.
    pub marks: Vec<f64>,
    /// 0 for a constant watch.
    pub periods: Vec<f64>,
    /// What the marks mean.
    pub reading: Reading,
}

impl TestPlan {
    /// The limits that would be recorded for a log life.
    fn record(&self, row: usize, life: f64) -> (f64, f64) {
        let (stop, mark, period) = (self.stops[row], self.marks[row], self.periods[row]);
        if life > stop {
            return (stop, f64::INFINITY);
        }
        if period == 0.0 {
            return (life, life);
        }
        let next_mark = |time: f64| mark + ((time - mark) / period).ceil() * period;
        if self.reading == Reading::InspectedAtRatios {
            let upper = next_mark(life);
            return (upper - period, upper.min(stop));
        }
        let upper = next_mark(life.exp().max(1e-9 * period));
        let lower = if upper > period * (1.0 + 1e-9) { upper - period } else { 0.0 };
        if self.reading == Reading::Inspected {
            return (lower.ln(), upper.ln().min(stop));
        }
        let middle = (0.5 * (lower + upper)).ln().min(stop);
        (middle, middle)
    }
}

/// Draws replicas of a test from one curve.
pub(super) struct Replicas<'a> {
    plan: &'a TestPlan,
    curve: &'a Curve,
    truth: &'a Coefficients,
    /// μ and σ of each specimen.
    lines: Vec<(f64, f64)>,
    lower: Vec<f64>,
    upper: Vec<f64>,
    specimens: Specimens,
}

pub(super) fn fill_standard(form: Form, stream: &mut Stream, values: &mut [f64]) {
    stream.fill(values);
    ln_in_place(values);
    values.iter_mut().for_each(|log_uniform| *log_uniform = -*log_uniform);
    form.quantiles_of_hazards(values);
}

impl<'a> Replicas<'a> {
    pub fn new(plan: &'a TestPlan, curve: &'a Curve, truth: &'a Coefficients) -> Self {
        let lines =
            plan.levels.iter().map(|&level| curve.centre_and_spread(truth, level)).collect();
        let (lower, upper) = (vec![0.0; plan.levels.len()], vec![0.0; plan.levels.len()]);
        Replicas { plan, curve, truth, lines, lower, upper, specimens: Specimens::default() }
    }

    pub fn draw(&mut self, stream: &mut Stream) -> &Specimens {
        let Replicas { plan, curve, truth, .. } = *self;
        if curve.relation == Relation::RandomLimit {
            fill_standard(Form::Normal, stream, &mut self.lower);
            let (mut own, deviation) = (*truth, truth[SPREAD].exp());
            for ((line, &level), score) in self.lines.iter_mut().zip(&plan.levels).zip(&self.lower)
            {
                own[BEND] = truth[BEND] + deviation * score;
                *line = curve.centre_and_spread(&own, level);
            }
        }
        fill_standard(curve.form, stream, &mut self.lower);
        for (row, &(centre, spread)) in self.lines.iter().enumerate() {
            (self.lower[row], self.upper[row]) =
                plan.record(row, centre + spread * self.lower[row]);
        }
        self.specimens.set(&plan.levels, &self.lower, &self.upper);
        &self.specimens
    }
}
