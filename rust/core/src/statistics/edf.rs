//! Kolmogorov-Smirnov D, Cramér-von Mises W² and Anderson-Darling A².

use std::f64::consts::{FRAC_PI_2, PI};
use std::sync::LazyLock;

use crate::families::form::Tails;
use crate::fit::paper::Line;
use crate::numerics::simd::*;
use crate::{Form, Observations};

#[derive(Default)]
pub(crate) struct EdfScratch {
    z: Vec<f64>,
    tails: Tails,
    failures_alone: Observations,
}

impl EdfScratch {
    /// D, W² and A² of a plotted sample about a line.
    pub fn statistics(&mut self, form: Form, sample: &Observations, line: Line) -> [f64; 3] {
        if !sample.intervals.is_empty() {
            return self.in_intervals(form, sample, line);
        }
        let grouped = !sample.classes.is_empty();
        let rows = if grouped { &sample.classes } else { &sample.failures };
        line.standardise(&rows.values, &mut self.z);
        if !sample.runouts.is_empty() {
            self.z.push((sample.largest() - line.centre) / line.spread);
        }
        form.at_spread(line.spread).tails(&self.z, &mut self.tails);
        if grouped {
            at_class_limits(sample, &self.tails)
        } else if sample.is_complete() && rows.counts.is_empty() {
            from_order_statistics(&self.tails)
        } else {
            about_kaplan_meier(sample, &self.tails)
        }
    }

    /// D, W² and A² of each failure's share of the total hazard that all the items gathered.
    ///
    /// Under a true model those shares are uniform, whatever the pattern of suspensions. The
    /// Kaplan-Meier estimate would instead be ruled by the few items left at the end.
    /// If the line's centre is `stated`, the number of failures is evidence too.
    pub fn in_total_hazard(
        &mut self,
        form: Form,
        sample: &Observations,
        line: Line,
        stated: bool,
    ) -> [f64; 3] {
        let Observations { failures, runouts, entries, .. } = sample;
        line.standardise(&failures.values, &mut self.z);
        let others = runouts.values.iter().chain(&entries.values);
        self.z.extend(others.map(|y| (y - line.centre) / line.spread));
        form.at_spread(line.spread).tails(&self.z, &mut self.tails);
        let Tails { cdf: shares, log_cdf, log_sf } = &mut self.tails;
        let (at_failures, at_others) = log_sf.split_at(failures.values.len());
        let (at_runouts, at_entries) = at_others.split_at(runouts.values.len());
        // An item that enters is one that leaves, with the sign turned.
        let mut changes = [(runouts, at_runouts, 1.0), (entries, at_entries, -1.0)]
            .map(|(rows, log_sf, sign)| (rows.iter().zip(log_sf).peekable(), sign));
        let (mut gathered, mut on_test) = (0.0, sample.size() - entries.total());
        shares.clear();
        for ((y, count), log_sf) in failures.iter().zip(at_failures) {
            for (rows, sign) in &mut changes {
                while let Some(((_, items), log_sf)) = rows.next_if(|row| row.0.0 < y) {
                    let gone = items * *sign;
                    (gathered, on_test) = (gathered - gone * log_sf, on_test - gone);
                }
            }
            shares.push(gathered - on_test * log_sf);
            (gathered, on_test) = (gathered - count * log_sf, on_test - count);
        }
        for (rows, sign) in changes {
            gathered -= sign * rows.map(|((_, items), log_sf)| items * log_sf).sum::<f64>();
        }
        // Half a failure's worth is added, so that a test that ends in a failure stays below 1.
        let total = gathered * (1.0 + 0.5 / failures.total());
        shares.iter_mut().for_each(|share| *share /= total);
        log_cdf.clone_from(shares);
        rescale(shares, 1.0, -1.0, log_sf);
        ln_in_place(log_cdf);
        ln_in_place(log_sf);
        self.failures_alone.failures.clone_from(failures);
        let shares = about_kaplan_meier(&self.failures_alone, &self.tails);
        of_hazard_shares(shares, failures.total(), sample.size(), stated.then_some(gathered))
    }

