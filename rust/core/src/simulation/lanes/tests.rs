//! The lanes against their twin, the path of one sample.

use super::*;
use crate::recording::sampler::Sampler;
use crate::{
    Form, Generator, Measure, Method, Model, Params, Positions, Recording, Rounding, Source,
    Timeline, Windows,
};

const FORMS: [Form; 4] = [Form::Normal, Form::Smallest, Form::Largest, Form::Logistic];
const LIVES: Params = Params { origin: 0.0, scale: 100.0, spread: 0.4 };
const STRENGTHS: Params = Params { origin: 100.0, scale: 12.0, spread: 1.0 };
const GRID: Rounding =
    Rounding { step: 2.0, origin: 1.0, moments: None, logarithm: None, figures: 0, phase: 0.0 };

fn source(form: Form, logarithmic: bool, size: usize) -> Source {
    let params = if logarithmic { LIVES } else { STRENGTHS };
    Source { form, logarithmic, params, size: size as u64, recording: Recording::default() }
}

fn watched(exits: &[(f64, f64)]) -> Recording {
    Recording { timeline: Timeline::of(exits, true), ..Recording::default() }
}

fn recorded(source: &Source, recording: &Recording, rounding: Option<Rounding>) -> Source {
    Source { recording: Recording { rounding, ..recording.clone() }, ..source.clone() }
}

fn rounded(source: &Source, grid: Rounding) -> Source {
    recorded(source, &source.recording, Some(grid))
}

fn model(form: Form, logarithmic: bool) -> Model {
    let (origin, spread) = if logarithmic { (Some(0.0), None) } else { (None, Some(1.0)) };
    let method = Method::Likelihood;
    Model { form, logarithmic, exponential: false, origin, scale: None, spread, method }
}

/// The ways in which a test of 30 items can end.
fn recordings() -> [Recording; 5] {
    let exits = [(-5.0, 0.05), (61.0, 0.1), (85.5, 0.15), (95.0, 0.2), (103.0, 0.3), (400.0, 1.0)];
    [
        Recording::stopped_at_count(30),
        Recording::stopped_at_count(17),
        Recording { failures: Some(21), ..watched(&[(105.0, 1.0)]) },
        watched(&exits),
        watched(&[(97.0, 1.0)]),
    ]
}

fn stream() -> Stream {
    Stream::new(Generator::MarsagliaBray, 3, 0)
}

/// The samples that the lanes draw, in the data's units, and how many they leave to be fitted alone.
fn drawn<T: Float>(plan: &Plan, count: usize) -> (Vec<Option<Observations>>, u32) {
    let mut draws = Draws::<T>::new(plan.source, &plan.reading, &plan.exits, plan.failures);
    let (mut evaluator, mut stream) = (BatchEvaluator::default(), stream());
    let (mut samples, mut alone) = (vec![], 0);
    while samples.len() < count {
        let outside = draws.next(&mut stream);
        alone += (evaluator.measure(plan, &draws.batch, None).alone & !outside).count_ones();
        for lane in 0..WIDTH {
            let mut sample = draws.batch.sample(lane);
            plan.reading.axis.to_values(&mut sample.failures.values);
            plan.reading.axis.to_values(&mut sample.runouts.values);
            samples.push((outside >> lane & 1 == 0).then_some(sample));
        }
    }
    (samples, alone)
}

fn agrees(row: &[f64], wanted: Option<Vec<f64>>, tolerance: f64) -> bool {
    let near = |(a, b): (&f64, f64)| (a - b).abs() <= tolerance * (1.0 + b.abs());
    wanted.map_or(row.iter().all(|x| x.is_nan()), |wanted| row.iter().zip(wanted).all(near))
}

/// How many of `count` replicates differ from the same sample measured alone.
fn misses<T: Float>(source: &Source, measure: &Measure, count: usize, tolerance: f64) -> usize {
    let plan = Plan::new(source, measure).expect("a plan").in_precision(T::SINGLE);
    let mut rows = vec![0.0; count * measure.width()];
    Worker::<T>::new(&plan, Runtime::default()).fill(&mut stream(), &mut rows);
    let (samples, alone) = drawn::<T>(&plan, count);
    assert!(alone as usize <= count / 8, "{alone} of {count} lanes were left to the twin");
    let differs = |(row, sample): &(&[f64], Option<Observations>)| {
        let wanted = sample.as_ref().and_then(|one| measure.of(one, &Runtime::default()).ok());
        !agrees(row, wanted, tolerance)
    };
    rows.chunks(measure.width()).zip(samples).filter(differs).count()
}

#[track_caller]
fn assert_twins(source: &Source, measure: &Measure) {
    let Source { form, logarithmic, recording, size, .. } = source;
    let found =
        [misses::<f32>(source, measure, 90, 5e-5), misses::<f64>(source, measure, 90, 1e-10)];
    assert_eq!(found, [0, 0], "{form:?} {logarithmic} {size} {recording:?}");
}

