//! Products of variables.

use crate::model::{MAX_VARIABLES, ModelError};

/// A product of `x_i` over the bits of `x` and `z_i` over the bits of `z`. No bit is in both.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Monomial {
    pub x: u128,
    pub z: u128,
}

impl Monomial {
    pub fn support(self) -> u128 {
        self.x | self.z
    }

    /// The factors whose variables lie in `mask`.
    pub fn within(self, mask: u128) -> Self {
        Self { x: self.x & mask, z: self.z & mask }
    }

    pub fn value(self, word: u128) -> f64 {
        match (word & self.x == self.x, (word & self.z).count_ones() % 2) {
            (false, _) => 0.0,
            (true, 0) => 1.0,
            (true, _) => -1.0,
        }
    }
}

/// A weight times a product of variables.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Term {
    pub(crate) weight: f64,
    pub(crate) monomial: Monomial,
}

impl Term {
    /// `weight · ∏ x_i · ∏ z_j`. Repeats obey `x² = x`, `z² = 1` and `x z = −x`.
    pub fn new(weight: f64, x: &[usize], z: &[usize]) -> Result<Self, ModelError> {
        ModelError::check_finite("the weight", weight)?;
        for &variable in x.iter().chain(z) {
            ModelError::check_range("a variable", variable, 0, MAX_VARIABLES - 1)?;
        }
        let x: u128 = x.iter().fold(0, |mask, variable| mask | 1 << variable);
        let z: u128 = z.iter().fold(0, |mask, variable| mask ^ 1 << variable);
        let weight = if (x & z).count_ones() % 2 == 1 { -weight } else { weight };
        Ok(Self { weight, monomial: Monomial { x, z: z & !x } })
    }

    /// The weight.
    pub fn weight(&self) -> f64 {
        self.weight
    }

    /// The variables that enter as `x_i`, ascending.
    pub fn x(&self) -> Vec<usize> {
        set_bits(self.monomial.x)
    }

    /// The variables that enter as `z_i`, ascending.
    pub fn z(&self) -> Vec<usize> {
        set_bits(self.monomial.z)
    }
}

fn set_bits(mask: u128) -> Vec<usize> {
    (0..MAX_VARIABLES).filter(|bit| mask >> bit & 1 == 1).collect()
}
