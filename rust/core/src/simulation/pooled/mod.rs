//! Samples, such as the levels of a fatigue programme, that share a shape but not a scale.

mod adjustment;
mod lines;
mod ties;

use adjustment::adjust;
use lines::{Lines, push_standardised};
use ties::{Grid, spread_ties};

use crate::random::Stream;
use crate::recording::sampler::Sampler;
use crate::simulation::measure::Evaluator;
use crate::{Blocks, Error, Measure, Model, Observations, Params, Result, Runtime, Source};

/// A row of numbers computed from all the levels, at their joint maximum likelihood.
///
/// The model's parameters are all free, but for a threshold. A level without a failure has no
/// estimate and no weight.
#[derive(Clone)]
pub enum Pooled {
    /// Each level's log-likelihood, origin, scale and spread; the last three may be NaN.
    Estimates(Model),
    /// The standardised failures of all the levels in ascending order, and then infinities up to
    /// this length.
    Residuals(Model, usize),
    /// A measure of those residuals, and then twice the log-likelihood that a shape for each
    /// level would gain.
    Tests {
        /// The family.
        model: Model,
        /// One for each level if tied readings are to be spread over their cells, or else none.
        grids: Vec<Grid>,
        /// The broken line that adjusts the residuals.
        points: Vec<(f64, f64)>,
        /// What is taken of them then.
        measure: Measure,
    },
}

impl Pooled {
    /// The length of the row for so many levels.
    pub fn width(&self, levels: usize) -> usize {
        match self {
            Pooled::Estimates(_) => 4 * levels,
            Pooled::Residuals(_, width) => *width,
            Pooled::Tests { measure, .. } => measure.width() + 1,
        }
    }

    /// Measures one set of levels.
    pub fn of(&self, mut levels: Vec<Observations>) -> Result<Vec<f64>> {
        let mut row = vec![0.0; self.width(levels.len())];
        Workspace::new(self, Runtime::default()).evaluate(&mut levels, &mut row)?;
        Ok(row)
    }

    /// Fills `out` with one row per replicate of all the `sources`; NaN where there is none.
    pub fn simulate(
        &self,
        sources: &[Source],
        blocks: Blocks,
        out: &mut [f64],
        runtime: &Runtime,
    ) -> Result<()> {
        let samplers = sources.iter().map(Sampler::new).collect::<Result<Vec<_>>>()?;
        let (count, width) = (sources.len(), self.width(sources.len()));
        if blocks.len == 0 || width == 0 {
            return Err(Error::Invalid("blocks and measures cannot be empty"));
        }
        runtime.share(
            (blocks.first..).zip(out.chunks_mut(blocks.len * width)),
            || (Workspace::new(self, runtime.serial()), vec![Default::default(); count]),
            |(workspace, levels), (block, rows)| {
                let mut stream = Stream::new(blocks.generator, blocks.seed, block);
                for row in rows.chunks_exact_mut(width) {
                    for (sampler, level) in samplers.iter().zip(levels.iter_mut()) {
                        sampler.draw(&mut stream, level);
                    }
                    if workspace.evaluate(levels, row).is_err() {
                        row.fill(f64::NAN);
                    }
                }
            },
        )
    }
}

struct Workspace<'a> {
    pooled: &'a Pooled,
    runtime: Runtime,
    evaluator: Option<Evaluator<'a>>,
    lines: Lines,
    residuals: Observations,
}

impl<'a> Workspace<'a> {
    fn new(pooled: &'a Pooled, runtime: Runtime) -> Self {
        let (evaluator, lines, residuals) = Default::default();
        Workspace { pooled, runtime, evaluator, lines, residuals }
    }

    fn evaluate(&mut self, samples: &mut [Observations], row: &mut [f64]) -> Result<()> {
        if samples.iter().any(|s| !s.has_exact_failures() || !s.failures.counts.is_empty()) {
            return Err(Error::Invalid("pooled levels need one row per failure"));
        }
        let (Pooled::Estimates(model) | Pooled::Residuals(model, _) | Pooled::Tests { model, .. }) =
            self.pooled;
        if model.form.depends_on_spread() {
            return Err(Error::Invalid("pooled levels need a family that is a line on some paper"));
        }
        if let Pooled::Tests { grids, .. } = self.pooled {
            let floor = model.origin.filter(|_| model.logarithmic).unwrap_or(f64::NEG_INFINITY);
            for (sample, &grid) in samples.iter_mut().zip(grids) {
                spread_ties(&mut sample.failures.values, grid, floor);
            }
        }
        self.lines.plot(model, samples)?;
        let shared = self.lines.fit_parallel(model.form)?;
        match self.pooled {
            Pooled::Estimates(_) => self.write_estimates(row),
            Pooled::Residuals(_, width) => {
                let residuals = self.gather_residuals();
                residuals.resize(*width, f64::INFINITY);
                row.copy_from_slice(residuals);
            }
            Pooled::Tests { points, measure, .. } => {
                adjust(points, self.gather_residuals());
                let new = || Evaluator::new(measure, self.runtime.clone());
                let (measured, gain) = row.split_at_mut(measure.width());
                self.evaluator.get_or_insert_with(new).evaluate(&self.residuals, measured)?;
                gain[0] = 2.0 * (self.lines.fit_own(model.form)? - shared).max(0.0);
            }
        }
        Ok(())
    }

    fn write_estimates(&self, row: &mut [f64]) {
        let cells = row.as_chunks_mut().0;
        cells.fill([0.0, f64::NAN, f64::NAN, f64::NAN]);
        for level in &self.lines.levels {
            let Params { origin, scale, spread } = level.paper.params(level.line);
            cells[level.place] = [level.loglik(), origin, scale, spread];
        }
    }

    /// A lone failure with no runout beyond it always has the same value, and is left out.
    fn gather_residuals(&mut self) -> &mut Vec<f64> {
        let Lines { levels, failures, .. } = &self.lines;
        let residuals = &mut self.residuals.failures.values;
        residuals.clear();
        for level in levels.iter().filter(|level| level.failures.len() > 1 || level.top > 0.0) {
            push_standardised(&failures[level.failures.clone()], level.line, residuals);
        }
        residuals.sort_unstable_by(f64::total_cmp);
        residuals
    }
}
