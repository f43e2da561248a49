//! The Monte Carlo engine: draw a sample, measure it, repeat.

use crate::numerics::simd::Float;
use crate::random::Stream;
use crate::recording::sampler::Sampler;
use crate::simulation::lanes::{Inspected, InspectedWorker, Plan, WIDTH, Worker};
use crate::simulation::measure::Evaluator;
use crate::{Error, Generator, Measure, Observations, Result, Runtime, Source};

/// Which replicates to draw. Block b holds replicates b·len to (b + 1)·len and has its own random
/// stream, so no result depends on how blocks are shared among threads or machines.
#[derive(Clone, Copy, Debug)]
pub struct Blocks {
    /// The uniform generator.
    pub generator: Generator,
    /// The seed of the whole simulation.
    pub seed: u64,
    /// The number of the first block.
    pub first: u64,
    /// Replicates in a block.
    pub len: usize,
}

impl Blocks {
    /// The blocks of `out`, whose rows have this `width`.
    pub(crate) fn numbered(
        self,
        out: &mut [f64],
        width: usize,
    ) -> impl Iterator<Item = (u64, &mut [f64])> {
        (self.first..).zip(out.chunks_mut(self.len * width))
    }

    pub(crate) fn stream(self, block: u64) -> Stream {
        Stream::new(self.generator, self.seed, block)
    }
}

/// If these replicates can run side by side: the rows in each, and whether in single precision.
pub fn lanes(source: &Source, measure: &Measure) -> Option<(f64, bool)> {
    let watched = Plan::new(source, measure).map(|x| (x.failures + x.exits.len() as f64, x.single));
    watched.or_else(|| Inspected::new(source, measure).map(|x| (x.rows as f64, x.single)))
}

/// Fills `out` with one row of `measure` per replicate; NaN where a replicate cannot be measured.
pub fn simulate(
    source: &Source,
    measure: &Measure,
    blocks: Blocks,
    out: &mut [f64],
    runtime: &Runtime,
) -> Result<()> {
    if blocks.len == 0 || measure.width() == 0 {
        return Err(Error::Invalid("blocks and measures cannot be empty"));
    }
    let sampler = Sampler::new(source)?;
    if let Some(plan) = Plan::new(source, measure).filter(|_| blocks.len >= WIDTH) {
        let run = if plan.single { side_by_side::<f32> } else { side_by_side::<f64> };
        return run(&plan, blocks, out, runtime);
    }
    if let Some(plan) = Inspected::new(source, measure).filter(|_| blocks.len >= WIDTH) {
        let run = if plan.single { inspected::<f32> } else { inspected::<f64> };
        return run(&plan, &sampler, blocks, out, runtime);
    }
    let sampler = if measure.takes_counts() { sampler.counting_alike_readings() } else { sampler };
    runtime.share(
        blocks.numbered(out, measure.width()),
        || (Evaluator::new(measure, runtime.serial()), Observations::default()),
        |(evaluator, sample), (block, rows)| {
            let mut stream = blocks.stream(block);
            for row in rows.chunks_exact_mut(measure.width()) {
                sampler.draw(&mut stream, sample);
                if evaluator.evaluate(sample, row).is_err() {
                    row.fill(f64::NAN);
                }
            }
        },
    )
}

fn side_by_side<T: Float>(
    plan: &Plan,
    blocks: Blocks,
    out: &mut [f64],
    runtime: &Runtime,
) -> Result<()> {
    runtime.share(
        blocks.numbered(out, plan.measure.width()),
        || Worker::<T>::new(plan, runtime.serial()),
        |worker, (block, rows)| worker.fill(&mut blocks.stream(block), rows),
    )
}

fn inspected<T: Float>(
    plan: &Inspected,
    sampler: &Sampler,
    blocks: Blocks,
    out: &mut [f64],
    runtime: &Runtime,
) -> Result<()> {
    runtime.share(
        blocks.numbered(out, plan.measure.width()),
        || InspectedWorker::<T>::new(plan, sampler, runtime.serial()),
        |worker, (block, rows)| worker.fill(&mut blocks.stream(block), rows),
    )
}

/// Measures complete samples, which `load(index, values)` supplies in any order of values.
///
/// Each row of `out` takes the measure (NaN if it fails) and then the number of tied neighbours.
pub fn measure_rows(
    measure: &Measure,
    load: impl Fn(usize, &mut Vec<f64>) + Sync,
    out: &mut [f64],
    runtime: &Runtime,
) -> Result<()> {
    let width = measure.width() + 1;
    let share = (out.len() / width / 64).clamp(1, 256);
    runtime.share(
        out.chunks_mut(share * width).enumerate(),
        || (Evaluator::new(measure, runtime.serial()), Observations::default()),
        |(evaluator, sample), (chunk, rows)| {
            for (index, row) in (chunk * share..).zip(rows.chunks_exact_mut(width)) {
                if runtime.check().is_err() {
                    return;
                }
                let values = &mut sample.failures.values;
                values.clear();
                load(index, values);
                values.sort_unstable_by(f64::total_cmp);
                let ties = values.windows(2).filter(|pair| pair[0] == pair[1]).count();
                // Sorting has put any NaN or infinity at an end.
                let finite =
                    [values.first(), values.last()].map(|x| x.is_some_and(|x| x.is_finite()));
                let spread_out = finite == [true; 2] && ties + 1 < values.len();
                if !spread_out || evaluator.evaluate(sample, &mut row[..width - 1]).is_err() {
                    row.fill(f64::NAN);
                }
                row[width - 1] = ties as f64;
            }
        },
    )
}
