//! Newton's method on the likelihood of any form, with failures, runouts and classes.
//!
//! As for one sample, a step replaces z by (1 + stretch)·z - shift, and the log-likelihood is
//! concave in these two. So a lane that settles has found the only maximum.

use super::Estimator;
use crate::Form;
use crate::families::form::{Density, Tails};
use crate::fit::paper::Known;
use crate::numerics::simd::*;
use crate::simulation::lanes::table::*;

pub(super) const MOST_STEPS: usize = 16;

/// The gradient and minus the Hessian in (shift, stretch): g0, g1, h00, h01 and h11.
pub(super) type Terms<T> = [PerLane<T>; 5];

/// What the values of some rows are.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Failures,
    Runouts,
    Classes,
}

#[derive(Default)]
pub(super) struct Likelihood<T> {
    z: Table<T>,
    tails: Tails<T>,
    density: Density<T>,
    ones: Table<T>,
    terms: Terms<T>,
}

impl<T: Float> Likelihood<T> {
    /// Moves the `open` lanes of `lines` uphill, and returns those that have not reached the top.
    /// `failures` stand for those of the batch.
    pub fn maximise(
        &mut self,
        estimator: &Estimator,
        failures: &Rows<T>,
        batch: &Batch<T>,
        lines: &mut Lines<T>,
        mut open: LaneSet,
    ) -> LaneSet {
        let parts = [
            (failures, Kind::Failures),
            (&batch.runouts, Kind::Runouts),
            (&batch.classes, Kind::Classes),
        ];
        for _ in 0..MOST_STEPS {
            self.terms = [every(0.0), failures.total, every(0.0), every(0.0), failures.total];
            for (rows, kind) in parts.into_iter().filter(|part| !part.0.values.is_empty()) {
                self.evaluate(estimator.form, rows, kind, lines);
                let counts = if kind == Kind::Classes { &self.ones } else { &rows.counts };
                add_terms(&self.z, counts, &self.density, &mut self.terms);
            }
            // The error left after a step is about its square.
            open &= !step(&self.terms, estimator.known, lines, open, estimator.tolerance.sqrt());
            if open == 0 {
                break;
            }
        }
        open
    }

    /// Minus the derivative of the log-likelihood in each row's z, as the product of two tables.
    pub fn pulls<'a>(
        &'a mut self,
        form: Form,
        rows: &'a Rows<T>,
        kind: Kind,
        lines: &Lines<T>,
    ) -> [&'a [PerLane<T>]; 2] {
        self.evaluate(form, rows, kind, lines);
        let counts = if kind == Kind::Classes { &self.ones } else { &rows.counts };
        [as_table(&self.density.pull), counts]
    }

    /// Leaves in `density` the pull and the curvature: of one item at a failure or a runout, and
    /// of all the items at a class limit.
    fn evaluate(&mut self, form: Form, rows: &Rows<T>, kind: Kind, lines: &Lines<T>) {
        lines.standardise(&[&rows.values], &mut self.z);
        if kind == Kind::Failures {
            form.derivatives(self.z.as_flattened(), &mut self.density);
        } else {
            form.density(self.z.as_flattened(), &mut self.density);
            form.tails(self.z.as_flattened(), &mut self.tails);
        }
        match kind {
            Kind::Failures => {}
            Kind::Runouts => at_runouts(&self.tails.log_sf, &mut self.density),
            Kind::Classes => {
                self.ones.resize(self.z.len(), every(1.0));
                exp_in_place(&mut self.density.log_pdf);
                let cdf = as_table(&self.tails.cdf);
                at_limits(&self.z, cdf, &rows.counts, &mut self.density, &mut self.terms);
            }
        }
    }
}

kernel! {
    fn add_terms<T>(
        simd, z: &[PerLane<T>], counts: &[PerLane<T>], density: &Density<T>, terms: &mut Terms<T>,
    ) {
        for column in Column::<S, T>::all(simd) {
            let mut sums = [column.splat(0.0); 5];
            let derivatives = as_table(&density.pull).iter().zip(as_table(&density.curvature));
            for ((z, count), (pull, curvature)) in z.iter().zip(counts).zip(derivatives) {
                let (z, count) = (column.load(z), column.load(count));
                let (pull, curvature) = (column.load(pull) * count, column.load(curvature) * count);
                let ([g0, g1, h00, h01, h11], bent) = (sums, curvature * z);
                sums = [g0 + pull, g1 - pull * z, h00 + curvature, h01 - bent, bent.mul_add(z, h11)];
            }
            for (term, sum) in terms.iter_mut().zip(sums) {
                column.store(column.load(term) + sum, term);
            }
        }
    }
}

