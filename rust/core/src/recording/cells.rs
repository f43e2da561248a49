//! Stretches of life within which every failure is written down alike.
//!
//! A large rounded sample has far fewer readings than failures. Drawing the number in each such
//! stretch gives samples of exactly the same law, at a cost that no longer grows with the items.

use std::ops::Range;

use crate::Rows;

/// The stretches need not fill their cells, so the lives tried grow only as the failures' root.
const TRIED_PER_ROOT: f64 = 64.0;
/// A count costs about as much as so many single lives.
const LEAST_COUNTED: usize = 8;

/// The stretches as ascending cumulative hazards; none, unless they hold most of the failures
/// that `size` items have by the hazard `reach`.
///
/// `read` turns ascending hazards into readings. Rounding keeps their order, so whatever lies
/// between two lives with one reading has it too.
pub(super) fn stretches_read_alike(
    size: u64,
    reach: f64,
    read: impl Fn(&mut Rows),
) -> Vec<Range<f64>> {
    let share = -(-reach).exp_m1();
    let failures = size as f64 * share;
    let tried = failures.min(TRIED_PER_ROOT * failures.sqrt()).min(1e6) as usize;
    let step = share / tried as f64;
    let hazards = Vec::from_iter((0..tried).map(|i| -(-(i as f64 + 0.5) * step).ln_1p()));
    let mut readings = Rows { values: hazards.clone(), counts: Vec::new() };
    read(&mut readings);
    let (mut stretches, mut first, mut held) = (Vec::new(), 0, 0);
    for alike in readings.values.chunk_by(|a, b| a == b) {
        if alike.len() >= LEAST_COUNTED {
            stretches.push(hazards[first]..hazards[first + alike.len() - 1]);
            held += alike.len();
        }
        first += alike.len();
    }
    if 2 * held > tried { stretches } else { Vec::new() }
}

#[cfg(test)]
mod tests {
    use crate::random::Stream;
    use crate::recording::sampler::Sampler;
    use crate::recording::timeline::Timeline;
    use crate::{Form, Generator, Observations, Params, Recording, Rounding, Rows, Source};

    const SIZE: u64 = 3000;
    const REPLICATES: usize = 1500;

    /// Sums that would show a wrong number, place or spread of failures or runouts.
    fn traits(sample: &Observations) -> [f64; 6] {
        let sum = |rows: &Rows, term: fn(f64) -> f64| rows.iter().map(|(x, n)| term(x) * n).sum();
        let Observations { failures, runouts, .. } = sample;
        let near_median = |x: f64| f64::from((80.0..90.0).contains(&x));
        [
            failures.total(),
            sum(failures, |x| x),
            sum(failures, f64::ln),
            sum(failures, near_median),
            sum(runouts, |x| x),
            failures.values[0],
        ]
    }

    fn moments(sampler: &Sampler, seed: u64) -> [(f64, f64); 6] {
        let (mut stream, mut sample) =
            (Stream::new(Generator::Xoshiro, seed, 0), Observations::default());
        let mut columns: [Rows; 6] = Default::default();
        for _ in 0..REPLICATES {
            sampler.draw(&mut stream, &mut sample);
            assert!(sample.size() == SIZE as f64 && sample.failures.values.is_sorted());
            columns.iter_mut().zip(traits(&sample)).for_each(|(rows, x)| rows.values.push(x));
        }
        columns.map(|rows| rows.mean_and_variance())
    }

    #[test]
    fn counted_samples_have_the_law_of_single_lives() {
        let grid = Rounding {
            step: 5.0,
            origin: 0.0,
            moments: None,
            logarithm: None,
            figures: 0,
            phase: 0.0,
        };
        let watched = |exits: &[(f64, f64)]| Recording {
            timeline: Timeline::of(exits, true),
            ..Recording::default()
        };
        let recordings = [
            (watched(&[(31.0, 0.1), (62.5, 0.2), (85.0, 0.3), (140.0, 1.0)]), grid),
            (watched(&[(84.0, 1.0)]), grid),
            (watched(&[(50.0, 0.5)]), Rounding { step: 1e-3, figures: 2, ..grid }),
            (Recording::stopped_at_count(1700), grid),
            (Recording::default(), grid),
        ];
        for (recording, grid) in recordings {
            let source = Source {
                form: Form::Smallest,
                logarithmic: true,
                params: Params { origin: 0.0, scale: 100.0, spread: 0.5 },
                size: SIZE,
                recording: Recording { rounding: Some(grid), ..recording },
            };
            let counting = Sampler::new(&source).unwrap().counting_alike_readings();
            let mut sample = Observations::default();
            counting.draw(&mut Stream::new(Generator::Xoshiro, 3, 0), &mut sample);
            assert!(sample.failures.values.len() < 200);
            let pairs =
                moments(&counting, 1).into_iter().zip(moments(&Sampler::new(&source).unwrap(), 2));
            for ((mean, variance), (wanted_mean, wanted_variance)) in pairs {
                let both = variance + wanted_variance;
                assert!(
                    (mean - wanted_mean).abs() <= 4.0 * (both / REPLICATES as f64).sqrt() + 1e-9
                );
                assert!((variance - wanted_variance).abs() <= 0.15 * both + 1e-9);
            }
        }
    }
}
