//! Boxes of curves: a range of heights, of slopes and of thresholds.

use super::ROUNDING;
use crate::fit::paper::{Line, Paper};
use crate::{Error, Params, Result};

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Span {
    pub centre: f64,
    pub radius: f64,
}

impl Span {
    pub fn between(low: f64, high: f64) -> Span {
        Span { centre: 0.5 * (low + high), radius: 0.5 * (high - low) }
    }

    pub fn halves(self) -> [Span; 2] {
        let radius = 0.5 * self.radius;
        [self.centre - radius, self.centre + radius].map(|centre| Span { centre, radius })
    }
}

/// The three ways in which a cell can be halved.
#[derive(Clone, Copy)]
// A whole word keeps the cells that are copied with it aligned, which small searches feel.
#[repr(usize)]
pub(super) enum Axis {
    Height,
    Slope,
    Threshold,
}

/// A threshold, by its distance below the least value.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Threshold {
    distance: f64,
    /// The difference of ln(x - threshold) between the two anchors of the [`Bend`].
    kappa: f64,
    /// How uncertain a plotted value is at this threshold.
    pub noise: f64,
}

/// A range of thresholds; all zero if the family has none.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Slab {
    pub far: Threshold,
    pub near: Threshold,
}

impl Slab {
    /// A rise between two points lies between its value at the far end divided by this, and its
    /// value at the near end times this: both the rise of the logarithms and kappa grow nearer in.
    pub fn stretch(&self) -> f64 {
        if self.far.kappa > 0.0 { self.near.kappa / self.far.kappa } else { 1.0 }
    }
}

/// The lines y = height + slope·(t - pivot), on the papers of a slab.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Cell {
    pub height: Span,
    pub slope: Span,
    pub pivot: f64,
    pub slab: Slab,
}

impl Cell {
    pub fn of_slopes((low, high): (f64, f64), slab: Slab) -> Cell {
        Cell { slope: Span::between(low, high), slab, ..Cell::default() }
    }

    pub fn intercept(&self) -> f64 {
        self.height.centre - self.slope.centre * self.pivot
    }
}

/// The axis ln(x - threshold), rescaled so that two anchor values stay at 0 and 1.
///
/// A nearer threshold is a concave change of this axis, so each point moves one way only: its
/// heights at the two ends of a slab bound its height anywhere inside.
pub(super) struct Bend {
    least: f64,
    /// The anchors, measured from the least value.
    low: f64,
    high: f64,
}

impl Bend {
    pub fn new(x: &[f64]) -> Result<Bend> {
        let above = |value: f64| x.partition_point(|&other| other <= value);
        let last_below_top = x.partition_point(|&other| other < x[x.len() - 1]) - 1;
        let low = (x.len() * 3 / 20).min(last_below_top).max(above(x[0]));
        let high = (x.len() * 17 / 20).max(above(x[low]));
        let &high = x.get(high).ok_or(Error::TooFewValues)?;
        Ok(Bend { least: x[0], low: x[low] - x[0], high: high - x[0] })
    }

    fn threshold(&self, distance: f64) -> Threshold {
        let unit = self.low + distance;
        let kappa = ((self.high - self.low) / unit).ln_1p();
        let noise = ROUNDING * (1.0 + self.least.abs() / distance + unit.ln().abs()) / kappa;
        Threshold { distance, kappa, noise }
    }

    /// Every threshold from `least_origin` up to what can still be told from the least value.
    pub fn slab(&self, x: &[f64], least_origin: f64) -> Slab {
        let first_gap = x[x.partition_point(|&value| value <= self.least)] - self.least;
        // Farther out, rounding blurs the curves by more than they still change.
        let far = (self.least - least_origin).min(1e7 * (x[x.len() - 1] - self.least));
        let near = (1e-12 * first_gap).max(16.0 * ROUNDING * self.least.abs()).min(far);
        Slab { far: self.threshold(far), near: self.threshold(near) }
    }

    /// A threshold that about halves the movement of the points across the slab.
    pub fn middle(&self, slab: &Slab) -> Option<Threshold> {
        let (far, near) = (slab.far.distance, slab.near.distance);
        let distance = if far < 0.05 * self.low {
            far.sqrt() * near.sqrt()
        } else {
            (self.high - self.low) / (0.5 * (slab.far.kappa + slab.near.kappa)).exp_m1() - self.low
        };
        (near < distance && distance < far).then(|| self.threshold(distance))
    }

    /// How the rises between points change across a slab.
    pub fn rises(&self, slab: &Slab) -> Rises {
        let (far, near) = (slab.far.distance, slab.near.distance);
        // As the threshold moves, the axis keeps its steepness at one value between the anchors,
        // which rises with the distance. This is the factor of that value in `Rises::between`.
        let steady = |Threshold { distance, kappa, .. }: Threshold| {
            let product = (self.low + distance) * (self.high + distance);
            let value = product * kappa / (self.high - self.low) - distance;
            let value = value.clamp(self.low, self.high);
            (value + near) / (value + far)
        };
        Rises { far, near, least: steady(slab.near), most: steady(slab.far) }
    }

    /// Plots values that are measured from the least.
    pub fn plot(&self, threshold: Threshold, x: &[f64], out: &mut Vec<f64>) {
        Paper::logarithmic(self.low, -threshold.distance).plot(x, out);
        let factor = threshold.kappa.recip();
        out.iter_mut().for_each(|y| *y *= factor);
    }

    pub fn params(&self, Threshold { distance, kappa, .. }: Threshold, line: Line) -> Params {
        Params {
            origin: self.least - distance,
            scale: (self.low + distance) * (kappa * line.centre).exp(),
            spread: kappa * line.spread,
        }
    }
}

/// Bounds on a rise anywhere in a slab, relative to that at its far end.
#[derive(Clone, Copy)]
pub(super) struct Rises {
    far: f64,
    near: f64,
    least: f64,
    most: f64,
}

impl Rises {
    /// The middle and the radius of that ratio, for any two values from `low` to `high`.
    pub fn between(&self, low: f64, high: f64) -> (f64, f64) {
        let factor = |value: f64| (value + self.far) / (value + self.near);
        let (least, most) = (self.least * factor(high), self.most * factor(low));
        let Span { centre, radius } = Span::between(least.min(1.0), most.max(1.0));
        (centre, radius)
    }
}
