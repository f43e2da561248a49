//! What is computed from a test and from each of its replicas.

use super::climb::Climber;
use super::replicas::Replicas;
use super::*;
use crate::fit::paper::Line;
use crate::random::Stream;
use crate::statistics::EdfScratch;
use crate::{Blocks, Observations, Result, Runtime};

/// A row of numbers from one test; NaN if its curve cannot be fitted.
#[derive(Clone, Copy, Debug)]
pub enum CurveMeasure {
    /// The root of the anchor's deviance; positive if the fitted life is the longer.
    SignedRoot(Anchor),
    /// Twice the gain in log-likelihood when this further parameter is set free.
    Gain(usize),
    /// D, W² and A² of the residuals, by the version of each that suits the test.
    Residuals {
        /// Whether the test can have runouts.
        stopped: bool,
        /// Whether it can have intervals.
        inspected: bool,
    },
}

struct Workspace {
    climber: Climber,
    residuals: Observations,
    edf: EdfScratch,
}

impl Workspace {
    fn new(tolerance: f64) -> Self {
        let climber = Climber::new(tolerance);
        Workspace { climber, residuals: Observations::default(), edf: EdfScratch::default() }
    }

    fn edf(
        &mut self,
        curve: &Curve,
        specimens: &Specimens,
        at: &Coefficients,
        kind: (bool, bool),
    ) -> [f64; 3] {
        if specimens.exact == 0 && specimens.upper.is_empty() {
            return [f64::NAN; 3];
        }
        let (form, lower, upper) = self.climber.likelihood.residuals(curve, specimens, at);
        let Observations { failures, runouts, intervals, .. } = &mut self.residuals;
        let (single, inspected) = lower.split_at(specimens.first_interval());
        let (exact, outlasted) = single.split_at(specimens.exact);
        for (rows, values) in [(failures, exact), (runouts, outlasted)] {
            values.clone_into(&mut rows.values);
            rows.values.sort_unstable_by(f64::total_cmp);
        }
        intervals.clear();
        for (&lower, &upper) in inspected.iter().zip(upper) {
            intervals.push(lower, upper, 1.0);
        }
        let (sample, line) = (&self.residuals, Line { centre: 0.0, spread: 1.0 });
        match kind {
            (_, true) => self.edf.in_intervals(form, sample, line),
            (true, _) => self.edf.in_total_hazard(form, sample, line, false),
            _ => self.edf.statistics(form, sample, line),
        }
    }
}

impl CurveMeasure {
    /// The length of a row.
    pub fn width(&self) -> usize {
        match self {
            CurveMeasure::SignedRoot(_) | CurveMeasure::Gain(_) => 1,
            CurveMeasure::Residuals { .. } => 3,
        }
    }

    /// The row of an observed test, whose fit starts from `start`.
    pub fn of(&self, curve: &Curve, specimens: &Specimens, start: &Coefficients) -> Vec<f64> {
        let mut row = vec![0.0; self.width()];
        self.fill(&mut Workspace::new(1e-10), curve, specimens, start, &mut row);
        row
    }

    /// Fills `out` with a row for each replica of the test, drawn from the curve at `truth`.
    pub fn simulate(
        &self,
        (curve, truth): (&Curve, &Coefficients),
        plan: &TestPlan,
        blocks: Blocks,
        out: &mut [f64],
        runtime: &Runtime,
    ) -> Result<()> {
        runtime.share(
            (blocks.first..).zip(out.chunks_mut(blocks.len.max(1) * self.width())),
            || (Workspace::new(1e-3), Replicas::new(plan, curve, truth)),
            |(workspace, replicas), (block, rows)| {
                let mut stream = Stream::new(blocks.generator, blocks.seed, block);
                for row in rows.chunks_exact_mut(self.width()) {
                    self.fill(workspace, curve, replicas.draw(&mut stream), truth, row);
                }
            },
        )
    }

    fn fill(
        &self,
        workspace: &mut Workspace,
        curve: &Curve,
        specimens: &Specimens,
        start: &Coefficients,
        row: &mut [f64],
    ) {
        row.fill(f64::NAN);
        let climber = &mut workspace.climber;
        let mut best = climber.climb(curve, specimens, *start, None);
        // On a ridge the likelihood can still be compared.
        if best.summit == Summit::Lost {
            return;
        }
        match *self {
            CurveMeasure::SignedRoot(anchor) => {
                let held = climber.climb(curve, specimens, *start, Some(anchor));
                if held.loglik > best.loglik + 1e-3 {
                    best = climber.climb(curve, specimens, held.at, None);
                }
                let survival =
                    climber.likelihood.survival(curve, anchor.level, anchor.life, &best.at);
                if held.summit != Summit::Lost {
                    let root = (2.0 * (best.loglik - held.loglik)).max(0.0).sqrt();
                    row[0] = root.copysign(survival.value + anchor.hazard);
                }
            }
            CurveMeasure::Gain(parameter) => {
                let mut wider = *curve;
                wider.free[parameter] = true;
                let gain = climber.climb(&wider, specimens, best.at, None).loglik - best.loglik;
                row[0] = (2.0 * gain).clamp(0.0, f64::MAX);
            }
            CurveMeasure::Residuals { stopped, inspected } => {
                row.copy_from_slice(&workspace.edf(
                    curve,
                    specimens,
                    &best.at,
                    (stopped, inspected),
                ));
            }
        }
    }
}
