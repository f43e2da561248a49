//! The commonest null simulation, eight replicates at a time with one in each lane.
//!
//! A small sample alone keeps the processor waiting: on its sums across lanes, and on the scalar
//! steps between passes. Side by side, replicates need no such sums and their steps overlap. The
//! formulas are those of `fit` and `statistics`; only the loops around them differ.

use crate::fit::{Advance, Tilt, add_tilted, tilt_line};
use crate::form::{Shortcut, Tails};
use crate::paper::Line;
use crate::simd::*;
use crate::statistics::{from_order_terms, order_terms};
use crate::{Censoring, Form, Measure, Method, Observations, Params, Source};

type PerLane = [f64; LANES];

#[derive(Clone)]
pub(crate) struct Sheaf {
    form: &'static dyn Form,
    shortcut: Shortcut,
    /// The ordered samples, interleaved.
    pub values: Vec<f64>,
    tails: Tails,
    straggler: Observations,
}

impl Sheaf {
    /// A sheaf, if the job is D, W² and A² of complete standard samples by maximum likelihood.
    pub fn new(source: &Source, measure: &Measure) -> Option<Sheaf> {
        let Measure::Edf(model, 0) = measure else { return None };
        let complete = matches!(source.censoring, Censoring::Count(n) if n as u64 == source.size);
        let standard = source.params == Params { origin: 0.0, scale: 1.0, spread: 1.0 };
        let linear = !source.logarithmic && !model.logarithmic;
        let free = model.origin.is_none() && model.scale.is_none();
        let plain = complete && source.size > 1 && standard && source.rounding.is_none();
        let shortcut = model.form.shortcut()?;
        (plain && linear && free && model.method == Method::Likelihood).then(|| {
            let (values, tails, straggler) = Default::default();
            Sheaf { form: model.form, shortcut, values, tails, straggler }
        })
    }

    /// Fills up to eight rows with the statistics of `values`, which it overwrites.
    pub fn read(&mut self, rows: &mut [f64]) {
        let [means, variances] = means_and_variances(&self.values);
        let lines = match self.shortcut {
            Shortcut::Moments => {
                std::array::from_fn(|i| Line { centre: means[i], spread: variances[i].sqrt() })
            }
            Shortcut::Tilt(sign) => self.tilt_lines(sign, means, variances),
        };
        standardise(&mut self.values, lines.map(|line| line.centre), lines.map(|line| line.spread));
        self.form.tails(&self.values, &mut self.tails);
        let [widest, squares, logs] = sum_order_terms(&self.tails);
        let step = LANES as f64 / self.values.len() as f64;
        for (i, row) in rows.chunks_exact_mut(3).enumerate() {
            let statistics = from_order_terms([widest[i], squares[i], logs[i]], step);
            row.copy_from_slice(&if lines[i].spread > 0.0 { statistics } else { [f64::NAN; 3] });
        }
    }

    fn tilt_lines(&mut self, sign: f64, means: PerLane, variances: PerLane) -> [Line; LANES] {
        let top_row = if sign > 0.0 { self.values.len() - LANES } else { 0 };
        let failures = (self.values.len() / LANES) as f64;
        let tilts = std::array::from_fn(|i| Tilt {
            sign,
            mean: means[i],
            failures,
            top: self.values[top_row + i],
        });
        let first = advance(&self.values, &tilts, variances.map(Tilt::spread_by_moments), true);
        let second = advance(&self.values, &tilts, first.map(|next| next.spread), false);
        std::array::from_fn(|i| {
            if second[i].settled {
                return tilts[i].line(second[i]);
            }
            self.straggler.failures.values.clear();
            self.straggler.failures.values.extend(self.values[i..].iter().step_by(LANES));
            let alone = tilt_line(&self.straggler, sign, None, Some(second[i].spread));
            alone.unwrap_or(Line { centre: f64::NAN, spread: f64::NAN })
        })
    }
}

#[inline(always)]
fn rows<S: Simd>(simd: S, values: &[f64]) -> impl Iterator<Item = Lanes<S>> {
    values.chunks_exact(LANES).map(
        #[inline(always)]
        move |row| Lanes::from_slice(simd, row),
    )
}

