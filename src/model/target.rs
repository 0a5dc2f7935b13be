//! Which states count as success.

use super::{Cost, ModelError};

/// The states of lowest cost among those where every constraint is zero.
///
/// Two costs that differ only by rounding are equal.
#[derive(Clone, Debug)]
pub struct Target {
    objective: Cost,
    constraints: Vec<Cost>,
    /// Invariant: at least 1.
    best: usize,
}

impl Target {
    /// The states that minimize `objective`.
    pub fn minimize(objective: &Cost) -> Self {
        Self { objective: objective.clone(), constraints: Vec::new(), best: 1 }
    }

    /// Keeps only states where `constraint` is zero.
    #[must_use]
    pub fn subject_to(mut self, constraint: &Cost) -> Self {
        self.constraints.push(constraint.clone());
        self
    }

    /// Takes the `best` lowest states, and all that tie with the last of them.
    pub fn with_best(self, best: usize) -> Result<Self, ModelError> {
        match best {
            0 => Err(ModelError::out_of_range("`best`", best, "at least 1")),
            _ => Ok(Self { best, ..self }),
        }
    }

    /// The cost to minimize.
    pub fn objective(&self) -> &Cost {
        &self.objective
    }

    /// The costs that must be zero.
    pub fn constraints(&self) -> &[Cost] {
        &self.constraints
    }

    /// How many of the lowest states count.
    pub fn best(&self) -> usize {
        self.best
    }

    pub(crate) fn costs(&self) -> impl Iterator<Item = &Cost> {
        self.constraints.iter().chain([&self.objective])
    }
}
