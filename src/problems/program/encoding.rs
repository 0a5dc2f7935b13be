//! A program on bits.

use dashu_base::{BitTest, UnsignedAbs};

use super::condition::Condition;
use super::presolve::Presolved;
use super::tolerance::Admissions;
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
        if program.variables.is_empty() {
            return Err(ProgramError::NoChoice);
        }
        let mut admissions = Admissions::default();
        let presolved = Presolved::new(program, &mut admissions)?;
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
                ranges.push(Row::new(format!("bounds[{name}]"), sum, bounds));
            }
        }
        if bits > MAX_VARIABLES {
            let what = format!("the program needs {bits} binary variables");
            return Err(ProgramError::TooLarge { what, limit: MAX_VARIABLES });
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
            let sum = encode(&row.sum)?;
            if !row.is_exact {
                admissions.add_row(&row.name, &sum, &row.bounds);
            }
            match Condition::new(row, &sum).ok_or_else(|| row.infeasible())? {
                condition if !condition.always_holds() => conditions.push(condition),
                _ => idle.extend((place < rows.len()).then_some(&*row.name)),
            }
        }
        let mut values = Vec::new();
        for (code, value) in codes.iter().zip(&presolved.values) {
            values.push(value.as_ref().map_or(Ok(code.clone().unwrap_or_default()), &mut encode)?);
        }
        let name = |place: usize| &*variables[place].name;
        let is_defined =
            |place: &usize| presolved.values[*place].is_some() && !presolved.pushed.contains(place);
        let lists = [
            (
                "Fixed, or defined by an equality",
                listed((0..values.len()).filter(is_defined).map(name)),
            ),
            (
                "Set to a value that no other improves on",
                listed(presolved.pushed.iter().copied().map(name)),
            ),
            ("Written in binary", listed(integers.iter().map(String::as_str))),
            ("Always met", listed(idle)),
        ];
        let lists = lists.into_iter().filter(|(_, names)| !names.is_empty());
        let lists = lists.map(|(what, names)| format!("{what}: {names}."));
        let mut account = Vec::from_iter(lists.chain(admissions.account()));
        if bits == 0 {
            let zero = Bounds::between(RBig::ZERO, RBig::ZERO);
            let spare = Row::new("spare_bit".into(), Polynomial::variable(0), zero);
            conditions.extend(Condition::new(&spare, &spare.sum));
            account.push(
                "Nothing is left to choose. A protocol needs a bit, so one is held at 0.".into(),
            );
            bits = 1;
        }
        Ok(Self { bits, values, objective, soft_conditions, conditions, account })
    }
}
