//! Removes the variables that need no bits, and bounds the others.

use dashu_base::BitTest;

use super::{Bounds, Polynomial, Program, ProgramError, Row, Variable, check_terms};
use crate::numerics::RBig;

/// The passes in which constraints may tighten the bounds of integers.
const TIGHTENINGS: usize = 16;
/// The most factors and binary digits in a term. A chain of eliminations can double both at every step.
const MAX_FACTORS: usize = 16;
const MAX_DIGITS: usize = 4096;

pub struct Presolved {
    pub program: Program,
    /// For each variable that is gone, its value in terms of those that are left.
    pub values: Vec<Option<Polynomial>>,
}

impl Variable {
    /// Whether it takes at most two values.
    fn is_binary(&self) -> bool {
        self.is_integer && self.bounds.width().is_some_and(|width| width <= RBig::ONE)
    }

    fn round_bounds(&mut self) -> Result<(), ProgramError> {
        if self.is_integer {
            let Bounds { lower, upper } = &mut self.bounds;
            lower.iter_mut().for_each(|lower| *lower = lower.ceil().into());
            upper.iter_mut().for_each(|upper| *upper = upper.floor().into());
        }
        match self.bounds.width() {
            Some(width) if width < RBig::ZERO => {
                Err(ProgramError::Infeasible { what: format!("the bounds of `{}`", self.name) })
            }
            _ => Ok(()),
        }
    }
}

impl Presolved {
    pub fn new(program: &Program) -> Result<Self, ProgramError> {
        let count = program.variables.len();
        let mut own = Self { program: program.clone(), values: vec![None; count] };
        own.program.variables.iter_mut().try_for_each(Variable::round_bounds)?;
        let fixed =
            |variable: &Variable| variable.bounds.point().cloned().map(Polynomial::constant);
        own.replace(own.program.variables.iter().map(fixed).collect())?;
        // Continuous variables go first: a row that holds one cannot define an integer.
        for is_integer in [false, true] {
            for row in 0..own.program.rows.len() {
                if let Some(variable) = own.defined_by(&own.program.rows[row], is_integer) {
                    own.eliminate(variable, row)?;
                }
            }
        }
        if let Some((_, variable)) = own.left().find(|(_, variable)| !variable.is_integer) {
            return Err(ProgramError::Continuous { name: variable.name.clone() });
        }
        for _ in 0..TIGHTENINGS {
            let Program { variables, rows, .. } = &mut own.program;
            let before = variables.clone();
            rows.iter().try_for_each(|row| tighten(variables, row))?;
            if *variables == before {
                break;
            }
        }
        Ok(own)
    }

    /// The variables that are left, with their numbers.
    pub fn left(&self) -> impl Iterator<Item = (usize, &Variable)> {
        self.program.variables.iter().enumerate().filter(|&(place, _)| self.values[place].is_none())
    }

    /// The variable of widest range that the row is an equality for. An integer must come out whole,
    /// and a binary variable is never taken, since that would break up cardinality constraints.
    fn defined_by(&self, row: &Row, is_integer: bool) -> Option<usize> {
        let (value, variables) = (row.bounds.point()?, &self.program.variables);
        let is_defined = |&variable: &usize| {
            let own = row.sum.coefficient(&[variable]);
            let is_whole = || {
                let mut weights = row.sum.varying().map(|(_, weight)| weight);
                ((value - row.sum.coefficient(&[])) / &own).is_int()
                    && weights.all(|weight| (weight / &own).is_int())
            };
            let mut products = row.sum.terms().filter(|(product, _)| product.len() > 1);
            variables[variable].is_integer == is_integer
                && !variables[variable].is_binary()
                && !products.any(|(product, _)| product.contains(&variable))
                && (!is_integer || is_whole())
        };
        let linear = row.sum.terms().filter(|(product, _)| product.len() == 1);
        linear.map(|(product, _)| product[0]).filter(is_defined).max_by_key(|&variable| {
            let width = variables[variable].bounds.width();
            (width.is_none(), width)
        })
    }

