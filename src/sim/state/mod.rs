//! A state, kept in whatever compact form its stage produced.

mod entrywise;
mod form;
mod gains;
mod product;
mod sampling;
mod tally;
mod target;

use std::fmt;
use std::sync::Arc;

use num_complex::Complex64;

pub use form::{Form, Origin, Way, product_reader};
pub use gains::Gains;
pub use product::factor_amplitudes;
pub use tally::Ranking;
pub use target::TargetSet;

use crate::memory;
use crate::model::{Initial, ModelError, Preparation, Protocol, Space};
use crate::numerics::{EPS, Estimate, UnitVector, summation};
use crate::parallel;
use crate::sim::SimError;
use crate::sim::census::{Keys, MOST_STREAMED};
pub use crate::sim::kernels::Reader;
use crate::sim::reduce::symmetry::Symmetry;

/// The amplitudes that one task reads.
pub const CHUNK: usize = 1 << 13;

/// A normalized state of a space. Cloning one is cheap.
#[derive(Clone)]
pub struct State {
    space: Space,
    /// Invariant: the dimension of `space`, saturating. Unless the state is a product or has a form,
    /// it is small enough to enumerate.
    dimension: usize,
    /// `None` for the uniform state.
    reader: Option<Reader>,
    /// The structure that the reader works from, if there is one.
    form: Option<Arc<Form>>,
    pub(in crate::sim) outline: Outline,
    /// A global phase on what the reader gives.
    phase: Complex64,
    error: f64,
}

/// What is known of a state without its amplitudes.
#[derive(Clone, Default)]
pub struct Outline {
    pub symmetry: Symmetry,
    pub is_uniform: bool,
    /// Each variable's chance of being 1, if this is the product state that they define.
    pub chances: Option<Arc<[f64]>>,
    /// The state is its origin times a factor on each joint level of the keys. Two states have the
    /// same origin only if they share this pointer.
    pub origin: Arc<Origin>,
    pub keys: Keys,
    /// Whether it comes as a [`Form`].
    pub has_form: bool,
}

impl Outline {
    pub fn of_initial(space: &Space, initial: &Initial) -> Self {
        let chances = initial.chances(space);
        let symmetry = chances.as_ref().map(|chances| Symmetry::of_product(space, chances));
        let is_small = space.factors().iter().all(|factor| factor.dimension() <= 1 << 20);
        let groups = (chances.is_some() && is_small)
            .then(|| (0..space.factors().len()).map(|factor| 1 << factor).collect());
        Self {
            symmetry: symmetry.unwrap_or_default(),
            is_uniform: *initial == Initial::default(),
            chances,
            origin: Arc::new(Origin { groups }),
            ..Self::default()
        }
    }
}

impl From<Symmetry> for Outline {
    fn from(symmetry: Symmetry) -> Self {
        Self { symmetry, ..Self::default() }
    }
}

impl State {
    /// The uniform superposition. A space is refused if four bytes a state would not fit in memory.
    pub fn uniform(space: &Space) -> Result<Self, SimError> {
        let states = space.dimension();
        memory::check(4.0 * states as f64, || format!("space: a basis of {states} states"))?;
        Ok(Self::unlisted(space))
    }

    fn unlisted(space: &Space) -> Self {
        Self {
            space: space.clone(),
            dimension: space.dimension().try_into().unwrap_or(usize::MAX),
            reader: None,
            form: None,
            outline: Outline::of_initial(space, &Initial::default()),
            phase: Complex64::ONE,
            error: 2.0 * EPS,
        }
    }

    /// The state that a protocol's first stage acts on. A product of small factors may have any size.
    pub fn initial(protocol: &Protocol) -> Result<Self, SimError> {
        let (space, uniform) = (protocol.space(), Self::unlisted(protocol.space()));
        if uniform.outline.origin.groups.is_none() {
            Self::uniform(space)?;
        }
        match &protocol.initial().0 {
            Preparation::Uniform => Ok(uniform),
            Preparation::Bias(chances) | Preparation::Bitstring(chances) => {
                let words = space.factors().iter().map(|factor| factor.dimension() as f64);
                memory::check(64.0 * words.sum::<f64>(), || "the initial state".into())?;
                let reader = product_reader(space, product::groups(space, chances));
                // Each variable takes a difference, a root and a product, and each factor its norm.
                let error = 6.0 * space.variables() as f64 * EPS;
                Ok(uniform.successor(reader, Outline::of_initial(space, protocol.initial()), error))
            }
            Preparation::Amplitudes(amplitudes) => {
                memory::check(48.0 * amplitudes.len() as f64, || "the initial state".into())?;
                let unit =
                    UnitVector::new(amplitudes.iter().copied()).expect("they were validated");
                let reader = dense_reader(unit.amplitudes().to_vec());
                Ok(uniform.successor(reader, Outline::default(), 4.0 * EPS))
            }
        }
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
        Ok(Self::uniform(space)?.successor(dense_reader(amplitudes), Outline::default(), 4.0 * EPS))
    }

    /// Another state of the same space.
    pub(in crate::sim) fn successor(&self, reader: Reader, outline: Outline, error: f64) -> Self {
        let (space, reader) = (self.space.clone(), Some(reader));
        Self {
            space,
            dimension: self.dimension,
            reader,
            form: None,
            outline,
            phase: Complex64::ONE,
            error,
        }
    }

