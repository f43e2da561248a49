//! Bounds for all the small parts of a cell, from one pass over its points.
//!
//! A row of the grid is a narrow range of slopes and of thresholds, and holds a bound for each bin
//! of height. A long chain fills a fine grid from [`Tables`], a short one a coarse grid by `sheet`.

use std::ops::Range;

use fearless_simd::u16x32;

use super::chain::{View, padded};
use super::marks::Movement;
use super::region::{Axis, Bend, Cell, Slab, Threshold};
use super::sheet::{self, SLOPES};
use super::tables::Tables;
use crate::numerics::simd::*;

/// The bins in a vector.
pub(super) const BINS: usize = 32;
pub(super) type Counts<S> = u16x32<S>;
/// Room for rounding errors, in bins.
pub(super) const SLACK: f64 = 0.01;
/// From this many points on, tables are quicker than sheets.
pub(super) const LONG_CHAIN: usize = 2000;

/// The most crossings in neighbouring bins. The largest number stands for any.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub(super) struct Bins(pub [u16; BINS]);

/// A box of places in the grid: ranges of heights, of slopes and of thresholds.
#[derive(Clone)]
pub(super) struct Patch([Range<usize>; 3]);

impl Patch {
    /// The halves that go with a cell's, unless the grid is no finer along this axis.
    pub fn halves(&self, axis: Axis) -> Option<[Patch; 2]> {
        let Range { start, end } = self.0[axis as usize];
        let middle = start.midpoint(end);
        (middle > start).then(|| {
            [start..middle, middle..end].map(|range| {
                let mut half = self.clone();
                half.0[axis as usize] = range;
                half
            })
        })
    }
}

/// How finely a cell is divided. All but `blocks` and `levels` are powers of two.
#[derive(Clone, Copy, Default)]
pub(super) struct Mesh {
    pub heights: usize,
    pub slopes: usize,
    pub layers: usize,
    /// About how many blocks the chain is cut into; 0 for sheets.
    pub blocks: usize,
    /// How often the cell is halved by this grid, before its parts get grids of their own.
    pub levels: u32,
}

impl Mesh {
    /// A mesh whose rows cost about as much as the points. There is none for a long thin cell,
    /// nor for one so small that errors of this `margin` would show. The factors were measured;
    /// they change the time only.
    pub fn of(points: usize, cell: &Cell, movement: Movement, margin: f64) -> Option<Mesh> {
        let (height, slope) = (cell.height.radius, cell.slope.radius * movement.lever);
        let (most, bent) =
            (height.max(slope).max(movement.by_threshold), movement.by_threshold > 0.0);
        let parts = |count: f64, moved: f64| {
            ((0.7 * count * moved / most) as usize).next_power_of_two().max(2)
        };
        let layers = |count: f64| if bent { parts(count, movement.by_threshold) } else { 1 };
        let (mesh, in_shape) = if points < LONG_CHAIN {
            let levels = if bent { 6 + u32::from(points >= 100) } else { 5 };
            let mesh =
                Mesh { heights: BINS, slopes: SLOPES, layers: layers(4.0), blocks: 0, levels };
            (mesh, most < 8.0 * height && most < 16.0 * slope)
        } else {
            let root = (points as f64).sqrt();
            let (bins, rows, levels) = if bent {
                (2.0 * root, (points as f64).cbrt(), 6)
            } else {
                (4.0 * root, 0.5 * root, 3)
            };
            let (heights, slopes) = (parts(bins, height).max(BINS), parts(rows, slope));
            let mesh =
                Mesh { heights, slopes, layers: layers(rows), blocks: root as usize / 2, levels };
            (mesh, most < 4.0 * height.min(slope))
        };
        (in_shape && SLACK * height > 10.0 * margin * mesh.heights as f64).then_some(mesh)
    }

    /// The vectors from one row to the next. An odd number keeps rows from meeting in the cache.
    pub fn stride(self) -> usize {
        (self.heights / BINS) | 1
    }