    /// Solves the row for the variable. The row then says that the solution is within its bounds.
    fn eliminate(&mut self, variable: usize, row: usize) -> Result<(), ProgramError> {
        let Row { sum, bounds, .. } = &mut self.program.rows[row];
        let own = sum.coefficient(&[variable]);
        let shift = bounds.point().cloned().unwrap_or_default() / &own;
        let mut value = sum.affine(&(RBig::NEG_ONE / own), shift);
        value.add(vec![variable], RBig::ONE);
        let Variable { name, bounds: own_bounds, .. } = &self.program.variables[variable];
        let digits = |weight: &RBig| weight.numerator().bit_len() + weight.denominator().bit_len();
        for (product, weight) in value.terms() {
            let sizes =
                [("factors", product.len(), MAX_FACTORS), ("bits", digits(weight), MAX_DIGITS)];
            if let Some((unit, size, limit)) = sizes.into_iter().find(|size| size.1 > size.2) {
                let what = format!("a term in the definition of `{name}` has {size} {unit}");
                return Err(ProgramError::TooLarge { what, limit });
            }
        }
        (*sum, *bounds) = (Polynomial::variable(variable), own_bounds.clone());
        let mut values = vec![None; self.values.len()];
        values[variable] = Some(value);
        self.replace(values)
    }

    fn replace(&mut self, values: Vec<Option<Polynomial>>) -> Result<(), ProgramError> {
        let gone: Vec<usize> = (0..values.len()).filter(|&place| values[place].is_some()).collect();
        let Program { objective, rows, .. } = &mut self.program;
        let sums = rows.iter_mut().map(|row| &mut row.sum);
        let mut terms = 0;
        for sum in sums.chain([objective]).chain(self.values.iter_mut().flatten()) {
            if gone.iter().any(|&variable| sum.has(variable)) {
                *sum = sum.substituted(|variable| values[variable].as_ref())?;
            }
            terms += sum.terms().len();
            check_terms(terms)?;
        }
        for (known, value) in self.values.iter_mut().zip(values) {
            *known = known.take().or(value);
        }
        Ok(())
    }
}

/// Narrows each integer of a linear row to what the extremes of the other terms allow.
fn tighten(variables: &mut [Variable], row: &Row) -> Result<(), ProgramError> {
    let is_binary = |(product, _): (&[usize], _)| variables[product[0]].is_binary();
    if !row.sum.is_linear() || row.sum.varying().all(is_binary) {
        return Ok(());
    }
    for (sign, limit) in [(RBig::ONE, &row.bounds.upper), (RBig::NEG_ONE, &row.bounds.lower)] {
        let Some(limit) = limit else { continue };
        // This side says that `sum ≤ 0`.
        let sum = row.sum.affine(&sign, -&sign * limit);
        let least = |(product, weight): (&[usize], &RBig)| {
            let Bounds { lower, upper } = &variables[product[0]].bounds;
            Some(weight * if *weight > RBig::ZERO { lower } else { upper }.as_ref()?)
        };
        let leasts: Vec<Option<RBig>> = sum.varying().map(least).collect();
        let unbounded = leasts.iter().filter(|least| least.is_none()).count();
        let total = leasts.iter().flatten().fold(sum.coefficient(&[]), |sum, least| sum + least);
        for ((product, weight), least) in sum.varying().zip(leasts) {
            let variable = &mut variables[product[0]];
            if variable.is_binary() || unbounded > usize::from(least.is_none()) {
                continue;
            }
            let end = Some((least.unwrap_or_default() - &total) / weight);
            variable.bounds.intersect(match *weight > RBig::ZERO {
                true => Bounds { lower: None, upper: end },
                false => Bounds { lower: end, upper: None },
            });
            variable.round_bounds().map_err(|_| row.infeasible())?;
        }
    }
    Ok(())
}

impl Row {
    pub(super) fn infeasible(&self) -> ProgramError {
        ProgramError::Infeasible { what: format!("constraint `{}`", self.name) }
    }
}
