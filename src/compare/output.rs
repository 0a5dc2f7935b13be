//! What another program computed.

use std::collections::BTreeMap;

use num_complex::Complex64;
use serde::Serialize;

use super::CompareError;
use crate::model::{MAX_MAGNITUDE, ModelError};
use crate::sim::Precision;

/// So many shots add up exactly in doubles.
const MAX_SHOTS: u128 = 1 << 53;

/// The kind of result.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Quantity {
    /// The final amplitudes.
    State,
    /// Their squared sizes.
    Probabilities,
    /// The loss of the last stage.
    Loss,
    /// How often each bitstring was measured.
    Counts,
}

/// Another program's result, and how accurate it should be.
///
/// An array covers the space or the full basis, in ascending order of basis index. It is taken to be
/// of single precision if every entry is an `f32`.
#[derive(Clone, Debug, PartialEq)]
pub struct Output {
    pub(super) quantity: Quantity,
    /// Invariant: finite. Real unless a state, and one value for a loss.
    pub(super) values: Vec<Complex64>,
    /// The shots at each basis index, and the length of their bitstrings.
    pub(super) counts: BTreeMap<u128, u64>,
    pub(super) bits: usize,
    pub(super) precision: Precision,
    /// What printing may have changed in a loss.
    pub(super) print_error: f64,
    pub(super) tolerance: Option<f64>,
    pub(super) certify: bool,
}

impl Output {
    /// A final state.
    pub fn state(amplitudes: Vec<Complex64>) -> Result<Self, CompareError> {
        Self::new(Quantity::State, amplitudes)
    }

    /// The probabilities of a final state.
    pub fn probabilities(values: impl IntoIterator<Item = f64>) -> Result<Self, CompareError> {
        Self::new(Quantity::Probabilities, values.into_iter().map(Complex64::from).collect())
    }

    /// How often each bitstring was measured, with variable 0 first. Spaces in a bitstring, which Qiskit
    /// puts between registers, are passed over.
    pub fn counts(
        entries: impl IntoIterator<Item = (impl AsRef<str>, u64)>,
    ) -> Result<Self, CompareError> {
        let (mut counts, mut length) = (BTreeMap::new(), None);
        for (key, count) in entries {
            let refuse = |cause| Err(CompareError::Bitstring { key: key.as_ref().into(), cause });
            let bits = key.as_ref().replace(' ', "");
            let first = *length.get_or_insert(bits.len());
            if !(1..=128).contains(&bits.len()) || bits.contains(|bit| !matches!(bit, '0' | '1')) {
                return refuse("is no bitstring: it needs 1 to 128 of the digits 0 and 1".into());
            } else if bits.len() != first {
                return refuse(format!("has {} bits, but the first key has {first}", bits.len()));
            }
            let index = bits.bytes().rev().fold(0, |high, bit| high << 1 | u128::from(bit == b'1'));
            if counts.insert(index, count).is_some() {
                return refuse("occurs twice".into());
            }
        }
        counts.retain(|_, count| *count > 0);
        let shots: u128 = counts.values().copied().map(u128::from).sum();
        if !(1..=MAX_SHOTS).contains(&shots) {
            return Err(
                ModelError::out_of_range("the number of shots", shots, "from 1 to 2^53").into()
            );
        }
        let empty = Self::new(Quantity::Counts, Vec::new())?.with_precision(Precision::F64);
        Ok(Self { counts, bits: length.unwrap_or(0), ..empty })
    }

    /// The loss of the last stage, in double precision.
    pub fn loss(value: f64) -> Result<Self, CompareError> {
        let value = ModelError::check_finite("the loss", value)?;
        Ok(Self::new(Quantity::Loss, vec![value.into()])?.with_precision(Precision::F64))
    }

    /// A loss as it was printed, which allows it half a unit in its last digit.
    pub fn printed_loss(text: &str) -> Result<Self, CompareError> {
        let malformed =
            || ModelError::out_of_range("the loss", format!("`{text}`"), "a number such as -1.25");
        let text = text.trim().replace('\u{2212}', "-");
        let value = text.parse().map_err(|_| malformed())?;
        let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((&text, "0"));
        let decimals = mantissa.split_once('.').map_or(0, |(_, fraction)| fraction.len());
        let last_digit = exponent.parse::<f64>().map_err(|_| malformed())? - decimals as f64;
        Ok(Self { print_error: 0.5 * 10f64.powf(last_digit), ..Self::loss(value)? })
    }

    fn new(quantity: Quantity, values: Vec<Complex64>) -> Result<Self, CompareError> {
        let is_moderate = |z: &Complex64| z.l1_norm() <= MAX_MAGNITUDE;
        if let Some(index) = values.iter().position(|z| !is_moderate(z)) {
            return Err(CompareError::Entry { index, value: format!("{:e}", values[index]) });
        }
        let is_single = |x: f64| f64::from(x as f32) == x;
        let precision = match values.iter().all(|z| is_single(z.re) && is_single(z.im)) {
            true => Precision::F32,
            false => Precision::F64,
        };
        let (counts, bits) = Default::default();
        Ok(Self {
            quantity,
            values,
            counts,
            bits,
            precision,
            print_error: 0.0,
            tolerance: None,
            certify: false,
        })
    }

    /// Sets the precision in which the other program computes.
    #[must_use]
    pub fn with_precision(self, precision: Precision) -> Self {
        Self { precision, ..self }
    }

    /// Whether to compare it with our certified result, rounded once. A distance is then theirs alone.
    #[must_use]
    pub fn against_certified(self, certify: bool) -> Self {
        Self { certify, ..self }
    }

    /// Sets the largest distance that counts as a match, in place of the one that rounding suggests. For
    /// counts, it is the total variation by which the other program's distribution may differ from ours.
    pub fn with_tolerance(self, tolerance: f64) -> Result<Self, CompareError> {
        if ModelError::check_finite("the tolerance", tolerance)? < 0.0 {
            return Err(ModelError::out_of_range("the tolerance", tolerance, "zero or more").into());
        }
        Ok(Self { tolerance: Some(tolerance), ..self })
    }
}
