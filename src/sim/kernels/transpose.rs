//! Turns rows into lanes, so that factors whose digits change within a vector can be swept whole.

use super::vector::{Kernel, MAX_LANES, Real, Vector};

/// Copies up to `LANES` rows to `columns` if `GATHER`, and back if not. Block `c` of `columns` holds
/// amplitude `c` of every row, and zero for rows that are missing.
pub struct Transpose<'s, 'a, T, const GATHER: bool> {
    pub rows: &'s mut [&'a mut [T]],
    pub columns: &'s mut [T],
}

impl<T: Real, const GATHER: bool> Kernel<T> for Transpose<'_, '_, T, GATHER> {
    type Output = ();
    #[inline(always)]
    fn run<V: Vector<T>>(self) {
        let lanes = V::LANES;
        for (block, columns) in self.columns.chunks_exact_mut(2 * lanes * lanes).enumerate() {
            for part in [0, lanes] {
                let place = 2 * lanes * block + part;
                let mut square = [V::zeroed(); MAX_LANES];
                for (index, vector) in square.iter_mut().enumerate().take(lanes) {
                    if !GATHER {
                        *vector = V::load(&columns[2 * lanes * index + part..]);
                    } else if let Some(row) = self.rows.get(index) {
                        *vector = V::load(&row[place..]);
                    }
                }
                exchange::<T, V, 1>(&mut square);
                exchange::<T, V, 2>(&mut square);
                exchange::<T, V, 4>(&mut square);
                exchange::<T, V, 8>(&mut square);
                for (index, vector) in square.iter().enumerate().take(lanes) {
                    if GATHER {
                        vector.store(&mut columns[2 * lanes * index + part..]);
                    } else if let Some(row) = self.rows.get_mut(index) {
                        vector.store(&mut row[place..]);
                    }
                }
            }
        }
    }
}

/// Exchanges bit `MASK` of the lane index with the same bit of the vector index.
#[inline(always)]
fn exchange<T, V: Vector<T>, const MASK: usize>(square: &mut [V; MAX_LANES]) {
    for pair in 0..if MASK < V::LANES { V::LANES / 2 } else { 0 } {
        let index = pair / MASK * 2 * MASK + pair % MASK;
        let (low, high) = (square[index], square[index + MASK]);
        square[index] = V::interleave::<MASK, false>(low, high);
        square[index + MASK] = V::interleave::<MASK, true>(low, high);
    }
}
