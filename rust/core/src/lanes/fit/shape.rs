//! The extreme-value forms' one equation in the spread.

use super::Estimator;
use crate::fit::{ShapeEquation, ShapeStep, add_weighted_powers};
use crate::lanes::table::*;
use crate::simd::*;

const MOST_PASSES: usize = 10;

/// Solves the `open` lanes from the spreads in `lines`, and returns those still open. `hazards`
/// spare the first pass its exponentials, if the failures are their logarithms and the spread is 1.
pub(super) fn solve<T: Float>(
    estimator: &Estimator,
    sign: f64,
    batch: &Batch<T>,
    mut hazards: Option<&[PerLane<T>]>,
    lines: &mut Lines<T>,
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
    // The error left after a step is about its fourth power.
    let last_square = estimator.tolerance.sqrt();
    for _ in 0..MOST_PASSES {
        open &= !advance(batch, equation, hazards.take(), lines, open, last_square);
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
        hazards: Option<&[PerLane<T>]>, lines: &mut Lines<T>, open: LaneSet, last_square: f64,
    ) -> LaneSet {
        let (ShapeEquation { sign, known, .. }, mut settled) = (equation, 0);
        for column in Column::<S, T>::all(simd) {
            if !column.meets(open) {
                continue;
            }
            let (top, spread) = (column.load(equation.top), column.load(&lines.spread));
            let rate = column.splat(sign) / spread;
            let mut sums = [column.splat(0.0); 5];
            let parts = [&batch.failures, &batch.runouts];
            if let Some(hazards) = hazards {
                let Rows { values, counts, .. } = &batch.failures;
                for ((y, count), hazard) in values.iter().zip(counts).zip(hazards) {
                    let weight = column.load(hazard) * column.load(count);
                    add_weighted_powers(&mut sums, column.load(y) - top, weight);
                }
                let factor = exp(-top);
                for sum in &mut sums {
                    *sum *= factor;
                }
            }
            for rows in &parts[usize::from(hazards.is_some())..] {
                for (y, count) in rows.values.iter().zip(&rows.counts) {
                    let u = (column.load(y) - top) * rate;
                    add_weighted_powers(&mut sums, u, exp(u) * column.load(count));
                }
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
