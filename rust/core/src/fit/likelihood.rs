//! The likelihood of any form with failures, runouts, classes and intervals, and Newton's method on it.
//!
//! A step replaces z by (1 + stretch)·z - shift. The log-likelihood is concave in these two, so
//! its only maximum is found from any start. Late entry takes that guarantee away: where the
//! surface then curves upwards, the step uses the size of each curvature and still goes uphill.

use super::identifiable::has_maximum;
use crate::families::form::{Density, Tails};
use crate::fit::paper::{Known, Line};
use crate::numerics::simd::*;
use crate::{Error, Form, Intervals, Observations, Result};

const FAR_OUT: f64 = 1e9;
/// With late entry the data can lie ever further out in the upper tail of ever better lines. Beyond
/// this standard variate, or this ratio of spreads, the likelihood is taken to have no maximum.
const RECEDED: f64 = 25.0;
const WIDENED: f64 = 1e3;

/// The log-likelihood on paper with its gradient and minus its Hessian, in (shift, stretch).
#[derive(Clone, Copy, Default)]
pub(crate) struct Terms {
    pub value: f64,
    pub gradient: [f64; 2],
    pub hessian: [f64; 3],
}

/// Running sums of the value, the gradient and the Hessian.
struct Sums<S: Simd>([Lanes<S>; 6]);

impl<S: Simd> Sums<S> {
    #[inline(always)]
    fn new(simd: S) -> Self {
        Sums([Lanes::splat(simd, 0.0); 6])
    }

    /// Adds a term with minus its first and second derivatives in z.
    #[inline(always)]
    fn add(&mut self, z: Lanes<S>, value: Lanes<S>, pull: Lanes<S>, curvature: Lanes<S>) {
        let [sum, g0, g1, h00, h01, h11] = self.0;
        let bent = curvature * z;
        self.0 =
            [sum + value, g0 + pull, g1 - pull * z, h00 + curvature, h01 - bent, h11 + bent * z];
    }

    #[inline(always)]
    fn add_to(self, terms: &mut Terms) {
        terms.value += self.0[0].reduce_sum();
        for (total, sum) in terms.gradient.iter_mut().chain(&mut terms.hessian).zip(&self.0[1..]) {
            *total += sum.reduce_sum();
        }
    }
}

impl Terms {
    fn newton_step(&self, known: Known) -> [f64; 2] {
        let ([g0, g1], [h00, h01, h11]) = (self.gradient, self.hessian);
        match (known.centre, known.spread) {
            (None, None) if h00 < 0.0 || h00 * h11 < h01 * h01 => {
                let (middle, half) = (0.5 * (h00 + h11), (0.5 * (h00 - h11)).hypot(h01));
                let (sin, cos) = (0.5 * (2.0 * h01).atan2(h00 - h11)).sin_cos();
                let along = (cos * g0 + sin * g1) / (middle + half).abs();
                let across = (cos * g1 - sin * g0) / (middle - half).abs();
                [cos * along - sin * across, sin * along + cos * across]
            }
            (None, None) => {
                let determinant = h00 * h11 - h01 * h01;
                [(h11 * g0 - h01 * g1) / determinant, (h00 * g1 - h01 * g0) / determinant]
            }
            (None, Some(_)) => [g0 / h00.abs(), 0.0],
            (Some(_), None) => [0.0, g1 / h11.abs()],
            (Some(_), Some(_)) => [0.0, 0.0],
        }
    }
}

#[derive(Default)]
pub(crate) struct Likelihood {
    z: Vec<f64>,
    tails: Tails,
    density: Density,
    /// After `terms`: minus the derivative in z for one item at each failure, runout and entry,
    /// and for all items at each finite class limit.
    pub failure_pulls: Vec<f64>,
    pub runout_pulls: Vec<f64>,
    pub entry_pulls: Vec<f64>,
    pub limit_pulls: Vec<f64>,
    /// The same for all items at the lower and at the upper limit of each interval.
    pub interval_pulls: [Vec<f64>; 2],
}

