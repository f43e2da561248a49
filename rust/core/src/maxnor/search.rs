//! Branch and bound over cells of curves.
//!
//! A cell fills a [`Grid`], and its parts are sifted by that alone. Those that survive are held
//! against the points, drop the ones that they decide, and fill finer grids. A cell too thin or
//! too small for a grid is halved, and both halves are held against the points.
//!
//! A curve counts only if it clears every point by a margin of rounding errors, so that its
//! parameters really give the runs claimed. Cells are not split below that margin.

use std::sync::{Mutex, MutexGuard, PoisonError};

use super::chain::{Chain, View, heights, most_crossings, padded};
use super::grid::{Grid, LONG_CHAIN, Mesh, Patch};
use super::marks::{Marks, Movement, mark, movement, narrow};
use super::race::{Race, SHARED_LEVELS, Turn};
use super::region::{Axis, Bend, Cell, Slab, Span};
use crate::Runtime;

/// The margin, relative to the size of the line.
const CLEARANCE: f64 = 1e-13;
/// The cost of visiting a cell, and of a point in a grid, in point evaluations.
const CELL_WORK: u64 = 64;
const GRID_WORK: u64 = 8;
/// The halves of a cell are offered to other threads if its chain is this long.
const SHARED_CHAIN: usize = 256;
/// With fewer open points than this, a grid costs more than it saves.
const LEAST_GRIDDED: usize = 12;
/// Without grids, a chain is narrowed once fewer than one in `FEW_OPEN` of its points are open, or after so
/// many levels without.
const FEW_OPEN: usize = 6;
const MOST_UNNARROWED: u32 = 3;

/// A cell's place in the tree.
#[derive(Clone, Copy, Default)]
struct Place {
    turn: Turn,
    /// Crossings that the chain no longer shows.
    settled: u32,
    /// As last measured.
    movement: Movement,
    /// The levels since the chain was narrowed.
    unnarrowed: u32,
}

impl Place {
    fn runs(self, crossings: u32) -> u32 {
        self.settled + crossings + 1
    }

    fn child(self, second: bool) -> Place {
        Place { turn: self.turn.child(second), unnarrowed: self.unnarrowed + 1, ..self }
    }
}

/// A grid, and the levels for which it is yet to be used.
#[derive(Clone, Copy)]
struct Sieve<'a> {
    grid: &'a Grid,
    levels: u32,
}

/// The memory of one level of the tree.
#[derive(Default)]
struct Frame {
    /// Heights at the threshold that splits the slab.
    middle: Vec<f64>,
    marks: [Marks; 2],
}

/// One thread's unused memory, and the work that it has not yet reported.
// Boxed because they are taken and put back at every cell.
#[allow(clippy::vec_box)]
#[derive(Default)]
pub(super) struct Spare {
    frames: Vec<Box<Frame>>,
    chains: Vec<Box<Chain>>,
    grids: Vec<Box<Grid>>,
    work: u64,
}

pub(super) struct Search<'a> {
    pub bend: Option<&'a Bend>,
    /// Limits on the value at t = 0, if there are any.
    pub intercepts: Option<(f64, f64)>,
    pub noise: f64,
    pub widest_t: f64,
    pub runtime: &'a Runtime,
    pub race: Race,
    /// The memory of threads that have finished a share.
    pub idle: Mutex<Vec<Spare>>,
}

