//! Draws of D, W² and A² from the Gaussian process that a large sample's gaps approach.
//!
//! A draw costs the same however many items the sample has.

use super::engine::Blocks;
use super::lanes::table::*;
use crate::numerics::simd::*;
use crate::{Error, Form, Result, Runtime};

/// The gaps at some nodes, as sums of independent standard normal numbers.
pub struct Law {
    /// For each node, the weight of each of the numbers. A row may end early.
    pub loadings: Vec<Vec<f64>>,
    /// The first number counts only by what it has above this. It stands for an estimate that
    /// follows the data until a limit of its family stops it.
    pub room: f64,
    /// For each node: what the largest gap near it exceeds its own by, and its weights in W² and A².
    pub nodes: Vec<[f64; 3]>,
}

impl Law {
    /// Fills `out` with rows of the largest gap and the two weighted sums of squares.
    pub fn simulate(&self, blocks: Blocks, out: &mut [f64], runtime: &Runtime) -> Result<()> {
        if blocks.len == 0 || self.loadings.len() != self.nodes.len() {
            return Err(Error::Invalid("a law needs blocks, and loadings for each node"));
        }
        let single = |row: &Vec<f64>| Vec::from_iter(row.iter().map(|&weight| weight as f32));
        let loadings = Vec::from_iter(self.loadings.iter().map(single));
        let numbers = loadings.iter().map(Vec::len).max().unwrap_or(0).max(1);
        runtime.share(
            blocks.numbered(out, 3),
            || vec![every::<f32>(0.0); numbers],
            |normals, (block, rows)| {
                let mut stream = blocks.stream(block);
                for rows in rows.chunks_mut(3 * WIDTH) {
                    stream.fill_exponential(normals.as_flattened_mut());
                    Form::Normal.quantiles_of_hazards(normals.as_flattened_mut());
                    normals[0] = per_lane(|lane| (normals[0][lane] - self.room as f32).max(0.0));
                    let totals = statistics(&loadings, &self.nodes, normals);
                    for (lane, row) in rows.chunks_exact_mut(3).enumerate() {
                        row.copy_from_slice(&totals.map(|all| f64::from(all[lane])));
                    }
                }
            },
        )
    }
}

kernel! {
    fn statistics(
        _simd, loadings: &[Vec<f32>], nodes: &[[f64; 3]], normals: &[PerLane<f32>],
    ) -> [PerLane<f32>; 3] {
        let [mut widest, mut squares, mut weighted] = [every::<f32>(0.0); 3];
        for (row, node) in loadings.iter().zip(nodes) {
            let (mut gap, [beyond, plain, tailed]) = (every::<f32>(0.0), node.map(|x| x as f32));
            for (weight, normal) in row.iter().zip(normals) {
                gap = per_lane(|lane| gap[lane] + weight * normal[lane]);
            }
            widest = per_lane(|lane| widest[lane].max(gap[lane].abs() + beyond));
            squares = per_lane(|lane| squares[lane] + gap[lane] * gap[lane] * plain);
            weighted = per_lane(|lane| weighted[lane] + gap[lane] * gap[lane] * tailed);
        }
        [widest, squares, weighted]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Generator;

    #[test]
    fn a_random_walk_has_its_known_mean_square() {
        let loadings = Vec::from_iter((1..=4).map(|steps| vec![1.0; 1 + steps]));
        let law = Law { loadings, room: f64::INFINITY, nodes: vec![[0.0, 1.0, 0.5]; 4] };
        let blocks = Blocks { generator: Generator::MarsagliaBray, seed: 1, first: 0, len: 256 };
        let mut rows = vec![0.0; 3 * 40_000];
        law.simulate(blocks, &mut rows, &Runtime::default()).unwrap();
        let mean = |column| rows.iter().skip(column).step_by(3).sum::<f64>() / 40_000.0;
        assert!((mean(1) - 10.0).abs() < 0.25 && (mean(2) - 5.0).abs() < 0.125);
    }
}