    /// D, W² and A² of values that lie in intervals. Each item is spread over its interval as the
    /// fit would spread it, so that under a true model the items' sum is uniform on average,
    /// whatever the inspections were. The gaps are taken on a grid that is finest in the tails.
    pub fn in_intervals(&mut self, form: Form, sample: &Observations, line: Line) -> [f64; 3] {
        let Observations { failures, runouts, intervals, entries, .. } = sample;
        // A late item is expected above its entry alone, so that much is taken away, and the
        // whole distribution is put in its place.
        let whole = (!entries.is_empty()).then_some(&f64::NEG_INFINITY);
        let outlasted = runouts.values.iter().chain(&entries.values).chain(whole);
        let open = outlasted.clone().map(|_| &f64::INFINITY);
        let lower = failures.values.iter().chain(&intervals.lower).chain(outlasted);
        let upper = failures.values.iter().chain(&intervals.upper).chain(open);
        let (largest, rate) = (sample.largest(), line.spread.recip());
        self.z.clear();
        let limits = lower.chain(upper).chain([&largest]);
        self.z.extend(limits.map(|y| ((y - line.centre) * rate).clamp(-1e9, 1e9)));
        form.at_spread(line.spread).tails(&self.z, &mut self.tails);
        self.z.clear();
        self.z.extend(failures.iter().map(|(_, count)| count));
        self.z.extend(&intervals.counts);
        self.z.extend(runouts.iter().map(|(_, count)| count));
        self.z.extend(entries.iter().map(|(_, count)| -count));
        self.z.extend(whole.map(|_| entries.total()));
        on_grid(&self.tails.cdf, &self.z, sample.size())
    }

    /// The fitted distribution function at the last sample's failures or class limits.
    pub fn cdf(&self) -> &[f64] {
        &self.tails.cdf
    }
}

/// D, W² and A² of a sample, from those of its failures' shares of the total hazard.
///
/// The shares say nothing of how many items failed. Given the number that a stated model
/// `expected`, its Poisson deviance joins W² and A² with the weight of their first component, and
/// D as a gap that is about as likely to reject.
pub(crate) fn of_hazard_shares(
    [ks, cvm, ad]: [f64; 3],
    failures: f64,
    size: f64,
    expected: Option<f64>,
) -> [f64; 3] {
    // Scaled like this, D does not depend on how many of the items happened to fail.
    let ks = ks * (failures / size).sqrt();
    let Some(expected) = expected else { return [ks, cvm, ad] };
    let deviance = 2.0 * (failures * libm::log(failures / expected) - failures + expected).max(0.0);
    [ks.max(0.6 * (deviance / size).sqrt()), cvm + deviance / (PI * PI), ad + 0.5 * deviance]
}

/// D, W² and A² of a test that was stopped once, in units of what they grow by with the share that
/// failed. That share varies between replicates, and the fit has already used it as evidence.
pub(crate) fn per_failed_share([ks, cvm, ad]: [f64; 3], share: f64) -> [f64; 3] {
    [ks / share.sqrt(), cvm / (share * share), ad / share]
}

/// The share of order statistics in D, W² and A², where `level` is (i - 1/2) / n.
#[inline(always)]
pub(crate) fn order_terms<S: Simd>(level: Lanes<S>, tails: [Lanes<S>; 3]) -> [Lanes<S>; 3] {
    let [cdf, log_cdf, log_sf] = tails;
    let gap = cdf - level;
    // Each term of A² carries its share of the constant, which keeps the sum small.
    [gap.abs(), gap * gap, (log_cdf - log_sf).mul_add(level, log_sf + 0.5)]
}

/// D, W² and A² from the largest first term and the sums of the other two; `step` is 1 / n.
#[inline(always)]
pub(crate) fn from_order_terms([widest, squares, logs]: [f64; 3], step: f64) -> [f64; 3] {
    [widest + 0.5 * step, squares + step * (1.0 / 12.0), -2.0 * logs]
}

kernel! {
    fn from_order_statistics(simd, tails: &Tails) -> [f64; 3] {
        let step = (tails.cdf.len() as f64).recip();
        let [mut widest, mut squares, mut logs] = [Lanes::splat(simd, 0.0); 3];
        for window in windows(simd, tails.cdf.len()) {
            let here = [window.load(&tails.cdf), window.load(&tails.log_cdf), window.load(&tails.log_sf)];
            let [gap, square, log] = order_terms((window.places() + 0.5) * step, here);
            widest = widest.max(window.once(gap));
            (squares, logs) = (squares + window.once(square), logs + window.once(log));
        }
        from_order_terms([widest.reduce_max(), squares.reduce_sum(), logs.reduce_sum()], step)
    }
}

