//! Product states, in which each variable has its own chance of being 1.

use std::sync::Arc;

use crate::model::{Factor, Space};
use crate::numerics::summation::sum;
use crate::sim::census::Group;

/// A product of small numbers is kept as a double and a count of these factors, so it cannot underflow.
const SMALL: f64 = f64::from_bits((1023 - 256) << 52);

/// The normalized amplitudes of a factor's words. The chances must allow one of them.
pub fn factor_amplitudes(factor: &Factor, chances: &[f64]) -> Vec<f64> {
    let roots: Vec<[f64; 2]> = chances.iter().map(|q| [(1.0 - q).sqrt(), q.sqrt()]).collect();
    let amplitude = |word: u128| {
        let (mut product, mut smalls) = (1.0, 0);
        for (variable, roots) in roots.iter().enumerate().skip(factor.first).take(factor.size) {
            product *= roots[(word >> variable & 1) as usize];
            while product > 0.0 && product < SMALL {
                (product, smalls) = (product / SMALL, smalls + 1);
            }
        }
        (product, if product > 0.0 { smalls } else { i32::MAX })
    };
    let scaled: Vec<(f64, i32)> = factor.words().into_iter().map(amplitude).collect();
    let fewest = scaled.iter().map(|&(_, smalls)| smalls).min().unwrap_or(0);
    let sizes = || scaled.iter().map(|&(size, smalls)| size * SMALL.powi((smalls - fewest).min(8)));
    let norm = sum(sizes().map(|size| size * size)).sqrt();
    sizes().map(|size| size / norm).collect()
}

/// One group for each factor.
pub(super) fn groups(space: &Space, chances: &[f64]) -> Arc<[Group]> {
    let group = |(place, factor): (usize, _)| Group {
        factors: 1u128 << place,
        amplitudes: factor_amplitudes(factor, chances).into_iter().map(Into::into).collect(),
    };
    space.factors().iter().enumerate().map(group).collect()
}
