//! Random graphs, spaces, costs and protocols. Their shapes shrink; their entries are redrawn.

use rand::RngExt;

use super::Trial;
use crate::claims::ClaimError;
use crate::model::{Angles, Block, Cost, Mixer, Protocol, Space, Stage, Target, Term};
use crate::problems::Graph;

impl Trial {
    /// A graph with edges of weight one, from none to all of them.
    ///
    /// # Errors
    /// If [`Graph::random`] refuses the number of vertices.
    pub fn graph(&mut self, name: &str, vertices: usize) -> Result<Graph, ClaimError> {
        let graph = Graph::random(vertices, self.choose(0..=8) as f64 / 8.0, self.rng.random())?;
        self.note_list(
            name,
            &Vec::from_iter(graph.edges().iter().map(|(a, b, _)| format!("{a}-{b}"))),
        );
        Ok(graph)
    }

    /// Free blocks and blocks with a fixed number of ones, with this many variables in all.
    ///
    /// # Errors
    /// Unless there are from 1 to 128 variables.
    pub fn space(&mut self, name: &str, variables: usize) -> Result<Space, ClaimError> {
        Space::qubits(variables)?;
        let (mut left, mut blocks) = (variables, Vec::new());
        while left > 0 {
            let size = left - self.choose(0..=left - 1);
            let is_free = !self.one_in(2);
            blocks.push(if is_free {
                Block::free(size)?
            } else {
                Block::with_ones(size, self.choose(0..=size))?
            });
            left -= size;
        }
        self.note(name, format_args!("{blocks:?}"));
        Ok(Space::new(blocks)?)
    }

    /// A polynomial of up to twelve terms, with whole or real weights. One in four is scaled by a power
    /// of two between `2⁻³⁰⁰` and `2³⁰⁰`.
    ///
    /// # Errors
    /// Unless there are from 1 to 128 variables.
    pub fn cost(&mut self, name: &str, variables: usize) -> Result<Cost, ClaimError> {
        Space::qubits(variables)?;
        let exponent = if self.one_in(4) { self.rng.random_range(-300..=300) } else { 0 };
        let (is_real, mut terms, mut texts) = (self.one_in(2), Vec::new(), Vec::new());
        for _ in 0..self.choose(1..=12) {
            let weight = self.uniform(-3.0..=3.0);
            let weight = if is_real { weight } else { weight.round() } * 2f64.powi(exponent);
            let [x, z] = [0..=2, 0..=2].map(|degrees| {
                Vec::from_iter(
                    (0..self.choose(degrees)).map(|_| self.rng.random_range(0..variables)),
                )
            });
            texts.push(format!("{weight:e} x{x:?} z{z:?}"));
            terms.push(Term::new(weight, &x, &z)?);
        }
        self.note(name, texts.join(" + "));
        Ok(Cost::new(terms)?)
    }

    /// Up to three stages at given angles, with every kind of mixer, and a target.
    ///
    /// # Errors
    /// Unless there are from 1 to 128 variables.
    pub fn protocol(&mut self, name: &str, variables: usize) -> Result<Protocol, ClaimError> {
        let (space, mut stages) = (self.space(&format!("{name}: blocks"), variables)?, Vec::new());
        for number in 1..=self.choose(1..=3) {
            let key = |key: &str| format!("{name}: stage {number}, {key}");
            let mixer = [Mixer::Xy, Mixer::Projector, Mixer::LocalProjector][self.choose(0..=2)];
            self.note(&key("mixer"), format_args!("{mixer:?}"));
            let (cost, depth) = (self.cost(&key("phase and loss"), variables)?, self.choose(1..=4));
            let [gamma, beta] =
                ["gamma", "beta"].map(|angle| self.reals(&key(angle), depth, -3.2..=3.2));
            stages.push(
                Stage::new(mixer, [&cost], &cost, depth)?
                    .with_angles(Angles::new(&gamma, &beta)?)?,
            );
        }
        let target = Target::minimize(stages[stages.len() - 1].loss().cost());
        Ok(Protocol::new(space, stages)?.with_target(target)?)
    }
}