impl Search<'_> {
    /// Searches all lines of a slab with slopes in the `ranges`.
    pub fn run(&self, all: &Chain, slab: Slab, ranges: &[(f64, f64)], spare: &mut Spare) {
        let place = Place { unnarrowed: MOST_UNNARROWED, ..Place::default() };
        let (steeper, flatter) =
            ranges.split_at(ranges.partition_point(|range| range >= &ranges[0]));
        self.visit_both(all.len, place, [0; 2], spare, |half, place, spare| {
            self.explore_ranges(all, slab, [steeper, flatter][half], place, spare);
        });
    }

    /// Searches neighbouring ranges of slopes in turn, for as long as the rest may hold enough runs.
    fn explore_ranges(
        &self,
        all: &Chain,
        slab: Slab,
        ranges: &[(f64, f64)],
        place: Place,
        spare: &mut Spare,
    ) {
        let (Some((&first, rest)), Some(last)) = (ranges.split_first(), ranges.last()) else {
            return;
        };
        let slopes = (first.0.min(last.0), first.1.max(last.1));
        if self.race.would_lead(place.turn, place.runs(most_crossings(all, slopes, slab.stretch())))
        {
            self.visit_both(all.len, place, [0; 2], spare, |half, place, spare| match half {
                0 => self.explore_root(all, Cell::of_slopes(first, slab), place, spare),
                _ => self.explore_ranges(all, slab, rest, place, spare),
            });
        }
    }

    /// Searches all lines with the slopes of `cell`.
    fn explore_root(&self, all: &Chain, mut cell: Cell, place: Place, spare: &mut Spare) {
        let mut frame = spare.frames.pop().unwrap_or_default();
        let mut chain = spare.chains.pop().unwrap_or_default();
        let marks = &mut frame.marks[0];
        marks.open_all(all.len);
        narrow(&all.view(), &cell, marks, &mut chain);
        if self.intercepts.is_none() {
            // Turning about the middle of the points keeps height and slope apart.
            let t = &mut chain.t[..chain.len];
            let sampled = t.iter().step_by(1 + t.len() / 1000);
            cell.pivot = sampled.clone().sum::<f64>() / sampled.len() as f64;
            t.iter_mut().for_each(|t| *t -= cell.pivot);
        }
        let (low, high) = heights(&chain.view(), &cell);
        // Uneven room on the two sides keeps the centres off the points of symmetric data.
        let room = (high - low).max(cell.slope.centre);
        let (least, most) = self.intercepts.unwrap_or((f64::NEG_INFINITY, f64::INFINITY));
        let (low, high) = ((low - 0.0173 * room).max(least), (high + 0.0311 * room).min(most));
        if low < high {
            cell.height = Span::between(low, high);
            self.assess(&chain.view(), &cell, place, marks);
            self.explore(&chain.view(), &cell, place, marks, spare);
        }
        spare.chains.push(chain);
        spare.frames.push(frame);
    }

    fn margin(&self, cell: &Cell) -> f64 {
        let size = cell.height.centre.abs() + cell.slope.centre * self.widest_t;
        CLEARANCE * size + if self.bend.is_some() { cell.slab.far.noise } else { self.noise }
    }

    /// Marks the chain, and keeps the cell's central line if it is the best so far.
    fn assess(&self, chain: &View, cell: &Cell, place: Place, marks: &mut Marks) {
        mark(chain, cell, marks);
        let runs = place.runs(marks.crossings);
        if self.race.would_lead(place.turn, runs) && chain.is_clear_of(cell, self.margin(cell)) {
            self.race.enter(place.turn, runs, cell);
        }
    }

    /// Whether to spend `work` on a cell whose lines have at most these crossings.
    fn is_worth(&self, place: Place, crossings: u32, work: u64, spare: &mut Spare) -> bool {
        if !self.race.would_lead(place.turn, place.runs(crossings)) {
            return false;
        }
        spare.work += work;
        let allowed = self.race.within_limit(&mut spare.work) && self.runtime.check().is_ok();
        if !allowed {
            self.race.abandon(place.runs(crossings));
        }
        allowed
    }

    /// Searches a cell whose points have been marked.
    fn explore(
        &self,
        parent: &View,
        cell: &Cell,
        mut place: Place,
        marks: &Marks,
        spare: &mut Spare,
    ) {
        if !self.is_worth(place, marks.bound, parent.len as u64 + CELL_WORK, spare) {
            return;
        }
        // Marking a point costs far less than copying it, so wait until enough can be left behind.
        // A cell that may be too small to split must be judged by fresh movements.
        let smallest = cell.height.radius <= 2.0 * self.margin(cell);
        let open = marks.open as usize;
        let gridded = open >= LEAST_GRIDDED;
        let due = open * FEW_OPEN < parent.len || place.unnarrowed > MOST_UNNARROWED;
        let long = parent.len >= LONG_CHAIN;
        let shortens = smallest || if long { 4 * open < 3 * parent.len } else { gridded || due };
        let mut shorter = shortens.then(|| spare.chains.pop().unwrap_or_default());
        if let Some(shorter) = &mut shorter {
            place.settled += narrow(parent, cell, marks, shorter);
            place.unnarrowed = 0;
        }
        let chain = shorter.as_ref().map_or(*parent, |shorter| shorter.view());
        if shortens || gridded {
            place.movement = movement(&chain, cell);
        }
        let mesh = || Mesh::of(chain.len, cell, place.movement, self.margin(cell));
        match gridded.then(mesh).flatten() {
            Some(mesh) => self.divide_by_grid(chain, cell, place, mesh, spare),
            None => self.divide_by_points(chain, cell, place, spare),
        }
        spare.chains.extend(shorter);
    }

    fn divide_by_points(&self, chain: View, cell: &Cell, mut place: Place, spare: &mut Spare) {
        let Some(cut) = self.cut(cell, &mut place.movement) else { return };
        let mut frame = spare.frames.pop().unwrap_or_default();
        let Frame { middle, marks } = &mut *frame;
        let halves = self.halves(chain, cut, middle);
        for ((chain, cell), marks) in halves.iter().zip(marks.iter_mut()) {
            self.assess(chain, cell, place, marks);
        }
        let promise = marks.each_ref().map(|marks| marks.bound + marks.crossings);
        self.visit_both(chain.len, place, promise, spare, |half, place, spare| {
            self.explore(&halves[half].0, &halves[half].1, place, &marks[half], spare);
        });
        spare.frames.push(frame);
    }

    fn divide_by_grid(
        &self,
        chain: View,
        cell: &Cell,
        place: Place,
        mesh: Mesh,
        spare: &mut Spare,
    ) {
        let mut grid = spare.grids.pop().unwrap_or_default();
        grid.fill(&chain, cell, self.bend, mesh, place.movement.lever);
        spare.work += GRID_WORK * chain.len as u64;
        self.sift(
            chain,
            cell,
            place,
            Sieve { grid: &grid, levels: mesh.levels },
            &mesh.whole(),
            spare,
        );
        spare.grids.push(grid);
    }

    /// Searches a cell that is a patch of a grid. Its parts are not marked while the grid serves.
    fn sift(
        &self,
        chain: View,
        cell: &Cell,
        place: Place,
        sieve: Sieve,
        patch: &Patch,
        spare: &mut Spare,
    ) {
        let mut frame = spare.frames.pop().unwrap_or_default();
        let mut inner = place;
        let cut = self.cut(cell, &mut inner.movement).filter(|_| sieve.levels > 0);
        if let Some((cut, patches)) = cut.and_then(|cut| Some((cut, patch.halves(cut.0)?))) {
            let halves = self.halves(chain, cut, &mut frame.middle);
            let bounds = patches.each_ref().map(|patch| sieve.grid.bound(patch));
            let sieve = Sieve { levels: sieve.levels - 1, ..sieve };
            self.visit_both(chain.len, inner, bounds, spare, |half, place, spare| {
                if self.is_worth(place, bounds[half], CELL_WORK, spare) {
                    let (chain, cell) = &halves[half];
                    self.sift(*chain, cell, place, sieve, &patches[half], spare);
                }
            });
        } else {
            let marks = &mut frame.marks[0];
            self.assess(&chain, cell, place, marks);
            self.explore(&chain, cell, place, marks, spare);
        }
        spare.frames.push(frame);
    }

    /// Visits the half with more `promise` first, and offers the other to an idle thread.
    fn visit_both(
        &self,
        points: usize,
        place: Place,
        promise: [u32; 2],
        spare: &mut Spare,
        visit: impl Fn(usize, Place, &mut Spare) + Sync,
    ) {
        let first = usize::from(promise[1] > promise[0]);
        let visit = |second: bool, spare: &mut Spare| {
            visit(first ^ usize::from(second), place.child(second), spare);
        };
        if !self.runtime.threaded() || place.turn.depth >= SHARED_LEVELS || points < SHARED_CHAIN {
            visit(false, spare);
            return visit(true, spare);
        }
        let own = Mutex::new(spare);
        rayon::join_context(
            |_| visit(false, &mut lock(&own)),
            |context| {
                if !context.migrated()
                    && let Ok(mut spare) = own.try_lock()
                {
                    return visit(true, &mut spare);
                }
                let mut spare = lock(&self.idle).pop().unwrap_or_default();
                visit(true, &mut spare);
                lock(&self.idle).push(spare);
            },
        );
    }

    /// Halves the cell where it moves the points most: in height, slope or threshold.
    #[inline(always)]
    fn cut(&self, cell: &Cell, movement: &mut Movement) -> Option<(Axis, [Cell; 2])> {
        let (height, slope) = (cell.height.radius, cell.slope.radius * movement.lever);
        let floor = 2.0 * self.margin(cell);
        if let Some(bend) =
            self.bend.filter(|_| movement.by_threshold > height.max(slope).max(floor))
            && let Some(threshold) = bend.middle(&cell.slab)
        {
            movement.by_threshold *= 0.5;
            let slabs =
                [Slab { near: threshold, ..cell.slab }, Slab { far: threshold, ..cell.slab }];
            return Some((Axis::Threshold, slabs.map(|slab| Cell { slab, ..*cell })));
        }
        if slope > height.max(floor) {
            Some((Axis::Slope, cell.slope.halves().map(|slope| Cell { slope, ..*cell })))
        } else {
            let halves = || cell.height.halves().map(|height| Cell { height, ..*cell });
            (height > floor).then(|| (Axis::Height, halves()))
        }
    }

    /// The halves of a cut with their chains, which at a new threshold are plotted into `middle`.
    #[inline(always)]
    fn halves<'a>(
        &self,
        chain: View<'a>,
        (axis, [outer, inner]): (Axis, [Cell; 2]),
        middle: &'a mut Vec<f64>,
    ) -> [(View<'a>, Cell); 2] {
        let (Axis::Threshold, Some(bend)) = (axis, self.bend) else {
            return [(chain, outer), (chain, inner)];
        };
        bend.plot(outer.slab.near, &chain.x[..padded(chain.len)], middle);
        [(View { near: middle, ..chain }, outer), (View { far: middle, ..chain }, inner)]
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
