//! Samples, such as the levels of a fatigue programme, that share a shape but not a scale.

mod parallel;

use parallel::ParallelLines;

use crate::fit::{Fit, Fitter};
use crate::measure::Evaluator;
use crate::random::Stream;
use crate::sampler::Sampler;
use crate::{Blocks, Error, Measure, Model, Observations, Result, Runtime, Source};

/// A row of numbers computed from all the levels, at their joint maximum likelihood.
///
/// A level without a failure has no estimate and no weight.
#[derive(Clone)]
pub struct Pooled {
    /// The family. Its parameters are all free, but for a threshold.
    pub model: Model,
    /// With a measure, the row is that measure of all the standardised values together, and then
    /// twice the log-likelihood that a shape for each level would gain. Without one, it is each
    /// level's log-likelihood, origin, scale and spread; the last three may be NaN.
    pub residuals: Option<Measure>,
}

impl Pooled {
    /// The length of the row for so many levels.
    pub fn width(&self, levels: usize) -> usize {
        self.residuals.as_ref().map_or(4 * levels, |measure| measure.width() + 1)
    }

    /// Measures one set of levels.
    pub fn of(&self, levels: &[Observations]) -> Result<Vec<f64>> {
        let mut row = vec![0.0; self.width(levels.len())];
        Workspace::new(self, levels.len(), Runtime::default()).evaluate(levels, &mut row)?;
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
        if blocks.len == 0 {
            return Err(Error::Invalid("blocks cannot be empty"));
        }
        let samplers = sources.iter().map(Sampler::new).collect::<Result<Vec<_>>>()?;
        let (count, width) = (sources.len(), self.width(sources.len()));
        runtime.share(
            (blocks.first..).zip(out.chunks_mut(blocks.len * width)),
            || (Workspace::new(self, count, runtime.serial()), vec![Default::default(); count]),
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

/// One level's working memory, and its part of the joint fit if it has a failure.
#[derive(Default)]
struct Level {
    fitter: Fitter,
    fit: Option<Fit>,
    loglik: f64,
}

struct Workspace<'a> {
    model: &'a Model,
    runtime: Runtime,
    evaluator: Option<Evaluator<'a>>,
    levels: Vec<Level>,
    lines: ParallelLines,
    residuals: Observations,
    runouts: Vec<(f64, f64)>,
}

impl<'a> Workspace<'a> {
    fn new(pooled: &'a Pooled, levels: usize, runtime: Runtime) -> Self {
        let evaluator = pooled.residuals.as_ref().map(|m| Evaluator::new(m, runtime.clone()));
        let levels = (0..levels).map(|_| Level::default()).collect();
        let (lines, residuals, runouts) = Default::default();
        Workspace { model: &pooled.model, runtime, evaluator, levels, lines, residuals, runouts }
    }

    fn evaluate(&mut self, samples: &[Observations], row: &mut [f64]) -> Result<()> {
        if samples.iter().any(|s| !s.has_exact_failures() || !s.failures.counts.is_empty()) {
            return Err(Error::Invalid("pooled levels need one row per failure"));
        }
        self.lines.fit(self.model, samples, &mut self.levels)?;
        for (level, sample) in self.levels.iter_mut().zip(samples) {
            let loglik = |fit| level.fitter.log_likelihood(self.model, sample, fit);
            level.loglik = level.fit.map_or(0.0, loglik);
        }
        if self.evaluator.is_some() {
            self.gather_residuals();
        }
        let Some(evaluator) = &mut self.evaluator else {
            self.write_estimates(row);
            return Ok(());
        };
        let last = row.len() - 1;
        evaluator.evaluate(&self.residuals, &mut row[..last])?;
        row[last] = self.gain_of_own_shapes(samples);
        Ok(())
    }

    fn write_estimates(&self, row: &mut [f64]) {
        for (level, cells) in self.levels.iter().zip(row.chunks_exact_mut(4)) {
            let params = level.fit.map(|fit| fit.paper.params(fit.line));
            cells[0] = level.loglik;
            cells[1..]
                .copy_from_slice(&params.map_or([f64::NAN; 3], |p| [p.origin, p.scale, p.spread]));
        }
    }

    fn gather_residuals(&mut self) {
        let Observations { failures, runouts, .. } = &mut self.residuals;
        failures.clear();
        runouts.clear();
        self.runouts.clear();
        for level in &self.levels {
            let Some(Fit { line, .. }) = level.fit else { continue };
            let standardise = |y: f64| (y - line.centre) / line.spread;
            let plotted = &level.fitter.plotted;
            failures.values.extend(plotted.failures.values.iter().map(|&y| standardise(y)));
            self.runouts.extend(plotted.runouts.iter().map(|(y, count)| (standardise(y), count)));
        }
        failures.values.sort_unstable_by(f64::total_cmp);
        self.runouts.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        self.runouts.iter().for_each(|&(z, count)| runouts.push(z, count));
    }

    /// A level that has no maximum of its own gains nothing.
    fn gain_of_own_shapes(&mut self, samples: &[Observations]) -> f64 {
        let gain = |(level, sample): (&mut Level, &Observations)| {
            let own = level.fitter.fit(self.model, sample, &self.runtime).ok()?;
            Some(level.fitter.log_likelihood(self.model, sample, own) - level.loglik)
        };
        2.0 * self.levels.iter_mut().zip(samples).filter_map(gain).sum::<f64>().max(0.0)
    }
}
