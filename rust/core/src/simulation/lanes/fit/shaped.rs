//! Maximum likelihood for the forms that change with their spread, each lane with its own.

use super::Estimator;
use super::likelihood::{MOST_STEPS, at_runouts};
use crate::Shaped;
use crate::families::form::{Density, Tails};
use crate::families::shaped::incomplete_gamma::stirling;
use crate::fit::{DIFFERENCE, WIDEST_WITH_RUNOUTS, step_by_differences};
use crate::numerics::simd::*;
use crate::simulation::lanes::table::*;

/// The spread of each lane's form. The spread of `unit` is that of a line of slope one.
pub(crate) fn spreads_of<T: Float>(unit: Shaped, lines: &Lines<T>) -> PerLane<T> {
    per_lane(|lane| lines.spread[lane] * T::of(unit.spread()))
}

/// Whether the maximum comes from two means. Otherwise it takes differences, and so double precision.
pub(crate) fn has_equation(form: Shaped, complete: bool) -> bool {
    complete && matches!(form, Shaped::LogGamma(_))
}

#[derive(Default)]
pub(super) struct ShapedLikelihood<T> {
    z: Table<T>,
    tails: Tails<T>,
    density: Density<T>,
}

impl<T: Float> ShapedLikelihood<T> {
    /// Sets `lines` in the `open` lanes, and returns those that have not reached the top.
    pub fn maximise(
        &mut self,
        unit: Shaped,
        estimator: &Estimator,
        batch: &Batch<T>,
        lines: &mut Lines<T>,
        mut open: LaneSet,
    ) -> LaneSet {
        if has_equation(unit, batch.is_complete()) {
            *lines = gamma_lines(
                &batch.failures,
                batch.failures.mean(&batch.failures.values),
                unit.spread(),
            );
            return 0;
        }
        // From here on the centre of `middles` is the middle of each distribution.
        let mut middles = *lines;
        if batch.is_complete() {
            let Lines { centre, spread } = batch.failures.moments();
            let of_form = |lane: usize| unit.spread_for(spread[lane].double() * unit.spread());
            middles =
                Lines { centre, spread: per_lane(|lane| T::of(of_form(lane) / unit.spread())) };
        }
        for _ in 0..MOST_STEPS {
            let around = [-DIFFERENCE, 0.0, DIFFERENCE].map(|growth| {
                let spread = per_lane(|lane| middles.spread[lane] * T::of(growth.exp()));
                self.terms(unit, batch, &lines_of(unit, Lines { centre: middles.centre, spread }))
            });
            for lane in members(open) {
                let points =
                    around.each_ref().map(|terms| terms.each_ref().map(|row| row[lane].double()));
                let [shift, growth] = step_by_differences(points, true);
                // In place of a search along the step, its length is limited.
                let part = (2.0 * growth.abs()).max(shift.abs()).max(1.0).recip();
                middles.centre[lane] += T::of(part * shift) * middles.spread[lane];
                middles.spread[lane] *= T::of((part * growth).exp());
                if shift.abs() + growth.abs() < 10.0 * estimator.tolerance.sqrt() {
                    open &= !(1 << lane);
                }
            }
            if open == 0 {
                break;
            }
        }
        *lines = lines_of(unit, middles);
        let spreads = spreads_of(unit, lines);
        open | lanes_where(|lane| spreads[lane] >= T::of(WIDEST_WITH_RUNOUTS))
    }

    /// The log-likelihood, with its slope and minus its curvature in the middle.
    fn terms(&mut self, unit: Shaped, batch: &Batch<T>, lines: &Lines<T>) -> [PerLane<T>; 3] {
        let (Batch { failures, runouts, .. }, spreads) = (batch, spreads_of(unit, lines));
        let mut logs = lines.spread;
        ln_in_place(&mut logs);
        let mut terms =
            [per_lane(|lane| -logs[lane] * failures.total[lane]), every(0.0), every(0.0)];
        lines.standardise(&[&failures.values], &mut self.z);
        unit.density_by_lane(&spreads, self.z.as_flattened(), &mut self.density);
        add_rows(&self.density.log_pdf, &self.density, &failures.counts, &mut terms);
        if !runouts.values.is_empty() {
            lines.standardise(&[&runouts.values], &mut self.z);
            unit.density_by_lane(&spreads, self.z.as_flattened(), &mut self.density);
            unit.tails_by_lane(&spreads, self.z.as_flattened(), &mut self.tails);
            at_runouts(&self.tails.log_sf, &mut self.density);
            add_rows(&self.tails.log_sf, &self.density, &runouts.counts, &mut terms);
        }
        terms
    }
}

fn lines_of<T: Float>(unit: Shaped, middles: Lines<T>) -> Lines<T> {
    let spreads = spreads_of(unit, &middles);
    let rise = |lane: usize| unit.at_spread(spreads[lane].double()).middle() / unit.spread();
    Lines { centre: per_lane(|lane| middles.centre[lane] - T::of(rise(lane))), ..middles }
}

kernel! {
    fn add_rows<T>(
        simd, logs: &[T], density: &Density<T>, counts: &[PerLane<T>], terms: &mut [PerLane<T>; 3],
    ) {
        for (table, term) in [logs, &density.pull, &density.curvature].into_iter().zip(terms) {
            for (row, count) in as_table(table).iter().zip(counts) {
                for column in Column::<S, T>::all(simd) {
                    column.store(column.load(row).mul_add(column.load(count), column.load(term)), term);
                }
            }
        }
    }
}

kernel! {
    /// The gamma's shape k solves ln k - ψ(k) = ln(mean) - mean(ln). `mean` is that of the rows.
    fn gamma_lines<T>(simd, failures: &Rows<T>, mean: PerLane<T>, unit: f64) -> Lines<T> {
        let (mut lines, one) = (Lines::default(), T::of(1.0));
        for column in WideColumn::<S, T>::all(simd) {
            let (mean, mut sum) = (column.load(&mean), column.splat(0.0));
            for row in &failures.values {
                sum += exp_remainder((column.load(row) - mean) * T::of(unit));
            }
            let excess = sum / column.load(&failures.total);
            let gap = ln_near_one(excess + one, excess);
            // This start is within 1.5%, and the equation is nearly straight in 1 / k.
            let root = (gap * (gap + T::of(18.0)) + T::of(9.0)).sqrt();
            let mut inverse = gap * T::of(12.0) / (root - gap + T::of(3.0));
            for _ in 0..if T::SINGLE { 2 } else { 3 } {
                let at = stirling(inverse.recip());
                inverse -= (at.log_gap - gap) * inverse * inverse / at.gap_slope;
            }
            let rate = T::of(unit.recip());
            column.store((gap + ln(inverse)).mul_add(rate, mean), &mut lines.centre);
            column.store(inverse.sqrt() * rate, &mut lines.spread);
        }
        lines
    }
}
