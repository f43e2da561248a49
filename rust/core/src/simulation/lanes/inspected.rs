//! Inspected samples side by side. They are drawn one at a time, and fitted and tested together.

use super::evaluator::estimates;
use super::fit::{IntervalFitter, Limits};
use super::plan::{ALWAYS_DOUBLE, LEAST_FAILURES_WITHOUT_TIES, MOST_ITEMS_IN_SINGLE, tolerance};
use super::reading::Axis;
use super::table::*;
use crate::fit::Route;
use crate::numerics::simd::*;
use crate::random::Stream;
use crate::recording::sampler::Sampler;
use crate::simulation::measure::Evaluator;
use crate::statistics::INTERVAL_GRID;
use crate::{Measure, Method, Model, Observations, Recording, Runtime, Source, Windows};

/// Beyond this many intervals a batch leaves the cache.
const MOST_ROWS: usize = 1024;
/// In single precision, a period must hold this much of the hazard at the middle of the population.
const LEAST_HAZARD_IN_SINGLE: f64 = 0.02;

/// A simulation of inspected samples that can run side by side.
pub(crate) struct Inspected<'a> {
    source: &'a Source,
    pub measure: &'a Measure,
    model: Model,
    /// The most intervals that a sample can have.
    pub rows: usize,
    /// Whether single precision will do.
    pub single: bool,
}

impl<'a> Inspected<'a> {
    pub fn new(source: &'a Source, measure: &'a Measure) -> Option<Self> {
        let (Measure::IntervalEdf(model) | Measure::Estimates(model, false)) = *measure else {
            return None;
        };
        let Recording { own, timeline, .. } = &source.recording;
        let shared = source.size > own.size();
        let watches = timeline.deadline().is_none() || timeline.checks.iter().any(|x| x.watched);
        // The lanes hold intervals alone: no failure at a known value, and no entry.
        if (shared && watches) || !own.are_inspected() || own.entry.iter().any(|x| x.is_finite()) {
            return None;
        }
        let rows = 2 * timeline.checks.len() + own.first.len() + 2 * own.once.values.len();
        let single = !shared && suits_single(source, own);
        let own_paper = model.form == source.form
            && model.logarithmic == source.logarithmic
            && (!model.logarithmic || model.origin == Some(source.params.origin));
        let covered = own_paper
            && model.method == Method::Likelihood
            && !model.form.depends_on_spread()
            && model.scale.is_none();
        (covered && rows <= MOST_ROWS).then_some(Inspected { source, measure, model, rows, single })
    }
}

/// Whether samples do not recur, and no interval is so narrow that its probability loses digits.
fn suits_single(source: &Source, schedules: &Windows) -> bool {
    let mut middle = [0.5, 0.5 + LEAST_HAZARD_IN_SINGLE];
    source.form.quantiles_of_hazards(&mut middle);
    source.params.apply(source.logarithmic, &mut middle);
    let [from, to] =
        middle.map(|time| schedules.offset.map_or(time, |offset| (time + offset).ln()));
    !*ALWAYS_DOUBLE
        && source.size <= MOST_ITEMS_IN_SINGLE
        && schedules.first.len() as f64 >= LEAST_FAILURES_WITHOUT_TIES
        && schedules.period.iter().all(|&period| period >= to - from)
        && !schedules.anchor.windows(2).all(|pair| pair[0] == pair[1])
}

/// One thread's working memory.
pub(crate) struct InspectedWorker<'a, T> {
    plan: &'a Inspected<'a>,
    sampler: &'a Sampler<'a>,
    axis: Axis,
    samples: [Observations; WIDTH],
    /// The limits in the data's own units.
    times: Table<f64>,
    limits: Limits<T>,
    fitter: IntervalFitter<T>,
    one_sample: Evaluator<'a>,
}

impl<'a, T: Float> InspectedWorker<'a, T> {
    pub fn new(plan: &'a Inspected<'a>, sampler: &'a Sampler<'a>, runtime: Runtime) -> Self {
        let (samples, times, limits, fitter) = Default::default();
        let axis = Axis { params: plan.source.params, logarithmic: plan.source.logarithmic };
        let one_sample = Evaluator::new(plan.measure, runtime);
        InspectedWorker { plan, sampler, axis, samples, times, limits, fitter, one_sample }
    }

    /// Fills `out` with the rows of one block.
    pub fn fill(&mut self, stream: &mut Stream, out: &mut [f64]) {
        let (Inspected { measure, model, .. }, axis) = (self.plan, self.axis);
        let (width, known) = (measure.width(), axis.known(model));
        for rows in out.chunks_mut(WIDTH * width) {
            self.samples.iter_mut().for_each(|sample| self.sampler.draw(stream, sample));
            let overlapping = self.gather();
            self.fitter.lines = Lines {
                centre: every(known.centre.unwrap_or(0.0)),
                spread: every(known.spread.unwrap_or(1.0)),
            };
            let unsettled = self.fitter.maximise(
                model.form,
                known,
                &self.limits,
                tolerance(T::SINGLE),
                !overlapping,
            );
            let statistics = matches!(measure, Measure::IntervalEdf(_)).then(|| {
                on_grid(
                    self.fitter.cdf(model.form, &self.limits),
                    &self.limits,
                    self.plan.source.size as f64,
                )
            });
            for (lane, row) in rows.chunks_exact_mut(width).enumerate() {
                match &statistics {
                    Some(three) => {
                        row.copy_from_slice(&three.each_ref().map(|all| all[lane].double()))
                    }
                    None => row.copy_from_slice(&estimates(
                        model,
                        axis,
                        &self.fitter.lines,
                        lane,
                        Route::Estimator,
                    )),
                }
                let sample = &self.samples[lane];
                let alone = (overlapping | unsettled) >> lane & 1 == 1
                    || !sample.failures.is_empty()
                    || row.iter().any(|x| !x.is_finite());
                if alone && self.one_sample.evaluate(sample, row).is_err() {
                    row.fill(f64::NAN);
                }
            }
        }
    }