fn assert_fitted_alike(source: &Source, model: Model) {
    let mixed = source.held_failures().is_none();
    assert_twins(source, &Measure::Estimates(model, false));
    assert_twins(
        source,
        &if mixed { Measure::SuspendedEdf(model) } else { Measure::Edf(model, 0) },
    );
}

#[test]
fn every_form_estimator_and_recording_equals_its_twin() {
    for (form, logarithmic) in FORMS.into_iter().flat_map(|form| [(form, false), (form, true)]) {
        let (complete, model) = (source(form, logarithmic, 30), model(form, logarithmic));
        assert_fitted_alike(&complete, Model { method: Method::Moments, ..model });
        for recording in recordings() {
            for rounding in [None, Some(GRID)] {
                let source = recorded(&complete, &recording, rounding);
                assert_fitted_alike(&source, model);
                assert_fitted_alike(
                    &source,
                    Model { method: Method::Ranks(Positions::Benard), ..model },
                );
            }
        }
    }
}

#[test]
fn known_parameters_and_the_exponential_equal_their_twins() {
    for form in FORMS {
        let (linear, bent) = (model(form, false), model(form, true));
        let mut models = vec![
            Model { origin: Some(98.0), ..linear },
            Model { scale: Some(13.0), ..linear },
            Model { origin: Some(100.0), scale: Some(12.0), ..linear },
            Model { scale: Some(104.0), ..bent },
            Model { spread: Some(0.4), ..bent },
        ];
        if form == Form::Smallest {
            models.push(Model { exponential: true, spread: Some(1.0), ..bent });
        }
        for model in models {
            let complete = source(form, model.logarithmic, 30);
            assert_fitted_alike(&complete, Model { method: Method::Moments, ..model });
            for recording in recordings() {
                let source = Source { recording, ..complete.clone() };
                assert_fitted_alike(&source, model);
                assert_fitted_alike(
                    &source,
                    Model { method: Method::Ranks(Positions::Mean), ..model },
                );
            }
        }
    }
}

#[test]
fn other_populations_and_sizes_equal_their_twins() {
    for (truth, form) in FORMS.into_iter().flat_map(|truth| FORMS.map(|form| (truth, form))) {
        for (bent_truth, bent) in [(false, false), (false, true), (true, false), (true, true)] {
            assert_fitted_alike(&source(truth, bent_truth, 25), model(form, bent));
        }
    }
    let sometimes_negative = Params { origin: 25.0, ..STRENGTHS };
    let normal = Source { params: sometimes_negative, ..source(Form::Normal, false, 20) };
    assert_fitted_alike(&normal, model(Form::Smallest, true));
    for (form, size) in FORMS.into_iter().flat_map(|form| [3, 4, 200].map(|size| (form, size))) {
        assert_fitted_alike(&source(form, true, size), model(form, true));
    }
}

#[test]
fn other_measures_equal_their_twins() {
    let weights: Vec<f64> = (0..30).map(|i| (f64::from(i) - 14.5) / 250.0).collect();
    let (weibull, model) = (source(Form::Smallest, true, 30), model(Form::Smallest, true));
    for rounding in [None, Some(GRID)] {
        let weibull = recorded(&weibull, &weibull.recording, rounding);
        assert_twins(&weibull, &Measure::Edf(model, 6));
        for time in [97.0, 160.0] {
            let stopped = recorded(&weibull, &watched(&[(time, 1.0)]), rounding);
            assert_twins(&stopped, &Measure::StoppedEdf(model));
            assert_twins(&stopped, &Measure::Edf(model, 0));
        }
        for flag in [false, true] {
            assert_twins(&weibull, &Measure::Q(weights.clone(), flag));
            assert_twins(&weibull, &Measure::Standardised(model, 30, flag));
        }
        for recording in recordings().into_iter().take(3) {
            let source = recorded(&weibull, &recording, rounding);
            assert_twins(&source, &Measure::Homogeneity { location: -10.0, depth: 3 });
        }
    }
}

#[test]
fn three_parameters_equal_their_twins() {
    for (form, spread) in [Form::Smallest, Form::Normal]
        .into_iter()
        .flat_map(|form| [0.01, 0.3, 0.8, 1.5].map(|spread| (form, spread)))
    {
        let model = Model { origin: None, ..model(form, true) };
        let params = Params { origin: 10.0, scale: 90.0, spread };
        let rounded = (spread > 0.1).then_some((Recording::stopped_at_count(30), Some(GRID)));
        let plain = recordings().into_iter().take(4).map(|recording| (recording, None));
        for (recording, rounding) in plain.chain(rounded) {
            let mixed = recording.failures.is_none();
            let measure = if mixed { Measure::SuspendedEdf(model) } else { Measure::Edf(model, 0) };
            let source =
                Source { params, ..recorded(&source(form, true, 30), &recording, rounding) };
            let found = [
                misses::<f32>(&source, &measure, 128, 2e-4),
                misses::<f64>(&source, &measure, 128, 1e-7),
                misses::<f64>(&source, &Measure::Estimates(model, false), 128, 1e-4),
            ];
            assert_eq!(found, [0; 3], "{form:?} {spread} {:?}", source.recording);
        }
    }
}

