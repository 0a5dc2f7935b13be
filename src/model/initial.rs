//! The state that the first stage acts on.

use std::sync::Arc;

use num_complex::Complex64;

use super::space::parse_bits;
use super::{Constraint, Factor, MAX_VARIABLES, ModelError, Space};

/// An initial state. The default is uniform over the space.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Initial(pub(crate) Preparation);

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) enum Preparation {
    #[default]
    Uniform,
    /// Invariant: each from 0 to 1.
    Bias(Arc<[f64]>),
    /// Invariant: each 0 or 1.
    Bitstring(Arc<[f64]>),
    /// Invariant: finite, and not all zero.
    Amplitudes(Arc<[Complex64]>),
}

impl Initial {
    /// A warm start, in which variable `i` is 1 with the chance `chances[i]`. A bitstring's amplitude
    /// is the product of `√q` or `√(1 − q)`, restricted to the space and normalized.
    pub fn bias(chances: &[f64]) -> Result<Self, ModelError> {
        if let Some(place) = chances.iter().position(|chance| !(0.0..=1.0).contains(chance)) {
            let error = ModelError::out_of_range("`bias`", chances[place], "from 0 to 1");
            return Err(error.at(format!("variable {place}")));
        }
        Ok(Self(Preparation::Bias(chances.into())))
    }

    /// One basis state, written with variable 0 first.
    pub fn bitstring(text: &str) -> Result<Self, ModelError> {
        let length = text.chars().count();
        ModelError::check_range("the length of `bitstring`", length, 1, MAX_VARIABLES)?;
        let word = parse_bits("`bitstring`", text, length)?;
        Ok(Self(Preparation::Bitstring((0..length).map(|bit| (word >> bit & 1) as f64).collect())))
    }

    /// Any state, by its amplitudes in ascending order of basis index. They are normalized.
    pub fn amplitudes(amplitudes: Vec<Complex64>) -> Result<Self, ModelError> {
        for (place, amplitude) in amplitudes.iter().enumerate() {
            ModelError::check_finite("its size", amplitude.l1_norm())
                .map_err(|error| error.at(format!("amplitude {place}")))?;
        }
        if amplitudes.iter().all(|amplitude| *amplitude == Complex64::ZERO) {
            return Err(ModelError::out_of_range("the norm of `amplitudes`", 0, "above 0"));
        }
        Ok(Self(Preparation::Amplitudes(amplitudes.into())))
    }

    /// Each variable's chance of being 1 before the restriction to the space, if it is a product.
    pub(crate) fn chances(&self, space: &Space) -> Option<Arc<[f64]>> {
        match &self.0 {
            Preparation::Uniform => Some(vec![0.5; space.variables()].into()),
            Preparation::Bias(chances) | Preparation::Bitstring(chances) => Some(chances.clone()),
            Preparation::Amplitudes(_) => None,
        }
    }

    pub(crate) fn check_fits(&self, space: &Space) -> Result<(), ModelError> {
        let (what, chances) = match &self.0 {
            Preparation::Uniform => return Ok(()),
            Preparation::Amplitudes(amplitudes) => {
                let (found, states) = (amplitudes.len(), space.dimension());
                return ModelError::check_length("`amplitudes`", found, states, "one a state");
            }
            Preparation::Bias(chances) => ("`bias`", chances),
            Preparation::Bitstring(chances) => ("`bitstring`", chances),
        };
        ModelError::check_length(what, chances.len(), space.variables() as u128, "one a variable")?;
        let certain = |value: f64| {
            chances
                .iter()
                .rev()
                .fold(0u128, |mask, &chance| mask << 1 | u128::from(chance == value))
        };
        let (zeros, ones) = (certain(0.0), certain(1.0));
        let is_possible = |factor: &&Factor| {
            let [zeros, ones] = [zeros, ones].map(|mask| (mask & factor.mask()) >> factor.first);
            match &factor.constraint {
                Constraint::Free => true,
                Constraint::Ones(count) => (ones.count_ones() as usize
                    ..=factor.size - zeros.count_ones() as usize)
                    .contains(count),
                Constraint::Words(words) => {
                    words.iter().any(|word| word & zeros == 0 && word & ones == ones)
                }
            }
        };
        match space.factors().iter().find(|factor| !is_possible(factor)) {
            Some(factor) => {
                Err(ModelError::NoInitialState { what, block: space.block_number(factor.first) })
            }
            None => Ok(()),
        }
    }
}
