//! Branch and bound over cells of curves.
//!
//! A curve counts only if it clears every point by a margin of rounding errors, so that its
//! parameters really give the runs claimed. Cells are not split below that margin.

use std::sync::atomic::{AtomicU32, AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

use super::chain::{Chain, View, padded};
use super::marks::{Marks, Movement, mark, movement, narrow};
use super::region::{Bend, Cell, Slab, Span};
use crate::Runtime;

/// The margin, relative to the size of the line.
const CLEARANCE: f64 = 1e-13;
/// The cost of visiting a cell, in point evaluations.
const CELL_WORK: u64 = 64;
/// The top levels of the tree are shared among threads, if their chains are this long.
const SHARED_LEVELS: u32 = 20;
const SHARED_CHAIN: usize = 256;
/// A chain is narrowed once fewer than one in `FEW_OPEN` of its points are open, or after so many
/// levels without.
const FEW_OPEN: usize = 6;
const MOST_UNNARROWED: u32 = 3;

/// The best curve so far. Among equals the one that a single thread would meet first wins, so
/// the result does not depend on the number of threads.
#[derive(Default)]
pub(super) struct Best {
    score: AtomicU64,
    cell: Mutex<Cell>,
    /// The largest bound among the cells that were abandoned at the work limit.
    abandoned: AtomicU32,
}

/// A cell's place in the tree.
#[derive(Clone, Copy, Default)]
struct Place {
    /// Sorts the cells of the shared levels in the order of a depth-first walk.
    order: u32,
    depth: u32,
    /// Crossings that the chain no longer shows.
    settled: u32,
    /// As measured when the chain was last narrowed, and how many levels up that was.
    movement: Movement,
    since_narrowed: u32,
}

impl Place {
    fn runs(self, crossings: u32) -> u32 {
        self.settled + crossings + 1
    }

    fn score(self, runs: u32) -> u64 {
        u64::from(runs) << 32 | u64::from(!self.order)
    }

    fn child(self, second: bool) -> Place {
        let bit = if second && self.depth < SHARED_LEVELS {
            1 << (SHARED_LEVELS - 1 - self.depth)
        } else {
            0
        };
        Place { order: self.order | bit, depth: self.depth + 1, ..self }
    }
}

/// The memory of one level of the tree.
#[derive(Default)]
struct Frame {
    chain: Chain,
    /// Heights at the threshold that splits the slab.
    middle: Vec<f64>,
    marks: [Marks; 2],
}

/// One thread's unused frames, and the work that it has not yet reported.
#[derive(Default)]
pub(super) struct Spare {
    // Boxed because a frame is taken and put back at every cell.
    #[allow(clippy::vec_box)]
    frames: Vec<Box<Frame>>,
    work: u64,
}

pub(super) struct Search<'a> {
    pub bend: Option<&'a Bend>,
    /// The most runs that any curve can have.
    pub ceiling: u32,
    pub noise: f64,
    pub widest_t: f64,
    pub runtime: &'a Runtime,
    pub work_limit: u64,
    pub work: AtomicU64,
    pub best: Best,
}

