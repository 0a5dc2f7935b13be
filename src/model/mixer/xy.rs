//! XY mixers on all pairs, a ring or any graph, exact or as ordered gates.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::Generator;
use crate::model::{Constraint, Factor, ModelError, Space};

const MAX_PAIRS: usize = 100_000;

/// The pairs of variables that an XY mixer couples. The default is all pairs inside each block with a
/// fixed number of ones, with their sum exponentiated exactly.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Pairs {
    pub(crate) graph: PairGraph,
    is_ordered: bool,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) enum PairGraph {
    #[default]
    Complete,
    Ring,
    /// Invariant: no pair names one variable twice.
    Listed(Arc<[[usize; 2]]>),
}

impl Pairs {
    /// `(i, i + 1)` along each block with a fixed number of ones, and then `(last, first)` if it has
    /// more than two variables.
    pub fn ring() -> Self {
        Self { graph: PairGraph::Ring, is_ordered: false }
    }

    /// These pairs. Each lies inside one block with a fixed number of ones, or on two free variables.
    /// A free variable in no pair keeps its `X`, and a pair that is listed twice counts twice.
    pub fn new(pairs: impl IntoIterator<Item = [usize; 2]>) -> Result<Self, ModelError> {
        let pairs: Arc<[[usize; 2]]> = pairs.into_iter().collect();
        ModelError::check_range("the number of pairs", pairs.len(), 0, MAX_PAIRS)?;
        match pairs.iter().position(|[a, b]| a == b) {
            Some(place) => Err(bad_pair(place, pairs[place], "two different variables".into())),
            None => Ok(Self { graph: PairGraph::Listed(pairs), is_ordered: false }),
        }
    }

    /// The same pairs as two-qubit gates `exp(−iβ (XX + YY) / 2)` in their order, as on hardware, or
    /// with `false` as one exact exponential.
    #[must_use]
    pub fn ordered(self, is_ordered: bool) -> Self {
        Self { is_ordered, ..self }
    }

    /// Whether the pairs act as gates, one after another.
    pub(crate) fn is_ordered(&self) -> bool {
        self.is_ordered
    }

    fn list(&self, space: &Space) -> Vec<[usize; 2]> {
        let blocks = space.factors().iter().filter(|f| matches!(f.constraint, Constraint::Ones(_)));
        let ranges = blocks.map(|block| (block.first, block.first + block.size - 1));
        match &self.graph {
            PairGraph::Complete => ranges
                .flat_map(|(first, last)| {
                    (first..last).flat_map(move |a| (a + 1..=last).map(move |b| [a, b]))
                })
                .collect(),
            PairGraph::Ring => ranges
                .flat_map(|(first, last)| {
                    let closing = (last > first + 1).then_some([last, first]);
                    (first..last).map(|a| [a, a + 1]).chain(closing)
                })
                .collect(),
            PairGraph::Listed(pairs) => pairs.to_vec(),
        }
    }

    pub(super) fn generators(&self, space: &Space) -> Result<Vec<Generator>, ModelError> {
        if *self == Self::default() {
            return Ok(space.factors().iter().cloned().map(Generator::Complete).collect());
        }
        let pairs = self.list(space);
        // Sums on different blocks commute, and so does the one on the free variables.
        let mut sums = BTreeMap::<Option<usize>, Vec<[usize; 2]>>::new();
        for (place, &pair) in pairs.iter().enumerate() {
            sums.entry(block_of(space, place, pair)?).or_default().push(pair);
        }
        let named = pairs.iter().flatten().fold(0u128, |mask, variable| mask | 1 << variable);
        let keeps_its_own = |factor: &&Factor| match factor.constraint {
            Constraint::Free => named & factor.mask() == 0,
            Constraint::Ones(_) => false,
            Constraint::Words(_) => true,
        };
        let swaps = match self.is_ordered {
            true => pairs.iter().map(|&pair| vec![pair]).collect(),
            false => Vec::from_iter(sums.into_values()),
        };
        let others = space.factors().iter().filter(keeps_its_own).cloned().map(Generator::Complete);
        Ok(swaps.into_iter().map(Generator::Swaps).chain(others).collect())
    }
}

/// The first variable of the block that holds the pair, or `None` if both variables are free.
fn block_of(space: &Space, place: usize, [a, b]: [usize; 2]) -> Result<Option<usize>, ModelError> {
    if a.max(b) >= space.variables() {
        let allowed = format!("two of the variables 0 to {}", space.variables() - 1);
        return Err(bad_pair(place, [a, b], allowed));
    }
    let [first, second] = [a, b].map(|variable| space.factor_of(variable));
    match (&first.constraint, &second.constraint) {
        (Constraint::Free, Constraint::Free) => Ok(None),
        (Constraint::Ones(_), _) if first == second => Ok(Some(first.first)),
        _ => {
            let lies = match [a, b].map(|variable| space.block_number(variable)) {
                [i, j] if i == j => format!("block {i} lists its words"),
                [i, j] => format!("it joins blocks {i} and {j}"),
            };
            let allowed =
                format!("inside one block with `ones`, or on two free variables, but {lies}");
            Err(bad_pair(place, [a, b], allowed))
        }
    }
}

fn bad_pair(place: usize, pair: [usize; 2], allowed: String) -> ModelError {
    ModelError::out_of_range("the pair", format!("{pair:?}"), allowed)
        .at(format!("`pairs`, entry {}", place + 1))
}
