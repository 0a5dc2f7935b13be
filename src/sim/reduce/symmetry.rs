//! Symmetries that can be read off a polynomial, without visiting any state.

use rustc_hash::FxHashMap;

use crate::model::{Block, Cost, Monomial, Space, Weighted};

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
    pub fn of_space(space: &Space) -> Self {
        let free = space.placed_blocks().filter(|(_, block)| block.ones().is_none());
        let free = free.flat_map(|(first, block)| first..first + block.size());
        let classes = nontrivial([free.fold(0, |mask, variable| mask | 1 << variable)]);
        let is_kept = |block: Block| block.ones().is_none_or(|ones| 2 * ones == block.size());
        Self {
            flip: space.placed_blocks().all(|(_, block)| is_kept(block)) && space.variables() > 1,
            classes,
        }
    }

    pub fn shared_with(&self, other: &Self) -> Self {
        let overlaps = self.classes.iter().flat_map(|a| other.classes.iter().map(move |b| a & b));
        Self { flip: self.flip && other.flip, classes: nontrivial(overlaps) }
    }

    /// Those of these symmetries that the cost has too, up to the rounding of its weights.
    pub fn kept_by(&self, cost: &Cost) -> Self {
        let is_palindrome = |table: &[f64]| table.iter().eq(table.iter().rev());
        let flip =
            self.flip && is_even(cost.polynomial()) && cost.table().is_none_or(is_palindrome);
        let mut classes = Vec::new();
        for mut unplaced in self.classes.iter().copied().filter(|_| cost.table().is_none()) {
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
        Self { flip, classes: nontrivial(classes) }
    }
}

fn nontrivial(masks: impl IntoIterator<Item = u128>) -> Vec<u128> {
    masks.into_iter().filter(|mask| mask.count_ones() > 1).collect()
}

/// Whether a sum of numbers whose sizes add up to `magnitude` is zero but for their rounding.
fn vanishes(sum: f64, magnitude: f64) -> bool {
    sum.abs() <= f64::EPSILON * magnitude
}

fn survives_swap(terms: &[Weighted], pair: u128) -> bool {
    let swap = |mask: u128| if (mask & pair).count_ones() == 1 { mask ^ pair } else { mask };
    terms.iter().filter(|term| term.monomial.support() & pair != 0).all(|term| {
        let image = Monomial { x: swap(term.monomial.x), z: swap(term.monomial.z) };
        let found = terms.binary_search_by_key(&image, |term| term.monomial);
        vanishes(term.weight - found.map_or(0.0, |index| terms[index].weight), term.magnitude)
    })
}

/// Whether only terms of even degree are left when each `x` is written as `(1 − z) / 2`.
fn is_even(terms: &[Weighted]) -> bool {
    let expansion = |term: &Weighted| 2f64.powi(term.monomial.x.count_ones() as i32);
    if terms.iter().map(expansion).sum::<f64>() > LONGEST_EXPANSION {
        return false;
    }
    let mut odd = FxHashMap::<u128, (f64, f64)>::default();
    for term in terms {
        let Monomial { x, z } = term.monomial;
        let subsets =
            std::iter::successors(Some(x), |&subset| (subset != 0).then(|| (subset - 1) & x));
        for subset in subsets.filter(|subset| (subset | z).count_ones() % 2 == 1) {
            let sign = if subset.count_ones() % 2 == 0 { 1.0 } else { -1.0 };
            let (weight, magnitude) = odd.entry(subset | z).or_default();
            *weight += sign * term.weight / expansion(term);
            *magnitude += term.magnitude / expansion(term);
        }
    }
    odd.values().all(|&(weight, magnitude)| vanishes(weight, magnitude))
}
