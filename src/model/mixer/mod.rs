//! Mixers, and the generators that each is made of.
//!
//! A fixed mixer is a list of [`Generator`]s, whose exponentials act in turn. Everything that
//! evolves a state, counts resources or writes a circuit works on those, so a mixer that needs no new
//! kind of generator is one file here.

mod local_projector;
mod xy;

pub(crate) use xy::PairGraph;
pub use xy::Pairs;

use super::{Factor, ModelError, Space};

/// The generator `M` of a stage's mixing step.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Mixer {
    /// `Σ X_i`, on a space with no constrained block.
    X,
    /// `Σ (X_a X_b + Y_a Y_b) / 2` over the pairs in each block with a fixed number of ones, plus
    /// `X_i` on each free variable. Every two listed words of a block are coupled with weight 1. A
    /// stage may choose other [`Pairs`].
    Xy,
    /// `I − |φ⟩⟨φ|`, where `φ` is the stage's input state unless it names a reference.
    Projector,
    /// `Σ (I − |φ_b⟩⟨φ_b|)` over the constrained blocks and the free variables, where `φ_b` is that
    /// part of the initial state. On free variables it is the warm-start mixer of Egger, Mareček and
    /// Woerner at half the angle.
    LocalProjector,
}

/// A stage's mixer on a given space.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Mixing {
    /// `I − |φ⟩⟨φ|` on the whole space.
    Projector,
    /// `exp(−iβG)` for each generator, the first acting first.
    Fixed(Vec<Generator>),
}

/// A Hermitian operator on a few variables.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Generator {
    /// The usual mixer of one factor, whose eigenvalues are whole: `X` on a free variable, XY on all
    /// pairs of a block with `ones`, and weight 1 between every two listed words.
    Complete(Factor),
    /// `Σ (X_a X_b + Y_a Y_b) / 2` over pairs of free variables, or over pairs within one block.
    Swaps(Vec<[usize; 2]>),
    /// `I − |φ_b⟩⟨φ_b|` on one factor.
    Projector(Factor),
}

impl Mixer {
    /// The name in a protocol file.
    pub fn name(self) -> &'static str {
        match self {
            Self::X => "x",
            Self::Xy => "xy",
            Self::Projector => "projector",
            Self::LocalProjector => "local-projector",
        }
    }

    pub(super) fn on(self, space: &Space, pairs: &Pairs) -> Result<Mixing, ModelError> {
        Ok(match self {
            Self::X if !space.is_unconstrained() => return Err(ModelError::MixerLeavesSpace),
            Self::X | Self::Xy => Mixing::Fixed(pairs.generators(space)?),
            Self::Projector => Mixing::Projector,
            Self::LocalProjector => Mixing::Fixed(local_projector::generators(space)),
        })
    }
}

impl Mixing {
    /// Whether each factor has its usual mixer, which keeps every symmetry of the space.
    pub fn is_complete(&self, space: &Space) -> bool {
        let is_complete = |generator: &Generator| matches!(generator, Generator::Complete(_));
        matches!(self, Self::Fixed(generators) if generators.len() == space.factors().len() && generators.iter().all(is_complete))
    }

    /// A bound on the sum of the generators' norms.
    pub fn norm(&self) -> f64 {
        match self {
            Self::Projector => 1.0,
            Self::Fixed(generators) => generators.iter().map(Generator::norm).sum(),
        }
    }
}

impl Generator {
    /// A bound on the norm, and on the number of states that one state is moved to by swaps or flips.
    pub fn norm(&self) -> f64 {
        match self {
            Self::Complete(factor) => match factor.constraint {
                super::Constraint::Ones(ones) => (ones * (factor.size - ones)) as f64,
                _ => (factor.dimension() - 1) as f64,
            },
            Self::Swaps(pairs) => pairs.len() as f64,
            Self::Projector(_) => 1.0,
        }
    }
}
