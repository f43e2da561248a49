//! Samples side by side: a row of a table holds one number of each replicate.

use std::marker::PhantomData;

use crate::Observations;
use crate::numerics::simd::*;

/// The replicates in a batch. It is the same for every instruction set and precision, so that all
/// of them give the same draws to the same replicate.
pub(crate) const WIDTH: usize = 32;

pub(crate) type PerLane<T> = [T; WIDTH];
pub(crate) type Table<T> = Vec<PerLane<T>>;
/// One bit for each lane.
pub(crate) type LaneSet = u32;
pub(crate) const EVERY_LANE: LaneSet = LaneSet::MAX;

#[inline(always)]
pub(crate) fn every<T: Float>(value: f64) -> PerLane<T> {
    [T::of(value); WIDTH]
}

#[inline(always)]
pub(crate) fn per_lane<T: Float>(mut value: impl FnMut(usize) -> T) -> PerLane<T> {
    let mut row = [T::default(); WIDTH];
    for (lane, place) in row.iter_mut().enumerate() {
        *place = value(lane);
    }
    row
}

#[inline(always)]
pub(crate) fn lanes_where(test: impl Fn(usize) -> bool) -> LaneSet {
    (0..WIDTH).fold(0, |set, lane| set | LaneSet::from(test(lane)) << lane)
}

pub(crate) fn members(mut set: LaneSet) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lane = set.trailing_zeros() as usize;
        set &= set.wrapping_sub(1);
        (lane < WIDTH).then_some(lane)
    })
}

/// What a form has made of a flattened table, as a table again.
#[inline(always)]
pub(crate) fn as_table<T>(values: &[T]) -> &[PerLane<T>] {
    values.as_chunks().0
}

/// The lanes that share a register.
pub(crate) type Column<S, T> = LaneGroup<S, Native<S, T>>;
/// Sixty-four bytes of lanes. Their registers take turns, which keeps a long chain of operations
/// from stalling, but costs more code; so it is for the passes that take most of the time.
pub(crate) type WideColumn<S, T> = LaneGroup<S, <T as Float>::Wide<S>>;

#[derive(Clone, Copy)]
pub(crate) struct LaneGroup<S, V> {
    simd: S,
    start: usize,
    vector: PhantomData<V>,
}

impl<S: Simd, T: Float, V: SimdFloat<S, Element = T>> LaneGroup<S, V> {
    #[inline(always)]
    pub fn all(simd: S) -> impl Iterator<Item = Self> {
        (0..WIDTH / V::LEN).map(
            #[inline(always)]
            move |index| LaneGroup { simd, start: index * V::LEN, vector: PhantomData },
        )
    }

    #[inline(always)]
    pub fn splat(self, value: f64) -> V {
        V::splat(self.simd, T::of(value))
    }

    #[inline(always)]
    pub fn load(self, row: &PerLane<T>) -> V {
        V::from_slice(self.simd, &row[self.start..self.start + V::LEN])
    }

    #[inline(always)]
    pub fn store(self, lanes: V, row: &mut PerLane<T>) {
        lanes.store_slice(&mut row[self.start..self.start + V::LEN]);
    }

    /// Stores only the lanes that are in `set`.
    #[inline(always)]
    pub fn update(self, set: LaneSet, lanes: V, row: &mut PerLane<T>) {
        let mask = V::Mask::from_bitmask(self.simd, u64::from(self.part(set)));
        self.store(mask.select(lanes, self.load(row)), row);
    }

    #[inline(always)]
    pub fn meets(self, set: LaneSet) -> bool {
        self.part(set) != 0
    }

    #[inline(always)]
    pub fn set_of(self, mask: V::Mask) -> LaneSet {
        (mask.to_bitmask() as LaneSet) << self.start
    }

    #[inline(always)]
    fn part(self, set: LaneSet) -> LaneSet {
        set >> self.start & ((1 << V::LEN) - 1)
    }
}

