//! The two-community stochastic block model, with a coarse and a fine cost.
//!
//! ```
//! use lpqaoa::model::Mixer;
//!
//! let protocol = lpqaoa::problems::sbm::paper_protocol(100)?;
//! assert_eq!((protocol.space().variables(), protocol.stages()[1].mixer()), (24, Mixer::Projector));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

use super::Graph;
use super::graph::{check_probability, pairs};
use super::numpy::Numpy;
use crate::model::{
    Angles, Cost, Method, Mixer, ModelError, Optimizer, Protocol, Space, Stage, Target, Term,
};

/// Consecutive groups of vertices that belong to two communities by turns.
#[derive(Clone, Debug)]
pub struct Sbm {
    space: Space,
    coarse: Cost,
    fine: Cost,
}

impl Sbm {
    /// Draws each edge with probability `inside` within a community, and `across` between the two.
    pub fn random(
        groups: usize,
        group_size: usize,
        inside: f64,
        across: f64,
        seed: u64,
    ) -> Result<Self, ModelError> {
        check_probability("the probability inside a community", inside)?;
        check_probability("the probability across communities", across)?;
        let vertices = Space::qubits(groups.saturating_mul(group_size))?.variables();
        let is_inside = |a: usize, b: usize| a / group_size % 2 == b / group_size % 2;
        Self::from_graph(
            &Graph::drawn(vertices, seed, |a, b| if is_inside(a, b) { inside } else { across })?,
            group_size,
        )
    }

    /// The paper's graph of this seed (100 to 109): six groups of four, with probabilities 0.80 and 0.36.
    pub fn paper(seed: u64) -> Self {
        Self::random(6, 4, 0.80, 0.36, seed).expect("the paper's parameters are valid")
    }

    /// The costs of any graph, with its vertices grouped `group_size` at a time.
    pub(crate) fn from_graph(graph: &Graph, group_size: usize) -> Result<Self, ModelError> {
        let vertices = graph.vertices();
        ModelError::check_range("the size of a group", group_size, 1, vertices)?;
        let mut couplings = vec![vec![-0.5; vertices]; vertices];
        graph.edges().iter().for_each(|&(a, b, weight)| couplings[a.min(b)][a.max(b)] += weight);
        let group = |vertex: usize| {
            vertex / group_size * group_size..vertices.min((vertex / group_size + 1) * group_size)
        };
        let coarse = |a: usize, b: usize| {
            let between =
                group(a).flat_map(|i| group(b).map(move |j| (i, j))).map(|(i, j)| couplings[i][j]);
            if group(a) == group(b) {
                1.0
            } else {
                0.25 * between.sum::<f64>() / (group(a).len() * group(b).len()) as f64
            }
        };
        let ising = |name: &str, coupling: &dyn Fn(usize, usize) -> f64| {
            let terms = pairs(vertices).map(|(a, b)| Term::new(-coupling(a, b), &[], &[a, b]));
            Ok::<_, ModelError>(Cost::new(terms.collect::<Result<Vec<_>, _>>()?)?.named(name))
        };
        Ok(Self {
            space: Space::qubits(vertices)?,
            coarse: ising("coarse", &coarse)?,
            fine: ising("fine", &|a, b| couplings[a][b])?,
        })
    }

    /// The cost that favours agreement within groups, with mean couplings between them.
    pub fn coarse(&self) -> &Cost {
        &self.coarse
    }

    /// The cost `−Σ (A_ab − 1/2) z_a z_b`.
    pub fn fine(&self) -> &Cost {
        &self.fine
    }

    /// Algorithm A2 at these two depths, trained with the default optimizer.
    pub fn protocol(&self, coarse_depth: usize, fine_depth: usize) -> Result<Protocol, ModelError> {
        self.with_stages([
            Stage::new(Mixer::X, [&self.coarse], &self.coarse, coarse_depth)?,
            Stage::new(Mixer::Projector, [&self.fine], &self.fine, fine_depth)?,
        ])
    }

    pub(crate) fn with_stages(
        &self,
        stages: impl IntoIterator<Item = Stage>,
    ) -> Result<Protocol, ModelError> {
        Protocol::new(self.space.clone(), stages)?.with_target(Target::minimize(&self.fine))
    }
}

/// LP-QAOA on the paper's graph of this seed, with the authors' starts and budget.
pub fn paper_protocol(seed: u64) -> Result<Protocol, ModelError> {
    let sbm = Sbm::paper(seed);
    sbm.with_stages([
        paper_stage(Mixer::X, sbm.coarse(), 4, 0.04, seed, "shared_stage1")?,
        paper_stage(Mixer::Projector, sbm.fine(), 1, 0.04, seed, "4|fine_stage")?,
    ])
}

/// A stage with the authors' four starts: a ramp, and three draws keyed by the graph and `role`.
pub(crate) fn paper_stage(
    mixer: Mixer,
    cost: &Cost,
    depth: usize,
    rate: f64,
    graph: u64,
    role: &str,
) -> Result<Stage, ModelError> {
    let hash = |text: String| crc32fast::hash(text.as_bytes()) & 0x7FFF_FFFF;
    let seed = hash(format!("{graph}|24|4|{role}|{depth}|adam"));
    let drawn = (1..4).map(|restart| {
        Angles::from_parameters(
            depth,
            1,
            &Numpy::new(hash(format!("{seed}|initial_angles|{restart}"))).angles(2 * depth),
        )
    });
    let starts = [linear_angles(depth, 1, [0.03, 0.3], [0.3, 0.03])].into_iter().chain(drawn);
    let adam =
        Optimizer::new(Method::Adam).with_rate(rate)?.with_evaluations(321)?.with_starts(4)?;
    Stage::new(mixer, [cost], cost, depth)?
        .with_optimizer(adam)
        .with_starts(starts.collect::<Result<_, _>>()?)
}

/// Angles that run evenly between their first and last values. One layer takes the first.
pub(crate) fn linear_angles(
    depth: usize,
    phases: usize,
    gamma: [f64; 2],
    beta: [f64; 2],
) -> Result<Angles, ModelError> {
    let line = |[first, last]: [f64; 2]| {
        (0..depth).map(move |l| first + (last - first) * l as f64 / (depth.max(2) - 1) as f64)
    };
    let gamma: Vec<f64> =
        line(gamma).flat_map(|angle| std::iter::repeat_n(angle, phases)).collect();
    Angles::new(&gamma, &line(beta).collect::<Vec<_>>())
}
