//! Product states, in which each variable has its own chance of being 1.

use std::sync::Arc;

use super::Reader;
use crate::memory::{self, Shortage};
use crate::model::{Factor, Space};
use crate::numerics::summation::sum;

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

/// Reads the product from two tables, one for the lower factors and one for the higher.
pub(super) fn reader(space: &Space, chances: &[f64]) -> Result<Reader, Shortage> {
    let words: f64 = space.factors().iter().map(|factor| factor.dimension() as f64).sum();
    memory::check(48.0 * words, || "the initial state".into())?;
    let mut tables = [vec![1.0], vec![1.0]];
    for factor in space.factors() {
        let is_high = (tables[0].len() as u128).pow(2) >= space.dimension();
        let (table, own) = (&mut tables[usize::from(is_high)], factor_amplitudes(factor, chances));
        *table = own.iter().flat_map(|a| table.iter().map(move |b| a * b)).collect();
    }
    let [low, high] = tables;
    Ok(Arc::new(move |start, values| {
        let mut rows = high[(start / low.len()).min(high.len())..].iter();
        let (mut first, mut values) = (start % low.len(), values);
        while let Some(above) = rows.next().filter(|_| !values.is_empty()) {
            let (row, later) = values.split_at_mut(values.len().min(low.len() - first));
            row.iter_mut()
                .zip(&low[first..])
                .for_each(|(value, below)| *value = (above * below).into());
            (first, values) = (0, later);
        }
    }))
}
