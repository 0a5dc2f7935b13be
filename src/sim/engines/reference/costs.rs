//! A cost's values, term by term and state by state.

use crate::model::{Basis, Cost, Extra, Observable};
use crate::numerics::summation::sum;
use crate::parallel;

fn value(cost: &Cost, state: Basis) -> f64 {
    let terms =
        cost.polynomial().iter().map(|term| term.weight.value * term.monomial.value(state.index));
    let extras = cost.extras().iter().map(|(weight, extra)| match extra {
        Extra::Values(values) => weight.value * values[state.position],
        Extra::Excess(inner) => weight.value * value(inner, state).max(0.0),
    });
    sum(terms.chain(extras))
}

fn on_each(basis: &[u128], entry: &(dyn Fn(Basis) -> f64 + Sync)) -> Vec<f64> {
    let mut values = vec![0.0; basis.len()];
    parallel::for_each(&mut values, 1024, |position, value| {
        *value = entry(Basis { position, index: basis[position] })
    });
    values
}

pub fn values(basis: &[u128], cost: &Cost) -> Vec<f64> {
    on_each(basis, &|state| value(cost, state))
}

pub fn observed(basis: &[u128], observable: &Observable) -> Vec<f64> {
    match observable {
        Observable::Value(cost) => values(basis, cost),
        Observable::Violation(cost) => on_each(basis, &|state| f64::from(!cost.is_zero_at(state))),
    }
}
