//! Draws a batch of ordered samples: complete, stopped, or with items withdrawn along the way.

use super::reading::Reading;
use super::table::*;
use crate::families::shaped::draw_quantiles;
use crate::numerics::simd::*;
use crate::random::Stream;
use crate::recording::source::Population;
use crate::{Check, Source};

/// The hazard of a failure that never comes. No exit is put as far.
const NEVER: f64 = 1e35;
const LAST_EXIT: f64 = 1e30;

/// A time at which items are taken off test.
#[derive(Clone, Copy)]
pub(crate) struct Exit {
    pub time: f64,
    /// The population's cumulative hazard by then.
    hazard: f64,
    /// The share of the items on test that leave.
    share: f64,
}

/// The exits of a source; none if it stops at a count.
pub(crate) fn exits_of(source: &Source) -> Vec<Exit> {
    let checks = &source.recording.timeline.checks;
    let mut hazards = Vec::from_iter(checks.iter().map(|check| check.time));
    source.hazards_at(&mut hazards);
    let exit =
        |(check, hazard): (&Check, f64)| Exit { time: check.time, hazard, share: check.leaving };
    checks.iter().zip(hazards).map(exit).collect()
}

/// How many items of a sample fail on average, or `None` if they do not share one constant watch.
pub(crate) fn expected_failures(source: &Source, exits: &[Exit]) -> Option<f64> {
    let (mut kept, mut withdrawn) = (1.0, 0.0);
    for exit in exits {
        withdrawn += kept * exit.share * (-exit.hazard).exp();
        kept *= 1.0 - exit.share;
    }
    let expected = source.size as f64 * (1.0 - withdrawn).max(0.0);
    let failures = source.held_failures().map_or(expected, |held| held as f64);
    source.recording.is_watched().then_some(failures)
}

pub(crate) struct Draws<'a, T> {
    source: &'a Source,
    reading: &'a Reading,
    exits: &'a [Exit],
    /// The exits that lie below the paper, where they say nothing.
    early_exits: usize,
    /// The rows that are drawn at first, and that nearly always suffice.
    rows: usize,
    /// One over the number at risk before each failure, where none leave.
    spacings: Vec<T>,
    waits: Table<T>,
    chances: Table<T>,
    /// The population's cumulative hazard at each failure.
    pub hazards: Table<T>,
    pub batch: Batch<T>,
}

impl<'a, T: Float> Draws<'a, T> {
    pub fn new(source: &'a Source, reading: &'a Reading, exits: &'a [Exit], failures: f64) -> Self {
        let size = source.size as f64;
        let held = source.held_failures();
        let rows = held.unwrap_or((failures + 3.0 * failures.sqrt() + 2.0).min(size) as usize);
        let at_risk = if held.is_some() && !exits.is_empty() { failures } else { size };
        let spacings = (0..rows).map(|gone| 1.0 / (at_risk - gone as f64));
        let early_exits = exits.partition_point(|exit| !reading.shows(exit.time));
        let stopped = exits.is_empty() && failures < size;
        let mut runouts = Rows::alike(usize::from(stopped), size - failures);
        if !exits.is_empty() {
            runouts = Rows::alike(exits.len() - early_exits, size - failures);
            runouts.values = reading.marks(exits[early_exits..].iter().map(|exit| exit.time));
        }
        Draws {
            source,
            reading,
            exits,
            early_exits,
            rows,
            spacings: spacings.map(T::of).collect(),
            waits: vec![],
            chances: vec![every(0.0); exits.len()],
            hazards: vec![every(0.0); rows],
            batch: Batch { failures: Rows::alike(rows, 1.0), runouts, classes: Rows::default() },
        }
    }

