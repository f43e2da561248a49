//! Replicates side by side, one in each lane, from the draw to the statistic.
//!
//! A small sample alone keeps the processor waiting: on its sums across lanes, and on the scalar
//! steps between passes. Side by side, replicates need no such sums, and their steps are vector
//! code too. Everything here is generic over [`Float`]; a [`Plan`] chooses the precision.

mod draw;
mod edf;
mod evaluator;
mod fit;
mod grid;
mod inspected;
mod plan;
mod products;
mod reading;
pub(super) mod table;
#[cfg(test)]
mod tests;

use draw::Draws;
use evaluator::{BatchEvaluator, Pending};
pub(crate) use inspected::{Inspected, InspectedWorker};
pub(crate) use plan::Plan;
pub(crate) use table::WIDTH;
use table::{Batch, EVERY_LANE, members};

use crate::fit::spacings;
use crate::numerics::simd::Float;
use crate::random::Stream;
use crate::simulation::measure::Evaluator;
use crate::{Observations, Runtime};

/// One thread's working memory for a plan.
pub(crate) struct Worker<'a, T> {
    plan: &'a Plan<'a>,
    draws: Draws<'a, T>,
    evaluator: BatchEvaluator<T>,
    one_sample: Evaluator<'a>,
    unbounded: Unbounded,
}

/// Samples whose likelihood has no interior maximum. They wait until they fill a batch, which is
/// in double precision, since neighbouring probabilities have to be subtracted.
#[derive(Default)]
struct Unbounded {
    samples: Vec<Observations>,
    /// The number of each one's replicate in the block.
    places: Vec<usize>,
    batch: Batch<f64>,
    spacings: Batch<f64>,
    evaluator: BatchEvaluator<f64>,
}

impl<'a, T: Float> Worker<'a, T> {
    pub fn new(plan: &'a Plan<'a>, runtime: Runtime) -> Self {
        Worker {
            plan,
            draws: Draws::new(plan.source, &plan.reading, &plan.exits, plan.failures),
            evaluator: BatchEvaluator::default(),
            one_sample: Evaluator::new(plan.measure, runtime),
            unbounded: Unbounded::default(),
        }
    }

    /// Fills `out` with the rows of one block.
    pub fn fill(&mut self, stream: &mut Stream, out: &mut [f64]) {
        let width = self.plan.measure.width();
        let replicates = out.len() / width;
        for first in (0..replicates).step_by(WIDTH) {
            let outside = self.draws.next(stream);
            let hazards = self.plan.starts_at_hazards().then_some(&self.draws.hazards[..]);
            let Pending { alone, unbounded } =
                self.evaluator.measure(self.plan, &self.draws.batch, hazards);
            let used = WIDTH.min(replicates - first);
            out[first * width..][..used * width]
                .copy_from_slice(&self.evaluator.rows[..used * width]);
            for lane in members((outside | alone | unbounded) & EVERY_LANE >> (WIDTH - used)) {
                let row = &mut out[(first + lane) * width..][..width];
                if outside >> lane & 1 == 1 {
                    row.fill(f64::NAN);
                } else if alone >> lane & 1 == 1 {
                    self.measure_alone(self.draws.batch.sample(lane), row);
                } else {
                    self.unbounded.samples.push(self.draws.batch.sample(lane));
                    self.unbounded.places.push(first + lane);
                    if self.unbounded.places.len() == WIDTH {
                        self.measure_unbounded(out);
                    }
                }
            }
        }
        if !self.unbounded.places.is_empty() {
            self.measure_unbounded(out);
        }
    }

    /// Takes the path of an observed sample. `sample` is in the coordinates of the lanes.
    fn measure_alone(&mut self, mut sample: Observations, row: &mut [f64]) {
        self.plan.reading.axis.to_values(&mut sample.failures.values);
        self.plan.reading.axis.to_values(&mut sample.runouts.values);
        if self.one_sample.evaluate(&sample, row).is_err() {
            row.fill(f64::NAN);
        }
    }

    fn measure_unbounded(&mut self, out: &mut [f64]) {
        let Unbounded { samples, places, batch, spacings, evaluator } = &mut self.unbounded;
        let (samples, places) = (std::mem::take(samples), std::mem::take(places));
        batch.gather(&samples);
        spacings.gather(&Vec::from_iter(samples.iter().map(closed_spacings)));
        let alone = evaluator.measure_by_spacings(self.plan, batch, spacings);
        let width = self.plan.measure.width();
        for (lane, (sample, place)) in samples.into_iter().zip(places).enumerate() {
            let row = &mut out[place * width..][..width];
            row.copy_from_slice(&self.unbounded.evaluator.rows[lane * width..][..width]);
            if alone >> lane & 1 == 1 {
                self.measure_alone(sample, row);
            }
        }
    }
}

/// The classes between the failures, with the open one at the top as runouts.
fn closed_spacings(sample: &Observations) -> Observations {
    let mut spaced = spacings(sample);
    let (_, above) = (spaced.classes.values.pop(), spaced.classes.counts.pop());
    if let (Some(&last), Some(count)) = (spaced.classes.values.last(), above) {
        spaced.runouts.push(last, count);
    }
    spaced
}
