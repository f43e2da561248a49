//! The points that a sample puts on probability paper.

use crate::{Error, Form, Observations, Positions, Result, Runtime};

/// The ranks that a thread takes at a time.
const SHARE: usize = 1 << 14;

/// The plotted points of a sample: its failures, or the upper limits of its occupied classes.
///
/// The variates are kept for as long as the ranks repeat, as they do from replicate to replicate;
/// so one `Points` serves one form and one rule of positions.
#[derive(Default)]
pub(crate) struct Points {
    pub values: Vec<f64>,
    pub ranks: Vec<f64>,
    pub hazards: Vec<f64>,
    pub variates: Vec<f64>,
    size: f64,
    new_ranks: Vec<f64>,
}

impl Points {
    /// Ranks `sample`, keeping only the `chosen` ranks if there are any.
    pub fn update(
        &mut self,
        sample: &Observations,
        chosen: &[usize],
        form: Form,
        positions: Positions,
    ) -> Result<()> {
        self.update_on(&Runtime::default(), sample, chosen, form, positions)
    }

    /// The same, with the positions shared among a job's threads.
    pub fn update_on(
        &mut self,
        runtime: &Runtime,
        sample: &Observations,
        chosen: &[usize],
        form: Form,
        positions: Positions,
    ) -> Result<()> {
        if !sample.failures.counts.is_empty() {
            return Err(Error::Invalid("ranks need one row per failure"));
        }
        let size = sample.size();
        self.values.clone_from(&sample.failures.values);
        if sample.is_complete() && size == self.size && self.ranks.len() == self.values.len() {
            return Ok(());
        }
        self.rank(sample, size);
        if !chosen.is_empty() {
            if chosen.iter().any(|&rank| rank == 0 || rank > self.values.len()) {
                return Err(Error::Invalid("a chosen rank lies outside the sample"));
            }
            self.values = chosen.iter().map(|&rank| self.values[rank - 1]).collect();
            self.new_ranks = chosen.iter().map(|&rank| self.new_ranks[rank - 1]).collect();
        }
        if size != self.size || self.new_ranks != self.ranks {
            self.size = size;
            std::mem::swap(&mut self.ranks, &mut self.new_ranks);
            for column in [&mut self.hazards, &mut self.variates] {
                column.resize(self.ranks.len(), 0.0);
            }
            let place = |ranks: &[f64], hazards: &mut [f64], variates: &mut [f64]| {
                for (hazard, &rank) in hazards.iter_mut().zip(ranks) {
                    *hazard = positions.hazard(rank, size);
                }
                variates.copy_from_slice(hazards);
                form.quantiles_of_hazards(variates);
            };
            if self.ranks.len() <= SHARE {
                place(&self.ranks, &mut self.hazards, &mut self.variates);
                return Ok(());
            }
            let columns = self.hazards.chunks_mut(SHARE).zip(self.variates.chunks_mut(SHARE));
            let shares = self.ranks.chunks(SHARE).zip(columns);
            runtime.share(
                shares,
                || (),
                |(), (ranks, (hazards, variates))| place(ranks, hazards, variates),
            )?;
        }
        Ok(())
    }

    fn rank(&mut self, sample: &Observations, size: f64) {
        self.new_ranks.clear();
        let mut rank = 0.0;
        // Johnson's adjustment, which steps by exactly 1 until the first suspension.
        sample.for_each_failure(|_, _, at_risk| {
            rank +=
                if rank + at_risk == size { 1.0 } else { (size + 1.0 - rank) / (at_risk + 1.0) };
            self.new_ranks.push(rank);
        });
        for (limit, count) in sample.classes.iter() {
            if count > 0.0 && limit.is_finite() {
                rank += count;
                self.values.push(limit);
                self.new_ranks.push(rank);
            }
        }
    }
}