    /// Draws the next batch, and returns the lanes that have a failure below the paper.
    pub fn next(&mut self, stream: &mut Stream) -> LaneSet {
        let timeline = &self.source.recording.timeline;
        if self.source.held_failures().is_some() {
            stream.fill_exponential(self.hazards.as_flattened_mut());
            sum_spacings(&mut self.hazards, &self.spacings);
            if let [end] = self.exits {
                truncate(self.hazards.as_flattened_mut(), -(-end.hazard).exp_m1());
            }
        } else if timeline.stops_once() && self.early_exits == 0 {
            self.until_the_end(stream);
        } else {
            self.with_withdrawals(stream);
        }
        let Batch { failures, runouts, .. } = &mut self.batch;
        failures.values.clone_from(&self.hazards);
        draw_quantiles(self.source.form, failures.values.as_flattened_mut());
        let outside = self.reading.read(failures);
        match (&mut runouts.values[..], failures.values.last()) {
            ([end], Some(last)) if self.exits.is_empty() => *end = *last,
            ([.., end], _) if timeline.deadline().is_some() => {
                hold_below(&mut failures.values, *end)
            }
            _ => {}
        }
        outside
    }

    /// The same as `with_withdrawals` for a test that only ends, with far less work.
    fn until_the_end(&mut self, stream: &mut Stream) {
        let Batch { failures, runouts, .. } = &mut self.batch;
        let (size, end) = (self.source.size as usize, T::of(self.exits[0].hazard.min(LAST_EXIT)));
        self.waits.clear();
        loop {
            let drawn = self.waits.len();
            let rows = size.min(if drawn == 0 { self.rows } else { drawn + 4 + drawn / 8 });
            self.waits.resize(rows, every(0.0));
            stream.fill_exponential(self.waits[drawn..].as_flattened_mut());
            let known = self.spacings.len();
            self.spacings.extend((known..rows).map(|gone| T::of(1.0 / (size - gone) as f64)));
            self.hazards.clone_from(&self.waits);
            sum_spacings(&mut self.hazards, &self.spacings);
            if rows == size || self.hazards[rows - 1].iter().all(|&hazard| hazard > end) {
                break;
            }
        }
        let used = self.hazards.partition_point(|row| row.iter().any(|&hazard| hazard <= end));
        self.hazards.truncate(used.max(1));
        failures.counts.resize(self.hazards.len(), every(0.0));
        cut_at(end, &mut self.hazards, &mut failures.counts);
        failures.recount();
        runouts.total = per_lane(|lane| T::of(size as f64) - failures.total[lane]);
        runouts.counts[0] = runouts.total;
    }

    fn with_withdrawals(&mut self, stream: &mut Stream) {
        let Batch { failures, runouts, .. } = &mut self.batch;
        stream.fill_folded(self.chances.as_flattened_mut());
        self.waits.clear();
        loop {
            let drawn = self.waits.len();
            self.waits.resize(drawn + self.rows, every(0.0));
            stream.fill_exponential(self.waits[drawn..].as_flattened_mut());
            runouts.counts.clear();
            runouts.counts.resize(self.exits.len(), every(0.0));
            let out = [&mut self.hazards, &mut failures.counts, &mut runouts.counts];
            if withdraw(self.source.size as f64, self.exits, &self.waits, &self.chances, out) {
                break;
            }
        }
        runouts.counts.drain(..self.early_exits);
        failures.recount();
        runouts.recount();
    }
}

kernel! {
    fn sum_spacings<T>(simd, waits: &mut [PerLane<T>], spacings: &[T]) {
        let mut hazard = every::<T>(0.0);
        for (row, &spacing) in waits.iter_mut().zip(spacings) {
            for column in Column::<S, T>::all(simd) {
                let next = column.load(row).mul_add(spacing, column.load(&hazard));
                column.store(next, &mut hazard);
                column.store(next, row);
            }
        }
    }
}

