//! What is computed from a fit of two parts, for one sample or for replicas of it.

use crate::fit::Fitter;
use crate::fit::mixture::MixtureFitter;
use crate::fit::paper::Paper;
use crate::random::Stream;
use crate::recording::mixed_lives::MixedLives;
use crate::recording::sampler::Sampler;
use crate::simulation::measure::Evaluator;
use crate::{
    Blocks, Error, Form, Kind, Measure, Mixture, Model, Observations, Parts, Result, Runtime,
    Source,
};

/// What to find out about the two parts.
#[derive(Clone)]
pub enum Question {
    /// The guarded log-likelihood's gain over one part, and the guard's penalty.
    Gain,
    /// The signed root of the deviance of a cumulative hazard at a value. The parts are then the
    /// likeliest that have it.
    Root {
        /// Where the hazard is taken.
        value: f64,
        /// What it is supposed to be.
        hazard: f64,
    },
    /// A measure of the sample on the scale of the fit's log cumulative hazard, where it should
    /// follow the standard smallest extreme value.
    Misfit(Measure),
}

/// A row: the answer to a question, and then the centres, spreads and log odds of the parts.
#[derive(Clone)]
pub struct TwoParts {
    /// The family, with both its parameters free.
    pub model: Model,
    /// How the parts combine.
    pub kind: Kind,
    /// What the row begins with.
    pub question: Question,
}

impl TwoParts {
    /// The length of the row.
    pub fn width(&self) -> usize {
        5 + match &self.question {
            Question::Gain => 2,
            Question::Root { .. } => 1,
            Question::Misfit(measure) => measure.width(),
        }
    }

    /// Measures one sample.
    pub fn of(&self, sample: &Observations, runtime: &Runtime) -> Result<Vec<f64>> {
        let mut row = vec![0.0; self.width()];
        Workspace::new(self, runtime.serial()).evaluate(sample, &mut row)?;
        Ok(row)
    }

    /// Fills `out` with one row per replicate; NaN where there is none. A `population` replaces
    /// that of the source; with it comes the last value of the sample that is imitated.
    pub fn simulate(
        &self,
        source: &Source,
        population: Option<(Mixture, f64)>,
        blocks: Blocks,
        out: &mut [f64],
        runtime: &Runtime,
    ) -> Result<()> {
        if blocks.len == 0 {
            return Err(Error::Invalid("blocks cannot be empty"));
        }
        let lives = population.map(|(mixture, last)| MixedLives::new(mixture, last));
        let sampler = match &lives {
            Some(lives) => Sampler::with_population(source, lives)?,
            None => Sampler::new(source)?,
        };
        runtime.share(
            (blocks.first..).zip(out.chunks_mut(blocks.len * self.width())),
            || (Workspace::new(self, runtime.serial()), Observations::default()),
            |(workspace, sample), (block, rows)| {
                let mut stream = Stream::new(blocks.generator, blocks.seed, block);
                for row in rows.chunks_exact_mut(self.width()) {
                    sampler.draw(&mut stream, sample);
                    if let Some(lives) = &lives {
                        lives.stop_the_endless(sample);
                    }
                    if workspace.evaluate(sample, row).is_err() {
                        row.fill(f64::NAN);
                    }
                }
            },
        )
    }
}

struct Workspace<'a> {
    job: &'a TwoParts,
    runtime: Runtime,
    single: Fitter,
    both: MixtureFitter,
    misfit: Option<Evaluator<'a>>,
}

impl<'a> Workspace<'a> {
    fn new(job: &'a TwoParts, runtime: Runtime) -> Self {
        let misfit = match &job.question {
            Question::Misfit(measure) => Some(Evaluator::new(measure, runtime.clone())),
            _ => None,
        };
        Workspace { job, runtime, single: Fitter::default(), both: Default::default(), misfit }
    }

    fn evaluate(&mut self, sample: &Observations, row: &mut [f64]) -> Result<()> {
        let TwoParts { model, kind, question } = self.job;
        let single = self.single.fit(model, sample, &self.runtime)?;
        let plotted = &mut self.single.plotted;
        let found = self.both.fit((*kind, model.form), plotted, single.line, &self.runtime)?;
        let (answer, estimates) = row.split_at_mut(row.len() - 5);
        let mut parts = found.parts;
        if let Question::Root { value, hazard } = *question {
            let mut place = vec![];
            single.paper.plot(&[value], &mut place);
            (answer[0], parts) = self.both.pinned(&found, place[0], hazard)?;
        } else if let Some(misfit) = &mut self.misfit {
            to_log_hazards(&parts, *kind, model.form, plotted);
            misfit.evaluate(plotted, answer)?;
        } else {
            answer.copy_from_slice(&[found.gain, self.both.penalty(&found)]);
        }
        estimates.copy_from_slice(&on_plain_axis(&parts, single.paper));
        Ok(())
    }
}

fn to_log_hazards(parts: &Parts, kind: Kind, form: Form, sample: &mut Observations) {
    let Observations { failures, runouts, classes, intervals, entries } = sample;
    let rows = [failures, runouts, classes, entries].map(|rows| &mut rows.values);
    for places in rows.into_iter().chain([&mut intervals.lower, &mut intervals.upper]) {
        parts.hazards_at(kind, form, places);
        places.iter_mut().for_each(|hazard| *hazard = hazard.ln());
    }
}

/// The parts on the axis x or ln x.
fn on_plain_axis(parts: &Parts, paper: Paper) -> [f64; 5] {
    let (zero, unit) = match paper.threshold {
        Some(_) => (paper.unit.ln(), 1.0),
        None => (paper.anchor, paper.unit),
    };
    let [a, b] = [0, 1].map(|part| {
        if parts.can_fail(part) { zero + unit * parts.centres[part] } else { f64::INFINITY }
    });
    [a, b, unit * parts.spreads[0], unit * parts.spreads[1], parts.log_odds]
}
