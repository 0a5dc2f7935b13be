//! The angles of one stage.

use super::{MAX_DEPTH, MAX_PHASES, ModelError};

/// The angles of one stage: in each layer a `γ` for each phase, and one `β`.
#[derive(Clone, Debug, PartialEq)]
pub struct Angles {
    /// Invariant: all finite; the rows of `γ`, then `β`.
    values: Vec<f64>,
    depth: usize,
}

impl Angles {
    /// `gamma` holds a row for each layer, one after another, with a column for each phase.
    pub fn new(gamma: &[f64], beta: &[f64]) -> Result<Self, ModelError> {
        let depth = ModelError::check_range("the length of `beta`", beta.len(), 1, MAX_DEPTH)?;
        let phases = (gamma.len() / depth).clamp(1, MAX_PHASES);
        Self::from_parameters(depth, phases, &[gamma, beta].concat())
    }

    /// From the flat form that optimizers use: the rows of `γ`, then `β`.
    pub fn from_parameters(
        depth: usize,
        phases: usize,
        values: &[f64],
    ) -> Result<Self, ModelError> {
        ModelError::check_range("the depth", depth, 1, MAX_DEPTH)?;
        ModelError::check_range("the number of phases", phases, 1, MAX_PHASES)?;
        ModelError::check_length(
            "the list of angles",
            values.len(),
            (depth * (phases + 1)) as u128,
            "in each layer a gamma for each phase, and a beta",
        )?;
        for (place, &value) in values.iter().enumerate() {
            ModelError::check_finite(if place < depth * phases { "gamma" } else { "beta" }, value)?;
        }
        Ok(Self { values: values.to_vec(), depth })
    }

    /// The number of layers.
    pub fn depth(&self) -> usize {
        self.depth
    }

    /// The number of phases in a layer.
    pub fn phases(&self) -> usize {
        self.values.len() / self.depth - 1
    }

    /// The rows of `γ`, one after another.
    pub fn gamma(&self) -> &[f64] {
        &self.values[..self.values.len() - self.depth]
    }

    /// The `β` of each layer.
    pub fn beta(&self) -> &[f64] {
        &self.values[self.values.len() - self.depth..]
    }

    /// The rows of `γ`, then `β`.
    pub fn parameters(&self) -> &[f64] {
        &self.values
    }

    /// Each layer's `γ` row and `β`, in the order in which they act.
    pub fn layers(&self) -> impl DoubleEndedIterator<Item = (&[f64], f64)> + ExactSizeIterator {
        self.gamma().chunks(self.phases()).zip(self.beta().iter().copied())
    }

    /// Its layers, so many times over.
    pub(crate) fn repeated(&self, times: usize) -> Self {
        Self::new(&self.gamma().repeat(times), &self.beta().repeat(times))
            .expect("the stage allows so many")
    }
}
