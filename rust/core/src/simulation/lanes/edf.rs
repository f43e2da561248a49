//! D, W², A² and χ² of a batch about its fitted lines.

use super::fit::{Fitter, spreads_of};
use super::products::Products;
use super::table::*;
use crate::Form;
use crate::families::form::{Shortcut, Tails};
use crate::numerics::simd::*;
use crate::statistics::{Scale, from_order_terms, of_hazard_shares};

#[derive(Default)]
pub(crate) struct Edf<T> {
    z: Table<T>,
    tails: Tails<T>,
    products: Products<T>,
}

impl<T: Float> Edf<T> {
    /// The standard variates of the failures and then of the runouts, or their probabilities.
    pub fn standardised(
        &mut self,
        form: Form,
        batch: &Batch<T>,
        lines: &Lines<T>,
        probabilities: bool,
    ) -> &[PerLane<T>] {
        lines.standardise(&[&batch.failures.values, &batch.runouts.values], &mut self.z);
        if !probabilities {
            return &self.z;
        }
        let (z, tails) = (self.z.as_flattened(), &mut self.tails);
        match form {
            Form::Shaped(unit) => unit.tails_by_lane(&spreads_of(unit, lines), z, tails),
            _ => form.tails(z, tails),
        }
        as_table(&self.tails.cdf)
    }

    /// The failures on `scale`, followed by the runouts.
    pub fn scores(
        &mut self,
        form: Form,
        batch: &Batch<T>,
        lines: &Lines<T>,
        scale: Scale,
    ) -> &[PerLane<T>] {
        if scale == Scale::Variates || (scale == Scale::Normal && form == Form::Normal) {
            return self.standardised(form, batch, lines, false);
        }
        self.standardised(form, batch, lines, true);
        self.z.clear();
        if scale == Scale::HazardsFromZero {
            self.z.push(every(0.0));
        }
        let hazards = |row: &PerLane<T>| per_lane(|lane| -row[lane]);
        self.z.extend(as_table(&self.tails.log_sf).iter().map(hazards));
        if scale == Scale::Normal {
            Form::Normal.quantiles_of_hazards(self.z.as_flattened_mut());
        }
        &self.z
    }

    /// Starts each of the `rows` with D, W² and A² of a sample that is complete, or was stopped
    /// at its one row of runouts.
    pub fn statistics(
        &mut self,
        form: Form,
        batch: &Batch<T>,
        fitter: &Fitter<T>,
        rows: &mut [f64],
    ) {
        let (sizes, failures) = (batch.size(), batch.failures.values.len());
        let by_products =
            batch.is_complete() && form.shortcut() == Some(Shortcut::ShapeEquation(1.0));
        let totals = by_products.then(|| self.products.order_terms(&batch.failures.values, fitter));
        let [widest, squares, logs] = totals.flatten().unwrap_or_else(|| {
            self.standardised(form, batch, &fitter.lines, true);
            order_terms(&self.tails, &batch.failures.counts, &sizes)
        });
        let (size, width) = (sizes[0].double(), rows.len() / WIDTH);
        let step = 1.0 / size;
        if width == 3 && batch.is_complete() {
            return complete_rows([&widest, &squares, &logs], step, rows);
        }
        for (lane, row) in rows.chunks_exact_mut(width).enumerate() {
            let terms = [widest[lane], squares[lane], logs[lane]].map(T::double);
            let [mut ks, mut cvm, mut ad] = from_order_terms(terms, step);
            if batch.runouts.total[lane] > T::of(0.0) {
                // The defining integrals end where the test did.
                let Tails { cdf, log_cdf, log_sf } = &self.tails;
                let [cdf, log_cdf, log_sf] =
                    [cdf, log_cdf, log_sf].map(|tail| tail[failures * WIDTH + lane].double());
                let reached = batch.failures.total[lane].double() * step;
                let (gap, left) = (cdf - reached, 1.0 - reached);
                ks = ks.max(gap.abs());
                cvm += size * gap.powi(3) / 3.0 - left * step / 12.0;
                ad += size * (reached * reached * log_cdf - left * left * log_sf - gap);
            }
            row[..3].copy_from_slice(&[ks, cvm, ad]);
        }
    }

    /// Ends each of the `rows` with χ² in classes of equal probability.
    pub fn chi_square(
        &mut self,
        form: Form,
        batch: &Batch<T>,
        lines: &Lines<T>,
        classes: usize,
        rows: &mut [f64],
    ) {
        let (cdf, width) = (self.standardised(form, batch, lines, true), rows.len() / WIDTH);
        let (squares, size) = (squared_counts(cdf, classes), cdf.len() as f64);
        for (row, squares) in rows.chunks_exact_mut(width).zip(squares) {
            // Whole numbers until the last step, so that equal tables give equal statistics.
            row[width - 1] = squares.double() * classes as f64 / size - size;
        }
    }

    /// Fills the `rows` with D, W² and A² of each failure's share of the total hazard.
    pub fn in_total_hazard(
        &mut self,
        form: Form,
        batch: &Batch<T>,
        lines: &Lines<T>,
        stated: bool,
        rows: &mut [f64],
    ) {
        self.standardised(form, batch, lines, true);
        let Tails { cdf: shares, log_cdf, log_sf } = &mut self.tails;
        shares.truncate(batch.failures.values.len() * WIDTH);
        let gathered = hazard_shares(batch, as_table(log_sf), shares.as_chunks_mut().0);
        both_logarithms(shares, log_cdf, log_sf);
        let (failures, sizes) = (&batch.failures, batch.size());
        let [widest, squares, logs] = order_terms(&self.tails, &failures.counts, &failures.total);
        for (lane, row) in rows.chunks_exact_mut(3).enumerate() {
            let terms = [widest[lane], squares[lane], logs[lane]].map(T::double);
            let failed = failures.total[lane].double();
            let (shares, size) = (from_order_terms(terms, 1.0 / failed), sizes[lane].double());
            let expected = stated.then(|| -gathered[lane].double());
            row.copy_from_slice(&of_hazard_shares(shares, failed, size, expected));
        }
    }
}