    /// Sets `limits` from `samples`. Returns the lanes in which all the intervals share a point,
    /// so that the likelihood may have no maximum.
    fn gather(&mut self) -> LaneSet {
        let length = |one: &Observations| one.intervals.counts.len() + one.runouts.values.len();
        let rows = self.samples.iter().map(length).max().unwrap_or(0);
        self.times.resize(2 * rows, every(0.0));
        self.limits.counts.resize(rows, every(0.0));
        for (lane, sample) in self.samples.iter().enumerate() {
            let nothing = std::iter::repeat((f64::NEG_INFINITY, f64::INFINITY, 0.0));
            let sound = sample.runouts.iter().map(|(time, count)| (time, f64::INFINITY, count));
            let places = self.times.as_chunks_mut().0.iter_mut().zip(&mut self.limits.counts);
            for (([lower, upper], counts), row) in
                places.zip(sample.intervals.iter().chain(sound).chain(nothing))
            {
                (lower[lane], upper[lane], counts[lane]) = (row.0, row.1, T::of(row.2));
            }
        }
        plot(self.axis, &mut self.times, &mut self.limits)
    }
}

kernel! {
    /// Moves `times` to the paper, and returns the lanes whose intervals share a point.
    fn plot<T>(_simd, axis: Axis, times: &mut [PerLane<f64>], limits: &mut Limits<T>) -> LaneSet {
        let crate::Params { origin, scale, spread } = axis.params;
        let (floor, rate) = (if axis.logarithmic { origin } else { f64::NEG_INFINITY }, scale.recip());
        let (mut outlasted, mut failed_by) = (every::<f64>(floor), every::<f64>(f64::INFINITY));
        for [lower, upper] in times.as_chunks().0 {
            outlasted = per_lane(|lane| outlasted[lane].max(lower[lane]));
            failed_by = per_lane(|lane| failed_by[lane].min(upper[lane]));
        }
        limits.closed.resize(times.len(), every(0.0));
        limits.values.resize(times.len(), every(0.0));
        let harmless = f64::from(u8::from(axis.logarithmic));
        for (row, closed) in times.iter_mut().zip(&mut limits.closed) {
            for (time, closed) in row.iter_mut().zip(closed) {
                let shows = (*time > floor) & (*time < f64::INFINITY);
                *closed = T::of(if shows { 1.0 } else { 0.0 });
                *time = if shows { (*time - origin) * rate } else { harmless };
            }
        }
        if axis.logarithmic {
            ln_in_place(times.as_flattened_mut());
        }
        for (row, values) in times.iter().zip(&mut limits.values) {
            *values = per_lane(|lane| T::of(row[lane] * spread.recip()));
        }
        lanes_where(|lane| outlasted[lane] <= failed_by[lane] || failed_by[lane] <= floor)
    }
}

kernel! {
    /// D, W² and A² as one sample has them on its grid. `cdf` is used up.
    fn on_grid<T>(simd, cdf: &mut [PerLane<T>], limits: &Limits<T>, size: f64) -> [PerLane<T>; 3] {
        let ([points, weights], pairs) = (&*INTERVAL_GRID, cdf.as_chunks_mut().0);
        let mut totals = [every::<T>(0.0); 3];
        for column in Column::<S, T>::all(simd) {
            let (zero, one) = (column.splat(0.0), column.splat(1.0));
            let mut reach = zero;
            // Each pair becomes the level at which its items start, and the rate at which they follow.
            for ([lower, upper], [has_lower, has_upper]) in pairs.iter_mut().zip(limits.closed.as_chunks().0) {
                let from = column.load(lower) * column.load(has_lower);
                let (to, closed) = (column.load(upper), column.load(has_upper).simd_gt(zero));
                reach = reach.max(closed.select(to, from));
                let slope = (closed.select(to, one) - from).max(T::of(1e-30)).recip();
                column.store(from, lower);
                column.store(slope, upper);
            }
            let [mut widest, mut squares, mut weighted] = [zero; 3];
            for (points, weights) in points.as_chunks::<4>().0.iter().zip(weights.chunks(4)) {
                let (mut levels, mut below) = ([zero; 4], [zero; 4]);
                for (level, &point) in levels.iter_mut().zip(points) {
                    *level = reach * T::of(point);
                }
                for ([from, slope], count) in pairs.iter().zip(&limits.counts) {
                    let (from, slope, count) = (column.load(from), column.load(slope), column.load(count));
                    for (below, &level) in below.iter_mut().zip(&levels) {
                        *below = ((level - from) * slope).max(zero).min(one).mul_add(count, *below);
                    }
                }
                for ((below, level), &weight) in below.into_iter().zip(levels).zip(weights) {
                    let gap = below / T::of(size) - level;
                    let square = gap * gap * reach * T::of(weight * size);
                    widest = widest.max(gap.abs());
                    squares += square;
                    weighted += square / (level - level * level);
                }
            }
            for (total, sum) in totals.iter_mut().zip([widest, squares, weighted]) {
                column.store(sum, total);
            }
        }
        totals
    }
}
