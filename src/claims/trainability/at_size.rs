//! The Grover-mixer variance of MaxCut on graphs that are far too large to enumerate.

use rand::Rng;
use rand::seq::SliceRandom;

use super::variance_bound::{exact_variance, floor};
use crate::claims::engine::{Entry, Ladder, confirm_that};
use crate::claims::simulated::{random_losses, sample_variance};
use crate::claims::{Claim, ClaimError, Status, Trial};
use crate::model::{Mixer, Protocol, Space, Stage};
use crate::numerics::rational::{exactly, to_f64};
use crate::numerics::{Enclosure, RBig, UBig};
use crate::problems::{Graph, maxcut};
use crate::sim::{Settings, Simulator, State, level_counts};

const LADDER: Ladder = Ladder {
    sizes: &[(20, 3), (30, 3), (40, 3), (50, 3), (60, 3)],
    larger: &[(70, 3), (80, 3), (90, 3), (100, 3)],
    quantity: "variance of the normalized loss",
    variable: "N",
    is_power_law: true,
};
const CIRCUITS: usize = 100;
const LAYERS_PER_VERTEX: usize = 20;

pub fn claim() -> Claim {
    Entry {
        id: "variance-at-size",
        statement: "For MaxCut on large sparse graphs with `d` distinct cuts, that variance is at \
                    least `(d − 1) / (12 ‖C‖²)`, and so at least `1 / (3N⁴)`",
        place: "Section S5.2, with a sharper bound",
        method: "The variance in exact rationals from the counted cuts of random 3-regular graphs. The \
                 counts must have the graph's first three moments. Random circuits of `20 N` layers \
                 are measured beside it.",
        twin: Some("the sharper bound is 10% larger"),
        status: Status::Certified,
    }
    .on_ladder(LADDER, check)
}

/// Uniform over the simple 3-regular graphs on an even number of vertices: three ends at each vertex
/// are paired at random, until no loop or double edge occurs.
fn cubic_edges(vertices: usize, rng: &mut impl Rng) -> Vec<[usize; 2]> {
    let mut ends: Vec<usize> = (0..3 * vertices).map(|end| end / 3).collect();
    loop {
        ends.shuffle(rng);
        let mut edges = Vec::from_iter(ends.chunks(2).map(|e| [e[0].min(e[1]), e[0].max(e[1])]));
        edges.sort_unstable();
        if edges.iter().all(|[a, b]| a != b) && edges.is_sorted_by(|a, b| a < b) {
            return edges;
        }
    }
}

fn check(trial: &mut Trial, vertices: usize) -> Result<(), ClaimError> {
    let edges = cubic_edges(vertices, &mut trial.rng);
    trial.note("edges", format_args!("{edges:?}"));
    let cost = maxcut::cost(&Graph::new(vertices, edges.iter().map(|&[a, b]| (a, b, 1.0)))?)?;
    let space = Space::qubits(vertices)?;
    let counts = level_counts(&space, &cost)?;
    confirm_moments(vertices, &edges, &counts)?;

    let cuts: Vec<i64> = counts.iter().map(|(cost, _)| -to_f64(cost) as i64).collect();
    let square = RBig::from(cuts[0].pow(2));
    let variance = Enclosure::exact(exact_variance(&cuts) / &square);
    // Distinct integers spread least when they are consecutive.
    let sharper = RBig::from(cuts.len() - 1) / (RBig::from(12) * &square);
    let sharper = Enclosure::exact(sharper * exactly(trial.stated(1.0, 1.1)));
    let papers = Enclosure::exact(floor(vertices, 2, 1));
    trial.enclosed_at_most("the sharper bound and the variance", &sharper, &variance);
    trial.enclosed_at_most("1 / (3N⁴) and the sharper bound", &papers, &sharper);

    let stage = Stage::new(Mixer::Projector, [&cost], &cost, LAYERS_PER_VERTEX * vertices)?;
    let uniform = State::initial(&Protocol::new(space, [stage.clone()])?)?;
    let simulator = Simulator::new(&stage, &uniform, Settings::default())?;
    let losses = random_losses(&simulator, CIRCUITS, &mut trial.rng)?;
    trial.plot("over the group", vertices, variance.to_f64());
    trial.plot("circuits of 20N layers", vertices, sample_variance(&losses) / to_f64(&square));
    trial.plot("the paper's bound", vertices, papers.to_f64());
    Ok(())
}

/// Over all states, the mean of `(Σ ZZ)^k` counts the lists of `k` edges that meet each vertex evenly.
fn confirm_moments(
    vertices: usize,
    edges: &[[usize; 2]],
    counts: &[(RBig, UBig)],
) -> Result<(), ClaimError> {
    let is_edge = |a, b| edges.binary_search(&[a, b]).is_ok();
    let apexes = |&[a, b]: &[usize; 2]| (0..a).filter(|&c| is_edge(c, a) && is_edge(c, b)).count();
    let triangles: usize = edges.iter().map(apexes).sum();
    for (order, expected) in (0..).zip([1, 0, edges.len(), 6 * triangles]) {
        let terms = counts.iter().map(|(cost, count)| {
            (RBig::from(edges.len()) + RBig::from(2) * cost).pow(order) * count
        });
        let total = terms.fold(RBig::ZERO, |sum, term| sum + term);
        let expected = RBig::from(UBig::from(expected) << vertices);
        confirm_that("a moment of the counted cuts is not that of the graph", total == expected)?;
    }
    Ok(())
}
