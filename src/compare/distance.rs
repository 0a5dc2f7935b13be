//! The distance from another program's array to our state, in each order that it may be stored in.

use num_complex::Complex64;

use super::{CompareError, Convention, Output, Quantity};
use crate::model::{Space, low_bits};
use crate::numerics::summation::sum;
use crate::parallel;
use crate::sim;

/// Where each state of the space lies in their array.
pub struct StorageOrder {
    places: Vec<usize>,
    /// The weight of the entries that are no state of the space.
    outside: f64,
}

/// What an entry adds to the total probability.
fn weight(theirs: &Output, value: &Complex64) -> f64 {
    if theirs.quantity == Quantity::State { value.norm_sqr() } else { value.re.abs() }
}

/// The norm of a state, or the sum of probabilities.
pub fn norm(theirs: &Output) -> f64 {
    let total = sum(theirs.values.iter().map(|value| weight(theirs, value)));
    if theirs.quantity == Quantity::State { total.sqrt() } else { total }
}

impl StorageOrder {
    pub fn new(space: &Space, theirs: &Output, set: &[Convention]) -> Result<Self, CompareError> {
        let (found, states, variables) =
            (theirs.values.len(), space.dimension(), space.variables());
        let is_full = found as u128 == low_bits(variables).saturating_add(1);
        if !is_full && found as u128 != states {
            return Err(CompareError::Length { found, states, variables });
        }
        sim::check_memory(32.0 * states as f64 + found as f64, || "the comparison".into())?;
        let reindexed = Convention::reindexing(set, variables);
        let their_index =
            |position| reindexed(space.basis_index(position).expect("the position is in range"));
        let count = states as usize;
        let places: Vec<usize> = if is_full {
            parallel::map(count, |position| their_index(position) as usize)
        } else if set.is_empty() {
            (0..count).collect()
        } else {
            // They list the same states, but sorted by their own index.
            let indices: Vec<u128> = parallel::map(count, their_index);
            let (mut order, mut places) = (Vec::from_iter(0..found), vec![0; found]);
            order.sort_unstable_by_key(|&position| indices[position]);
            order.into_iter().enumerate().for_each(|(place, position)| places[position] = place);
            places
        };
        let mut is_outside = vec![true; found];
        places.iter().for_each(|&place| is_outside[place] = false);
        let strays = theirs.values.iter().zip(is_outside).filter(|(_, is_outside)| *is_outside);
        Ok(Self { places, outside: sum(strays.map(|(value, _)| weight(theirs, value))) })
    }

    /// The distance from `scale` times their array to our amplitudes.
    ///
    /// The phases are aligned and the states subtracted, as `√(2 − 2|⟨u|v⟩|)` would lose half the digits.
    pub fn distance(&self, theirs: &Output, scale: f64, ours: &[Complex64]) -> f64 {
        let pairs = || self.places.iter().map(|&place| scale * theirs.values[place]).zip(ours);
        if theirs.quantity != Quantity::State {
            let inside = sum(pairs().map(|(p, amplitude)| (p.re - amplitude.norm_sqr()).abs()));
            return (inside + scale * self.outside) / 2.0;
        }
        let products = || pairs().map(|(their, our)| our.conj() * their);
        let turn =
            Complex64::cis(sum(products().map(|z| z.im)).atan2(sum(products().map(|z| z.re))));
        let inside = sum(pairs().map(|(their, our)| (their - turn * our).norm_sqr()));
        (inside + scale * scale * self.outside).sqrt()
    }
}
