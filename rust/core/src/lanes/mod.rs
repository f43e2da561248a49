//! The commonest null simulations, eight replicates at a time with one in each lane.
//!
//! A small sample alone keeps the processor waiting: on its sums across lanes, and on the scalar
//! steps between passes. Side by side, replicates need no such sums and their steps overlap.

mod extreme;
mod normal;

use crate::form::{Shortcut, Tails};
use crate::simd::*;
use crate::statistics::{from_order_terms, order_terms};
use crate::{Censoring, Measure, Method, Observations, Params, Source};

type PerLane = [f64; LANES];

/// Larger samples gain nothing, and would strain the products in [`extreme`].
const LARGEST_SIZE: u64 = 4096;

#[derive(Clone, Default)]
pub(crate) struct ReplicateLanes {
    normal: bool,
    /// The cumulative hazards of the ordered samples, interleaved.
    pub hazards: Vec<f64>,
    values: Vec<f64>,
    tails: Tails,
    straggler: Observations,
}

impl ReplicateLanes {
    /// Lanes, if the job is the null of D, W² and A² for complete standard samples, normal or
    /// smallest extreme value, fitted by maximum likelihood.
    pub fn new(source: &Source, measure: &Measure) -> Option<ReplicateLanes> {
        let Measure::Edf(model, 0) = measure else { return None };
        let shortcut = model.form.shortcut().filter(|&own| source.form.shortcut() == Some(own))?;
        let complete = matches!(source.censoring, Censoring::Count(n) if n as u64 == source.size);
        let small = (3..=LARGEST_SIZE).contains(&source.size);
        let standard = source.params == Params { origin: 0.0, scale: 1.0, spread: 1.0 };
        let linear = !source.logarithmic && !model.logarithmic;
        let free = model.origin.is_none() && model.scale.is_none();
        let plain = complete && small && standard && source.rounding.is_none();
        let covered =
            model.method == Method::Likelihood && shortcut != Shortcut::ShapeEquation(-1.0);
        (plain && linear && free && covered).then(|| ReplicateLanes {
            normal: shortcut == Shortcut::Moments,
            ..ReplicateLanes::default()
        })
    }

    /// Fills up to eight rows with the statistics of `hazards`, which it overwrites.
    pub fn read(&mut self, rows: &mut [f64]) {
        let step = LANES as f64 / self.hazards.len() as f64;
        let (spreads, [widest, squares, logs]) =
            if self.normal { self.normal_terms() } else { self.extreme_terms() };
        for (i, row) in rows.chunks_exact_mut(3).enumerate() {
            let statistics = from_order_terms([widest[i], squares[i], logs[i]], step);
            row.copy_from_slice(&if spreads[i] > 0.0 { statistics } else { [f64::NAN; 3] });
        }
    }
}

#[inline(always)]
fn rows<S: Simd>(simd: S, values: &[f64]) -> impl DoubleEndedIterator<Item = Lanes<S>> {
    values.chunks_exact(LANES).map(
        #[inline(always)]
        move |row| Lanes::from_slice(simd, row),
    )
}

/// Adds one row's [`order_terms`] to those of the rows before.
#[inline(always)]
fn add_order_terms<S: Simd>(totals: &mut [Lanes<S>; 3], level: Lanes<S>, tails: [Lanes<S>; 3]) {
    let [gap, square, log] = order_terms(level, tails);
    *totals = [totals[0].max(gap), totals[1] + square, totals[2] + log];
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Stream;
    use crate::sampler::Sampler;
    use crate::{Form, Generator, Model, Runtime};

    #[test]
    fn every_lane_equals_the_sample_measured_alone() {
        let sizes = [3, 10, 11, 30, LARGEST_SIZE as usize];
        for (name, size) in sizes.map(|n| ("smallest", n)).into_iter().chain([("normal", 25)]) {
            let form = Form::named(name).unwrap();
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
            let mut lanes = ReplicateLanes::new(&source, &measure).unwrap();
            let mut stream = Stream::new(Generator::MarsagliaBray, 3, 0);
            for _ in 0..15_000 / size {
                Sampler::new(&source).unwrap().draw_lanes(&mut stream, &mut lanes.hazards);
                let (mut values, mut rows) = (lanes.hazards.clone(), [0.0; 3 * LANES]);
                form.quantiles_of_hazards(&mut values);
                lanes.read(&mut rows);
                for (lane, row) in rows.chunks(3).enumerate() {
                    let mut alone = Observations::default();
                    alone.failures.values.extend(values[lane..].iter().step_by(LANES));
                    let wanted = measure.of(&alone, &Runtime::default()).unwrap();
                    assert!(
                        row.iter().zip(&wanted).all(|(a, b)| (a - b).abs() < 1e-10),
                        "{size}: {row:?} {wanted:?}"
                    );
                }
            }
        }
    }
}