kernel! {
    /// Fills rows of three, in a loop of known length that the compiler turns into vectors.
    fn complete_rows<T>(_simd, terms: [&PerLane<T>; 3], step: f64, rows: &mut [f64]) {
        let [widest, squares, logs] = terms;
        for (lane, row) in rows.as_chunks_mut().0[..WIDTH].iter_mut().enumerate() {
            *row = from_order_terms([widest[lane].double(), squares[lane].double(), logs[lane].double()], step);
        }
    }
}

kernel! {
    /// What [`from_order_terms`] takes, for as many rows as have `counts`, out of `sizes` items.
    pub(crate) fn order_terms<T>(
        simd, tails: &Tails<T>, counts: &[PerLane<T>], sizes: &PerLane<T>,
    ) -> [PerLane<T>; 3] {
        let mut totals = [every::<T>(0.0); 3];
        for column in Column::<S, T>::all(simd) {
            let [mut widest, mut squares, mut logs] = [column.splat(0.0); 3];
            let (size, mut rank) = (column.load(sizes), column.splat(0.5));
            let both_logs = as_table(&tails.log_cdf).iter().zip(as_table(&tails.log_sf));
            let rows = counts.iter().zip(as_table(&tails.cdf)).zip(both_logs);
            for ((count, cdf), (log_cdf, log_sf)) in rows {
                // A product with 1 / n would err to one side in every row, and A² would add it up.
                let (level, count) = (rank / size, column.load(count));
                let (gap, log_sf) = ((column.load(cdf) - level) * count, column.load(log_sf));
                let term = (column.load(log_cdf) - log_sf).mul_add(level, log_sf + T::of(0.5));
                widest = widest.max(gap.abs());
                (squares, logs) = (gap.mul_add(gap, squares), term.mul_add(count, logs));
                rank += T::of(1.0);
            }
            for (total, sum) in totals.iter_mut().zip([widest, squares, logs]) {
                column.store(sum, total);
            }
        }
        totals
    }
}

kernel! {
    /// The sum of the squares of the counts in the classes.
    fn squared_counts<T>(simd, cdf: &[PerLane<T>], classes: usize) -> PerLane<T> {
        let mut squares = every::<T>(0.0);
        for column in Column::<S, T>::all(simd) {
            let (zero, one) = (column.splat(0.0), column.splat(1.0));
            let (mut sum, mut run, mut last) = (zero, zero, -one);
            for row in cdf {
                let class = (column.load(row) * T::of(classes as f64)).floor();
                // The rows ascend, and the k-th in a class adds 2k - 1 to its square.
                let class = class.min(T::of(classes as f64 - 1.0)).max(last);
                run = class.simd_eq(last).select(run + T::of(2.0), one);
                (sum, last) = (sum + run, class);
            }
            column.store(sum, &mut squares);
        }
        squares
    }
}

kernel! {
    /// `log_sf` has the rows of the failures and then those of the runouts. Returns minus the total.
    fn hazard_shares<T>(
        simd, batch: &Batch<T>, log_sf: &[PerLane<T>], shares: &mut [PerLane<T>],
    ) -> PerLane<T> {
        let Batch { failures, runouts, .. } = batch;
        let (at_failures, at_runouts) = log_sf.split_at(failures.values.len());
        // Hazards are kept negative, as they come, until the last division.
        let (mut gathered, mut to_fail) = (every::<T>(0.0), failures.total);
        for ((here, count), share) in at_failures.iter().zip(&failures.counts).zip(&mut *shares) {
            let mut sum = per_lane(|lane| gathered[lane] + to_fail[lane] * here[lane]);
            for (exit, gone) in at_runouts.iter().zip(&runouts.counts) {
                for column in Column::<S, T>::all(simd) {
                    let lived = column.load(exit).max(column.load(here));
                    column.store(lived.mul_add(column.load(gone), column.load(&sum)), &mut sum);
                }
            }
            *share = sum;
            gathered = per_lane(|lane| gathered[lane] + count[lane] * here[lane]);
            to_fail = per_lane(|lane| to_fail[lane] - count[lane]);
        }
        for (exit, gone) in at_runouts.iter().zip(&runouts.counts) {
            gathered = per_lane(|lane| gathered[lane] + gone[lane] * exit[lane]);
        }
        // Half a failure's worth is added, so that a test that ends in a failure stays below 1.
        let failed = &failures.total;
        let rate = per_lane(|lane| failed[lane] / (gathered[lane] * (failed[lane] + T::of(0.5))));
        for share in shares {
            *share = per_lane(|lane| share[lane] * rate[lane]);
        }
        gathered
    }
}

kernel! {
    fn both_logarithms<T>(simd, shares: &[T], log_cdf: &mut Vec<T>, log_sf: &mut Vec<T>) {
        map_into(simd, shares, log_cdf, #[inline(always)] |share| ln(share));
        map_into(simd, shares, log_sf, #[inline(always)] |share| ln(-share + T::of(1.0)));
    }
}