kernel! {
    /// One pass is enough, because standard variates lie around zero.
    fn means_and_variances(simd, values: &[f64]) -> [PerLane; 2] {
        let [mut sum, mut squares] = [Lanes::splat(simd, 0.0); 2];
        for y in rows(simd, values) {
            (sum, squares) = (sum + y, y.mul_add(y, squares));
        }
        let share = LANES as f64 / values.len() as f64;
        let mean = sum * share;
        [mean.to_array(), (squares * share - mean * mean).to_array()]
    }
}

kernel! {
    fn advance(
        simd, values: &[f64], tilts: &[Tilt; LANES], spreads: PerLane, rough: bool,
    ) -> [Advance; LANES] {
        let top = Lanes::load_array(simd, tilts.map(|tilt| tilt.top));
        let rate = Lanes::load_array(simd, spreads).recip() * tilts[0].sign;
        let mut sums = [Lanes::splat(simd, 0.0); 5];
        for y in rows(simd, values) {
            let u = (y - top) * rate;
            add_tilted(&mut sums, u, if rough { rough_exp(u) } else { exp(u) });
        }
        let mut next = [Advance::default(); LANES];
        for i in 0..LANES {
            let own = [sums[0][i], sums[1][i], sums[2][i], sums[3][i], sums[4][i]];
            next[i] = tilts[i].advance(spreads[i], false, own);
        }
        next
    }
}

kernel! {
    fn standardise(simd, values: &mut [f64], centres: PerLane, spreads: PerLane) {
        let centre = Lanes::load_array(simd, centres);
        let rate = Lanes::load_array(simd, spreads).recip();
        map(simd, values, #[inline(always)] |y| (y - centre) * rate);
    }
}

kernel! {
    fn sum_order_terms(simd, tails: &Tails) -> [PerLane; 3] {
        let step = LANES as f64 / tails.cdf.len() as f64;
        let [mut widest, mut squares, mut logs] = [Lanes::splat(simd, 0.0); 3];
        let mut rank = Lanes::splat(simd, 0.5);
        let both_logs = rows(simd, &tails.log_cdf).zip(rows(simd, &tails.log_sf));
        for (cdf, (log_cdf, log_sf)) in rows(simd, &tails.cdf).zip(both_logs) {
            let [gap, square, log] = order_terms(rank * step, [cdf, log_cdf, log_sf]);
            (widest, squares, logs, rank) = (widest.max(gap), squares + square, logs + log, rank + 1.0);
        }
        [widest.to_array(), squares.to_array(), logs.to_array()]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::draw::Sampler;
    use crate::random::Stream;
    use crate::{Generator, Model, Runtime, form_named};

    #[test]
    fn every_lane_equals_the_sample_measured_alone() {
        for (name, size) in [("smallest", 4), ("smallest", 30), ("largest", 11), ("normal", 25)] {
            let form = form_named(name).unwrap();
            let (params, censoring) =
                (Params { origin: 0.0, scale: 1.0, spread: 1.0 }, Censoring::Count(size));
            let source = Source {
                form,
                logarithmic: false,
                params,
                size: size as u64,
                censoring,
                rounding: None,
            };
            let (origin, scale, spread, method) = (None, None, Some(1.0), Method::Likelihood);
            let model = Model {
                form,
                logarithmic: false,
                exponential: false,
                origin,
                scale,
                spread,
                method,
            };
            let measure = Measure::Edf(model, 0);
            let mut sheaf = Sheaf::new(&source, &measure).unwrap();
            let mut stream = Stream::new(Generator::MarsagliaBray, 3, 0);
            for _ in 0..500 {
                Sampler::new(&source).unwrap().draw_sheaf(&mut stream, &mut sheaf.values);
                let (values, mut rows) = (sheaf.values.clone(), [0.0; 3 * LANES]);
                sheaf.read(&mut rows);
                for (lane, row) in rows.chunks(3).enumerate() {
                    let mut alone = Observations::default();
                    alone.failures.values.extend(values[lane..].iter().step_by(LANES));
                    let wanted = measure.of(&alone, &Runtime::default()).unwrap();
                    assert!(
                        row.iter().zip(&wanted).all(|(a, b)| (a - b).abs() < 1e-10),
                        "{row:?} {wanted:?}"
                    );
                }
            }
        }
    }
}
