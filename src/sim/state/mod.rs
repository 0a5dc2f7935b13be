//! A state, kept in whatever compact form its stage produced.

mod sampling;
mod target;

use std::fmt;
use std::sync::Arc;

use num_complex::Complex64;
use rayon::prelude::*;

pub use target::TargetSet;

use crate::memory;
use crate::model::{ModelError, Space};
use crate::sim::SimError;
pub use crate::sim::kernels::Reader;
use crate::sim::reduce::symmetry::Symmetry;

/// The amplitudes that one task reads.
pub const CHUNK: usize = 1 << 13;

/// A normalized state of a space. Cloning one is cheap.
#[derive(Clone)]
pub struct State {
    space: Space,
    /// Invariant: the dimension of `space`, and small enough to enumerate.
    dimension: usize,
    /// `None` for the uniform state.
    reader: Option<Reader>,
    /// Symmetries that the state is known to have.
    pub(in crate::sim) symmetry: Symmetry,
}

impl State {
    /// The uniform superposition. A space is refused if four bytes a state would not fit in memory.
    pub fn uniform(space: &Space) -> Result<Self, SimError> {
        let states = space.dimension();
        memory::check(4.0 * states as f64, || format!("space: a basis of {states} states"))?;
        let symmetry = Symmetry::of_space(space);
        Ok(Self { space: space.clone(), dimension: states as usize, reader: None, symmetry })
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
        let masses =
            amplitudes.chunks(256).map(|chunk| chunk.iter().map(Complex64::norm_sqr).sum::<f64>());
        let norm = masses.sum::<f64>().sqrt();
        if norm.is_nan() || (norm - 1.0).abs() > 1e-4 {
            return Err(SimError::NotNormalized { norm });
        }
        amplitudes.iter_mut().for_each(|amplitude| *amplitude /= norm);
        let reader = Some(dense_reader(amplitudes));
        Ok(Self { space: space.clone(), dimension: found, reader, symmetry: Symmetry::default() })
    }

    /// Another state of the same space.
    pub(in crate::sim) fn successor(&self, reader: Reader, symmetry: Symmetry) -> Self {
        Self {
            space: self.space.clone(),
            dimension: self.dimension,
            reader: Some(reader),
            symmetry,
        }
    }

    /// The space.
    pub fn space(&self) -> &Space {
        &self.space
    }

    /// The number of amplitudes.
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
        amplitudes
            .par_chunks_mut(CHUNK)
            .enumerate()
            .for_each(|(i, chunk)| self.read(i * CHUNK, chunk));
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
