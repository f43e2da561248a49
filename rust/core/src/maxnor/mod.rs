//! MAXNOR: the largest number of runs that any curve of a family leaves among the points.
//!
//! Every family becomes a set of lines y = a + b·t on probability paper; a free threshold bends
//! the y axis and adds a third dimension. This module sets that problem up, `search` solves it.

mod ceiling;
mod chain;
mod grid;
mod listing;
mod marks;
mod pairs;
mod profile;
mod race;
mod region;
mod search;
mod sheet;
mod tables;
#[cfg(test)]
mod tests;

use chain::Chain;
pub use listing::{Listed, Plot};
use race::Race;
use region::{Bend, Slab};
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
    /// Whether the runs are wanted without a curve that has them, as in a simulation.
    pub runs_only: bool,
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
    /// The slope, if that is known.
    slope: Option<f64>,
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

impl Curves {
    /// The length of the row that [`Searcher::measure`] fills.
    pub(crate) fn width(&self) -> usize {
        if self.runs_only { 2 } else { 5 }
    }
}

impl Searcher {
    /// Fills `row` with the least and the most that MAXNOR can be, and then any curve.
    pub fn measure(
        &mut self,
        curves: &Curves,
        sample: &Observations,
        runtime: &Runtime,
        row: &mut [f64],
    ) -> Result<()> {
        self.points.update_on(
            runtime,
            sample,
            &curves.ranks,
            curves.model.form,
            curves.positions,
        )?;
        let (axes, slab, lines) = self.lay_out(curves)?;
        let Chain { len, t, far, .. } = &self.chain;
        if curves.runs_only
            && matches!(axes, Axes::Straight(_))
            && lines.slope.is_none()
            && let Some(runs) = pairs::most_runs(&t[..*len], &far[..*len], lines.noise)
        {
            row.fill(f64::from(runs));
            return Ok(());
        }
        let (runs, most, curve) = self.search(axes, slab, &lines, curves.work_limit, runtime)?;
        let found = [f64::from(runs), f64::from(most), curve.origin, curve.scale, curve.spread];
        row.copy_from_slice(&found[..curves.width()]);
        Ok(())
    }

    /// The most runs found, the most there can be, and a curve with the former.
    fn search(
        &mut self,
        axes: Axes,
        slab: Slab,
        lines: &Lines,
        work_limit: u64,
        runtime: &Runtime,
    ) -> Result<(u32, u32, Params)> {
        let slopes = lines.slope.map(|slope| (slope, slope));
        let slopes = slopes.or_else(|| self.chain.slope_limits(&slab, lines.noise));
        let slopes = slopes.ok_or(Error::Numerical)?;
        let bend = if let Axes::Bent(bend) = &axes { Some(bend) } else { None };
        let ceiling = bend.and_then(|bend| ceiling::ceiling(&self.chain, bend, slab, runtime));
        let search = Search {
            bend,
            intercepts: lines.intercepts,
            noise: lines.noise,
            widest_t: self.chain.widest_t(),
            runtime,
            race: Race::new(ceiling.unwrap_or(self.chain.len as u32), work_limit),
            idle: Default::default(),
        };
        let ranges: Vec<_> = slope_ranges(slopes, self.chain.typical_slope()).collect();
        search.run(&self.chain, slab, &ranges, &mut self.spare);
        runtime.check()?;
        let (runs, upper_bound, cell) = search.race.outcome().ok_or(Error::Numerical)?;
        let line = Line { centre: cell.intercept(), spread: cell.slope.centre };
        let params = match axes {
            Axes::Straight(paper) => paper.params(line),
            Axes::Powers(paper, spread) => Params { spread, ..paper.params(line) },
            Axes::Bent(bend) => bend.params(cell.slab.far, line),
        };
        if !(params.origin.is_finite() && params.scale.is_normal()) {
            return Err(Error::Numerical);
        }
        Ok((runs, upper_bound, params))
    }

    /// Plots the points into the chain.
    fn lay_out(&mut self, curves: &Curves) -> Result<(Axes, Slab, Lines)> {
        let (model, x, chain) = (&curves.model, &self.points.values, &mut self.chain);
        if x.first() == x.last() {
            return Err(Error::TooFewValues);
        }
        if x.len() > race::MOST_POINTS {
            return Err(Error::Invalid("MAXNOR has too many points"));
        }
        let (least, middle, range) = (x[0], x[x.len() / 2], x[x.len() - 1] - x[0]);
        chain.t.clone_from(&self.points.variates);
        let linear = Paper::linear(middle, range);
        let linear_noise = ROUNDING * (middle.abs() / range);
        let slope = model.origin.and(model.spread);
        let mut lines = Lines { slope, intercepts: None, noise: linear_noise };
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