/// The defining integrals, with the Kaplan-Meier estimate for the empirical distribution, up to
/// the last observation. With runouts, `tails` holds that point after the failures.
fn about_kaplan_meier(sample: &Observations, tails: &Tails) -> [f64; 3] {
    let point = |row: usize| (tails.cdf[row], tails.log_cdf[row], tails.log_sf[row]);
    let (mut ks, mut cvm, mut ad) = (0.0_f64, 0.0, 0.0);
    let mut from = (0.0, 0.0, 0.0);
    let mut integrate = |survival: f64, to: (f64, f64, f64)| {
        let level = 1.0 - survival;
        let (start, end) = (from.0 - level, to.0 - level);
        ks = ks.max(start.abs()).max(end.abs());
        cvm += (end * end * end - start * start * start) / 3.0;
        ad += level * level * (to.1 - from.1) - survival * survival * (to.2 - from.2);
        ad -= to.0 - from.0;
        from = to;
    };
    let mut survival = 1.0;
    sample.for_each_failure(|row, count, at_risk| {
        integrate(survival, point(row));
        survival *= (at_risk - count) / at_risk;
    });
    // Once the estimate has reached 1, the logarithm of the upper tail has no weight.
    integrate(survival, if survival > 0.0 { point(tails.cdf.len() - 1) } else { (1.0, 0.0, 0.0) });
    [ks, sample.size() * cvm, sample.size() * ad]
}

/// The discrete versions: gaps at the class limits, weighted by the mean of the two classes beside.
fn at_class_limits(sample: &Observations, tails: &Tails) -> [f64; 3] {
    let size = sample.size();
    let (mut ks, mut cvm, mut ad, mut below) = (0.0_f64, 0.0, 0.0, 0.0);
    for (row, (_, count)) in sample.classes.iter().enumerate().filter(|x| x.1.0.is_finite()) {
        below += count;
        let gap = below / size - tails.cdf[row];
        let before = if row > 0 { tails.cdf[row - 1] } else { 0.0 };
        let square = gap * gap * 0.5 * (tails.cdf.get(row + 1).unwrap_or(&1.0) - before);
        ks = ks.max(gap.abs());
        cvm += square;
        ad += square * (-tails.log_cdf[row] - tails.log_sf[row]).min(600.0).exp();
    }
    [ks, size * cvm, size * ad]
}

const GRID_POINTS: usize = 4 * LANES;

/// The grid's points as shares of its reach, and their weights in an integral over it.
pub(crate) static INTERVAL_GRID: LazyLock<[[f64; GRID_POINTS]; 2]> = LazyLock::new(|| {
    let step = FRAC_PI_2 / GRID_POINTS as f64;
    let angles: [f64; GRID_POINTS] = std::array::from_fn(|k| (k as f64 + 0.5) * step);
    [
        angles.map(|angle| libm::sin(angle).powi(2)),
        angles.map(|angle| libm::sin(2.0 * angle) * step),
    ]
});

kernel! {
    /// `cdf` holds F at the lower limits, at the upper ones, and at the last inspection of all.
    fn on_grid(simd, cdf: &[f64], counts: &[f64], size: f64) -> [f64; 3] {
        let (lower, upper) = cdf.split_at(counts.len());
        let reach = upper[counts.len()];
        let [mut widest, mut squares, mut weighted] = [Lanes::splat(simd, 0.0); 3];
        let [points, weights] = &*INTERVAL_GRID;
        let levels = [0, 1, 2, 3].map(#[inline(always)] |part| {
            Lanes::from_slice(simd, &points[part * LANES..][..LANES]) * reach
        });
        let mut below = [widest; 4];
        for ((&lower, &upper), &count) in lower.iter().zip(upper).zip(counts) {
            let slope = (upper - lower).max(1e-300).recip();
            for (below, &level) in below.iter_mut().zip(&levels) {
                *below = ((level - lower) * slope).max(0.0).min(1.0).mul_add(count, *below);
            }
        }
        for ((below, level), weight) in below.into_iter().zip(levels).zip(weights.chunks(LANES)) {
            let gap = below / size - level;
            let square = gap * gap * Lanes::from_slice(simd, weight) * (reach * size);
            widest = widest.max(gap.abs());
            squares += square;
            weighted += square / (level - level * level);
        }
        [widest.reduce_max(), squares.reduce_sum(), weighted.reduce_sum()]
    }
}
