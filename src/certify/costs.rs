//! Exact values of costs, straight from their definitions, and the sets that they select.

use std::sync::Arc;

use super::CertifyError;
use super::cells::Cells;
use crate::model::{Basis, Cost, Definition, Extra, Loss, Observable, Target, Term};
use crate::numerics::Dyadic;
use crate::parallel;

/// A function of the state, by its distinct values in ascending order.
pub struct Levels {
    pub values: Vec<Dyadic>,
    pub of_state: Vec<u32>,
}

impl Levels {
    pub fn new(all: &[Dyadic]) -> Self {
        let cells = Cells::by(all.iter());
        let mut order: Vec<usize> = (0..cells.count()).collect();
        order.sort_by_key(|&cell| &all[cells.members[cell]]);
        let mut ranks = vec![0; order.len()];
        order.iter().zip(0..).for_each(|(&cell, rank)| ranks[cell] = rank);
        Self {
            values: order.iter().map(|&cell| all[cells.members[cell]].clone()).collect(),
            of_state: cells.of_state.iter().map(|&cell| ranks[cell as usize]).collect(),
        }
    }

    pub fn indicator(is_set: impl Iterator<Item = bool>) -> Self {
        Self { values: vec![Dyadic::ZERO, 1.0.into()], of_state: is_set.map(u32::from).collect() }
    }

    fn at(&self, position: usize) -> &Dyadic {
        &self.values[self.of_state[position] as usize]
    }
}

/// The costs of a protocol, each evaluated once.
pub struct Costs<'a> {
    basis: &'a [u128],
    known: Vec<(Cost, Arc<Levels>)>,
}

/// The terms of these costs and of all their parts, with each cost counted once.
pub fn count_terms<'a>(costs: impl Iterator<Item = &'a Cost>) -> usize {
    let (mut seen, mut waiting, mut terms) = (Vec::<&Cost>::new(), Vec::from_iter(costs), 0);
    while let Some(cost) = waiting.pop() {
        if !seen.iter().any(|known| known.is(cost)) {
            seen.push(cost);
            // A sum of exact numbers takes about as long as a hundred terms.
            terms += 100
                + match cost.definition() {
                    Definition::Sum { terms, parts } => {
                        waiting.extend(parts.iter().map(|(_, part)| part));
                        terms.len() + 100 * parts.len()
                    }
                    Definition::Extra(Extra::Excess(inner)) => {
                        waiting.push(inner);
                        0
                    }
                    Definition::Extra(Extra::Values(_)) => 0,
                };
        }
    }
    terms
}

/// A sum of terms on each state. Weights whose last bits lie within 32 places share an `i128`, in
/// which each takes at most 85 bits.
fn sum_of_terms(terms: &[Term], basis: &[u128]) -> Vec<Dyadic> {
    let mut bands = std::collections::BTreeMap::<isize, Vec<(u128, u128, i128)>>::new();
    for term in terms {
        let weight = Dyadic::from(term.weight());
        if let Some(lowest) = weight.lowest_bit() {
            let band = lowest.div_euclid(32) * 32;
            let units = i128::try_from(weight.in_units(band)).expect("53 + 32 bits fit");
            bands.entry(band).or_default().push((term.monomial.x, term.monomial.z, units));
        }
    }
    let value = |&index: &u128| {
        let mut total = Dyadic::ZERO;
        for (&band, terms) in &bands {
            let active = terms.iter().filter(|(x, ..)| index & x == *x);
            let signed = active.map(
                |&(_, z, units)| if (index & z).count_ones() % 2 == 0 { units } else { -units },
            );
            total += &Dyadic::new(signed.sum::<i128>(), band);
        }
        total
    };
    parallel::map(basis.len(), |state| value(&basis[state]))
}

impl<'a> Costs<'a> {
    pub fn new(basis: &'a [u128]) -> Self {
        Self { basis, known: Vec::new() }
    }

    pub fn levels(&mut self, cost: &Cost) -> Arc<Levels> {
        if let Some((_, levels)) = self.known.iter().find(|(known, _)| known.is(cost)) {
            return levels.clone();
        }
        let values = match cost.definition() {
            Definition::Sum { terms, parts } => {
                let mut values = sum_of_terms(terms, self.basis);
                for (factor, part) in parts {
                    let (factor, part) = (Dyadic::from(*factor), self.levels(part));
                    (0..)
                        .zip(&mut values)
                        .for_each(|(state, value)| *value += &(&factor * part.at(state)));
                }
                values
            }
            Definition::Extra(Extra::Values(values)) => values.iter().map(|&x| x.into()).collect(),
            Definition::Extra(Extra::Excess(inner)) => {
                let inner = self.levels(inner);
                (0..self.basis.len())
                    .map(|state| inner.at(state).clone().max(Dyadic::ZERO))
                    .collect()
            }
        };
        let levels = Arc::new(Levels::new(&values));
        self.known.push((cost.clone(), levels.clone()));
        levels
    }

    fn state(&self, position: usize) -> Basis {
        Basis { position, index: self.basis[position] }
    }

    /// Where a cost is zero. How much rounding its numbers carry is part of the protocol's meaning,
    /// so that alone is asked of the model.
    fn zeros(&mut self, cost: &Cost) -> Vec<bool> {
        let (levels, is_exact) = (self.levels(cost), cost.is_exact());
        let is_zero = |position: usize| {
            let value = levels.at(position);
            value.is_zero()
                || !is_exact && {
                    let doubt = Dyadic::from(cost.doubt_at(self.state(position)));
                    -&doubt <= *value && *value <= doubt
                }
        };
        parallel::map(self.basis.len(), is_zero)
    }

    pub fn observable(&mut self, loss: &Loss) -> Arc<Levels> {
        match loss.observable() {
            Observable::Value(cost) => self.levels(&cost),
            Observable::Violation(cost) => {
                Arc::new(Levels::indicator(self.zeros(&cost).into_iter().map(|zero| !zero)))
            }
        }
    }

    /// 1 on the target's states.
    pub fn target(&mut self, target: &Target) -> Result<Levels, CertifyError> {
        let zeros: Vec<Vec<bool>> =
            target.constraints().iter().map(|cost| self.zeros(cost)).collect();
        let is_feasible = |state: &usize| zeros.iter().all(|zeros| zeros[*state]);
        let (cost, best) = (target.objective(), target.best());
        let levels = self.levels(cost);
        let mut feasible: Vec<usize> = (0..self.basis.len()).filter(is_feasible).collect();
        feasible.sort_by_key(|&state| levels.of_state[state]);
        let too_few = CertifyError::TooFewTargets { best, feasible: feasible.len() };
        let (last, is_exact) = (*feasible.get(best - 1).ok_or(too_few)?, cost.is_exact());
        let is_member = |state: usize| {
            let doubt = || cost.doubt_between(self.state(state), self.state(last)).into();
            is_feasible(&state)
                && (levels.of_state[state] <= levels.of_state[last]
                    || !is_exact && levels.at(state) - levels.at(last) <= doubt())
        };
        Ok(Levels::indicator((0..self.basis.len()).map(is_member)))
    }
}
