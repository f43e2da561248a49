//! The extreme-value forms' one equation in the spread.

use super::Estimator;
use crate::fit::{ShapeEquation, ShapeStep, add_weighted_powers};
use crate::numerics::simd::*;
use crate::simulation::lanes::table::*;

const MOST_PASSES: usize = 10;

/// The exponentials of the last pass, exp(rate·y + offset) at each failure. The fit's own hazards
/// differ so little from them that they need no exponentials of their own.
#[derive(Default)]
pub(crate) struct Weights<T> {
    pub table: Table<T>,
    /// NaN in the lanes that have none.
    pub rate: PerLane<T>,
    pub offset: PerLane<T>,
}

/// Solves the `open` lanes from the spreads in `lines`, and returns those still open. `hazards`
/// spare the first pass its exponentials, if the failures are their logarithms and the spread is 1.
pub(super) fn solve<T: Float>(
    estimator: &Estimator,
    sign: f64,
    batch: &Batch<T>,
    mut hazards: Option<&[PerLane<T>]>,
    (lines, weights): (&mut Lines<T>, &mut Weights<T>),
    mut open: LaneSet,
) -> LaneSet {
    let failures = &batch.failures;
    let equation = ShapeEquation {
        sign,
        mean: &failures.mean(&failures.values),
        failures: &failures.total,
        top: &if sign > 0.0 { batch.largest() } else { failures.values[0] },
        known: estimator.known.spread.is_some(),
    };
    // The error left after a step is a small part of its fourth power.
    let last_square = 4.0 * estimator.tolerance.sqrt();
    weights.table.resize(failures.values.len(), every(0.0));
    weights.rate = every(f64::NAN);
    for _ in 0..MOST_PASSES {
        open &= !advance(batch, equation, hazards.take(), (lines, weights), open, last_square);
        if open == 0 {
            break;
        }
    }
    open
}

kernel! {
    /// Takes one step in the `open` lanes, and returns those that it has settled.
    fn advance<T>(
        simd, batch: &Batch<T>, equation: ShapeEquation<&PerLane<T>>,
        hazards: Option<&[PerLane<T>]>, out: (&mut Lines<T>, &mut Weights<T>), open: LaneSet,
        last_square: f64,
    ) -> LaneSet {
        let (Batch { failures, runouts, .. }, (lines, weights)) = (batch, out);
        let (ShapeEquation { sign, known, .. }, mut settled) = (equation, 0);
        for column in WideColumn::<S, T>::all(simd) {
            if !column.meets(open) {
                continue;
            }
            let (top, spread) = (column.load(equation.top), column.load(&lines.spread));
            let rate = column.splat(sign) / spread;
            let offset = -top * rate;
            let mut sums = [column.splat(0.0); 5];
            let rows = failures.values.iter().zip(&failures.counts);
            if let Some(hazards) = hazards {
                for ((y, count), hazard) in rows.zip(hazards) {
                    let weight = column.load(hazard) * column.load(count);
                    add_weighted_powers(&mut sums, column.load(y) - top, weight);
                }
                let factor = exp(-top);
                for sum in &mut sums {
                    *sum *= factor;
                }
            } else {
                for (y, weight) in failures.values.iter().zip(&mut weights.table) {
                    column.store(exp(column.load(y).mul_add(rate, offset)), weight);
                }
                for ((y, count), weight) in rows.zip(&weights.table) {
                    let weight = column.load(weight) * column.load(count);
                    add_weighted_powers(&mut sums, column.load(y).mul_add(rate, offset), weight);
                }
                column.store(rate, &mut weights.rate);
                column.store(offset, &mut weights.offset);
            }
            for (y, count) in runouts.values.iter().zip(&runouts.counts) {
                let u = column.load(y).mul_add(rate, offset);
                add_weighted_powers(&mut sums, u, exp(u) * column.load(count));
            }
            let (mean, failures) = (column.load(equation.mean), column.load(equation.failures));
            let ShapeStep { centre, spread, square } =
                ShapeEquation { sign, mean, failures, top, known }.advance(spread, sums);
            column.update(open, centre, &mut lines.centre);
            column.update(open, spread, &mut lines.spread);
            settled |= column.set_of(square.simd_lt(T::of(last_square)));
        }
        settled
    }
}