#[test]
fn readings_are_rounded_as_one_sample_is() {
    let wide = Params { spread: 1.5, ..LIVES };
    let grids = [
        GRID,
        Rounding { step: 20.0, origin: 0.0, ..GRID },
        Rounding { step: 0.1, origin: 0.0, figures: 2, ..GRID },
        Rounding { step: 0.01, origin: 0.0, figures: 2, phase: 0.5, ..GRID },
        Rounding { moments: Some((500.0, 9.0)), ..GRID },
    ];
    let around_zero = Params { origin: 5.0, ..STRENGTHS };
    for (params, logarithmic) in
        [(wide, true), (Params { spread: 0.1, ..LIVES }, true), (around_zero, false)]
    {
        let exact = Source { params, ..source(Form::Smallest, logarithmic, 30) };
        let measure = Measure::Edf(model(Form::Normal, false), 0);
        let samples = |source: &Source| drawn::<f64>(&Plan::new(source, &measure).unwrap(), 64).0;
        for grid in grids {
            let readings = samples(&rounded(&exact, grid));
            for (wanted, found) in samples(&exact).into_iter().zip(readings) {
                let (mut wanted, found) = (wanted.unwrap().failures, found.unwrap().failures);
                grid.apply(&mut wanted, logarithmic.then_some(0.0));
                let same = wanted.iter().zip(found.iter()).all(|(a, b)| (a.0 - b.0).abs() < 1e-9);
                assert!(same, "{grid:?} {wanted:?} {found:?}");
            }
        }
    }
}

#[test]
fn draws_have_the_distribution_of_the_sampler() {
    const COUNT: usize = 8192;
    let traits = |sample: &Observations| {
        let sum = |rows: &crate::Rows| rows.iter().map(|(value, count)| value * count).sum();
        let failures = &sample.failures;
        let ends = [failures.values.first(), failures.values.last()].map(|x| *x.unwrap_or(&0.0));
        [failures.total(), sum(failures), sum(&sample.runouts), ends[0], ends[1]]
    };
    let measure = Measure::Estimates(model(Form::Normal, false), false);
    for (recording, form) in recordings().into_iter().zip(FORMS.into_iter().cycle()) {
        let source = Source { recording, ..source(form, true, 30) };
        let ours = drawn::<f32>(&Plan::new(&source, &measure).unwrap(), COUNT).0;
        assert!(ours.iter().flatten().all(|sample| sample.size() == 30.0));
        let (sampler, mut stream) =
            (Sampler::new(&source).unwrap(), Stream::new(Generator::Xoshiro, 1, 0));
        let mut gaps: [crate::Rows; 5] = Default::default();
        for sample in ours.iter().flatten() {
            let mut theirs = Observations::default();
            sampler.draw(&mut stream, &mut theirs);
            for (gaps, (a, b)) in
                gaps.iter_mut().zip(traits(sample).into_iter().zip(traits(&theirs)))
            {
                gaps.values.push(a - b);
            }
        }
        for (mean, variance) in gaps.iter().map(crate::Rows::mean_and_variance) {
            let allowed = 4.0 * (variance / COUNT as f64).sqrt() + 1e-3;
            assert!(mean.abs() < allowed, "{:?}: {mean} {allowed}", source.recording);
        }
    }
}

#[test]
fn single_precision_is_refused_where_it_would_show() {
    let (normal, free) = (source(Form::Normal, false, 30), model(Form::Normal, false));
    let single =
        |source: Source, model| Plan::new(&source, &Measure::Edf(model, 0)).unwrap().single;
    let rounded = |step| rounded(&normal, Rounding { step, ..GRID });
    assert!(single(normal.clone(), free) && single(rounded(1.0), free));
    assert!(!single(rounded(6.0), free));
    assert!(!single(rounded(1.0), Model { scale: Some(12.0), ..free }));
    assert!(!single(
        recorded(&normal, &Recording::stopped_at_count(10), Some(Rounding { step: 0.1, ..GRID })),
        free
    ));
    assert!(!single(source(Form::Normal, false, 2000), free));
}

