//! The dimension of the Lie algebra that a transverse field and a cut generate.
//!
//! The paper gives only the order `4ᴺ`. The exact numbers are the dimensions of `su(D)`, `so(D)` and the
//! symplectic algebra on the `D = 2ᴺ⁻¹` states of one parity.

use rand::RngExt;

use super::pauli_closure::{PRIME, Strings};
use crate::claims::engine::Entry;
use crate::claims::{Claim, ClaimError, Status, Trial};

pub fn claim() -> Claim {
    Entry {
        id: "field-algebra",
        statement: "On a connected graph with generic weights, neither a path nor a cycle, `Σ X` and the cut \
                    generate one or two ideals of dimension `Θ(4^N)`. With unit weights and `N ≤ 6` the \
                    dimension is lower: 1983 or 1984 of 2046 if the graph has no symmetry",
        place: "Theorem S5.2, with exact dimensions",
        method: "Nested commutators modulo a prime, on 4 to 6 vertices. With `D = 2^(N−1)` there are two \
                 ideals of dimension `D² − 1`. A bipartite graph has one if `N` is odd, and otherwise two of \
                 `D (D ± 1) / 2`, with plus for odd sides. That the ideals are simple is not checked.",
        twin: Some("bipartite graphs have the algebra of the others"),
        status: Status::Tested,
    }
    .checked_by(check)
}

struct SmallGraph {
    vertices: usize,
    /// Each as the set of its two ends.
    edges: Vec<usize>,
}

impl SmallGraph {
    /// `G(N, 1/2)`, or the part of it that crosses a random cut.
    fn draw(trial: &mut Trial, vertices: usize, is_bipartite: bool) -> Self {
        let side = trial.rng.random_range(..1usize << vertices);
        let pairs = (0..1usize << vertices).filter(|pair| pair.count_ones() == 2);
        let allowed = pairs.filter(|pair| !is_bipartite || (pair & side).count_ones() == 1);
        Self { vertices, edges: allowed.filter(|_| trial.rng.random()).collect() }
    }

    /// Whether it is connected, and neither a path nor a cycle.
    fn is_branched(&self) -> bool {
        let grow =
            |set: usize, _| self.edges.iter().filter(|&e| e & set != 0).fold(set, |set, e| set | e);
        let degree =
            |vertex: usize| self.edges.iter().filter(|&edge| edge >> vertex & 1 == 1).count();
        (0..self.vertices).fold(1, grow) == (1 << self.vertices) - 1
            && (0..self.vertices).any(|vertex| degree(vertex) > 2)
    }

    /// The size of one side, if it is bipartite.
    fn side(&self) -> Option<u32> {
        let cuts_all = |side: &usize| self.edges.iter().all(|edge| (edge & side).count_ones() == 1);
        (0..1usize << self.vertices).find(cuts_all).map(usize::count_ones)
    }

    /// The number of its symmetries that begin with these images of the first vertices.
    fn symmetries(&self, images: &[usize]) -> usize {
        let (next, joined) =
            (images.len(), |a: usize, b: usize| self.edges.contains(&(1 << a | 1 << b)));
        let fits = |&image: &usize| {
            !images.contains(&image)
                && (0..next).all(|v| joined(v, next) == joined(images[v], image))
        };
        let longer = (0..self.vertices)
            .filter(fits)
            .map(|image| self.symmetries(&[images, &[image]].concat()));
        usize::from(next == self.vertices) + longer.sum::<usize>()
    }

    /// The number of ideals, and the dimension of each.
    fn ideals(&self, side: Option<u32>) -> (usize, usize) {
        let d = 1 << (self.vertices - 1);
        match side {
            None => (2, d * d - 1),
            Some(_) if self.vertices % 2 == 1 => (1, d * d - 1),
            Some(side) if side % 2 == 1 => (2, d * (d + 1) / 2),
            Some(_) => (2, d * (d - 1) / 2),
        }
    }

    /// The strings of the field and of the cut.
    fn terms(&self) -> [Vec<usize>; 2] {
        let field = (0..self.vertices).map(|vertex| 1 << vertex).collect();
        [field, self.edges.iter().map(|edge| edge << self.vertices).collect()]
    }

