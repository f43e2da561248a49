//! [`Rounding`] in the coordinates of the lanes.

use super::reading::Axis;
use super::table::*;
use crate::numerics::simd::*;
use crate::{Rounding, Source};

/// Cumulative hazards between which all draws fall.
const REACH: [f64; 2] = [1e-18, 50.0];
const MOST_ZONES: usize = 64;

/// From the coordinate `start` upwards, readings lie where `offset` + `density`·u is whole.
#[derive(Clone, Copy)]
struct Zone {
    start: f64,
    offset: f64,
    density: f64,
}

pub(crate) struct Grid {
    rounding: Rounding,
    /// One for each step that significant figures bring about, in ascending order.
    zones: Vec<Zone>,
    /// The coordinate of the least reading that the population can give.
    floor: f64,
    /// The mean and the deviation that each replicate is given first.
    moments: Option<(f64, f64)>,
}

impl Grid {
    /// The grid on a linear `axis`. Logarithms of readings have none.
    pub fn new(source: &Source, rounding: Rounding, axis: Axis) -> Option<Grid> {
        let unit = axis.params.scale;
        let ends = zone_ends(source, rounding).filter(|_| rounding.logarithm.is_none())?;
        let zone = |ends: &[f64]| {
            let step = step_at(rounding, 0.5 * (ends[0] + ends[1]));
            let offset = (axis.params.origin - rounding.origin) / step - rounding.phase;
            let start = axis.coordinate(ends[0]);
            Zone { start, offset: offset - offset.round(), density: unit / step }
        };
        let threshold = source.params.origin;
        let bounded = source.logarithmic && rounding.moments.is_none();
        let least = if bounded { reading(rounding, threshold, Some(threshold)) } else { f64::MIN };
        Some(Grid {
            rounding,
            zones: ends.windows(2).map(zone).collect(),
            floor: axis.coordinate(least),
            moments: rounding.moments.map(|(mean, spread)| (axis.coordinate(mean), spread / unit)),
        })
    }

    pub fn has_point(&self, value: f64) -> bool {
        let plain = Rounding { moments: None, ..self.rounding };
        (reading(plain, value, None) - value).abs() <= 1e-9 * plain.step
    }

    pub fn round<T: Float>(&self, rows: &mut Rows<T>) {
        if let Some((mean, deviation)) = self.moments {
            let own = rows.moments();
            let stretch = per_lane(|lane| T::of(deviation) / own.spread[lane]);
            let origin = per_lane(|lane| own.centre[lane] - T::of(mean) / stretch[lane]);
            shift_and_scale(&rows.values.clone(), origin, stretch, &mut rows.values);
        }
        self.snap(&mut rows.values);
    }

    pub fn snap<T: Float>(&self, table: &mut [PerLane<T>]) {
        snap(table, &self.zones, self.floor);
    }
}

fn reading(rounding: Rounding, value: f64, threshold: Option<f64>) -> f64 {
    let mut alone = crate::Rows { values: vec![value], counts: vec![] };
    rounding.apply(&mut alone, threshold);
    alone.values[0]
}

/// The step of the readings around `value`.
pub(crate) fn step_at(rounding: Rounding, value: f64) -> f64 {
    if rounding.figures == 0 {
        return rounding.step;
    }
    let last_figure = value.abs().log10().floor() + 1.0 - f64::from(rounding.figures);
    rounding.step.max(10f64.powf(last_figure))
}

/// The least and the largest value that can be drawn, and the powers of ten between them at which
/// the step changes.
fn zone_ends(source: &Source, rounding: Rounding) -> Option<Vec<f64>> {
    let mut ends = REACH.to_vec();
    source.form.quantiles_of_hazards(&mut ends);
    source.params.apply(source.logarithmic, &mut ends);
    let (low, high) = (ends[0], ends[1]);
    if rounding.figures > 0 {
        let first = rounding.step.log10().floor() as i32 + rounding.figures as i32 - 1;
        let powers = (first.max(f64::MIN_10_EXP)..=f64::MAX_10_EXP).map(|power| 10f64.powi(power));
        let marks = powers.take_while(|&mark| mark < high.max(-low)).flat_map(|mark| [-mark, mark]);
        ends.extend(marks.filter(|&mark| low < mark && mark < high));
        ends.sort_by(f64::total_cmp);
    }
    (ends.len() <= MOST_ZONES).then_some(ends)
}

kernel! {
    fn snap<T>(simd, table: &mut [PerLane<T>], zones: &[Zone], floor: f64) {
        let mut first = 0;
        for row in table {
            let given = *row;
            // Rows ascend, so a zone that every lane has left is not needed again.
            for (index, zone) in zones.iter().enumerate().skip(first) {
                let (offset, step) = (T::of(zone.offset), T::of(1.0 / zone.density));
                let (next, mut beyond) = (zones.get(index + 1).map_or(f64::MAX, |z| z.start), 0);
                let start = T::of(if index == first { f64::MIN } else { zone.start });
                for column in Column::<S, T>::all(simd) {
                    let u = column.load(&given);
                    let whole = u.mul_add(T::of(zone.density), offset).round_ties_even();
                    let read = ((whole - offset) * step).max(T::of(floor));
                    column.store(u.simd_ge(start).select(read, column.load(row)), row);
                    beyond |= column.set_of(u.simd_ge(T::of(next)));
                }
                match beyond {
                    0 => break,
                    EVERY_LANE => first = (index + 1).min(zones.len() - 1),
                    _ => {}
                }
            }
        }
    }
}