kernel! {
    /// Turns the hazards of a whole population into those of its lowest `share`.
    fn truncate<T>(simd, hazards: &mut [T], share: f64) {
        map(simd, hazards, #[inline(always)] |hazard| exp_m1(-hazard) * T::of(share));
        map(simd, hazards, #[inline(always)] |excess| -ln_near_one(excess + T::of(1.0), excess));
    }
}

kernel! {
    /// Counts the hazards up to the `end`, and repeats each lane's last in place of the others.
    fn cut_at<T>(simd, end: T, hazards: &mut [PerLane<T>], counts: &mut [PerLane<T>]) {
        for column in Column::<S, T>::all(simd) {
            let (zero, one) = (column.splat(0.0), column.splat(1.0));
            // A lane without any failure keeps this harmless hazard.
            let mut last = one;
            for (row, count) in hazards.iter_mut().zip(counts.iter_mut()) {
                let fails = column.load(row).simd_le(end);
                last = fails.select(column.load(row), last);
                column.store(last, row);
                column.store(fails.select(one, zero), count);
            }
        }
    }
}

kernel! {
    fn hold_below<T>(simd, table: &mut [PerLane<T>], end: PerLane<T>) {
        for row in table {
            for column in Column::<S, T>::all(simd) {
                column.store(column.load(row).min(column.load(&end)), row);
            }
        }
    }
}

kernel! {
    /// Finds each lane's next failure, one row of `waits` at a time, and on the way takes items off
    /// at the exits that come before it. `out` takes the hazards at the failures, their counts, and
    /// the counts at the exits. Returns whether the waits sufficed.
    fn withdraw<T>(
        simd, size: f64, exits: &[Exit], waits: &[PerLane<T>], chances: &[PerLane<T>],
        out: [&mut Table<T>; 3],
    ) -> bool {
        let [hazards, failed, gone] = out;
        let (zero, one) = (T::of(0.0), T::of(1.0));
        let (mut at_risk, mut next, mut passed) = (every::<T>(size), every(0.0), every(0.0));
        // A lane without any failure keeps this harmless hazard.
        let (mut last, mut first_open) = (every::<T>(1.0), 0);
        hazards.clear();
        failed.clear();
        for wait in waits {
            for column in Column::<S, T>::all(simd) {
                let on_test = column.load(&at_risk);
                let due = column.load(&next) + column.load(wait) / on_test;
                column.store(on_test.simd_gt(zero).select(due, column.splat(NEVER)), &mut next);
            }
            for (index, exit) in exits.iter().enumerate().skip(first_open) {
                let (reached, mut beyond) = (T::of(exit.hazard.min(LAST_EXIT)), 0);
                let (chance, gone) = (&chances[index], &mut gone[index]);
                for column in Column::<S, T>::all(simd) {
                    let (on_test, due) = (column.load(&at_risk), column.load(&next));
                    let (later, place) = (due.simd_gt(reached), column.splat(index as f64));
                    let now = later & column.load(&passed).simd_eq(place);
                    let wanted = on_test.mul_add(T::of(exit.share), column.load(chance) + T::of(0.5));
                    let leaving = now.select(wanted.floor().min(on_test), column.splat(0.0));
                    let left = on_test - leaving;
                    // Fewer items take longer to gather the hazard that remains.
                    let delayed = (due - reached).mul_add(leaving / left, due);
                    column.store(left.simd_gt(zero).select(delayed, column.splat(NEVER)), &mut next);
                    column.store(left, &mut at_risk);
                    column.store(now.select(place + one, column.load(&passed)), &mut passed);
                    column.store(column.load(gone) + leaving, gone);
                    beyond |= column.set_of(later);
                }
                match beyond {
                    0 => break,
                    EVERY_LANE => first_open = index + 1,
                    _ => {}
                }
            }
            let (mut counts, mut busy) = (every::<T>(0.0), 0);
            for column in Column::<S, T>::all(simd) {
                let on_test = column.load(&at_risk);
                let (count, fails) = (on_test.min(one), on_test.simd_gt(zero));
                column.store(fails.select(column.load(&next), column.load(&last)), &mut last);
                column.store(on_test - count, &mut at_risk);
                column.store(count, &mut counts);
                busy |= column.set_of(on_test.simd_gt(one));
            }
            hazards.push(last);
            failed.push(counts);
            if busy == 0 {
                return true;
            }
        }
        false
    }
}