kernel! {
    pub(super) fn at_runouts<T>(simd, log_sf: &[T], density: &mut Density<T>) {
        let Density { log_pdf, pull, curvature } = density;
        let outputs = pull.as_chunks_mut().0.iter_mut().zip(curvature.as_chunks_mut().0);
        let logs = as_table(log_pdf).iter().zip(as_table(log_sf));
        for ((log_pdf, log_sf), (pull, curvature)) in logs.zip(outputs) {
            for column in Column::<S, T>::all(simd) {
                // An exit that no item reached can lie far out, and must stay finite.
                let hazard = exp((column.load(log_pdf) - column.load(log_sf)).min(T::of(20.0)));
                column.store(hazard * (hazard - column.load(pull)), curvature);
                column.store(hazard, pull);
            }
        }
    }
}

kernel! {
    /// Class k lies between limits k - 1 and k, and `log_pdf` holds the density itself. The part
    /// of the Hessian that joins neighbouring limits goes straight to `terms`.
    fn at_limits<T>(
        simd, z: &[PerLane<T>], cdf: &[PerLane<T>], counts: &[PerLane<T>],
        density: &mut Density<T>, terms: &mut Terms<T>,
    ) {
        let pdf = as_table(&density.log_pdf);
        let (pull, curvature) = (density.pull.as_chunks_mut().0, density.curvature.as_chunks_mut().0);
        for column in Column::<S, T>::all(simd) {
            let zero = column.splat(0.0);
            let (mut above, mut sums) = (zero, [zero; 3]);
            for row in (0..z.len()).rev() {
                let upper = column.load(&pdf[row]);
                let (mut probability, mut net) = (column.load(&cdf[row]), upper);
                let mut moment = upper * column.load(&z[row]);
                if row > 0 {
                    let lower = column.load(&pdf[row - 1]);
                    probability -= column.load(&cdf[row - 1]);
                    (net, moment) = (net - lower, moment - lower * column.load(&z[row - 1]));
                }
                let count = column.load(&counts[row]);
                let rate = count.simd_gt(zero).select(probability.recip(), zero);
                let (weight, [h00, h01, h11]) = (count * rate, sums);
                let (by_net, by_moment) = (weight * rate * net, weight * rate * moment);
                sums = [h00 + by_net * net, h01 - by_net * moment, h11 + by_moment * moment];
                let pulled = upper * (above - weight);
                column.store(-pulled * column.load(&pull[row]), &mut curvature[row]);
                column.store(pulled, &mut pull[row]);
                above = weight;
            }
            for (term, sum) in terms[2..].iter_mut().zip(sums) {
                column.store(column.load(term) + sum, term);
            }
        }
    }
}

kernel! {
    /// Takes one step in the `open` lanes, and returns those in which it was shorter than `last`.
    pub(super) fn step<T>(
        simd, terms: &Terms<T>, known: Known, lines: &mut Lines<T>, open: LaneSet, last: f64,
    ) -> LaneSet {
        let (one, mut settled) = (T::of(1.0), 0);
        for column in Column::<S, T>::all(simd) {
            let (g0, g1) = (column.load(&terms[0]), column.load(&terms[1]));
            let (h00, h01) = (column.load(&terms[2]), column.load(&terms[3]));
            let h11 = column.load(&terms[4]);
            let (shift, stretch) = match (known.centre, known.spread) {
                (None, None) => {
                    let inverse = (h00 * h11 - h01 * h01).recip();
                    ((h11 * g0 - h01 * g1) * inverse, (h00 * g1 - h01 * g0) * inverse)
                }
                (None, Some(_)) => (g0 / h00, column.splat(0.0)),
                (Some(_), _) => (column.splat(0.0), g1 / h11),
            };
            // In place of a search along the step, it may at most double or halve the spread.
            let excess = (stretch * T::of(-2.0)).max(stretch).max(shift.abs() * T::of(0.5));
            let part = excess.max(one).recip();
            let spread = column.load(&lines.spread) / part.mul_add(stretch, one);
            let centre = (part * shift).mul_add(spread, column.load(&lines.centre));
            column.update(open, centre, &mut lines.centre);
            column.update(open, spread, &mut lines.spread);
            settled |= column.set_of((shift.abs() + stretch.abs()).simd_lt(T::of(last)));
        }
        settled
    }
}
