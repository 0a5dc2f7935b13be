//! The coarsest equitable partition of a complete mixer's graph, by colour refinement.
//!
//! In such a partition, how many neighbours a state has in each cell depends only on its own cell.

use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64;

use super::partition::Partition;
use crate::parallel;
use crate::sim::axes::{PlacedAxis, strides};
use crate::sim::kernels::advise_huge_pages;

/// About the most states whose neighbours are summed at a time.
const PIECE: usize = 4096;
/// A round misses a cell that should split if the labels of two unlike neighbourhoods have the same sum. With
/// fewer than 2¹⁰ neighbours of one state in a cell, that has a chance below 2⁻²². So many rounds must agree.
const QUIET_ROUNDS: usize = 2;

/// The mixer's graph, as each factor's stride and graph.
pub struct Graph(Vec<(usize, Vec<Vec<u32>>)>);

impl Graph {
    pub fn new(factors: &[PlacedAxis]) -> Self {
        Self(strides(factors).into_iter().zip(factors.iter().map(PlacedAxis::neighbours)).collect())
    }

    pub fn for_each_neighbour(&self, state: usize, mut visit: impl FnMut(usize)) {
        let mut rest = state as u32;
        for (stride, neighbours) in &self.0 {
            let digit = (rest % neighbours.len() as u32) as usize;
            rest /= neighbours.len() as u32;
            neighbours[digit]
                .iter()
                .for_each(|&b| visit(state - digit * stride + b as usize * stride));
        }
    }

    /// The sum of the neighbours' labels, for so many states from `start` on. Both are multiples of the first
    /// factor's states.
    fn sum_neighbours(&self, start: usize, count: usize, labels: &[u32]) -> Vec<u32> {
        let (first, mut sums) = (&self.0[0].1, Vec::with_capacity(count));
        for own in labels[start..][..count].chunks(first.len()) {
            let sum =
                |near: &Vec<u32>| near.iter().fold(0, |sum, &b| own[b as usize].wrapping_add(sum));
            sums.extend(first.iter().map(sum));
        }
        // States that differ only below a factor have consecutive neighbours along it.
        for &(stride, ref neighbours) in &self.0[1..] {
            let (mut digit, mut room) =
                (start / stride % neighbours.len(), stride - start % stride);
            let mut done = 0;
            while done < count {
                let (length, base) = (room.min(count - done), start + done - digit * stride);
                let own = &mut sums[done..][..length];
                let of = |other: u32| &labels[base + other as usize * stride..];
                let (fours, rest) = neighbours[digit].as_chunks::<4>();
                fours.iter().for_each(|four| add(own, four.map(of)));
                rest.iter().for_each(|&other| add(own, [of(other)]));
                digit = if digit + 1 == neighbours.len() { 0 } else { digit + 1 };
                (done, room) = (done + length, stride);
            }
        }
        sums
    }

    /// The coarsest that refines this one, or `None` if it has more than `most` cells. Each round gives each
    /// cell a random label, and splits the cells by the sum of the neighbours' labels.
    pub fn refine(&self, mut partition: Partition, most: usize) -> Option<Partition> {
        let (mut random, states) = (Pcg64::seed_from_u64(0), partition.cells.len());
        let (mut labels, mut quiet) = (vec![0u32; states], 0);
        advise_huge_pages(&mut labels);
        let piece = (states / 32).clamp(64, PIECE).next_multiple_of(self.0[0].1.len());
        while quiet < QUIET_ROUNDS {
            let of_cells = Vec::from_iter((0..partition.count()).map(|_| random.next_u32()));
            parallel::for_each(&mut labels, 16 * PIECE, |state, label| {
                *label = of_cells[partition.cells[state] as usize];
            });
            partition = partition.split(piece, most, &|start, keys| {
                let sums = self.sum_neighbours(start, keys.len(), &labels);
                keys.iter_mut().zip(sums).for_each(|(key, sum)| *key = sum.into());
            })?;
            quiet = if partition.count() == of_cells.len() { quiet + 1 } else { 0 };
        }
        Some(partition)
    }
}

fn add<const N: usize>(sums: &mut [u32], terms: [&[u32]; N]) {
    let terms = terms.map(|terms| &terms[..sums.len()]);
    for (place, sum) in sums.iter_mut().enumerate() {
        *sum = terms.iter().fold(*sum, |sum, terms| sum.wrapping_add(terms[place]));
    }
}