    fn strings(&self) -> Strings {
        Strings::generated_by(self.vertices, &self.terms().concat())
    }

    fn dimension(&self, weight: impl FnMut() -> u64) -> usize {
        let [field, cut] = self.terms();
        let field = field.into_iter().map(|string| (string, 1)).collect();
        let cut = cut.into_iter().zip(std::iter::repeat_with(weight)).collect();
        self.strings().closure_dimension(&[field, cut])
    }
}

fn check(trial: &mut Trial) -> Result<(), ClaimError> {
    // The work grows sixtyfold with each vertex.
    let vertices = match trial.choose(0..=255) {
        0..232 => 4,
        232..255 => 5,
        _ => 6,
    };
    let is_weighted = !trial.one_in(3);
    let is_bipartite = is_weighted && (vertices == 6 || trial.one_in(2));
    let graph = loop {
        let graph = SmallGraph::draw(trial, vertices, is_bipartite);
        // Six vertices are the fewest that can lack a symmetry, so those cases are spent on that.
        if graph.is_branched() && (is_weighted || vertices < 6 || graph.symmetries(&[]) == 1) {
            break graph;
        }
    };
    trial.note("N", vertices);
    trial.note_list("edges, as sets of bits", &graph.edges);
    trial.note("weighted", is_weighted);
    compare(trial, &graph, is_weighted);
    Ok(())
}

fn compare(trial: &mut Trial, graph: &SmallGraph, is_weighted: bool) {
    let (ideals, each) = graph.ideals(trial.stated(graph.side(), None));
    trial.identical("the ideals", 1 + usize::from(graph.strings().split_by_parity()), ideals);
    if is_weighted {
        // A few draws in a million meet a relation modulo the prime. That lowers the rank, so try once more.
        let mut draw = || graph.dimension(|| trial.rng.random_range(1..PRIME));
        let dimension = Some(draw()).filter(|&first| first >= ideals * each).unwrap_or_else(draw);
        trial.identical("the dimension", dimension, ideals * each);
    } else {
        let dimension = graph.dimension(|| 1);
        trial.identical("unit weights give less", dimension < ideals * each, true);
        if graph.symmetries(&[]) == 1 {
            // That of su(32) ⊕ su(31), with or without a center. Only eight graphs come here.
            trial.identical("the dimension", dimension, dimension.clamp(1983, 1984));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::claims::ClaimReport;

    fn graph(vertices: usize, edges: &[[usize; 2]]) -> SmallGraph {
        SmallGraph { vertices, edges: edges.iter().map(|[a, b]| 1 << a | 1 << b).collect() }
    }

    /// Free fermions: a ring has `3N − 1` dimensions, and a chain `N²`, or `N (2N − 1)` with weights.
    #[test]
    fn the_excluded_graphs_have_their_small_algebras() {
        let ring = [[0, 1], [1, 2], [2, 3], [3, 4], [4, 0]];
        let (cycle, path, mut weights) = (graph(5, &ring), graph(5, &ring[..4]), 2..);
        assert!(!cycle.is_branched() && !path.is_branched() && cycle.symmetries(&[]) == 10);
        assert_eq!([cycle.dimension(|| 1), path.dimension(|| 1)], [14, 25]);
        assert_eq!(path.dimension(|| weights.next().unwrap()), 45);
    }

    /// A default run may not draw six vertices at all.
    #[test]
    fn six_vertices_give_the_orthogonal_algebra_and_an_unweighted_one_without_symmetry() {
        let report = ClaimReport::of(1, |trial| {
            let even_sides = graph(6, &[[0, 1], [0, 2], [0, 3], [0, 4], [4, 5]]);
            let rigid = graph(6, &[[0, 1], [1, 2], [2, 3], [3, 4], [1, 5], [2, 5]]);
            assert_eq!(
                (even_sides.ideals(even_sides.side()), rigid.symmetries(&[])),
                ((2, 496), 1)
            );
            compare(trial, &even_sides, true);
            compare(trial, &rigid, false);
            Ok(())
        });
        assert_eq!(report.counterexample, None);
    }
}