/// Values that ascend in each lane, and how often each occurs there. A lane that has fewer rows
/// than another repeats its last value with a count of zero.
#[derive(Clone, Default)]
pub(crate) struct Rows<T> {
    pub values: Table<T>,
    pub counts: Table<T>,
    /// The sum of the counts.
    pub total: PerLane<T>,
}

impl<T: Float> Rows<T> {
    /// Rows that have the same count in every lane.
    pub fn alike(rows: usize, count: f64) -> Self {
        let total = every(rows as f64 * count);
        Rows { values: vec![every(0.0); rows], counts: vec![every(count); rows], total }
    }

    pub fn recount(&mut self) {
        self.total = sum(&self.counts);
    }

    /// The mean of a table that has a row for each of these.
    pub fn mean(&self, table: &[PerLane<T>]) -> PerLane<T> {
        weighted_mean(table, self)
    }

    /// The mean product of two such tables, each less its own offset.
    pub fn mean_product(&self, factors: [(&[PerLane<T>], &PerLane<T>); 2]) -> PerLane<T> {
        weighted_product(factors, self)
    }

    /// The root mean square of the values about `centre`.
    pub fn deviation(&self, centre: &PerLane<T>) -> PerLane<T> {
        let variance = self.mean_product([(&self.values, centre); 2]);
        per_lane(|lane| variance[lane].sqrt())
    }

    /// The mean of the values, and their deviation with divisor n.
    pub fn moments(&self) -> Lines<T> {
        let centre = self.mean(&self.values);
        Lines { centre, spread: self.deviation(&centre) }
    }

    fn lane(&self, lane: usize) -> impl Iterator<Item = (f64, f64)> {
        let rows = self.values.iter().zip(&self.counts);
        let pairs =
            rows.map(move |(values, counts)| (values[lane].double(), counts[lane].double()));
        pairs.filter(|&(_, count)| count > 0.0)
    }

    /// Takes one lane from each of `parts`, and fills the lanes left over from the first.
    fn gather(&mut self, parts: &[&crate::Rows]) {
        let rows = parts.iter().map(|part| part.values.len()).max().unwrap_or(0);
        self.values.resize(rows, every(0.0));
        self.counts.resize(rows, every(0.0));
        for lane in 0..WIDTH {
            let (mut given, mut last) = (parts.get(lane).unwrap_or(&parts[0]).iter(), 0.0);
            for (values, counts) in self.values.iter_mut().zip(&mut self.counts) {
                let (value, count) = given.next().unwrap_or((last, 0.0));
                (values[lane], counts[lane], last) = (T::of(value), T::of(count), value);
            }
        }
        self.recount();
    }
}

/// [`Observations`] side by side. Each failure has a row of its own, and every class a finite limit.
#[derive(Clone, Default)]
pub(crate) struct Batch<T> {
    pub failures: Rows<T>,
    pub runouts: Rows<T>,
    pub classes: Rows<T>,
}

impl<T: Float> Batch<T> {
    /// The number of items.
    pub fn size(&self) -> PerLane<T> {
        per_lane(|lane| self.failures.total[lane] + self.runouts.total[lane])
    }

    pub fn is_complete(&self) -> bool {
        self.runouts.values.is_empty() && self.classes.values.is_empty()
    }

    /// The failures, or else the classes.
    pub fn marks(&self) -> &Rows<T> {
        if self.failures.values.is_empty() { &self.classes } else { &self.failures }
    }

    /// The largest value that any item reached.
    pub fn largest(&self) -> PerLane<T> {
        let mut largest = *self.marks().values.last().expect("a batch has rows");
        if !self.runouts.values.is_empty() {
            raise_to_occupied(&self.runouts, &mut largest);
        }
        largest
    }