impl Likelihood {
    pub fn terms(&mut self, form: Form, sample: &Observations, line: Line) -> Terms {
        let failures = sample.failures.total();
        let value = -failures * line.spread.ln();
        let mut terms = Terms { value, gradient: [0.0, failures], hessian: [0.0, 0.0, failures] };
        line.standardise(&sample.failures.values, &mut self.z);
        form.density(&self.z, &mut self.density);
        add_failures(&self.z, &sample.failures.counts, &self.density, &mut terms);
        std::mem::swap(&mut self.failure_pulls, &mut self.density.pull);
        // An entry divides the likelihood by what a runout there would multiply it by.
        for (rows, sign) in [(&sample.entries, -1.0), (&sample.runouts, 1.0)] {
            std::mem::swap(&mut self.entry_pulls, &mut self.runout_pulls);
            self.runout_pulls.resize(rows.values.len(), 0.0);
            if !rows.is_empty() {
                line.standardise(&rows.values, &mut self.z);
                self.evaluate(form);
                add_runouts(self, &rows.counts, sign, &mut terms);
            }
        }
        self.limit_pulls.clear();
        if !sample.classes.is_empty() {
            line.standardise(&sample.classes.values, &mut self.z);
            self.z.insert(0, f64::NEG_INFINITY);
            self.add_between(form, 1, &sample.classes.counts, &mut terms);
            let [lower, upper] = &self.interval_pulls;
            let finite = sample.classes.values.partition_point(|y| y.is_finite());
            let pull = |row: usize| upper[row] + lower.get(row + 1).unwrap_or(&0.0);
            self.limit_pulls.extend((0..finite).map(pull));
        }
        self.interval_pulls.iter_mut().for_each(Vec::clear);
        if !sample.intervals.is_empty() {
            let Intervals { lower, upper, counts } = &sample.intervals;
            line.standardise(lower, &mut self.z);
            let rate = line.spread.recip();
            self.z.extend(upper.iter().map(|y| (y - line.centre) * rate));
            self.add_between(form, counts.len(), counts, &mut terms);
        }
        terms
    }

    /// Adds the items that lie between the points k and k + `offset` of `z`.
    fn add_between(&mut self, form: Form, offset: usize, counts: &[f64], terms: &mut Terms) {
        // The open ends become limits so far out that they carry nothing.
        self.z.iter_mut().for_each(|z| *z = z.clamp(-FAR_OUT, FAR_OUT));
        self.evaluate(form);
        self.interval_pulls.iter_mut().for_each(|pulls| pulls.resize(counts.len(), 0.0));
        add_intervals(self, offset, counts, terms);
    }

    fn evaluate(&mut self, form: Form) {
        form.tails(&self.z, &mut self.tails);
        form.density(&self.z, &mut self.density);
    }

    pub fn maximise(
        &mut self,
        form: Form,
        sample: &Observations,
        known: Known,
        guess: Option<Line>,
    ) -> Result<Line> {
        if !has_maximum(sample, known) {
            return Err(Error::NoMaximum);
        }
        let from_guess = guess.and_then(|guess| self.climb(form, sample, known, guess).ok());
        from_guess.map_or_else(|| self.climb(form, sample, known, rough_line(sample)), Ok)
    }

    fn climb(
        &mut self,
        form: Form,
        sample: &Observations,
        known: Known,
        start: Line,
    ) -> Result<Line> {
        let centre = known.centre.unwrap_or(start.centre);
        let wide_enough = start.spread.max(0.2 * (centre - start.centre).abs());
        let mut line = Line { centre, spread: known.spread.unwrap_or(wide_enough) };
        let mut terms = self.terms(form, sample, line);
        let late = !sample.entries.is_empty();
        let stuck = if late { Error::NoMaximum } else { Error::Numerical };
        for _ in 0..700 {
            let [shift, stretch] = terms.newton_step(known);
            let moved = |part: f64| {
                let spread = line.spread / (1.0 + part * stretch);
                Line { centre: line.centre + part * shift * spread, spread }
            };
            let length = shift.abs() + stretch.abs();
            if length < 1e-6 {
                return Ok(moved(1.0));
            }
            // Close to the top the gain drowns in rounding, and a full step is safe.
            let uphill = |next: &Terms| next.value > terms.value || length < 1e-3;
            (line, terms) = (0..60)
                .map(|halvings| moved(0.5_f64.powi(halvings)))
                .filter(|trial| trial.spread > 0.0)
                .map(|trial| (trial, self.terms(form, sample, trial)))
                .find(|(_, next)| next.value.is_finite() && uphill(next))
                .ok_or(stuck.clone())?;
            let receded = (start.centre - line.centre) / line.spread > RECEDED;
            if late && known.centre.is_none() && (receded || line.spread > WIDENED * wide_enough) {
                break;
            }
        }
        Err(stuck)
    }
}

