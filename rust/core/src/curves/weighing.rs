//! Importance sampling of a curve's parameters: draws near the best curve, each with its weight.

use std::f64::consts::PI;

use super::likelihood::Likelihood;
use super::replicas::fill_standard;
use super::*;
use crate::random::Stream;
use crate::{Blocks, Result, Runtime};

/// Student's t with this many degrees of freedom has tails that no small sample outreaches.
const FREEDOM: usize = 6;
/// The normal numbers behind one draw.
const SCORES: usize = TERMS + FREEDOM;

/// A multivariate t, whose departures in μ grow with the σ that is drawn.
#[derive(Clone, Copy, Debug)]
pub struct Proposal {
    /// Its middle.
    pub centre: Coefficients,
    /// A triangular root of its scale matrix, with zeros for the parameters that are not free.
    pub root: [Coefficients; TERMS],
}

impl Proposal {
    /// The length of a row: the parameters, and then the logarithm of the weight.
    pub const WIDTH: usize = TERMS + 1;

    /// Fills `out` with draws. A weight is the likelihood times the priors, without their
    /// constants, over the proposal's density.
    pub fn weigh(
        &self,
        curve: &Curve,
        specimens: &Specimens,
        blocks: Blocks,
        out: &mut [f64],
        runtime: &Runtime,
    ) -> Result<()> {
        let free = || (0..TERMS).filter(|&j| curve.free[j]);
        let (count, freedom) = (free().count() as f64, FREEDOM as f64);
        let power = 0.5 * (freedom + count);
        let log_peak = libm::lgamma(power)
            - libm::lgamma(0.5 * freedom)
            - 0.5 * count * (freedom * PI).ln()
            - free().map(|j| self.root[j][j].ln()).sum::<f64>();
        let scaled = free().filter(|&j| j < LN_SIGMA).count() as f64;
        runtime.share(
            (blocks.first..).zip(out.chunks_mut(blocks.len.max(1) * Self::WIDTH)),
            || (Likelihood::default(), Vec::new()),
            |(likelihood, scores), (block, rows)| {
                scores.resize(rows.len() / Self::WIDTH * SCORES, 0.0);
                fill_standard(
                    Form::Normal,
                    &mut Stream::new(blocks.generator, blocks.seed, block),
                    scores,
                );
                for (row, scores) in rows.chunks_exact_mut(Self::WIDTH).zip(scores.chunks(SCORES)) {
                    let chi_square: f64 = scores[TERMS..].iter().map(|z| z * z).sum();
                    let widening = (freedom / chi_square).sqrt();
                    let change = self
                        .root
                        .map(|row| widening * free().map(|k| row[k] * scores[k]).sum::<f64>());
                    let growth = change[LN_SIGMA].exp();
                    let at = std::array::from_fn(|j| {
                        self.centre[j] + change[j] * if j < LN_SIGMA { growth } else { 1.0 }
                    });
                    let distance = free().map(|k| scores[k] * scores[k]).sum::<f64>() / chi_square;
                    let log_density =
                        log_peak - power * distance.ln_1p() - scaled * change[LN_SIGMA];
                    let mut terms = Terms {
                        value: likelihood.value(curve, specimens, &at),
                        ..Terms::default()
                    };
                    curve.add_priors(&at, &mut terms);
                    row[..TERMS].copy_from_slice(&at);
                    row[TERMS] = (terms.value - log_density).max(f64::NEG_INFINITY);
                }
            },
        )
    }
}