    /// The failures and runouts of one lane.
    pub fn sample(&self, lane: usize) -> Observations {
        let mut sample = Observations::default();
        sample.failures.values.extend(self.failures.lane(lane).map(|(value, _)| value));
        // Neighbours can have changed places in the last digit.
        sample.failures.values.sort_unstable_by(f64::total_cmp);
        self.runouts.lane(lane).for_each(|(value, count)| sample.runouts.push(value, count));
        sample
    }

    /// Puts up to [`WIDTH`] samples side by side.
    pub fn gather(&mut self, samples: &[Observations]) {
        let parts =
            |part: fn(&Observations) -> &crate::Rows| Vec::from_iter(samples.iter().map(part));
        self.failures.gather(&parts(|sample| &sample.failures));
        self.runouts.gather(&parts(|sample| &sample.runouts));
        self.classes.gather(&parts(|sample| &sample.classes));
    }
}

/// The line y = centre + spread·z of each lane.
#[derive(Clone, Copy, Default)]
pub(crate) struct Lines<T> {
    pub centre: PerLane<T>,
    pub spread: PerLane<T>,
}

impl<T: Float> Lines<T> {
    /// Sets `z` to the standard variates of the tables, one after the other.
    pub fn standardise(&self, tables: &[&[PerLane<T>]], z: &mut Table<T>) {
        z.resize(tables.iter().map(|table| table.len()).sum(), every(0.0));
        let rate = per_lane(|lane| T::of(1.0) / self.spread[lane]);
        let mut start = 0;
        for table in tables {
            shift_and_scale(table, self.centre, rate, &mut z[start..]);
            start += table.len();
        }
    }
}

kernel! {
    /// Sets `out` to `(table - origin) * factor`.
    pub(crate) fn shift_and_scale<T>(
        _simd, table: &[PerLane<T>], origin: PerLane<T>, factor: PerLane<T>, out: &mut [PerLane<T>],
    ) {
        for (row, out) in table.iter().zip(out) {
            *out = per_lane(|lane| (row[lane] - origin[lane]) * factor[lane]);
        }
    }
}

kernel! {
    fn sum<T>(_simd, table: &[PerLane<T>]) -> PerLane<T> {
        let mut sum = every::<T>(0.0);
        for row in table {
            sum = per_lane(|lane| sum[lane] + row[lane]);
        }
        sum
    }
}

kernel! {
    fn weighted_mean<T>(simd, table: &[PerLane<T>], rows: &Rows<T>) -> PerLane<T> {
        let mut sum = every::<T>(0.0);
        for (row, counts) in table.iter().zip(&rows.counts) {
            for column in Column::<S, T>::all(simd) {
                let more = column.load(row).mul_add(column.load(counts), column.load(&sum));
                column.store(more, &mut sum);
            }
        }
        per_lane(|lane| sum[lane] / rows.total[lane])
    }
}

kernel! {
    fn weighted_product<T>(
        simd, factors: [(&[PerLane<T>], &PerLane<T>); 2], rows: &Rows<T>,
    ) -> PerLane<T> {
        let [(left, left_offset), (right, right_offset)] = factors;
        let mut sum = every::<T>(0.0);
        for ((left, right), counts) in left.iter().zip(right).zip(&rows.counts) {
            for column in Column::<S, T>::all(simd) {
                let left = (column.load(left) - column.load(left_offset)) * column.load(counts);
                let right = column.load(right) - column.load(right_offset);
                column.store(left.mul_add(right, column.load(&sum)), &mut sum);
            }
        }
        per_lane(|lane| sum[lane] / rows.total[lane])
    }
}

kernel! {
    fn raise_to_occupied<T>(simd, rows: &Rows<T>, largest: &mut PerLane<T>) {
        for column in Column::<S, T>::all(simd) {
            let mut top = column.load(largest);
            for (values, counts) in rows.values.iter().zip(&rows.counts) {
                let occupied = column.load(counts).simd_gt(T::of(0.0));
                top = occupied.select(top.max(column.load(values)), top);
            }
            column.store(top, largest);
        }
    }
}
