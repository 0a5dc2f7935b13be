//! Moves weights from points of `[−1, 1]` to Chebyshev nodes.

use std::f64::consts::PI;

use crate::parallel;
use crate::sim::kernels::simd::{Kernel, Simd, Vector, dot};

/// The points that one task takes.
const CHUNK: usize = 2048;

/// Chebyshev nodes of the first kind.
pub struct ChebyshevNodes {
    simd: Simd,
    pub nodes: Vec<f64>,
    residues: Vec<f64>,
}

impl ChebyshevNodes {
    /// `count` must be even.
    pub fn new(simd: Simd, count: usize) -> Self {
        let angles = (0..count).map(|k| (2 * k + 1) as f64 * PI / (2 * count) as f64);
        let nodes = angles.clone().map(f64::cos).collect();
        let residues =
            angles.zip([1.0, -1.0].iter().cycle()).map(|(a, sign)| sign * a.sin()).collect();
        Self { simd, nodes, residues }
    }

    /// For each column, `Σ_j column[j] ℓ_k(point(j))`, where `ℓ_k` is the Lagrange polynomial of node `k`.
    ///
    /// Uses the second barycentric formula, whose error does not grow near the ends.
    pub fn weights(
        &self,
        point: &(dyn Fn(usize) -> f64 + Sync),
        columns: &[&[f64]],
    ) -> Vec<Vec<f64>> {
        let (Self { simd, nodes, residues }, count) = (self, self.nodes.len());
        let partial = parallel::map_chunks(columns[0].len(), CHUNK, |points| {
            simd.run(Spread { nodes, residues, point, columns, points })
        });
        let total = |place: usize| partial.iter().map(|sums| sums[place]).sum();
        (0..columns.len()).map(|c| (c * count..(c + 1) * count).map(total).collect()).collect()
    }
}

struct Spread<'a> {
    nodes: &'a [f64],
    residues: &'a [f64],
    point: &'a (dyn Fn(usize) -> f64 + Sync),
    columns: &'a [&'a [f64]],
    points: std::ops::Range<usize>,
}

impl Kernel<f64> for Spread<'_> {
    type Output = Vec<f64>;
    #[inline(always)]
    fn run<V: Vector<f64>>(self) -> Vec<f64> {
        let count = self.nodes.len();
        let (mut sums, mut reciprocals) = (vec![0.0; count * self.columns.len()], vec![0.0; count]);
        for index in self.points {
            let x = (self.point)(index);
            for (reciprocal, node) in reciprocals.iter_mut().zip(self.nodes) {
                // No node is 0, so the tiny term matters only when x is a node.
                *reciprocal = 1.0 / (x - node + 1e-100);
            }
            let normalization = dot::<V>(self.residues, &reciprocals).recip();
            for (sums, column) in sums.chunks_exact_mut(count).zip(self.columns) {
                let weight = column[index] * normalization;
                for (sum, reciprocal) in sums.iter_mut().zip(&reciprocals) {
                    *sum += weight * reciprocal;
                }
            }
        }
        for sums in sums.chunks_exact_mut(count) {
            sums.iter_mut().zip(self.residues).for_each(|(sum, residue)| *sum *= residue);
        }
        sums
    }
}