/// A line through the bulk of the sample that leaves no value far out in a tail.
pub(crate) fn rough_line(sample: &Observations) -> Line {
    let rows = if sample.classes.is_empty() { &sample.failures } else { &sample.classes };
    let least = sample.least_failure().unwrap_or(0.0);
    let largest = sample.largest();
    let (mut total, mut sum, mut squares) = (0.0, 0.0, 0.0);
    let middles = sample.intervals.iter().map(|(lower, upper, count)| {
        let middle = 0.5 * (lower.max(least) + upper);
        (if middle.is_finite() { middle } else { lower }, count)
    });
    for (y, count) in rows.iter().chain(sample.runouts.iter()).chain(middles) {
        let y = y.clamp(least, largest) - least;
        (total, sum, squares) = (total + count, sum + count * y, squares + count * y * y);
    }
    let mean = sum / total;
    let spread = (squares / total - mean * mean).sqrt().max(0.125 * (largest - least));
    Line { centre: least + mean, spread: if spread > 0.0 { spread } else { 1.0 } }
}

kernel! {
    fn add_failures(simd, z: &[f64], counts: &[f64], density: &Density, terms: &mut Terms) {
        let mut sums = Sums::new(simd);
        for window in windows(simd, z.len()) {
            let value = window.weigh(window.load(&density.log_pdf), counts);
            let pull = window.weigh(window.load(&density.pull), counts);
            let curvature = window.weigh(window.load(&density.curvature), counts);
            sums.add(window.load(z), value, pull, curvature);
        }
        sums.add_to(terms);
    }
}

kernel! {
    fn add_runouts(simd, at: &mut Likelihood, counts: &[f64], sign: f64, terms: &mut Terms) {
        let mut sums = Sums::new(simd);
        for window in windows(simd, at.z.len()) {
            let log_sf = window.load(&at.tails.log_sf);
            let hazard = exp(window.load(&at.density.log_pdf) - log_sf);
            window.store(hazard * sign, &mut at.runout_pulls);
            let pull = window.weigh(hazard * sign, counts);
            let curvature = pull * (hazard - window.load(&at.density.pull));
            sums.add(window.load(&at.z), window.weigh(log_sf * sign, counts), pull, curvature);
        }
        sums.add_to(terms);
    }
}

kernel! {
    fn add_intervals(simd, at: &mut Likelihood, offset: usize, counts: &[f64], terms: &mut Terms) {
        let (mut sums, zero) = (Sums::new(simd), Lanes::splat(simd, 0.0));
        let Tails { cdf, log_cdf, log_sf } = &at.tails;
        for window in windows(simd, counts.len()) {
            // The difference is taken in the nearer tail.
            let low = window.load(cdf).simd_lt(0.5);
            let large = low.select(window.load(&log_cdf[offset..]), window.load(log_sf));
            let small = low.select(window.load(log_cdf), window.load(&log_sf[offset..]));
            let log_probability = large + ln(-exp_m1(small - large));
            let count = window.load(counts);
            let (mut net, mut moment) = (zero, zero);
            let [lower_pulls, upper_pulls] = &mut at.interval_pulls;
            for (end, sign, out) in [(0, 1.0, lower_pulls), (offset, -1.0, upper_pulls)] {
                let ratio = exp(window.load(&at.density.log_pdf[end..]) - log_probability) * sign;
                let (z, ratio) = (window.load(&at.z[end..]), count.simd_gt(0.0).select(ratio, zero));
                window.store(ratio * count, out);
                let pull = window.once(ratio * count);
                sums.add(z, zero, pull, -pull * window.load(&at.density.pull[end..]));
                (net, moment) = (net + ratio, moment + ratio * z);
            }
            let count = window.once(count);
            sums.0[0] += count * log_probability;
            sums.0[3] += count * net * net;
            sums.0[4] -= count * net * moment;
            sums.0[5] += count * moment * moment;
        }
        sums.add_to(terms);
    }
}
