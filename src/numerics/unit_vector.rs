//! Pure states.

use num_complex::Complex64;

use super::error::{require_equal, require_moderate};
use super::rational::{exactly, to_f64};
use super::rounding::add_up;
use super::{EPS, Enclosure, NumericsError, RBig, summation};

/// A complex vector of Euclidean norm one.
///
/// It stands for the ray of the amplitudes that it was made from, and every bound refers to that
/// ray, not to the rounded [`UnitVector::amplitudes`]. Equality compares those amplitudes alone.
#[derive(Clone, Debug)]
pub struct UnitVector {
    /// Invariant: not empty, all finite, norm within `4 ε` of one.
    amplitudes: Vec<Complex64>,
    /// What was passed in, if it had to be rescaled.
    given: Option<Vec<Complex64>>,
    /// Invariant: from 0 to 2.
    error: f64,
}

impl PartialEq for UnitVector {
    fn eq(&self, other: &Self) -> bool {
        self.amplitudes == other.amplitudes
    }
}

impl UnitVector {
    /// The unit vector along `amplitudes`.
    ///
    /// A vector that already has norm one, to rounding, is kept bit for bit. Any other is rescaled,
    /// and remembered as it was.
    ///
    /// # Errors
    /// If the vector is empty or zero, or an entry is not finite or exceeds `1e100`.
    pub fn new(amplitudes: impl IntoIterator<Item = Complex64>) -> Result<Self, NumericsError> {
        Self::normalize(amplitudes.into_iter().collect())
    }

    /// The unit vector along a real vector.
    ///
    /// # Errors
    /// As for [`UnitVector::new`].
    pub fn from_real(amplitudes: &[f64]) -> Result<Self, NumericsError> {
        Self::new(amplitudes.iter().map(Complex64::from))
    }

    fn normalize(mut amplitudes: Vec<Complex64>) -> Result<Self, NumericsError> {
        if amplitudes.is_empty() {
            return Err(NumericsError::Empty { what: "the vector" });
        }
        let sizes = || amplitudes.iter().map(Complex64::l1_norm);
        require_moderate("the vector", sizes())?;
        let largest = sizes().fold(0.0, f64::max);
        if largest == 0.0 {
            return Err(NumericsError::ZeroVector);
        }
        if (summation::norm(&amplitudes) - 1.0).abs() <= 2.0 * EPS {
            return Ok(Self { amplitudes, given: None, error: 0.0 });
        }
        if largest < 1e-100 {
            // Keeps the squares from underflowing; a power of two changes no digit.
            amplitudes.iter_mut().for_each(|amplitude| *amplitude *= 2f64.powi(700));
        }
        let norm = summation::norm(&amplitudes);
        let rescaled = amplitudes.iter().map(|amplitude| amplitude / norm).collect();
        Ok(Self { amplitudes: rescaled, given: Some(amplitudes), error: 0.0 })
    }

    /// The same vector, standing for a ray that may be `|error|` further away in
    /// [`phase_distance`](super::phase_distance). Every later bound allows for that.
    #[must_use]
    pub fn widened(self, error: f64) -> Self {
        // No two rays are 2 apart, and `min` turns NaN into that.
        Self { error: add_up(self.error, error.abs()).min(2.0), ..self }
    }

    /// How far the true ray may be from the one that was passed in; 0 unless it was widened.
    pub fn error(&self) -> f64 {
        self.error
    }

    /// A vector that lies exactly on the ray that was passed in.
    pub(crate) fn ray(&self) -> &[Complex64] {
        self.given.as_deref().unwrap_or(&self.amplitudes)
    }

    /// What the amplitudes lack of the exact unit vector on that ray, to a relative `ε`.
    pub(super) fn tails(&self) -> Vec<Complex64> {
        let square = Enclosure::exact(summation::exact_square(self.ray()).to_rational());
        let scale = RBig::ONE / square.sqrt(160).lower();
        let tail = |given: f64, kept: f64| to_f64(&(exactly(given) * &scale - exactly(kept)));
        let pairs = self.ray().iter().zip(&self.amplitudes);
        pairs.map(|(a, b)| Complex64::new(tail(a.re, b.re), tail(a.im, b.im))).collect()
    }

    /// The number of amplitudes.
    pub fn dimension(&self) -> usize {
        self.amplitudes.len()
    }

    /// The amplitudes.
    pub fn amplitudes(&self) -> &[Complex64] {
        &self.amplitudes
    }

    /// `⟨self|other⟩`, within `12 ε` and both [`UnitVector::error`]s of the exact overlap.
    ///
    /// # Errors
    /// If the dimensions differ.
    pub fn overlap(&self, other: &Self) -> Result<Complex64, NumericsError> {
        require_equal("the dimensions", self.dimension(), other.dimension())?;
        Ok(summation::inner_product(&self.amplitudes, &other.amplitudes))
    }
}