#[test]
fn ordered_statistics_equal_their_twins() {
    let weights = |count: u32| Vec::from_iter((1..=count).map(|i| f64::from(i).sqrt()));
    for (form, rounding) in FORMS.into_iter().zip([None, Some(GRID)].into_iter().cycle()) {
        for (recording, failures) in recordings().into_iter().zip([30, 17, 21]) {
            let (source, model) =
                (recorded(&source(form, true, 30), &recording, rounding), model(form, true));
            assert_twins(&source, &Measure::TikuSingh(model, weights(failures - 1)));
            assert_twins(&source, &Measure::Combined(model, weights(failures - 1), vec![]));
            let small =
                Vec::from_iter(weights(failures).iter().map(|weight| (weight - 3.0) / 40.0));
            assert_twins(&source, &Measure::ShapiroWilk(model, small, false));
        }
    }
    let exponential = Model { exponential: true, spread: Some(1.0), ..model(Form::Smallest, true) };
    assert_twins(&source(Form::Smallest, true, 30), &Measure::TikuSingh(exponential, weights(30)));
}

#[test]
fn shaped_forms_equal_their_twins() {
    for name in ["log-gamma", "sinh-normal"] {
        let (form, truths) = (Form::named(name).unwrap(), [0.1, 0.4, 1.3]);
        let model = model(form, true);
        for (spread, recording) in
            truths.into_iter().flat_map(|spread| recordings().map(|how| (spread, how)))
        {
            let scale = if name == "log-gamma" { 100.0 * spread * spread } else { 100.0 };
            let mixed = recording.failures.is_none();
            let (params, own) =
                (Params { scale, spread, ..LIVES }, source(form.at_spread(spread), true, 30));
            let source = Source { params, recording, ..own };
            let test = if mixed { Measure::SuspendedEdf(model) } else { Measure::Edf(model, 0) };
            for measure in [test, Measure::Estimates(model, false)] {
                assert_eq!(
                    misses::<f64>(&source, &measure, 64, 1e-6),
                    0,
                    "{name} {spread} {:?}",
                    source.recording
                );
                if Plan::new(&source, &measure).unwrap().single {
                    assert_eq!(misses::<f32>(&source, &measure, 64, 1e-4), 0, "{name} {spread}");
                }
            }
        }
        let rounded = rounded(&source(Form::Smallest, true, 30), GRID);
        assert_eq!(misses::<f64>(&rounded, &Measure::Edf(model, 0), 64, 1e-6), 0, "{name}");
    }
}

#[test]
fn inspected_samples_equal_their_twins() {
    let own = Windows {
        entry: vec![f64::NEG_INFINITY; 30],
        watched_until: vec![f64::NEG_INFINITY; 30],
        offset: None,
        first: Vec::from_iter((0..30).map(|item| 20.0 + f64::from(item))),
        last: Vec::from_iter((0..30).map(|item| 90.0 + 3.0 * f64::from(item))),
        anchor: Vec::from_iter((0..30).map(f64::from)),
        period: vec![11.0; 30],
        once: crate::Rows::default(),
    };
    let once =
        crate::Rows { values: vec![80.0, 95.0, 101.0, 115.0], counts: vec![7.0, 8.0, 7.0, 8.0] };
    let checks = [(70.0, 0.1), (90.0, 0.2), (100.0, 0.0), (112.0, 1.0)];
    let plans = [
        Recording { timeline: Timeline::of(&checks, false), ..Recording::default() },
        Recording { own, ..Recording::default() },
        Recording { own: Windows { once, ..Windows::default() }, ..Recording::default() },
    ];
    for (form, logarithmic) in FORMS.into_iter().flat_map(|form| [(form, false), (form, true)]) {
        let model = model(form, logarithmic);
        for recording in plans.clone() {
            let source = Source { recording, ..source(form, logarithmic, 30) };
            for measure in [Measure::IntervalEdf(model), Measure::Estimates(model, false)] {
                let found = [
                    inspected_misses::<f32>(&source, &measure, 1e-4),
                    inspected_misses::<f64>(&source, &measure, 1e-9),
                ];
                assert_eq!(found, [0, 0], "{form:?} {logarithmic} {:?}", source.recording);
            }
        }
    }
}

fn inspected_misses<T: Float>(source: &Source, measure: &Measure, tolerance: f64) -> usize {
    let (plan, sampler) =
        (Inspected::new(source, measure).expect("a plan"), Sampler::new(source).unwrap());
    let mut rows = vec![0.0; 96 * measure.width()];
    InspectedWorker::<T>::new(&plan, &sampler, Runtime::default()).fill(&mut stream(), &mut rows);
    let (mut stream, mut sample) = (stream(), Observations::default());
    let differs = |row: &&[f64]| {
        sampler.draw(&mut stream, &mut sample);
        !agrees(row, measure.of(&sample, &Runtime::default()).ok(), tolerance)
    };
    rows.chunks(measure.width()).filter(differs).count()
}
