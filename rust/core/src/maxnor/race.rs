//! What the threads of a search share: the best curve so far, and the work done.
//!
//! Among equal curves the one that a single thread would meet first wins, and the tree of cells
//! does not depend on what has been found. So the result is the same on any number of threads.

use std::sync::atomic::{AtomicU32, AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

use super::region::Cell;

/// The levels of the tree that threads can share. A score has a bit for each, below the runs.
pub(super) const SHARED_LEVELS: u32 = 42;
pub(super) const MOST_POINTS: usize = (1 << (u64::BITS - SHARED_LEVELS)) - 1;
const LAST_TURN: u64 = (1 << SHARED_LEVELS) - 1;

/// A cell's turn in a depth-first walk of its tree.
#[derive(Clone, Copy, Default)]
pub(super) struct Turn {
    order: u64,
    pub depth: u32,
}

impl Turn {
    pub fn child(self, second: bool) -> Turn {
        let shared = self.depth < SHARED_LEVELS;
        let bit = if second && shared { 1 << (SHARED_LEVELS - 1 - self.depth) } else { 0 };
        Turn { order: self.order | bit, depth: self.depth + 1 }
    }

    fn score(self, runs: u32) -> u64 {
        u64::from(runs) << SHARED_LEVELS | (LAST_TURN - self.order)
    }
}

#[derive(Default)]
pub(super) struct Race {
    /// The most runs that any curve can have.
    ceiling: u32,
    score: AtomicU64,
    cell: Mutex<Cell>,
    work_limit: u64,
    work: AtomicU64,
    /// The largest bound among the cells that were abandoned at the work limit.
    abandoned: AtomicU32,
}

impl Race {
    pub fn new(ceiling: u32, work_limit: u64) -> Race {
        Race { ceiling, work_limit, ..Race::default() }
    }

    /// Whether so many runs, found at this turn, would be the best so far.
    pub fn would_lead(&self, turn: Turn, runs: u32) -> bool {
        turn.score(runs.min(self.ceiling)) > self.score.load(Relaxed)
    }

    /// Enters the central line of `cell`.
    pub fn enter(&self, turn: Turn, runs: u32, cell: &Cell) {
        let mut best = self.cell.lock().unwrap_or_else(PoisonError::into_inner);
        if self.score.fetch_max(turn.score(runs), Relaxed) < turn.score(runs) {
            *best = *cell;
        }
    }

    /// Takes a thread's `unreported` work now and then, and says whether more is allowed.
    pub fn within_limit(&self, unreported: &mut u64) -> bool {
        if *unreported >= self.work_limit.min(1 << 18) {
            self.work.fetch_add(std::mem::take(unreported), Relaxed);
        }
        self.work.load(Relaxed) < self.work_limit || self.score.load(Relaxed) == 0
    }

    /// Gives up a cell that may hold so many runs.
    pub fn abandon(&self, runs: u32) {
        self.abandoned.fetch_max(runs.min(self.ceiling), Relaxed);
    }

    /// The most runs found, the most there can be, and the cell whose central line has the former.
    pub fn outcome(self) -> Option<(u32, u32, Cell)> {
        let runs = (self.score.into_inner() >> SHARED_LEVELS) as u32;
        let cell = self.cell.into_inner().unwrap_or_else(PoisonError::into_inner);
        (runs > 0).then(|| (runs, runs.max(self.abandoned.into_inner()), cell))
    }
}
