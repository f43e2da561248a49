//! Fills a fine grid from a table for each block of points.
//!
//! Each block adds its [`Profile`] to every row of the grid, shifted by how far that row's lines
//! pass above it. A row then costs a few vectors for each block, and touches no point.

use super::chain::View;
use super::grid::{BINS, Bins, Counts, Mesh};
use super::profile::{FARTHEST_BIN, Passage, Profile};
use super::region::{Bend, Cell, Rises, Threshold};
use crate::numerics::simd::*;

/// A block's counts must fit in 16 bits.
const LONGEST_BLOCK: usize = 1 << 14;
/// The binary places of a row's shift.
const FRACTION: u32 = 32;

#[derive(Default)]
pub(super) struct Tables {
    /// The points at which one block ends and the next begins.
    joints: Vec<usize>,
    /// The heights of the blocks' middle points, at each edge of a layer.
    middles: Vec<Vec<f64>>,
    profile: Profile,
}

impl Tables {
    /// A block overstates the crossings in proportion to its points times its width, so that
    /// product is made the same for all.
    pub fn cut_into_blocks(&mut self, chain: &View, blocks: usize, lever: f64) {
        let t = &chain.t[..chain.len];
        let spread = (t[t.len() * 9 / 10] - t[t.len() / 10]).min(4.0 * lever);
        let most = spread * t.len() as f64 / (blocks * blocks) as f64;
        self.joints.clear();
        self.joints.push(0);
        let mut first = 0;
        while first + 1 < t.len() {
            let (mut fits, mut too_long) = (1, (t.len() - first).min(LONGEST_BLOCK));
            while too_long - fits > 1 {
                let count = fits.midpoint(too_long);
                let small = (t[first + count] - t[first]) * count as i32 as f64 <= most;
                (fits, too_long) = if small { (count, too_long) } else { (fits, count) };
            }
            first += fits;
            self.joints.push(first);
        }
    }

    /// Finds the blocks' heights, at each of these thresholds if that is free.
    pub fn plot_middles(&mut self, chain: &View, bent: Option<(&Bend, &[Threshold])>) {
        let places = self.joints.windows(2).map(|ends| ends[0].midpoint(ends[1]));
        self.middles.resize_with(bent.map_or(2, |(_, edges)| edges.len()), Vec::new);
        if let Some((bend, edges)) = bent {
            let values: Vec<f64> = places.map(|place| chain.x[place]).collect();
            for (&edge, out) in edges.iter().zip(&mut self.middles) {
                bend.plot(edge, &values, out);
            }
        } else {
            for out in &mut self.middles {
                out.clear();
                out.extend(places.clone().map(|place| chain.far[place]));
            }
        }
    }

    /// Adds the blocks' crossings to `bounds`. Returns the segments of those that move too far
    /// for a table, as next to a threshold.
    pub fn add_to(
        &mut self,
        bounds: &mut [Bins],
        mesh: Mesh,
        chain: &View,
        cell: &Cell,
        rises: Option<Rises>,
    ) -> u32 {
        let per_unit = mesh.heights as f64 / (2.0 * cell.height.radius);
        let mut left_out = 0;
        for (block, ends) in self.joints.windows(2).enumerate() {
            let (first, last, middle) = (ends[0], ends[1], ends[0].midpoint(ends[1]));
            let heights = self.middles.iter().map(|heights| heights[block]);
            let layers = heights.clone().zip(heights.clone().skip(1));
            let top = heights.clone().fold(f64::NEG_INFINITY, f64::max);
            let bottom = heights.fold(f64::INFINITY, f64::min);
            let thickest =
                layers.clone().fold(0.0, |most, (far, near)| (near - far).abs().max(most));

            // In bins: what all the slopes do to a line's height here, and what one row's do.
            let turn = 2.0 * cell.slope.radius * chain.t[middle] * per_unit;
            let step = turn / mesh.slopes as f64;
            let reach = (top - bottom) * per_unit + turn.abs() + mesh.heights as f64 + 2.0;
            let rise =
                rises.map_or((1.0, 0.0), |rises| rises.between(chain.x[first], chain.x[last]));
            if !(reach < FARTHEST_BIN && rise.1 < FARTHEST_BIN) {
                left_out += (last - first) as u32;
                continue;
            }
            let lowest =
                cell.height.centre - cell.height.radius + cell.slope.centre * chain.t[middle];
            let passage = Passage {
                first,
                last,
                middle,
                rise: (rise.0 * per_unit, rise.1 * per_unit),
                climb: (cell.slope.centre * per_unit, cell.slope.radius * per_unit),
                floor: (lowest - top) * per_unit - 0.5 * turn.abs(),
                reach: reach as usize,
                window: (step.abs() + thickest * per_unit) as usize + 3,
            };
            if !self.profile.tabulate(chain, &passage, mesh.heights) {
                continue;
            }
            for (rows, (far, near)) in
                bounds.chunks_exact_mut(mesh.slopes * mesh.stride()).zip(layers)
            {
                let shift = (top - far.max(near)) * per_unit + step.min(0.0) - turn.min(0.0);
                add_to_rows(&self.profile, rows, mesh, shift, step);
            }
        }
        left_out
    }
}

kernel! {
    /// Adds to each row the profile's counts from bin `shift` on, which grows by `step` a row.
    fn add_to_rows(simd, profile: &Profile, rows: &mut [Bins], mesh: Mesh, shift: f64, step: f64) {
        let fixed = |bins: f64| (bins * (1_u64 << FRACTION) as f64) as i64;
        let (mut shift, step) = (fixed(shift - profile.first as f64), fixed(step));
        // Every row takes the same number of vectors, so that the processor foresees the loop.
        let most_skipped = (mesh.heights - profile.padding) / BINS;
        for row in rows.chunks_exact_mut(mesh.stride()) {
            let bins = (shift >> FRACTION) as isize;
            shift += step;
            if bins >= profile.len as isize || bins <= -(mesh.heights as isize) {
                continue;
            }
            let skipped = ((-bins).max(0) as usize / BINS).min(most_skipped);
            let start = (profile.padding + skipped * BINS).wrapping_add_signed(bins);
            let counts = profile.counts[start..start + profile.padding].as_chunks().0;
            for (Bins(sums), counts) in row[skipped..].iter_mut().zip(counts) {
                let counts = Counts::load_array(simd, *counts);
                Counts::load_array(simd, *sums).saturating_add(counts).store_array(sums);
            }
        }
    }
}
