//! MAXNOR: the largest number of runs that any curve of a family leaves among the points.
//!
//! Every family becomes a set of lines y = a + b·t on probability paper; a free threshold bends
//! the y axis and adds a third dimension. This module sets that problem up, `search` solves it.

mod ceiling;
mod chain;
mod listing;
mod marks;
mod region;
mod search;
#[cfg(test)]
mod tests;

use std::sync::atomic::AtomicU64;

use chain::Chain;
pub use listing::{Listed, Plot};
use region::{Bend, Cell, Slab};
use search::{Search, Spare};

use crate::fit::paper::{Line, Paper};
use crate::fit::ranks::Points;
use crate::numerics::simd::exp_in_place;
use crate::{Error, Model, Observations, Params, Positions, Result, Runtime};

/// The curves to search, and the points to hold them against.
#[derive(Clone)]
pub struct Curves {
    /// The family, with its threshold or spread if known. The estimator plays no part.
    pub model: Model,
    /// The least threshold allowed, where that is free.
    pub least_origin: f64,
    /// The plotting positions.
    pub positions: Positions,
    /// The ranks to plot, ascending and counted from 1; empty for all.
    pub ranks: Vec<usize>,
    /// The number of point evaluations after which the search gives up.
    pub work_limit: u64,
}

pub(crate) struct Found {
    pub runs: u32,
    pub upper_bound: u32,
    pub params: Params,
}

/// Working memory for searching one family again and again.
#[derive(Default)]
pub(crate) struct Searcher {
    points: Points,
    chain: Chain,
    spare: Spare,
}

/// The lines that a family allows.
struct Lines {
    slopes: (f64, f64),
    /// Limits on the value at t = 0, if there are any.
    intercepts: Option<(f64, f64)>,
    /// How uncertain a plotted value is, apart from the size of the line.
    noise: f64,
}

/// How the coordinates of the search relate to the family's parameters.
enum Axes {
    Straight(Paper),
    /// x against exp(spread·z), where the intercept is the threshold.
    Powers(Paper, f64),
    Bent(Bend),
}

impl Searcher {
    pub fn search(
        &mut self,
        curves: &Curves,
        sample: &Observations,
        runtime: &Runtime,
    ) -> Result<Found> {
        self.points.update(sample, &curves.ranks, curves.model.form, curves.positions)?;
        let (axes, slab, lines) = self.lay_out(curves)?;
        let bend = if let Axes::Bent(bend) = &axes { Some(bend) } else { None };
        let ceiling = bend.and_then(|bend| ceiling::ceiling(&self.chain, bend, slab, runtime));
        let search = Search {
            bend,
            ceiling: ceiling.unwrap_or(self.chain.len as u32),
            noise: lines.noise,
            widest_t: self.chain.widest_t(),
            runtime,
            work_limit: curves.work_limit,
            work: AtomicU64::new(0),
            best: Default::default(),
        };
        for (order, slopes) in slope_ranges(lines.slopes, self.chain.typical_slope()).enumerate() {
            let cell = Cell::of_slopes(slopes, slab);
            search.explore_root(&self.chain, cell, lines.intercepts, order, &mut self.spare);
        }
        runtime.check()?;
        let (runs, upper_bound, cell) = search.outcome().ok_or(Error::Numerical)?;
        let line = Line { centre: cell.intercept(), spread: cell.slope.centre };
        let params = match axes {
            Axes::Straight(paper) => paper.params(line),
            Axes::Powers(paper, spread) => Params { spread, ..paper.params(line) },
            Axes::Bent(bend) => bend.params(cell.slab.far, line),
        };
        if !(params.origin.is_finite() && params.scale.is_normal()) {
            return Err(Error::Numerical);
        }
        Ok(Found { runs, upper_bound, params })
    }

    /// Plots the points into the chain.
    fn lay_out(&mut self, curves: &Curves) -> Result<(Axes, Slab, Lines)> {
        let (model, x, chain) = (&curves.model, &self.points.values, &mut self.chain);
        if x.first() == x.last() {
            return Err(Error::TooFewValues);
        }
        let (least, middle, range) = (x[0], x[x.len() / 2], x[x.len() - 1] - x[0]);
        chain.t.clone_from(&self.points.variates);
        let linear = Paper::linear(middle, range);
        let linear_noise = ROUNDING * (middle.abs() / range);
        let mut lines = Lines { slopes: (0.0, 0.0), intercepts: None, noise: linear_noise };
        if model.has_free_threshold() && curves.least_origin >= least {
            return Err(Error::OutsideSupport);
        }
        let axes = match (model.logarithmic, model.origin, model.spread) {
            (false, ..) => Axes::Straight(linear),
            (true, Some(origin), _) => {
                if least < origin || (least == origin && !model.exponential) {
                    return Err(Error::OutsideSupport);
                }
                let nearest = x[x.partition_point(|&value| value <= origin)];
                let paper = Paper::logarithmic(middle.max(nearest), origin);
                lines.noise =
                    ROUNDING * (nearest.abs() / (nearest - origin) + paper.unit.ln().abs());
                Axes::Straight(paper)
            }
            (true, None, Some(spread)) => {
                chain.t.iter_mut().for_each(|t| *t *= spread);
                exp_in_place(&mut chain.t);
                lines.intercepts =
                    Some(((curves.least_origin - middle) / range, (least - middle) / range));
                Axes::Powers(linear, spread)
            }
            (true, None, None) => Axes::Bent(Bend::new(x)?),
        };
        let mut slab = Slab::default();
        match &axes {
            Axes::Straight(paper) | Axes::Powers(paper, _) => paper.plot(x, &mut chain.far),
            Axes::Bent(bend) => {
                slab = bend.slab(x, curves.least_origin);
                chain.x.clear();
                chain.x.extend(x.iter().map(|value| value - least));
                bend.plot(slab.far, &chain.x, &mut chain.far);
                bend.plot(slab.near, &chain.x, &mut chain.near);
            }
        }
        chain.seal(x.len());
        lines.slopes = match (model.origin, model.spread) {
            (Some(_), Some(spread)) => (spread, spread),
            _ => chain.slope_limits(&slab, lines.noise).ok_or(Error::Numerical)?,
        };
        Ok((axes, slab, lines))
    }
}

/// The relative error that converting a line to parameters, and evaluating them, may bring.
const ROUNDING: f64 = 4.0 * f64::EPSILON;

/// Cuts the slopes into ranges of fourfold width, starting from the typical slope, where a good
/// count is found early and prunes the rest.
fn slope_ranges((low, high): (f64, f64), typical: f64) -> impl Iterator<Item = (f64, f64)> {
    // An odd factor keeps the centres off the slopes of artificial data.
    let start = (typical * 0.5137).max(low).min(high);
    let edges = |factor: f64| std::iter::successors(Some(start), move |edge| Some(edge * factor));
    let upwards = edges(4.0).take_while(move |&edge| edge < high || edge == start);
    let downwards = edges(0.25).take_while(move |&edge| edge > low);
    upwards
        .map(move |edge| (edge, (4.0 * edge).min(high)))
        .chain(downwards.map(move |edge| ((0.25 * edge).max(low), edge)))
}