impl Search<'_> {
    /// The most runs found, the most there can be, and the cell whose central line has the former.
    pub fn outcome(self) -> Option<(u32, u32, Cell)> {
        let runs = (self.best.score.into_inner() >> 32) as u32;
        let cell = self.best.cell.into_inner().unwrap_or_else(PoisonError::into_inner);
        (runs > 0).then(|| (runs, runs.max(self.best.abandoned.into_inner()), cell))
    }

    /// Searches all lines with the slopes of `cell`, the `order`-th range of slopes.
    pub fn explore_root(
        &self,
        all: &Chain,
        mut cell: Cell,
        intercepts: Option<(f64, f64)>,
        order: usize,
        spare: &mut Spare,
    ) {
        let order = (order as u32) << SHARED_LEVELS;
        let place = Place { order, since_narrowed: u32::MAX, ..Place::default() };
        let mut frame = spare.frames.pop().unwrap_or_default();
        let Frame { chain, marks: [marks, _], .. } = &mut *frame;
        marks.open_all(all.len);
        narrow(&all.view(), &cell, marks, chain);
        if intercepts.is_none() {
            // Turning about the middle of the points keeps height and slope apart.
            let t = &mut chain.t[..chain.len];
            cell.pivot = t.iter().sum::<f64>() / t.len() as f64;
            t.iter_mut().for_each(|t| *t -= cell.pivot);
        }
        let (low, high) = chain.heights(&cell);
        // Uneven room on the two sides keeps the centres off the points of symmetric data.
        let room = (high - low).max(cell.slope.centre);
        let (least, most) = intercepts.unwrap_or((f64::NEG_INFINITY, f64::INFINITY));
        let (low, high) = ((low - 0.0173 * room).max(least), (high + 0.0311 * room).min(most));
        if low < high {
            cell.height = Span::between(low, high);
            self.assess(&chain.view(), &cell, place, marks);
            self.explore(&chain.view(), &cell, place, marks, spare);
        }
        spare.frames.push(frame);
    }

    fn margin(&self, cell: &Cell) -> f64 {
        let size = cell.height.centre.abs() + cell.slope.centre * self.widest_t;
        CLEARANCE * size + if self.bend.is_some() { cell.slab.far.noise } else { self.noise }
    }

    /// Marks the chain, and keeps the cell's central line if it is the best so far.
    fn assess(&self, chain: &View, cell: &Cell, place: Place, marks: &mut Marks) {
        mark(chain, cell, marks);
        let score = place.score(place.runs(marks.crossings));
        if score > self.best.score.load(Relaxed) && chain.is_clear_of(cell, self.margin(cell)) {
            let mut best = self.best.cell.lock().unwrap_or_else(PoisonError::into_inner);
            if self.best.score.fetch_max(score, Relaxed) < score {
                *best = *cell;
            }
        }
    }

    /// Counts `work`, and says whether the search may go on.
    fn may_continue(&self, work: u64, spare: &mut Spare) -> bool {
        spare.work += work;
        if spare.work >= self.work_limit.min(1 << 18) {
            self.work.fetch_add(std::mem::take(&mut spare.work), Relaxed);
        }
        let within_limit = self.work.load(Relaxed) < self.work_limit;
        (within_limit || self.best.score.load(Relaxed) == 0) && self.runtime.check().is_ok()
    }

    fn explore(
        &self,
        parent: &View,
        cell: &Cell,
        mut place: Place,
        marks: &Marks,
        spare: &mut Spare,
    ) {
        let most_runs = place.runs(marks.bound).min(self.ceiling);
        if place.score(most_runs) <= self.best.score.load(Relaxed) {
            return;
        }
        if !self.may_continue(parent.len as u64 + CELL_WORK, spare) {
            self.best.abandoned.fetch_max(most_runs, Relaxed);
            return;
        }
        let mut frame = spare.frames.pop().unwrap_or_default();
        let Frame { chain: shorter, middle, marks: halves_marks } = &mut *frame;
        let mut chain = *parent;
        // Marking a point costs far less than copying it, so wait until most can be left behind.
        // A cell that may be too small to split must be judged by fresh movements.
        let smallest = cell.height.radius <= 2.0 * self.margin(cell);
        let few_open = marks.open as usize * FEW_OPEN < parent.len;
        if few_open || smallest || place.since_narrowed >= MOST_UNNARROWED {
            place.settled += narrow(parent, cell, marks, shorter);
            chain = shorter.view();
            (place.movement, place.since_narrowed) = (movement(&chain, cell), 0);
        } else {
            place.since_narrowed += 1;
        }
        if let Some(halves) = self.split(chain, cell, &mut place.movement, middle) {
            for ((chain, cell), marks) in halves.iter().zip(halves_marks.iter_mut()) {
                self.assess(chain, cell, place, marks);
            }
            let promise = |half: usize| halves_marks[half].bound + halves_marks[half].crossings;
            let first = usize::from(promise(1) > promise(0));
            let visit = |second: bool, spare: &mut Spare| {
                let half = first ^ usize::from(second);
                let (chain, cell) = &halves[half];
                self.explore(chain, cell, place.child(second), &halves_marks[half], spare);
            };
            if self.runtime.threaded() && place.depth < SHARED_LEVELS && chain.len >= SHARED_CHAIN {
                self.visit_both(visit, spare);
            } else {
                visit(false, spare);
                visit(true, spare);
            }
        }
        spare.frames.push(frame);
    }

    /// Offers the second half to another thread, which then needs frames of its own.
    fn visit_both(&self, visit: impl Fn(bool, &mut Spare) + Sync, spare: &mut Spare) {
        let shared = Mutex::new(spare);
        let own = || shared.lock().unwrap_or_else(PoisonError::into_inner);
        rayon::join_context(
            |_| visit(false, &mut own()),
            |context| match shared.try_lock() {
                Ok(mut spare) if !context.migrated() => visit(true, &mut spare),
                other => {
                    drop(other);
                    visit(true, &mut Spare::default());
                }
            },
        );
    }

    /// Halves the cell where it moves the points most: in height, slope or threshold.
    fn split<'a>(
        &self,
        chain: View<'a>,
        cell: &Cell,
        movement: &mut Movement,
        middle: &'a mut Vec<f64>,
    ) -> Option<[(View<'a>, Cell); 2]> {
        let (height, slope) = (cell.height.radius, cell.slope.radius * movement.lever);
        let floor = 2.0 * self.margin(cell);
        if let Some(bend) =
            self.bend.filter(|_| movement.by_threshold > height.max(slope).max(floor))
            && let Some(threshold) = bend.middle(&cell.slab)
        {
            bend.plot(threshold, &chain.x[..padded(chain.len) - 1], middle);
            middle.push(0.0);
            movement.by_threshold *= 0.5;
            let (outer, inner) =
                (Slab { near: threshold, ..cell.slab }, Slab { far: threshold, ..cell.slab });
            return Some([
                (View { near: middle, ..chain }, Cell { slab: outer, ..*cell }),
                (View { far: middle, ..chain }, Cell { slab: inner, ..*cell }),
            ]);
        }
        if slope > height.max(floor) {
            Some(cell.slope.halves().map(|slope| (chain, Cell { slope, ..*cell })))
        } else {
            let halves = || cell.height.halves().map(|height| (chain, Cell { height, ..*cell }));
            (height > floor).then(halves)
        }
    }
}
