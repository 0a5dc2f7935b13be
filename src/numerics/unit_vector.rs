//! Pure states.

use num_complex::Complex64;

use super::error::{require_equal, require_moderate};
use super::{EPS, NumericsError, summation};

/// A complex vector of Euclidean norm one.
#[derive(Clone, Debug, PartialEq)]
pub struct UnitVector {
    /// Invariant: not empty, all finite, norm within `4 ε` of one.
    amplitudes: Vec<Complex64>,
}

impl UnitVector {
    /// The unit vector along `amplitudes`.
    ///
    /// A vector that already has norm one, to rounding, is kept bit for bit. Any other is rescaled,
    /// which moves its ray by at most `ε`.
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
        if largest < 1e-100 {
            // Keeps the squares from underflowing; a power of two changes no digit.
            amplitudes.iter_mut().for_each(|amplitude| *amplitude *= 2f64.powi(700));
        }
        let norm = summation::norm(&amplitudes);
        if (norm - 1.0).abs() > 2.0 * EPS {
            amplitudes.iter_mut().for_each(|amplitude| *amplitude /= norm);
        }
        Ok(Self { amplitudes })
    }

    /// The number of amplitudes.
    pub fn dimension(&self) -> usize {
        self.amplitudes.len()
    }

    /// The amplitudes.
    pub fn amplitudes(&self) -> &[Complex64] {
        &self.amplitudes
    }

    /// `⟨self|other⟩`, within `12 ε` of the overlap of the exactly normalized vectors.
    ///
    /// # Errors
    /// If the dimensions differ.
    pub fn overlap(&self, other: &Self) -> Result<Complex64, NumericsError> {
        require_equal("the dimensions", self.dimension(), other.dimension())?;
        Ok(summation::inner_product(&self.amplitudes, &other.amplitudes))
    }
}
