//! Probability paper: the axis on which a family's members are straight lines.
//!
//! All fitting happens here, in coordinates near 1, so results do not depend on the units and
//! a large offset costs no digits.

use crate::numerics::simd::*;
use crate::{Error, Intervals, Model, Observations, Params, Result, Rows};

/// The axis y = (x - anchor) / unit, or y = ln((x - threshold) / unit), which is 0 at the anchor.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Paper {
    pub anchor: f64,
    pub unit: f64,
    pub threshold: Option<f64>,
}

/// The line y = centre + spread·z.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Line {
    pub centre: f64,
    pub spread: f64,
}

/// What a model's known parameters settle about its line.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Known {
    pub centre: Option<f64>,
    pub spread: Option<f64>,
}

impl Known {
    pub fn is_nothing(self) -> bool {
        self.centre.is_none() && self.spread.is_none()
    }
}

impl Line {
    pub fn standardise(self, y: &[f64], z: &mut Vec<f64>) {
        rescale(y, self.centre, self.spread.recip(), z);
    }
}

impl Paper {
    pub fn linear(anchor: f64, unit: f64) -> Paper {
        Paper { anchor, unit, threshold: None }
    }

    pub fn logarithmic(anchor: f64, threshold: f64) -> Paper {
        Paper { anchor, unit: anchor - threshold, threshold: Some(threshold) }
    }

    pub fn plot(self, values: &[f64], out: &mut Vec<f64>) {
        match self.threshold {
            None => rescale(values, self.anchor, self.unit.recip(), out),
            Some(threshold) => log_ratios(values, self.anchor, threshold, out),
        }
    }

    /// Plots a sample. Runouts, entries and empty classes at or below the threshold say nothing,
    /// and are left out.
    pub fn plot_sample(self, sample: &Observations, out: &mut Observations) -> Result<()> {
        self.plot_rows(&sample.failures, 0, &mut out.failures);
        let floor = self.threshold.unwrap_or(f64::NEG_INFINITY);
        for (rows, out) in [
            (&sample.runouts, &mut out.runouts),
            (&sample.classes, &mut out.classes),
            (&sample.entries, &mut out.entries),
        ] {
            self.plot_rows(rows, rows.values.partition_point(|&value| value <= floor), out);
        }
        if let (Some(&f64::INFINITY), Some(last)) =
            (sample.classes.values.last(), out.classes.values.last_mut())
        {
            *last = f64::INFINITY;
        }
        self.plot_intervals(&sample.intervals, floor, &mut out.intervals);
        let in_range =
            self.unit.is_normal() && (sample.largest() - self.anchor) / self.unit < 1e305;
        if in_range { Ok(()) } else { Err(Error::Numerical) }
    }

    fn plot_rows(self, rows: &Rows, first: usize, out: &mut Rows) {
        if first == rows.values.len() {
            return out.clear();
        }
        self.plot(&rows.values[first..], &mut out.values);
        out.counts.clear();
        out.counts.extend(rows.counts.iter().skip(first));
    }

    /// A limit at or below the `floor` becomes an open end.
    fn plot_intervals(self, intervals: &Intervals, floor: f64, out: &mut Intervals) {
        if intervals.is_empty() {
            return out.clear();
        }
        for (limits, out) in
            [(&intervals.lower, &mut out.lower), (&intervals.upper, &mut out.upper)]
        {
            self.plot(limits, out);
            for (y, &limit) in out.iter_mut().zip(limits) {
                let open = if limit > floor { f64::INFINITY } else { f64::NEG_INFINITY };
                *y = if limit > floor && limit < f64::INFINITY { *y } else { open };
            }
        }
        out.counts.clone_from(&intervals.counts);
    }

    pub fn known(self, model: &Model) -> Known {
        let scale = model.scale.map(|scale| scale / self.unit);
        match self.threshold {
            None => Known {
                centre: model.origin.map(|origin| (origin - self.anchor) / self.unit),
                spread: scale,
            },
            Some(_) => Known { centre: scale.map(f64::ln), spread: model.spread },
        }
    }

    pub fn params(self, line: Line) -> Params {
        match self.threshold {
            None => Params {
                origin: self.anchor + self.unit * line.centre,
                scale: self.unit * line.spread,
                spread: 1.0,
            },
            Some(origin) => {
                Params { origin, scale: self.unit * line.centre.exp(), spread: line.spread }
            }
        }
    }
}

kernel! {
    fn log_ratios(simd, values: &[f64], anchor: f64, threshold: f64, out: &mut Vec<f64>) {
        let factor = (anchor - threshold).recip();
        map_into(simd, values, out, #[inline(always)] |x| {
            ln_near_one((x - threshold) * factor, (x - anchor) * factor)
        });
    }
}