    pub fn whole(self) -> Patch {
        Patch([0..self.heights, 0..self.slopes, 0..self.layers])
    }
}

/// The most crossings that a line can have, for each place of a mesh.
#[derive(Default)]
pub(super) struct Grid {
    mesh: Mesh,
    /// Layer after layer, row after row.
    bounds: Vec<Bins>,
    /// Segments that the bounds leave out, which count as crossed by every line.
    left_out: u32,
    /// The thresholds between the layers and at their ends, farthest first.
    edges: Vec<Threshold>,
    /// The points' heights at the two edges of a layer.
    plots: [Vec<f64>; 2],
    tables: Tables,
}

impl Grid {
    pub fn fill(&mut self, chain: &View, cell: &Cell, bend: Option<&Bend>, mesh: Mesh, lever: f64) {
        (self.mesh, self.left_out) = (mesh, 0);
        if let Some(bend) = bend {
            self.find_edges(bend, cell.slab);
        }
        if mesh.blocks == 0 {
            return self.fill_sheets(chain, cell, bend);
        }
        self.bounds.clear();
        self.bounds.resize(mesh.layers * mesh.slopes * mesh.stride(), Bins([0; BINS]));
        self.tables.cut_into_blocks(chain, mesh.blocks, lever);
        self.tables.plot_middles(chain, bend.map(|bend| (bend, &self.edges[..])));
        let rises = bend.map(|bend| bend.rises(&cell.slab));
        self.left_out = self.tables.add_to(&mut self.bounds, mesh, chain, cell, rises);
    }

    /// Cuts the slab where the search will.
    fn find_edges(&mut self, bend: &Bend, slab: Slab) {
        let (edges, layers) = (&mut self.edges, self.mesh.layers);
        edges.clear();
        edges.resize(layers, slab.far);
        edges.push(slab.near);
        for step in (0..layers.ilog2()).rev().map(|level| 1 << level) {
            for place in (step..layers).step_by(2 * step) {
                let part = Slab { far: edges[place - step], near: edges[place + step] };
                edges[place] = bend.middle(&part).unwrap_or(part.far);
            }
        }
    }

    fn fill_sheets(&mut self, chain: &View, cell: &Cell, bend: Option<&Bend>) {
        let layers = self.mesh.layers;
        self.bounds.resize(layers * SLOPES, Bins([0; BINS]));
        for (layer, rows) in self.bounds.as_chunks_mut().0.iter_mut().enumerate() {
            self.plots.swap(0, 1);
            let ([far, near], mut points) = (&mut self.plots, *chain);
            if layer > 0 {
                points.far = far;
            }
            if let Some(bend) = bend.filter(|_| layer + 1 < layers) {
                bend.plot(self.edges[layer + 1], &chain.x[..padded(chain.len)], near);
                points.near = near;
            }
            sheet::bound_parts(&points, cell, rows);
        }
    }

    /// The most crossings that any line of the patch can have.
    pub fn bound(&self, patch: &Patch) -> u32 {
        match greatest(self, patch) {
            u16::MAX => u32::MAX >> 1,
            most => u32::from(most) + self.left_out,
        }
    }
}

kernel! {
    fn greatest(simd, grid: &Grid, patch: &Patch) -> u16 {
        let [heights, slopes, layers] = patch.0.clone();
        let vectors = heights.start / BINS..heights.end.div_ceil(BINS);
        let mut most = Counts::splat(simd, 0);
        for layer in layers {
            for slope in slopes.clone() {
                let row = &grid.bounds[(layer * grid.mesh.slopes + slope) * grid.mesh.stride()..];
                for Bins(bounds) in &row[vectors.clone()] {
                    most = most.max(Counts::load_array(simd, *bounds));
                }
            }
        }
        let place = Counts::from_fn(simd, |lane| lane as u16) - (heights.start % BINS) as u16;
        place.simd_lt(heights.len().min(BINS) as u16).select(most, Counts::splat(simd, 0)).reduce_max()
    }
}
