//! One bitstring, in the terms of its protocol.

use crate::model::{Cost, Protocol};

/// A bitstring, with what its protocol says of it.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Outcome {
    /// Variable 0 first.
    pub bitstring: String,
    /// The target's objective, or else the last loss's cost.
    pub cost: Option<f64>,
    /// The names of the constraints that it violates, if there is a target.
    pub violates: Option<Vec<String>>,
    /// The protocol's labelled variables, with their values.
    pub variables: Vec<(String, f64)>,
}

pub fn constraint_name((place, cost): (usize, &Cost)) -> String {
    cost.name().map_or_else(|| format!("constraint {}", place + 1), Into::into)
}

impl Outcome {
    pub(super) fn new(protocol: &Protocol, index: u128) -> Self {
        let state = protocol.space().state(index);
        let value = |cost: &Cost| cost.exact_at(state).to_f64();
        let violates = protocol.target().map(|target| {
            let constraints = target.constraints().iter().enumerate();
            constraints.filter(|(_, cost)| !cost.is_zero_at(state)).map(constraint_name).collect()
        });
        let variables = protocol.labels().variables().iter();
        Self {
            bitstring: protocol.space().bitstring(index),
            cost: protocol.final_cost().map(value),
            violates,
            variables: variables.map(|(name, cost)| (name.clone(), value(cost))).collect(),
        }
    }
}
