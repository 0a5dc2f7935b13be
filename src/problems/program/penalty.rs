//! Costs that are zero where a condition holds and positive elsewhere, with no slack variable.

use dashu_base::Abs;

use super::condition::Condition;
use super::{Polynomial, ProgramError, check_terms};
use crate::model::Cost;
use crate::numerics::RBig;
use crate::numerics::rational::{binary_exponent, power};
use crate::problems::weights::pieces;

/// A sum is squared only if its range is below `2^SQUARED_BITS`, and counted in steps of 1 only if it
/// is below `2^WHOLE_BITS`. Then a million terms add up to a weight that a double holds exactly.
const SQUARED_BITS: isize = 16;
const WHOLE_BITS: isize = 48;
/// Each takes two costs, and those of several stages must fit in a protocol file.
const MAX_EXCESSES: usize = 1000;

/// A polynomial, plus multiples of `max(0, g)`.
#[derive(Default)]
pub struct Penalty {
    polynomial: Polynomial,
    /// Each with a name, a weight and its `g`.
    excesses: Vec<(String, RBig, Polynomial)>,
    terms: usize,
    /// The conditions whose penalty can be below 1 where they are violated.
    pub graded: Vec<String>,
}

impl From<Polynomial> for Penalty {
    fn from(polynomial: Polynomial) -> Self {
        Self { polynomial, ..Self::default() }
    }
}

impl Penalty {
    /// Adds a penalty of the lowest degree. A linear sum `f` that may take one value `b` gives
    /// `(f − b)²`, and one that may also take `b + 1` gives `(f − b)(f − b − 1) / 2`.
    pub fn add(&mut self, condition: &Condition) -> Result<(), ProgramError> {
        let Condition { sum, lower, upper, .. } = condition;
        let (gap, [least, most]) = (upper - lower, sum.range());
        if !sum.is_linear() || gap > RBig::ONE || most - least >= power(2, SQUARED_BITS) {
            return self.add_indicator(&RBig::ONE, condition);
        }
        let [a, b] = [lower, upper].map(|end| sum.affine(&RBig::ONE, -end));
        self.polynomial.add_multiple(&(RBig::ONE / (gap + RBig::ONE)), &a.times(&b)?.on_bits());
        Ok(())
    }

    /// Adds `weight` wherever the condition is violated.
    pub fn add_indicator(
        &mut self,
        weight: &RBig,
        condition: &Condition,
    ) -> Result<(), ProgramError> {
        let Condition { name, sum, lower, upper, bits, table } = condition;
        if let Some(table) = table {
            for (entry, coefficient) in moebius(table).into_iter().enumerate() {
                let product = bits.iter().enumerate().filter(|(k, _)| entry >> k & 1 == 1);
                self.polynomial.add(product.map(|(_, &bit)| bit).collect(), weight * coefficient);
            }
            return check_terms(self.terms + self.polynomial.terms().len());
        }
        let [least, most] = sum.range();
        let is_whole = &most - &least < power(2, WHOLE_BITS);
        let sides = [("over", RBig::ONE, upper, most), ("under", RBig::NEG_ONE, lower, least)];
        for (side, sign, end, extreme) in sides.into_iter().filter(|side| *side.2 != side.3) {
            // The side holds where `g ≤ 0`.
            let (name, g) = (format!("{name}_{side}"), sum.affine(&sign, -&sign * end));
            let reach = (extreme - end).abs();
            self.terms += 2 * g.terms().len();
            if !is_whole {
                // A power of two rounds no weight, so the least violation still counts.
                let unit = power(2, -binary_exponent(&reach));
                self.graded.push(condition.name.clone());
                self.excesses.push((name, weight.clone(), g.affine(&unit, RBig::ZERO)));
                continue;
            }
            // For a whole `g`, `max(0, g) − max(0, g − 1)` is 1 where `g > 0`.
            let beyond = (format!("{name}_less_1"), -weight, g.affine(&RBig::ONE, RBig::NEG_ONE));
            self.excesses.push((name, weight.clone(), g));
            self.excesses.extend((reach > RBig::ONE).then_some(beyond));
        }
        if self.excesses.len() > MAX_EXCESSES {
            let what = "the wide inequalities need too many `excess` costs".into();
            return Err(ProgramError::TooLarge { what, limit: MAX_EXCESSES });
        }
        check_terms(self.terms)
    }

    /// The cost in which bit `i` is variable `places[i]`.
    pub fn cost(&self, places: &[usize]) -> Result<Cost, ProgramError> {
        let mut parts = Vec::new();
        for (name, weight, g) in &self.excesses {
            let inner = Cost::new(g.placed(places)?)?.named(name);
            for piece in pieces(weight) {
                parts.push((piece, Cost::excess(&inner)?.named(&format!("{name}_excess"))));
            }
        }
        Ok(Cost::with_parts(self.polynomial.placed(places)?, parts)?)
    }
}

/// The coefficient of each product of bits, in the function that is 1 where the table is false.
fn moebius(table: &[bool]) -> Vec<RBig> {
    let mut coefficients: Vec<i32> = table.iter().map(|&holds| (!holds).into()).collect();
    for bit in (0..table.len().ilog2()).map(|k| 1 << k) {
        for entry in (0..table.len()).filter(|entry| entry & bit != 0) {
            coefficients[entry] -= coefficients[entry ^ bit];
        }
    }
    coefficients.into_iter().map(Into::into).collect()
}
