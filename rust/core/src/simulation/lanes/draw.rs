//! Draws a batch of ordered samples: complete, stopped, or with items withdrawn along the way.

use super::reading::Reading;
use super::table::*;
use crate::families::shaped::draw_quantiles;
use crate::numerics::simd::*;
use crate::random::Stream;
use crate::{Censoring, Source};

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
    let given = match source.censoring {
        Censoring::Time { time, .. } => vec![(time, 1.0)],
        Censoring::Mixed(ref exits) => exits.clone(),
        _ => vec![],
    };
    let standardise = |exit: &(f64, f64)| source.params.standardise(source.logarithmic, exit.0);
    let [_, _, log_sf] = source.form.tails_at(&Vec::from_iter(given.iter().map(standardise)));
    let exit = |(&(time, share), log_sf): (_, f64)| Exit { time, hazard: -log_sf, share };
    given.iter().zip(log_sf).map(exit).collect()
}

/// How many items of a sample fail on average, or `None` if failures are not seen one by one.
pub(crate) fn expected_failures(source: &Source, exits: &[Exit]) -> Option<f64> {
    match source.censoring {
        Censoring::Count(failures) | Censoring::Time { failures, .. } => Some(failures as f64),
        Censoring::Mixed(_) => {
            let (mut kept, mut withdrawn) = (1.0, 0.0);
            for exit in exits {
                withdrawn += kept * exit.share * (-exit.hazard).exp();
                kept *= 1.0 - exit.share;
            }
            Some(source.size as f64 * (1.0 - withdrawn).max(0.0))
        }
        _ => None,
    }
}

pub(crate) struct Draws<'a, T> {
    source: &'a Source,
    reading: &'a Reading,
    exits: &'a [Exit],
    /// The exits that lie below the paper, where they say nothing.
    early_exits: usize,
    /// The rows that are drawn at first, and that nearly always suffice.
    rows: usize,
    /// One over the number at risk before each failure, unless that varies.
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
        let (rows, at_risk) = match source.censoring {
            Censoring::Count(rows) => (rows, size),
            Censoring::Time { failures, .. } => (failures, failures as f64),
            _ => ((failures + 3.0 * failures.sqrt() + 2.0).min(size) as usize, 0.0),
        };
        let spacings = (0..rows.min(at_risk as usize)).map(|gone| 1.0 / (at_risk - gone as f64));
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
        if let Censoring::Mixed(_) = self.source.censoring {
            self.with_withdrawals(stream);
        } else {
            stream.fill_exponential(self.hazards.as_flattened_mut());
            sum_spacings(&mut self.hazards, &self.spacings);
        }
        if let Censoring::Time { .. } = self.source.censoring {
            truncate(self.hazards.as_flattened_mut(), -(-self.exits[0].hazard).exp_m1());
        }
        let Batch { failures, runouts, .. } = &mut self.batch;
        failures.values.clone_from(&self.hazards);
        draw_quantiles(self.source.form, failures.values.as_flattened_mut());
        let outside = self.reading.read(failures);
        match (&self.source.censoring, &mut runouts.values[..], failures.values.last()) {
            (Censoring::Count(_), [end], Some(last)) => *end = *last,
            (ending, [.., end], _) if ending.deadline().is_some() => {
                hold_below(&mut failures.values, *end)
            }
            _ => {}
        }
        outside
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
