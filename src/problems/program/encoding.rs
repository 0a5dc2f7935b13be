//! A program on bits.

use dashu_base::{BitTest, UnsignedAbs};

use super::condition::Condition;
use super::presolve::Presolved;
use super::{Bounds, Polynomial, Program, ProgramError, Row, check_terms, listed};
use crate::model::MAX_VARIABLES;
use crate::numerics::RBig;
use crate::numerics::rational::power;

/// The most bits of one integer.
const MAX_INTEGER_BITS: usize = 16;

pub struct Encoded {
    pub bits: usize,
    /// The value of each of the program's variables.
    pub values: Vec<Polynomial>,
    /// To be minimized, with the weight of each soft condition that is violated.
    pub objective: Polynomial,
    pub soft_conditions: Vec<(RBig, Condition)>,
    /// The constraints that some bitstring violates.
    pub conditions: Vec<Condition>,
    /// What was done, a sentence a line.
    pub account: Vec<String>,
}

impl Encoded {
    /// An integer is its lower bound plus a binary number. Each value has one code, and a constraint
    /// of the family `bounds` forbids the codes beyond the upper bound.
    pub fn new(program: &Program) -> Result<Self, ProgramError> {
        let presolved = Presolved::new(program)?;
        let (mut bits, mut codes) = (0, vec![None; program.variables.len()]);
        let (mut ranges, mut integers) = (Vec::new(), Vec::new());
        for (place, variable) in presolved.left() {
            let name = variable.name.clone();
            let Bounds { lower: Some(lower), upper: Some(upper) } = &variable.bounds else {
                let side = if variable.bounds.lower.is_none() { "lower" } else { "upper" };
                return Err(ProgramError::Unbounded { name, side });
            };
            let length = (upper - lower).numerator().unsigned_abs().bit_len();
            if length > MAX_INTEGER_BITS {
                let what =
                    format!("integer `{name}`, from {lower} to {upper}, needs {length} bits");
                return Err(ProgramError::TooLarge { what, limit: MAX_INTEGER_BITS });
            }
            let digits = (0..length).map(|digit| (vec![bits + digit], power(2, digit as isize)));
            codes[place] = Some(Polynomial::from_iter(digits).affine(&RBig::ONE, lower.clone()));
            bits += length;
            if length > 1 {
                integers.push(format!("{name} ({lower} to {upper})"));
                let (sum, bounds) = (Polynomial::variable(place), variable.bounds.clone());
                ranges.push(Row { name: format!("bounds[{name}]"), sum, bounds });
            }
        }
        match bits {
            0 => return Err(ProgramError::NoChoice),
            1..=MAX_VARIABLES => {}
            _ => {
                let what = format!("the program needs {bits} binary variables");
                return Err(ProgramError::TooLarge { what, limit: MAX_VARIABLES });
            }
        }
        let mut terms = 0;
        let mut encode = |sum: &Polynomial| {
            let sum = sum.substituted(|variable| codes[variable].as_ref())?.on_bits();
            terms += sum.terms().len();
            check_terms(terms).map(|()| sum)
        };
        let Program { objective, soft_rows, rows, maximizes, variables } = &presolved.program;
        let sign = if *maximizes { RBig::NEG_ONE } else { RBig::ONE };
        let mut objective = encode(objective)?.affine(&sign, RBig::ZERO);
        let (mut soft_conditions, mut conditions, mut idle) = (Vec::new(), Vec::new(), Vec::new());
        for (weight, row) in soft_rows {
            match Condition::new(row, &encode(&row.sum)?) {
                Some(condition) => soft_conditions.push((weight.clone(), condition)),
                None => objective.add(Vec::new(), weight.clone()),
            }
        }
        for (place, row) in rows.iter().chain(&ranges).enumerate() {
            match Condition::new(row, &encode(&row.sum)?).ok_or_else(|| row.infeasible())? {
                condition if !condition.always_holds() => conditions.push(condition),
                _ => idle.extend((place < rows.len()).then_some(&*row.name)),
            }
        }
        let mut values = Vec::new();
        for (code, value) in codes.iter().zip(&presolved.values) {
            values.push(value.as_ref().map_or(Ok(code.clone().unwrap_or_default()), &mut encode)?);
        }
        let gone = variables.iter().zip(&presolved.values).filter(|(_, value)| value.is_some());
        let lists = [
            ("Fixed, or defined by an equality", listed(gone.map(|(gone, _)| &*gone.name))),
            ("Written in binary", listed(integers.iter().map(String::as_str))),
            ("Always met", listed(idle)),
        ];
        let lists = lists.into_iter().filter(|(_, names)| !names.is_empty());
        let account = lists.map(|(what, names)| format!("{what}: {names}.")).collect();
        Ok(Self { bits, values, objective, soft_conditions, conditions, account })
    }
}
