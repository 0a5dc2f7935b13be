//! Removes the variables that need no bits, and bounds the others.

use dashu_base::{Abs, BitTest};

use super::tightening::tighten;
use super::tolerance::{Admissions, tolerance};
use super::{Bounds, Polynomial, Program, ProgramError, Row, Variable, check_terms};
use crate::numerics::RBig;

/// The most factors and binary digits in a term. A chain of eliminations can double both at every step.
const MAX_FACTORS: usize = 16;
const MAX_DIGITS: usize = 4096;

pub struct Presolved {
    pub program: Program,
    /// For each variable that is gone, its value in terms of those that are left.
    pub values: Vec<Option<Polynomial>>,
    /// Those of them that were pushed as far as they go.
    pub pushed: Vec<usize>,
}

impl Presolved {
    pub fn new(program: &Program, admissions: &mut Admissions) -> Result<Self, ProgramError> {
        let count = program.variables.len();
        let mut own = Self { program: program.clone(), values: vec![None; count], pushed: vec![] };
        for Variable { name, is_integer, bounds } in &mut own.program.variables {
            if *is_integer {
                let exact = bounds.rounded(&RBig::ZERO);
                *bounds = bounds.rounded(&tolerance());
                if *bounds != exact {
                    admissions.add_bound(name);
                }
            }
            if bounds.is_empty() {
                return Err(ProgramError::Infeasible { what: format!("the bounds of `{name}`") });
            }
        }
        let fixed = |is_whole: bool| {
            let points = own.program.variables.iter().map(|variable| variable.bounds.point());
            let points = points.map(|point| point.filter(|point| point.is_int() == is_whole));
            (Vec::from_iter(points.map(|own| own.cloned().map(Polynomial::constant))), is_whole)
        };
        for (values, is_exact) in [true, false].map(fixed) {
            own.replace(values, is_exact)?;
        }
        // An elimination mixes the signs in a row, and so can hide a bound that it gave.
        let mut narrowed = own.program.variables.clone();
        tighten(&mut narrowed, &own.program.rows)?;
        // Continuous variables go first: a row that holds one cannot define an integer.
        own.eliminate_all(false)?;
        own.push_all(|variable| !variable.is_integer)?;
        own.eliminate_all(true)?;
        if let Some((_, variable)) = own.left().find(|(_, variable)| !variable.is_integer) {
            return Err(ProgramError::Continuous { name: variable.name.clone() });
        }
        own.program.variables = narrowed;
        tighten(&mut own.program.variables, &own.program.rows)?;
        own.push_all(|variable| variable.bounds.width().is_none())?;
        Ok(own)
    }

    fn eliminate_all(&mut self, is_integer: bool) -> Result<(), ProgramError> {
        for row in 0..self.program.rows.len() {
            if let Some(variable) = self.defined_by(&self.program.rows[row], is_integer) {
                self.eliminate(variable, row)?;
            }
        }
        Ok(())
    }

    fn push_all(&mut self, is_taken: fn(&Variable) -> bool) -> Result<(), ProgramError> {
        let taken = self.left().filter(|(_, variable)| is_taken(variable));
        for variable in Vec::from_iter(taken.map(|(place, _)| place)) {
            if self.push(variable)? {
                self.pushed.push(variable);
            }
        }
        Ok(())
    }

    /// Removes a variable that can move one way at no loss until just one thing stops it: its bound,
    /// or a row, which then defines it. SCIP writes a quadratic objective with such a variable.
    fn push(&mut self, variable: usize) -> Result<bool, ProgramError> {
        let Program { variables, objective, rows, maximizes, .. } = &self.program;
        if objective.multiplies(variable) || rows.iter().any(|row| row.sum.multiplies(variable)) {
            return Ok(false);
        }
        let Variable { bounds, is_integer, .. } = &variables[variable];
        let gain = objective.coefficient(&[variable]);
        let is_harmless = |&up: &bool| gain.is_zero() || up == ((gain > RBig::ZERO) == *maximizes);
        let weights = rows.iter().map(|row| row.sum.coefficient(&[variable])).enumerate();
        let weights = Vec::from_iter(weights.filter(|(_, weight)| !weight.is_zero()));
        let stops = |up: bool| {
            let stop = |(row, weight): &(usize, RBig)| {
                Some((*row, rows[*row].bounds.end(up == (*weight > RBig::ZERO))?.clone()))
            };
            Vec::from_iter(weights.iter().filter_map(stop))
        };
        let is_idle = gain.is_zero() && stops(false).is_empty() && stops(true).is_empty();
        for up in [false, true].into_iter().filter(is_harmless) {
            let idle = (is_idle && up).then_some(RBig::ZERO);
            match (bounds.end(up).cloned().or(idle), &stops(up)[..]) {
                (Some(end), []) => {
                    self.replace_one(variable, Polynomial::constant(end.clone()), end.is_int())?
                }
                (None, [(row, side)]) if !is_integer && !rows[*row].bounds.is_empty() => {
                    self.program.rows[*row].bounds = Bounds::between(side.clone(), side.clone());
                    self.eliminate(variable, *row)?;
                }
                _ => continue,
            }
            return Ok(true);
        }
        Ok(false)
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
                own.clone().abs() >= tolerance()
                    && ((value - row.sum.coefficient(&[])) / &own).is_int()
                    && weights.all(|weight| (weight / &own).is_int())
            };
            variables[variable].is_integer == is_integer
                && !variables[variable].is_binary()
                && !row.sum.multiplies(variable)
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
        let Row { sum, bounds, is_exact, .. } = &mut self.program.rows[row];
        let own = sum.coefficient(&[variable]);
        let shift = bounds.point().cloned().unwrap_or_default() / &own;
        let mut value = sum.affine(&(RBig::NEG_ONE / &own), shift);
        value.add(vec![variable], RBig::ONE);
        let Variable { name, bounds: own_bounds, is_integer } = &self.program.variables[variable];
        let digits = |weight: &RBig| weight.numerator().bit_len() + weight.denominator().bit_len();
        for (product, weight) in value.terms() {
            let sizes =
                [("factors", product.len(), MAX_FACTORS), ("bits", digits(weight), MAX_DIGITS)];
            if let Some((unit, size, limit)) = sizes.into_iter().find(|size| size.1 > size.2) {
                let what = format!("a term in the definition of `{name}` has {size} {unit}");
                return Err(ProgramError::TooLarge { what, limit });
            }
        }
        // The row keeps its units, in which the tolerance is measured.
        *sum = Polynomial::variable(variable).affine(&own, RBig::ZERO);
        *bounds = own_bounds.affine(&own, &RBig::ZERO);
        let is_value_exact = *is_exact || *is_integer;
        *is_exact = is_value_exact && own_bounds.is_whole();
        self.replace_one(variable, value, is_value_exact)
    }

    fn replace_one(
        &mut self,
        variable: usize,
        value: Polynomial,
        is_exact: bool,
    ) -> Result<(), ProgramError> {
        let mut values = vec![None; self.values.len()];
        values[variable] = Some(value);
        self.replace(values, is_exact)
    }

    /// Values that come from fractions are not exact, and bring the tolerance into their rows.
    fn replace(
        &mut self,
        values: Vec<Option<Polynomial>>,
        is_exact: bool,
    ) -> Result<(), ProgramError> {
        let gone: Vec<usize> = (0..values.len()).filter(|&place| values[place].is_some()).collect();
        let Program { objective, rows, .. } = &mut self.program;
        for row in rows.iter_mut().filter(|_| !is_exact) {
            row.is_exact &= !gone.iter().any(|&variable| row.sum.has(variable));
        }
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
