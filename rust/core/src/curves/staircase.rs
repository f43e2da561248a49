//! Staircase tests of a normal strength: the probit likelihood, and replays of the test.
//!
//! Levels are counted in steps. A specimen at x fails with probability Φ(α + β·x), with β ≥ 0.

use std::f64::consts::FRAC_1_SQRT_2;

use crate::numerics::gauss::LN_SQRT_2PI;
use crate::random::Stream;
use crate::{Blocks, Form, Result, Runtime};

/// Each level in ascending order, with its numbers of failures and of runouts.
#[derive(Clone, Debug, Default)]
pub struct Tally(pub Vec<(f64, f64, f64)>);

/// The greatest log-likelihood, and a line that has it or comes as near as makes no difference.
#[derive(Clone, Copy)]
struct Probit {
    loglik: f64,
    line: [f64; 2],
    attained: bool,
}

fn normal_share(score: f64) -> f64 {
    0.5 * libm::erfc(-score * FRAC_1_SQRT_2)
}

/// The score that gives these counts their greatest likelihood.
fn score_of(failures: f64, runouts: f64) -> f64 {
    let mut hazard = [(failures / runouts).ln_1p().clamp(1e-30, 69.0)];
    Form::Normal.quantiles_of_hazards(&mut hazard);
    hazard[0]
}

impl Tally {
    /// The log-likelihood, its gradient and minus its Hessian, for scores α + β·(x - origin).
    fn terms(&self, origin: f64, [alpha, beta]: [f64; 2]) -> [f64; 6] {
        let mut sums = [0.0; 6];
        for &(level, failures, runouts) in &self.0 {
            let x = level - origin;
            let score = (alpha + beta * x).clamp(-35.0, 35.0);
            let (density, tail) =
                ((-0.5 * score * score - LN_SQRT_2PI).exp(), normal_share(-score.abs()));
            for (count, sign) in
                [(failures, 1.0), (runouts, -1.0)].into_iter().filter(|side| side.0 > 0.0)
            {
                let chance = if sign * score < 0.0 { tail } else { 1.0 - tail };
                let ratio = sign * density / chance;
                let bend = ratio * (ratio + score);
                let terms = [chance.ln(), ratio, ratio * x, bend, bend * x, bend * x * x];
                sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += count * term);
            }
        }
        sums
    }

    /// Newton's method on the concave likelihood, in β alone if α is `held`.
    fn climb(&self, origin: f64, mut line: [f64; 2], held: bool) -> (f64, [f64; 2]) {
        let mut here = self.terms(origin, line);
        for _ in 0..100 {
            let [value, g0, g1, h00, h01, h11] = here;
            let determinant = h00 * h11 - h01 * h01;
            let step = if held {
                [0.0, (g1 / h11).max(-line[1])]
            } else {
                [(h11 * g0 - h01 * g1) / determinant, (h00 * g1 - h01 * g0) / determinant]
            };
            let moved = |part: f64| [line[0] + part * step[0], line[1] + part * step[1]];
            let gain = g0 * step[0] + g1 * step[1];
            if gain < 1e-9 {
                return (value + 0.5 * gain, moved(1.0));
            }
            let mut trials = (0..40).map(|halvings| moved(0.5_f64.powi(halvings)));
            let uphill =
                |trial| Some((trial, self.terms(origin, trial))).filter(|next| next.1[0] > value);
            let Some(next) = trials.find_map(uphill) else { break };
            (line, here) = next;
        }
        (here[0], line)
    }

    fn best(&self) -> Probit {
        let at = |line| Probit { loglik: self.terms(0.0, line)[0], line, attained: false };
        let total = self.0.iter().fold([0.0; 4], |sums, &(x, failures, runouts)| {
            [sums[0] + failures, sums[1] + runouts, sums[2] + failures * x, sums[3] + runouts * x]
        });
        let flat = [score_of(total[0], total[1]), 0.0];
        let lowest_failure = self.0.iter().find(|level| level.1 > 0.0);
        let highest_runout = self.0.iter().rfind(|level| level.2 > 0.0);
        let (Some(failure), Some(runout)) = (lowest_failure, highest_runout) else {
            return at(flat);
        };
        if total[2] * total[1] <= total[3] * total[0] {
            return at(flat);
        }
        if runout.0 <= failure.0 {
            // The outcomes overlap at one level or none, so the steepest line is the best.
            const STEEP: f64 = 1e4;
            let score = if runout.0 == failure.0 { score_of(failure.1, failure.2) } else { 0.0 };
            return at([score - STEEP * 0.5 * (runout.0 + failure.0), STEEP]);
        }
        let middle = (total[2] + total[3]) / (total[0] + total[1]);
        let (loglik, [alpha, beta]) = self.climb(middle, [flat[0], 0.5], false);
        Probit { loglik, line: [alpha - beta * middle, beta], attained: true }
    }

    /// The greatest log-likelihood, with the mean and the deviation if some normal law has it.
    pub fn fit(&self) -> (f64, Option<(f64, f64)>) {
        let Probit { loglik, line: [alpha, beta], attained } = self.best();
        (loglik, attained.then(|| (-alpha / beta, beta.recip())))
    }

    /// The root of the deviance of the claim that `level` has this standard score; positive if the
    /// data put that quantile higher.
    pub fn signed_root(&self, score: f64, level: f64) -> f64 {
        let Probit { loglik, line, .. } = self.best();
        let middle = self.0.iter().map(|level| level.0).sum::<f64>() / self.0.len() as f64;
        let start = (score.abs().max(0.5) / (middle - level).abs()).min(1.0);
        let held = self.climb(level, [score, start], true).0;
        (2.0 * (loglik - held)).max(0.0).sqrt().copysign(score - line[0] - line[1] * level)
    }
}

/// A staircase that starts at level 0, and the strength of its specimens in steps.
#[derive(Clone, Copy, Debug)]
pub struct Staircase {
    /// The number of specimens.
    pub size: usize,
    /// Their mean strength.
    pub mean: f64,
    /// Its standard deviation.
    pub deviation: f64,
}

impl Staircase {
    /// Fills `out` with the [`Tally::signed_root`] of one level in replays of the test.
    pub fn replay(
        &self,
        (score, level): (f64, f64),
        blocks: Blocks,
        out: &mut [f64],
        runtime: &Runtime,
    ) -> Result<()> {
        let level_at = |place: usize| place as f64 - self.size as f64;
        let chances: Vec<f64> = (0..=2 * self.size)
            .map(|place| normal_share((level_at(place) - self.mean) / self.deviation))
            .collect();
        runtime.share(
            (blocks.first..).zip(out.chunks_mut(blocks.len.max(1))),
            || (vec![0.0; self.size], vec![[0.0; 2]; chances.len()], Tally::default()),
            |(uniforms, counts, tally), (block, roots)| {
                let mut stream = Stream::new(blocks.generator, blocks.seed, block);
                for root in roots {
                    stream.fill(uniforms);
                    counts.fill([0.0; 2]);
                    let mut place = self.size;
                    for &uniform in uniforms.iter() {
                        let lasted = uniform >= chances[place];
                        counts[place][usize::from(lasted)] += 1.0;
                        place = if lasted { place + 1 } else { place - 1 };
                    }
                    let tested = counts.iter().enumerate().filter(|(_, count)| **count != [0.0; 2]);
                    tally.0.clear();
                    tally
                        .0
                        .extend(tested.map(|(place, count)| (level_at(place), count[0], count[1])));
                    *root = tally.signed_root(score, level);
                }
            },
        )
    }
}
