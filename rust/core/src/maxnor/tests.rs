//! The search against brute force.

use crate::Form;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::Curves;
use crate::{Measure, Method, Model, Observations, Positions, Runtime};

fn normal_curves() -> Measure {
    let form = Form::named("normal").unwrap();
    let (origin, scale, spread, method) = (None, None, Some(1.0), Method::Likelihood);
    let model =
        Model { form, logarithmic: false, exponential: false, origin, scale, spread, method };
    let positions = Positions::ExactMedian;
    Measure::Maxnor(Curves {
        model,
        least_origin: 0.0,
        positions,
        ranks: vec![],
        work_limit: u64::MAX,
        runs_only: false,
    })
}

fn variates(size: usize) -> Vec<f64> {
    let hazard = |rank: usize| Positions::ExactMedian.hazard(rank as f64, size as f64);
    let mut t: Vec<f64> = (1..=size).map(hazard).collect();
    Form::named("normal").unwrap().quantiles_of_hazards(&mut t);
    t
}

fn runs(t: &[f64], y: &[f64], intercept: f64, slope: f64) -> usize {
    let above: Vec<bool> = t.iter().zip(y).map(|(t, y)| *y > intercept + slope * t).collect();
    1 + above.windows(2).filter(|pair| pair[0] != pair[1]).count()
}

/// The middle of every gap between the distinct values.
fn between(mut values: Vec<f64>) -> Vec<f64> {
    values.sort_by(f64::total_cmp);
    let distinct = values.windows(2).filter(|pair| pair[1] - pair[0] > 1e-11);
    distinct.map(|pair| 0.5 * (pair[0] + pair[1])).collect()
}

/// Tries one line in every cell of the arrangement.
fn brute_force(t: &[f64], y: &[f64]) -> usize {
    let chord = |i: usize, j: usize| (y[j] - y[i]) / (t[j] - t[i]);
    let chords = (0..y.len()).flat_map(|j| (0..j).map(move |i| chord(i, j)));
    let best_at = |slope: f64| {
        let intercepts = between(t.iter().zip(y).map(|(t, y)| y - slope * t).collect());
        intercepts.into_iter().map(|intercept| runs(t, y, intercept, slope)).max()
    };
    between(chords.chain([0.0, 1e4]).collect()).into_iter().filter_map(best_at).max().unwrap()
}

fn sample_of(values: &[f64]) -> Observations {
    let mut sample = Observations::default();
    sample.failures.values.extend(values);
    sample.failures.values.sort_by(f64::total_cmp);
    sample
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 3000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default()
    })]

    #[test]
    fn search_equals_brute_force(steps in prop::collection::vec(0..1000_u32, 3..24), coarseness in 1..300_u32) {
        let values: Vec<f64> = steps.iter().map(|step| f64::from(step / coarseness)).collect();
        let (sample, t) = (sample_of(&values), variates(values.len()));
        let y = &sample.failures.values;
        prop_assume!(y.first() != y.last());
        let found = normal_curves().of(&sample, &Runtime::default()).unwrap();
        prop_assert_eq!(found[0] as usize, brute_force(&t, y));
        prop_assert_eq!(found[0] as usize, runs(&t, y, found[2], found[3]));
    }
}

#[test]
fn an_interrupted_search_gives_no_result() {
    let values: Vec<f64> = (1..2_000_000).map(|i| (f64::from(i) * 12.9898).sin()).collect();
    let sample = sample_of(&values);
    let outcome = Runtime::supervise(2, || true, |runtime| normal_curves().of(&sample, runtime));
    assert_eq!(outcome, Err(crate::Error::Interrupted));
}
