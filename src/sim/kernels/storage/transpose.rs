//! Turns rows into lanes, so that factors whose digits change within a vector can be swept whole.

use crate::sim::kernels::simd::{Kernel, MAX_LANES, Real, Vector};

/// Copies up to `LANES` rows to `columns` if `GATHER`, and back if not. Pack `c` of `columns` holds
/// amplitude `c` of every row, and zero for rows that are missing.
pub struct Transpose<'s, 'a, T, const GATHER: bool> {
    pub rows: &'s mut [&'a mut [T]],
    pub columns: &'s mut [T],
}

impl<T: Real, const GATHER: bool> Kernel<T> for Transpose<'_, '_, T, GATHER> {
    type Output = ();
    #[inline(always)]
    fn run<V: Vector<T>>(self) {
        let (lanes, count) = (V::LANES, self.rows.len());
        let mut rows = [std::ptr::null_mut::<V>(); MAX_LANES];
        for (pointer, row) in rows.iter_mut().zip(self.rows) {
            assert!(row.len() * lanes >= self.columns.len());
            *pointer = row.as_mut_ptr().cast();
        }
        for (pack, columns) in self.columns.chunks_exact_mut(2 * lanes * lanes).enumerate() {
            for part in 0..2 {
                let mut square = [V::zeroed(); MAX_LANES];
                for index in 0..lanes {
                    if !GATHER {
                        square[index] = V::load(&columns[(2 * index + part) * lanes..]);
                    } else if index < count {
                        // SAFETY: the row is borrowed, and has a pack for each square of `columns`.
                        square[index] =
                            unsafe { rows[index].add(2 * pack + part).read_unaligned() };
                    }
                }
                exchange::<T, V, 1>(&mut square);
                exchange::<T, V, 2>(&mut square);
                exchange::<T, V, 4>(&mut square);
                exchange::<T, V, 8>(&mut square);
                for index in 0..lanes {
                    if GATHER {
                        square[index].store(&mut columns[(2 * index + part) * lanes..]);
                    } else if index < count {
                        // SAFETY: likewise, and the borrow is exclusive.
                        unsafe { rows[index].add(2 * pack + part).write_unaligned(square[index]) };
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
        // Left to itself, the compiler merges the rounds into twice as many shuffles.
        square[index] = V::interleave::<MASK, false>(low, high).pinned();
        square[index + MASK] = V::interleave::<MASK, true>(low, high).pinned();
    }
}
