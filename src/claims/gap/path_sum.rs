//! The leading amplitude for tunnelling between two solutions of EC3.
//!
//! A local mixer changes the `ℓ` factors in which they differ one at a time. A clause then costs 1 while
//! just one of its two differing factors has changed. So the factors are the vertices of a graph whose
//! edges are those clauses, and an intermediate energy is the size of a cut. The coupling is `λ^ℓ S`,
//! where `S` sums `Π 1 / cut` over all `ℓ!` orders.
//!
//! Writing each `1 / cut` as an integral over the time between two changes gives
//! `S = ∫ exp(−Σ |tₐ − t_b|) dt`, summed over the edges and with one time held at zero. A leaf thus
//! gives a factor of 2, a tree has `S = 2^(ℓ − 1)`, and any further edge lowers it.

use std::f64::consts::TAU;

use nalgebra::DMatrix;
use rand::{Rng, RngExt};
use rand_distr::Exp1;

use crate::claims::simulated::sample_variance;

/// Up to this many factors are summed over subset by subset.
const MOST_SUMMED: usize = 18;
/// Beyond, samples are drawn until `S^(1/ℓ)` has this relative standard error.
const SAMPLING_ERROR: f64 = 1e-3;

/// Factors, and for each clause that touches two of them, an edge.
#[derive(Clone, Debug)]
pub(super) struct Barrier {
    pub factors: usize,
    edges: Vec<[usize; 2]>,
}

impl Barrier {
    /// Between two solutions that differ in these variables, which the clauses must connect. Each of
    /// the disjoint `triples` is one factor, and so is every other variable.
    pub fn new(clauses: &[[usize; 3]], differing: &[usize], triples: &[[usize; 3]]) -> Self {
        let leader = |i: usize| triples.iter().find(|t| t.contains(&i)).map_or(i, |t| t[0]);
        let edge = |clause: &[usize; 3]| {
            let mut ends = clause.iter().filter(|i| differing.contains(i)).map(|&i| leader(i));
            Some([ends.next()?, ends.next()?]).filter(|[a, b]| a != b)
        };
        Self::renumbered(clauses.iter().filter_map(edge).collect())
    }

    /// A connected graph with no edge has one vertex.
    fn renumbered(edges: Vec<[usize; 2]>) -> Self {
        let mut names = edges.concat();
        names.sort_unstable();
        names.dedup();
        let number = |name| names.partition_point(|&other| other < name);
        Self { factors: names.len().max(1), edges: edges.iter().map(|e| e.map(number)).collect() }
    }

    /// `A = S^(1/ℓ)`.
    pub fn base(&self, rng: &mut impl Rng) -> f64 {
        let (core, length) = (self.without_leaves(), self.factors as f64);
        let sum = match core.factors {
            ..=MOST_SUMMED => core.summed(),
            _ => core.sampled(SAMPLING_ERROR * length, rng),
        };
        (((self.factors - core.factors) as f64 + sum.log2()) / length).exp2()
    }

    fn without_leaves(&self) -> Self {
        let mut edges = self.edges.clone();
        let is_leaf = |edges: &[[usize; 2]], end: &usize| {
            edges.iter().filter(|edge| edge.contains(end)).count() == 1
        };
        while let Some(place) = edges.iter().position(|e| e.iter().any(|end| is_leaf(&edges, end)))
        {
            edges.swap_remove(place);
        }
        Self::renumbered(edges)
    }

    /// `S`, from the amplitude of each subset of changed factors.
    fn summed(&self) -> f64 {
        let all = (1usize << self.factors) - 1;
        let mut amplitudes = vec![1.0; all + 1];
        for set in 1..=all {
            let changed = (0..self.factors).filter(|factor| set >> factor & 1 == 1);
            let arriving: f64 = changed.map(|factor| amplitudes[set ^ 1 << factor]).sum();
            let cut = self.edges.iter().filter(|&&[a, b]| (set >> a ^ set >> b) & 1 == 1).count();
            amplitudes[set] = if set == all { arriving } else { arriving / cut as f64 };
        }
        amplitudes[all]
    }

