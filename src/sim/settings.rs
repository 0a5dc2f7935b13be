//! How to simulate, and how a stage was simulated.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::Simd;

/// A visit to so many states takes milliseconds.
pub(super) const FEW_STATES: u128 = 1 << 22;

/// Which code evolves a stage.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Engine {
    /// The tuned kernels, in the smallest space that gives the same answer
    #[default]
    Auto,
    /// The reference engine: no reduction and no tuning. It has no f32, where this means `unreduced`
    Dense,
    /// The tuned kernels on every amplitude
    Unreduced,
}

/// The numbers that hold amplitudes. Sums are always in `f64`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Precision {
    /// Double precision
    #[default]
    F64,
    /// Single precision in the kernels of the usual mixers; projectors and chosen pairs stay in f64
    F32,
}

impl Precision {
    /// The spacing of these numbers at one.
    pub(crate) fn epsilon(self) -> f64 {
        match self {
            Self::F64 => f64::EPSILON,
            Self::F32 => f32::EPSILON.into(),
        }
    }
}

/// The engine, the precision and the vector instructions.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Settings {
    pub(crate) engine: Engine,
    pub(crate) precision: Precision,
    pub(crate) simd: Simd,
    /// Takes the methods of large spaces on small ones too, where they can be checked.
    pub(crate) treats_as_large: bool,
}

impl Settings {
    /// Whether to look for a method that visits no state, or stores nothing for each.
    pub(super) fn is_large(self, space: &crate::model::Space) -> bool {
        self.engine == Engine::Auto && (space.dimension() > FEW_STATES || self.treats_as_large)
    }

    /// Sets the engine.
    #[must_use]
    pub fn with_engine(self, engine: Engine) -> Self {
        Self { engine, ..self }
    }

    /// Sets the precision.
    #[must_use]
    pub fn with_precision(self, precision: Precision) -> Self {
        Self { precision, ..self }
    }

    /// Uses these instructions, rather than the widest that the processor has.
    #[must_use]
    pub fn with_simd(self, simd: Simd) -> Self {
        Self { simd, ..self }
    }
}

/// The smaller space in which a stage was evolved.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Reduction {
    /// Every amplitude was evolved.
    None,
    /// One amplitude for each pair of complementary bitstrings.
    SpinFlip,
    /// One amplitude for each count of ones in each class of interchangeable variables.
    Interchangeable,
    /// One amplitude for each pair of complementary counts: both of the above.
    InterchangeableSpinFlip,
    /// One amplitude for each cell of the coarsest equitable partition of the mixer's graph.
    EquitablePartition,
    /// One number for each joint level of a projector stage's phases.
    Levels,
    /// One number for each Chebyshev node that stands in for those levels.
    Quadrature,
    /// One number for each joint level, whose weights were counted by variable elimination.
    Counted,
    /// One number for each joint level, whose weights were summed with nothing stored for each state.
    Streamed,
    /// One amplitude for each state of each group of variables that the stage never couples.
    IndependentGroups,
}

impl Reduction {
    pub(crate) const ALL: [Self; 10] = [
        Self::None,
        Self::SpinFlip,
        Self::Interchangeable,
        Self::InterchangeableSpinFlip,
        Self::EquitablePartition,
        Self::Levels,
        Self::Quadrature,
        Self::Counted,
        Self::Streamed,
        Self::IndependentGroups,
    ];
}

impl fmt::Display for Reduction {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        self.serialize(formatter)
    }
}
