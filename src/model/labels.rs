//! A protocol's results in the words of the problem that it came from.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::{Cost, ModelError};

/// The names of a problem's own variables, and the sense of its objective. They change no result,
/// only how it is shown.
#[derive(Clone, Debug, Default)]
pub struct Labels {
    /// Invariant: the names are distinct.
    variables: Arc<[(String, Cost)]>,
    maximizes: bool,
}

impl Labels {
    /// Each of the problem's variables, with its value as a function of the protocol's.
    pub fn new(variables: impl IntoIterator<Item = (String, Cost)>) -> Result<Self, ModelError> {
        let (variables, mut seen): (Arc<[_]>, _) =
            (variables.into_iter().collect(), BTreeSet::new());
        if let Some((name, _)) = variables.iter().find(|(name, _)| !seen.insert(name)) {
            return Err(ModelError::out_of_range("a name", format!("{name:?}"), "given only once"));
        }
        Ok(Self { variables, maximizes: false })
    }

    /// Says whether the problem maximizes, so that its objective is minus the target's cost.
    #[must_use]
    pub fn maximizing(self, maximizes: bool) -> Self {
        Self { maximizes, ..self }
    }

    /// The names and their values.
    pub fn variables(&self) -> &[(String, Cost)] {
        &self.variables
    }

    /// Whether the problem maximizes.
    pub fn maximizes(&self) -> bool {
        self.maximizes
    }

    /// The problem's objective where the target's cost has this value.
    pub(crate) fn objective(&self, cost: f64) -> f64 {
        if self.maximizes { 0.0 - cost } else { cost }
    }
}
