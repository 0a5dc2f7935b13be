//! A state, kept in whatever compact form its stage produced.

mod rescaled;
mod structure;

use std::fmt;
use std::sync::Arc;

use num_complex::Complex64;

pub use rescaled::Rescaled;
pub use structure::Structure;

use super::SimError;
use super::base::{Base, Product};
use super::kernels::Reader;
use crate::memory;
use crate::model::{Initial, ModelError, Preparation, Protocol, Space};
use crate::numerics::{EPS, Estimate, UnitVector, summation};
use crate::parallel;

/// The amplitudes that one task reads.
pub const CHUNK: usize = 1 << 13;

/// A normalized state of a space. Cloning one is cheap.
#[derive(Clone)]
pub struct State {
    space: Space,
    /// Invariant: unless the structure is compact, the space is small enough to list.
    form: Form,
    pub(in crate::sim) structure: Structure,
    pub(in crate::sim) errors: Errors,
    /// A global phase on what the form gives.
    pub(in crate::sim) phase: Complex64,
}

#[derive(Clone)]
pub enum Form {
    Plain(Base),
    Rescaled(Arc<Rescaled>),
}

impl From<Reader> for Form {
    fn from(reader: Reader) -> Self {
        Self::Plain(Base::Listed(reader))
    }
}

/// Bounds on a state's rounding.
#[derive(Clone, Copy)]
pub struct Errors {
    /// In norm.
    pub whole: f64,
    /// On each amplitude of each group of its base.
    pub base: f64,
    /// On each multiplier.
    pub multiplier: f64,
}

impl Errors {
    pub fn of_base(whole: f64) -> Self {
        Self { whole, base: whole, multiplier: 0.0 }
    }
}

impl State {
    pub(in crate::sim) fn new(
        space: &Space,
        form: Form,
        structure: Structure,
        errors: Errors,
    ) -> Self {
        Self { space: space.clone(), form, structure, errors, phase: Complex64::ONE }
    }

    pub(in crate::sim) fn plain(
        space: &Space,
        base: Base,
        structure: Structure,
        error: f64,
    ) -> Self {
        Self::new(space, Form::Plain(base), structure, Errors::of_base(error))
    }

    /// The uniform superposition. A space is refused if four bytes a state would not fit in memory.
    pub fn uniform(space: &Space) -> Result<Self, SimError> {
        let states = space.dimension();
        memory::check(4.0 * states as f64, || format!("space: a basis of {states} states"))?;
        let structure = Structure::of_initial(space, &Initial::default());
        Ok(Self::plain(space, Base::Uniform, structure, 2.0 * EPS))
    }

    /// The state that a protocol's first stage acts on. A product of small factors may have any size.
    pub fn initial(protocol: &Protocol) -> Result<Self, SimError> {
        let space = protocol.space();
        let structure = Structure::of_initial(space, protocol.initial());
        if !structure.is_compact() {
            Self::uniform(space)?;
        }
        let (base, error) = match &protocol.initial().0 {
            Preparation::Uniform => (Base::Uniform, 2.0 * EPS),
            Preparation::Bias(chances) | Preparation::Bitstring(chances) => {
                let words = space.factors().iter().map(|factor| factor.dimension() as f64);
                memory::check(64.0 * words.sum::<f64>(), || "the initial state".into())?;
                // Each variable takes a difference, a root and a product, and each factor its norm.
                let error = 6.0 * space.variables() as f64 * EPS;
                (Product::base(space, Product::groups_of(space, chances)), error)
            }
            Preparation::Amplitudes(amplitudes) => {
                memory::check(48.0 * amplitudes.len() as f64, || "the initial state".into())?;
                let unit =
                    UnitVector::new(amplitudes.iter().copied()).expect("they were validated");
                (Base::dense(unit.amplitudes().to_vec()), 4.0 * EPS)
            }
        };
        Ok(Self::plain(space, base, structure, error))
    }

    /// The state with these amplitudes, in ascending order of basis index.
    ///
    /// Their norm must be within 1e-4 of 1, which single precision meets, and is then made 1.
    pub fn from_amplitudes(
        space: &Space,
        mut amplitudes: Vec<Complex64>,
    ) -> Result<Self, SimError> {
        let found = amplitudes.len();
        ModelError::check_length("the state", found, space.dimension(), "one a basis state")?;
        let norm = summation::norm(&amplitudes);
        if norm.is_nan() || (norm - 1.0).abs() > 1e-4 {
            return Err(SimError::NotNormalized { norm });
        }
        amplitudes.iter_mut().for_each(|amplitude| *amplitude /= norm);
        Ok(Self::plain(space, Base::dense(amplitudes), Structure::default(), 4.0 * EPS))
    }

