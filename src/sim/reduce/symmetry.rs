//! Symmetries that can be read off a polynomial, without visiting any state.

use rustc_hash::FxHashMap;

use crate::model::{Constraint, Cost, Extra, Factor, Monomial, Space, Weighted};
use crate::numerics::Dyadic;

/// The most monomials in `z` that a cost is expanded into to look for the flip.
const LONGEST_EXPANSION: f64 = 4e6;

/// Symmetries of the fixed mixers that some costs or states share.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Symmetry {
    /// Whether flipping every variable changes nothing. Only for two or more variables, each free or
    /// in a half-filled block.
    pub flip: bool,
    /// Sets of two or more free variables, within which any permutation changes nothing.
    pub classes: Vec<u128>,
}

impl Symmetry {
    /// Those of the product state in which each variable has its chance of being 1.
    pub fn of_product(space: &Space, chances: &[f64]) -> Self {
        let free = || space.factors().iter().filter(|factor| factor.constraint == Constraint::Free);
        let like = |one: &Factor| {
            let equals = free().filter(|other| chances[other.first] == chances[one.first]);
            Some(equals.fold(0, |mask, other| mask | other.mask()))
                .filter(|mask| mask.trailing_zeros() as usize == one.first)
        };
        let is_kept = |factor: &Factor| match factor.constraint {
            Constraint::Free => true,
            Constraint::Ones(ones) => 2 * ones == factor.size,
            Constraint::Words(_) => false,
        };
        let is_even = chances.len() > 1 && chances.iter().all(|&chance| chance == 0.5);
        Self {
            flip: is_even && space.factors().iter().all(is_kept),
            classes: nontrivial(free().filter_map(like)),
        }
    }

    pub fn shared_with(&self, other: &Self) -> Self {
        let overlaps = self.classes.iter().flat_map(|a| other.classes.iter().map(move |b| a & b));
        Self { flip: self.flip && other.flip, classes: nontrivial(overlaps) }
    }

    /// Those of these symmetries that the cost has too, up to the rounding of its weights.
    pub fn kept_by(&self, cost: &Cost) -> Self {
        let flip = self.flip && is_even(cost.polynomial());
        let mut classes = Vec::new();
        for mut unplaced in self.classes.iter().copied() {
            // Transpositions that keep a cost form an equivalence, so one member tests for its class.
            while unplaced != 0 {
                let first = 1 << unplaced.trailing_zeros();
                let others =
                    (0..128).map(|bit| 1 << bit).filter(|bit| unplaced & !first & bit != 0);
                let class = others.filter(|bit| survives_swap(cost.polynomial(), first | bit));
                let class = class.fold(first, |mask, bit| mask | bit);
                classes.push(class);
                unplaced &= !class;
            }
        }
        let own = Self { flip, classes: nontrivial(classes) };
        cost.extras().iter().fold(own, |kept, (_, extra)| match extra {
            Extra::Values(values) => Self {
                flip: kept.flip && values.iter().eq(values.iter().rev()),
                classes: Vec::new(),
            },
            Extra::Excess(inner) => kept.kept_by(inner),
        })
    }
}

fn nontrivial(masks: impl IntoIterator<Item = u128>) -> Vec<u128> {
    masks.into_iter().filter(|mask| mask.count_ones() > 1).collect()
}

fn survives_swap(terms: &[Weighted], pair: u128) -> bool {
    let swap = |mask: u128| if (mask & pair).count_ones() == 1 { mask ^ pair } else { mask };
    terms.iter().filter(|term| term.monomial.support() & pair != 0).all(|term| {
        let image = Monomial { x: swap(term.monomial.x), z: swap(term.monomial.z) };
        let found = terms.binary_search_by_key(&image, |term| term.monomial);
        match found.map(|index| terms[index].weight) {
            Ok(other) if other.exact() == term.weight.exact() => true,
            Ok(other) => {
                (other.value - term.weight.value).abs() < term.weight.play().max(other.play())
            }
            Err(_) => term.weight.value == 0.0,
        }
    })
}

/// Whether only terms of even degree are left when each `x` is written as `(1 − z) / 2`.
fn is_even(terms: &[Weighted]) -> bool {
    let expansion = |term: &Weighted| 2f64.powi(term.monomial.x.count_ones() as i32);
    if terms.iter().map(expansion).sum::<f64>() > LONGEST_EXPANSION {
        return false;
    }
    let mut odd = FxHashMap::<u128, (Dyadic, f64)>::default();
    for term in terms {
        let Monomial { x, z } = term.monomial;
        let share = &term.weight.exact() * &expansion(term).recip().into();
        let shares = [share.clone(), -&share];
        let subsets =
            std::iter::successors(Some(x), |&subset| (subset != 0).then(|| (subset - 1) & x));
        for subset in subsets.filter(|subset| (subset | z).count_ones() % 2 == 1) {
            let (weight, play) = odd.entry(subset | z).or_default();
            *weight += &shares[subset.count_ones() as usize % 2];
            *play += term.weight.play() / expansion(term);
        }
    }
    odd.values().all(|(weight, play)| weight.is_zero() || weight.to_f64().abs() < *play)
}
