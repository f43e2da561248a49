//! From a population's standard variates to readings on the paper of a model.
//!
//! Lanes never hold values in the data's own units. They hold coordinates that keep their digits
//! in single precision, and an [`Axis`] says what those stand for.

use super::grid::Grid;
use super::table::*;
use crate::fit::paper::{Known, Line};
use crate::numerics::simd::*;
use crate::{Model, Params, Source};

/// Below this spread a logarithmic population is measured from its scale, not its threshold.
const NARROW: f64 = 0.25;
/// Coordinates of exits are held to this, so that their squares stay finite.
const FAR: f64 = 1e12;

/// The coordinate y stands for the value that `params` give a standard variate y.
#[derive(Clone, Copy)]
pub(crate) struct Axis {
    pub params: Params,
    pub logarithmic: bool,
}

impl Axis {
    pub fn coordinate(self, value: f64) -> f64 {
        self.params.standardise(self.logarithmic, value)
    }

    pub fn to_values(self, coordinates: &mut [f64]) {
        self.params.apply(self.logarithmic, coordinates);
    }

    pub fn known(self, model: &Model) -> Known {
        let Params { scale, spread, .. } = self.params;
        if self.logarithmic {
            Known {
                centre: model.scale.map(|known| (known / scale).ln() / spread),
                spread: model.spread.map(|known| known / spread),
            }
        } else {
            Known {
                centre: model.origin.map(|origin| self.coordinate(origin)),
                spread: model.scale.map(|known| known / scale),
            }
        }
    }

    pub fn params_of(self, line: Line) -> Params {
        let Params { origin, scale, spread } = self.params;
        if self.logarithmic {
            let scale = scale * (spread * line.centre).exp();
            Params { origin, scale, spread: spread * line.spread }
        } else {
            Params { origin: origin + scale * line.centre, scale: scale * line.spread, spread: 1.0 }
        }
    }
}

pub(crate) struct Reading {
    /// The spread of a logarithmic population, if its values are needed.
    pub growth: Option<f64>,
    /// The axis before any logarithm is taken for the paper.
    plain: Axis,
    grid: Option<Grid>,
    /// (a, b), if the paper has ln(a + b·u) for the plain coordinate u.
    logarithm: Option<(f64, f64)>,
    /// The paper.
    pub axis: Axis,
}

impl Reading {
    /// The way to a paper that is logarithmic above `threshold`, or else linear.
    pub fn new(source: &Source, threshold: Option<f64>) -> Option<Reading> {
        let Params { origin, scale, spread } = source.params;
        if source.recording.rounding.is_none() && threshold == source.logarithmic.then_some(origin)
        {
            let axis = Axis { params: source.params, logarithmic: source.logarithmic };
            return Some(Reading { growth: None, plain: axis, grid: None, logarithm: None, axis });
        }
        let growth = source.logarithmic.then_some(spread);
        let anchor =
            if growth.is_some_and(|spread| spread < NARROW) { origin + scale } else { origin };
        let plain =
            Axis { params: Params { origin: anchor, scale, spread: 1.0 }, logarithmic: false };
        let grid = match source.recording.rounding {
            Some(rounding) => Some(Grid::new(source, rounding, plain)?),
            None => None,
        };
        let Some(threshold) = threshold else {
            return Some(Reading { growth, plain, grid, logarithm: None, axis: plain });
        };
        let unit = scale.max(anchor - threshold);
        let params = Params { origin: threshold, scale: unit, spread: 1.0 };
        let logarithm = Some(((anchor - threshold) / unit, scale / unit));
        Some(Reading { growth, plain, grid, logarithm, axis: Axis { params, logarithmic: true } })
    }

    /// Whether the coordinates are the population's standard variates themselves.
    pub fn keeps_variates(&self) -> bool {
        self.growth.is_none() && self.grid.is_none() && self.logarithm.is_none()
    }

    /// Whether the paper has a place for this value.
    pub fn shows(&self, value: f64) -> bool {
        !self.axis.logarithmic || value > self.axis.params.origin
    }

    /// Replaces standard variates by coordinates, and returns the lanes that leave the paper.
    pub fn read<T: Float>(&self, rows: &mut Rows<T>) -> LaneSet {
        if let Some(spread) = self.growth {
            grow(rows.values.as_flattened_mut(), spread);
        }
        if let Some(grid) = &self.grid {
            grid.round(rows);
        }
        let Some((a, b)) = self.logarithm else { return 0 };
        let least = rows.values[0];
        plot(rows.values.as_flattened_mut(), a, b);
        lanes_where(|lane| a + b * least[lane].double() <= 0.0)
    }

    /// A row for each of the times, which failures that read the same will equal exactly.
    pub fn marks<T: Float>(&self, times: impl Iterator<Item = f64>) -> Table<T> {
        let mark = |time| {
            let mut row = every(self.plain.coordinate(time).clamp(-FAR, FAR));
            if let Some(grid) = self.grid.as_ref().filter(|grid| grid.has_point(time)) {
                grid.snap(std::slice::from_mut(&mut row));
            }
            if let Some((a, b)) = self.logarithm {
                plot(&mut row, a, b);
            }
            row
        };
        times.map(mark).collect()
    }
}

kernel! {
    fn grow<T>(simd, z: &mut [T], spread: f64) {
        if spread < NARROW {
            map(simd, z, #[inline(always)] |z| exp_m1(z * T::of(spread)));
        } else {
            map(simd, z, #[inline(always)] |z| exp(z * T::of(spread)));
        }
    }
}

kernel! {
    /// Replaces u by ln(a + b·u).
    pub(crate) fn plot<T>(simd, values: &mut [T], a: f64, b: f64) {
        map(simd, values, #[inline(always)] |u| {
            ln_near_one(u.mul_add(T::of(b), T::of(a)), u.mul_add(T::of(b), T::of(a - 1.0)))
        });
    }
}