    /// The state as a base with multipliers, without its global phase.
    pub(in crate::sim) fn rescaled(&self) -> Arc<Rescaled> {
        match &self.form {
            Form::Plain(base) => Arc::new(Rescaled::plain(base.clone())),
            Form::Rescaled(rescaled) => rescaled.clone(),
        }
    }

    /// A bound on the distance in norm from the amplitudes to those of exact arithmetic, up to a
    /// global phase, over all the stages that led here.
    ///
    /// It comes from a worst-case analysis, and is tested against [`certify`](crate::certify) but not
    /// proved. The true error is usually a thousand times smaller or more.
    pub fn error(&self) -> f64 {
        self.errors.whole
    }

    /// The state for the numerical core, whose bounds then allow for [`State::error`].
    pub fn to_unit_vector(&self) -> Result<UnitVector, SimError> {
        memory::check(32.0 * self.dimension() as f64, || "the state vector".into())?;
        let vector = UnitVector::new(self.to_vec());
        let vector = vector.map_err(|_| SimError::NotNormalized { norm: f64::NAN })?;
        Ok(vector.widened(self.ray_error()))
    }

    /// The error as a phase distance: it bounds the sine of the angle, and the chord is little more.
    pub(crate) fn ray_error(&self) -> f64 {
        self.error() * (1.0 + self.error() * self.error())
    }

    /// A sum of this state's probabilities, with the error that [`State::error`] gives it.
    pub fn probability_with_error(&self, probability: f64) -> Estimate {
        self.summed(probability, f64::INFINITY)
    }

    /// The same for a sum that is known to take at most so many roundings.
    pub(in crate::sim) fn summed(&self, probability: f64, roundings: f64) -> Estimate {
        let (states, error) = (self.dimension(), self.error());
        let additions = (CHUNK + states / CHUNK).min(states.saturating_add(2)).min(1 << 25);
        let sums = EPS * probability * roundings.min(additions as f64);
        Estimate::new(probability, error * (2.0 * probability.sqrt() + error) + sums)
    }

    /// The space.
    pub fn space(&self) -> &Space {
        &self.space
    }

    /// The number of amplitudes, saturating at `usize::MAX`.
    pub fn dimension(&self) -> usize {
        self.space.dimension().try_into().unwrap_or(usize::MAX)
    }

    /// All amplitudes, in ascending order of basis index.
    pub fn amplitudes(&self) -> Result<Vec<Complex64>, SimError> {
        memory::check(16.0 * self.dimension() as f64, || "the state vector".into())?;
        Ok(self.to_vec())
    }

    /// The amplitudes in order, a few thousand at a time, with no copy of the whole.
    pub fn chunks(&self) -> impl Iterator<Item = Vec<Complex64>> + '_ {
        (0..self.dimension()).step_by(CHUNK).map(|start| self.chunk(start))
    }

    pub(in crate::sim) fn to_vec(&self) -> Vec<Complex64> {
        let mut amplitudes = vec![Complex64::ZERO; self.dimension()];
        parallel::for_chunks(&mut amplitudes, CHUNK, |start, chunk| self.read(start, chunk));
        amplitudes
    }

    /// The next [`CHUNK`] amplitudes from `start`, or as many as are left.
    pub(in crate::sim) fn chunk(&self, start: usize) -> Vec<Complex64> {
        let mut amplitudes = vec![Complex64::ZERO; CHUNK.min(self.dimension() - start)];
        self.read(start, &mut amplitudes);
        amplitudes
    }

    pub(in crate::sim) fn read(&self, start: usize, amplitudes: &mut [Complex64]) {
        match &self.form {
            Form::Plain(base) => base.read(&self.space, start, amplitudes),
            Form::Rescaled(rescaled) => rescaled.read(&self.space, start, amplitudes),
        }
        if self.phase != Complex64::ONE {
            amplitudes.iter_mut().for_each(|amplitude| *amplitude *= self.phase);
        }
    }

    /// Whether the two are clones of one state.
    pub(in crate::sim) fn is(&self, other: &Self) -> bool {
        match (&self.form, &other.form) {
            (Form::Rescaled(a), Form::Rescaled(b)) => Arc::ptr_eq(a, b),
            (Form::Plain(Base::Uniform), Form::Plain(Base::Uniform)) => true,
            (Form::Plain(_), Form::Plain(_)) => {
                Arc::ptr_eq(&self.structure.groups, &other.structure.groups)
            }
            _ => false,
        }
    }
}

impl fmt::Debug for State {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.debug_struct("State").field("space", &self.space).finish_non_exhaustive()
    }
}