    /// `S`, to this relative standard error. `exp(−|t|) / 2` is a mixture of normal densities whose
    /// variance is exponential with mean 2. Given the variances, the integral is a determinant.
    fn sampled(&self, error: f64, rng: &mut impl Rng) -> f64 {
        let mut sample = || {
            // The term at the first vertex holds its time at zero, and leaves the determinant a minor.
            let mut laplacian =
                DMatrix::from_fn(self.factors, self.factors, |a, b| f64::from(a + b == 0));
            let mut product = TAU.powi(self.factors as i32 - 1);
            for &[a, b] in &self.edges {
                let weight = 0.5 / rng.sample::<f64, _>(Exp1);
                for (place, sign) in [((a, a), 1.0), ((b, b), 1.0), ((a, b), -1.0), ((b, a), -1.0)]
                {
                    laplacian[place] += sign * weight;
                }
                product *= 4.0 * weight / TAU;
            }
            (product / laplacian.determinant()).sqrt()
        };
        let mut samples = Vec::new();
        loop {
            samples.extend((0..samples.len().max(256)).map(|_| sample()));
            let count = samples.len() as f64;
            let mean = samples.iter().sum::<f64>() / count;
            if sample_variance(&samples) <= count * (error * mean).powi(2) {
                return mean;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::claims::engine::seeded;
    use crate::claims::gap::ensembles::triples;
    use crate::claims::gap::graph::HoppingGraph;
    use crate::claims::gap::tunnelling::distant_pair;
    use crate::numerics::EPS;

    /// Perturbation theory on the mixer's whole graph, with the instance's own costs.
    #[test]
    fn the_sum_is_the_first_order_that_joins_the_two_solutions() {
        let (rng, mut loops) = (&mut seeded("test", 0, 0), 0);
        for _ in 0..20 {
            let (instance, start, differing) = distant_pair(12, rng).unwrap();
            let from: u64 = (0..12).map(|i| u64::from(start[i]) << i).sum();
            let to = differing.iter().fold(from, |word, i| word ^ 1 << i);
            for triples in [Vec::new(), triples(&instance)] {
                let graph = HoppingGraph::new(12, &triples);
                let costs = graph.words.iter().map(|word| instance.cost(|i| word >> i & 1 == 1));
                let (costs, end) =
                    (Vec::from_iter(costs), graph.words.binary_search(&to.into()).unwrap());
                let mut state: Vec<f64> =
                    graph.words.iter().map(|&w| f64::from(w == from.into())).collect();
                let (order, expected) = (1..=12)
                    .find_map(|order| {
                        let hopped: Vec<f64> = graph.hopped(&state).collect();
                        let resolve = |(a, &cost)| if cost == 0 { 0.0 } else { a / cost as f64 };
                        state = hopped.iter().zip(&costs).map(resolve).collect();
                        (hopped[end] > 0.0).then_some((order, hopped[end]))
                    })
                    .unwrap();
                let barrier = Barrier::new(instance.clauses(), &differing, &triples);
                assert_eq!((barrier.factors, costs[end]), (order, 0));
                // All terms are positive, and each of up to 12 orders rounds them 13 times on either side.
                let found = barrier.base(rng).powi(order as i32);
                assert!((found / expected - 1.0).abs() <= 320.0 * EPS, "{found}, {expected}");
                loops += usize::from(barrier.edges.len() >= order);
            }
        }
        assert!((1..40).contains(&loops), "graphs with and without loops occur");
    }

    #[test]
    fn sampling_agrees_with_the_sum_over_subsets() {
        let rng = &mut seeded("test", 0, 0);
        for chords in 1..6 {
            let ring = (0..12).map(|a| [a, (a + 1) % 12]);
            let barrier =
                Barrier::renumbered(ring.chain((0..chords).map(|a| [a, 2 * a + 1])).collect());
            // Five standard errors.
            assert!((barrier.sampled(0.004, rng) / barrier.summed() - 1.0).abs() < 0.02);
        }
        // Each of the six orders of a triangle passes two cuts of 2.
        assert_eq!(Barrier::renumbered(vec![[0, 1], [1, 2], [2, 0]]).summed(), 1.5);
    }
}