    /// The same from its structure.
    pub(in crate::sim) fn successor_of_form(
        &self,
        form: Form,
        outline: Outline,
        error: f64,
    ) -> Self {
        let form = Arc::new(form);
        Self {
            form: Some(form.clone()),
            ..self.successor(form.reader(self.space.clone()), outline, error)
        }
    }

    /// Its structure, without the global phase. Any state is its own base.
    pub(in crate::sim) fn form(&self) -> Form {
        let chances =
            self.outline.chances.as_ref().filter(|_| self.outline.origin.groups.is_some());
        let plain = || {
            Form::plain(
                self.reader.clone(),
                chances.map(|all| product::groups(&self.space, all)),
                self.error,
            )
        };
        self.form.as_deref().cloned().unwrap_or_else(plain)
    }

    /// The form to measure, if it came with one or has too many amplitudes to visit.
    fn form_to_measure(&self) -> Option<Form> {
        (self.form.is_some() || self.dimension as f64 > MOST_STREAMED).then(|| self.form())
    }

    pub(in crate::sim) fn phase(&self) -> Complex64 {
        self.phase
    }

    /// The same state with this global phase in place of its own.
    pub(in crate::sim) fn turned(self, phase: Complex64) -> Self {
        Self { phase, ..self }
    }

    /// A bound on the distance in norm from the amplitudes to those of exact arithmetic, up to a
    /// global phase, over all the stages that led here.
    ///
    /// It comes from a worst-case analysis, and is tested against [`certify`](crate::certify) but not
    /// proved. The true error is usually a thousand times smaller or more.
    pub fn error(&self) -> f64 {
        self.error
    }

    /// The state for the numerical core, whose bounds then allow for [`State::error`].
    pub fn to_unit_vector(&self) -> Result<UnitVector, SimError> {
        memory::check(32.0 * self.dimension as f64, || "the state vector".into())?;
        let vector = UnitVector::new(self.to_vec());
        let vector = vector.map_err(|_| SimError::NotNormalized { norm: f64::NAN })?;
        Ok(vector.widened(self.ray_error()))
    }

    /// The error as a phase distance: it bounds the sine of the angle, and the chord is little more.
    pub(crate) fn ray_error(&self) -> f64 {
        self.error * (1.0 + self.error * self.error)
    }

    /// A sum of this state's probabilities, with the error that [`State::error`] gives it.
    pub fn probability_with_error(&self, probability: f64) -> Estimate {
        let sums = EPS
            * probability
            * (CHUNK + self.dimension / CHUNK).min(self.dimension.saturating_add(2)).min(1 << 25)
                as f64;
        Estimate::new(probability, self.error * (2.0 * probability.sqrt() + self.error) + sums)
    }

    /// The space.
    pub fn space(&self) -> &Space {
        &self.space
    }

    /// The number of amplitudes, saturating at `usize::MAX`.
    pub fn dimension(&self) -> usize {
        self.dimension
    }

    /// All amplitudes, in ascending order of basis index.
    pub fn amplitudes(&self) -> Result<Vec<Complex64>, SimError> {
        memory::check(16.0 * self.dimension as f64, || "the state vector".into())?;
        Ok(self.to_vec())
    }

    /// The amplitudes in order, a few thousand at a time, with no copy of the whole.
    pub fn chunks(&self) -> impl Iterator<Item = Vec<Complex64>> + '_ {
        (0..self.dimension).step_by(CHUNK).map(|start| self.chunk(start))
    }

    pub(in crate::sim) fn to_vec(&self) -> Vec<Complex64> {
        let mut amplitudes = vec![Complex64::ZERO; self.dimension];
        parallel::for_chunks(&mut amplitudes, CHUNK, |start, chunk| self.read(start, chunk));
        amplitudes
    }

    /// The next [`CHUNK`] amplitudes from `start`, or as many as are left.
    pub(in crate::sim) fn chunk(&self, start: usize) -> Vec<Complex64> {
        let mut amplitudes = vec![Complex64::ZERO; CHUNK.min(self.dimension - start)];
        self.read(start, &mut amplitudes);
        amplitudes
    }

    pub(in crate::sim) fn read(&self, start: usize, amplitudes: &mut [Complex64]) {
        match &self.reader {
            Some(read) => read(start, amplitudes),
            None => amplitudes.fill((self.dimension as f64).sqrt().recip().into()),
        }
        if self.phase != Complex64::ONE {
            amplitudes.iter_mut().for_each(|amplitude| *amplitude *= self.phase);
        }
    }

    pub(in crate::sim) fn is_uniform(&self) -> bool {
        self.reader.is_none()
    }

    /// Whether the two are clones of one state.
    pub(in crate::sim) fn is(&self, other: &Self) -> bool {
        match (&self.reader, &other.reader) {
            (Some(a), Some(b)) => Arc::ptr_eq(a, b),
            (a, b) => a.is_none() && b.is_none(),
        }
    }
}

pub fn dense_reader(amplitudes: Vec<Complex64>) -> Reader {
    Arc::new(move |start, out| out.copy_from_slice(&amplitudes[start..][..out.len()]))
}

impl fmt::Debug for State {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.debug_struct("State").field("space", &self.space).finish_non_exhaustive()
    }
}
