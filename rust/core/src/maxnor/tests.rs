//! The search against brute force.

use crate::Form;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{Rng, SeedableRng};

use super::chain::Chain;
use super::grid::{Grid, Mesh};
use super::marks::movement;
use super::region::{Axis, Bend, Cell, Slab, Span};
use super::{Curves, pairs};
use crate::{Measure, Method, Model, Observations, Positions, Runtime};

fn normal_curves(runs_only: bool) -> Measure {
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
        runs_only,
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
        let found = normal_curves(false).of(&sample, &Runtime::default()).unwrap();
        prop_assert_eq!(found[0] as usize, brute_force(&t, y));
        prop_assert_eq!(found[0] as usize, runs(&t, y, found[2], found[3]));
        prop_assert_eq!(&normal_curves(true).of(&sample, &Runtime::default()).unwrap(), &found[..2]);
    }
}

/// Rising values with steps from 0 to 1, every `tied`-th of which is 0.
fn walk(random: &mut Xoshiro256PlusPlus, len: usize, tied: usize) -> Vec<f64> {
    let steps = (1..=len).map(|i| if i % tied == 0 { 0.0 } else { uniform(random) });
    steps.scan(1.0, |sum, step| Some(std::mem::replace(sum, *sum + step))).collect()
}

fn uniform(random: &mut Xoshiro256PlusPlus) -> f64 {
    (random.next_u64() >> 11) as f64 / (1_u64 << 53) as f64
}

#[test]
fn pairs_equal_the_search_at_every_length() {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    let mut counted = 0;
    for len in 8..=pairs::MOST_POINTS {
        for tied in [3, 1000] {
            let (y, t) = (walk(&mut random, len, tied), variates(len));
            let searched = normal_curves(false).of(&sample_of(&y), &Runtime::default()).unwrap();
            if let Some(runs) = pairs::most_runs(&t, &y, 0.0) {
                assert_eq!(f64::from(runs), searched[0], "{len} points");
                counted += 1;
            }
        }
    }
    assert!(counted > 3 * pairs::MOST_POINTS / 2, "only {counted} did without the search");
}

#[test]
fn pairs_leave_collinear_points_to_the_search() {
    let t = [0.0, 1.0, 2.0, 3.0, 4.0];
    assert_eq!(pairs::most_runs(&t, &[0.0, 0.9, 1.0, 1.2, 2.0], 0.0), None);
    assert_eq!(pairs::most_runs(&t, &[0.0, 0.9, 1.0, 1.2, 2.1], 0.0), Some(4));
}

/// The search is exact only if no line has more crossings than its part of a grid allows.
#[test]
fn no_line_exceeds_the_bound_of_its_patch() {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(2);
    let (mut grid, mut heights, mut tight) = (Grid::default(), Vec::new(), 0);
    for round in 0..240 {
        let (len, bent) = ([37, 300, 2500, 6000][round % 4], round % 8 >= 4);
        let x: Vec<f64> = walk(&mut random, len, 2 + round).iter().map(|x| x - 1.0).collect();
        let bend = Bend::new(&x).unwrap();
        // The points lie about a line at some threshold of the slab, which narrows towards it.
        let mut slab = bend.slab(&x, -3.0 * x[len - 1]);
        for _ in 0..round % 9 {
            slab = halve_slab(&bend, slab)[random.next_u64() as usize % 2];
        }
        let mut chain = Chain { x: x.clone(), ..Chain::default() };
        let even: Vec<f64> = (0..len).map(|i| (i as f64 + 0.5) * x[len - 1] / len as f64).collect();
        bend.plot(slab.far, &even, &mut chain.t);
        chain.t.iter_mut().for_each(|t| *t -= 0.5);
        bend.plot(slab.far, &x, &mut chain.far);
        if bent {
            bend.plot(slab.near, &x, &mut chain.near);
        }
        chain.seal(len);
        let radius = (0.1 + 3.0 * uniform(&mut random)) / (len as f64).sqrt();
        let (height, slope) = (Span { centre: 0.5, radius }, Span { centre: 1.0, radius });
        let cell = Cell { height, slope, pivot: 0.0, slab };
        let moved = movement(&chain.view(), &cell);
        let Some(mesh) = Mesh::of(len, &cell, moved, 0.0) else { continue };
        grid.fill(&chain.view(), &cell, bent.then_some(&bend), mesh, moved.lever);

        for _ in 0..100 {
            let (mut part, mut patch) = (cell, mesh.whole());
            // Halving on past the mesh gives a line from anywhere in its place.
            for axis in [Axis::Height, Axis::Slope, Axis::Threshold].repeat(14) {
                let half = random.next_u64() as usize % 2;
                patch = patch.halves(axis).map_or(patch, |halves| halves[half].clone());
                match axis {
                    Axis::Height => part.height = part.height.halves()[half],
                    Axis::Slope => part.slope = part.slope.halves()[half],
                    Axis::Threshold if bent => part.slab = halve_slab(&bend, part.slab)[half],
                    Axis::Threshold => {}
                }
            }
            bend.plot(part.slab.far, &x, &mut heights);
            let crossings =
                runs(&chain.t, &heights, part.height.centre, part.slope.centre) as u32 - 1;
            assert!(crossings <= grid.bound(&patch), "round {round}");
            tight += u32::from(crossings > 4 && 2 * crossings > grid.bound(&patch));
        }
    }
    assert!(tight > 1000, "only {tight} lines came near their bound");
}

fn halve_slab(bend: &Bend, slab: Slab) -> [Slab; 2] {
    let middle = bend.middle(&slab).unwrap_or(slab.far);
    [Slab { near: middle, ..slab }, Slab { far: middle, ..slab }]
}

#[test]
fn an_interrupted_search_gives_no_result() {
    let values: Vec<f64> = (1..2_000_000).map(|i| (f64::from(i) * 12.9898).sin()).collect();
    let sample = sample_of(&values);
    let outcome =
        Runtime::supervise(2, || true, |runtime| normal_curves(false).of(&sample, runtime));
    assert_eq!(outcome, Err(crate::Error::Interrupted));
}
