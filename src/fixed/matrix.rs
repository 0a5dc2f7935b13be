//! Products of square matrices in [fixed point](super), at nearly the speed of doubles.
//!
//! Each entry is cut into digits so short that a double holds a whole row's sum of their products exactly.
//! Any order of summation then gives the same result, so a library's product of doubles serves.

use dashu_base::{BitTest, UnsignedAbs};
use dashu_int::IBig;
use nalgebra::DMatrix;

use super::Fixed;
use crate::parallel;

/// Two digits of 21 bits, summed over the real and the imaginary parts of 2¹⁰ entries, take 53 bits.
pub const LARGEST_MATRIX: usize = 1 << 10;
const DIGIT: usize = 21;

/// Its entries, column by column.
#[derive(Clone)]
pub struct FixedMatrix(pub Vec<Vec<Fixed>>);

/// Roughly the seconds of one core for a product.
pub fn product_seconds(size: f64, bits: usize) -> f64 {
    let digits = (bits / DIGIT + 2) as f64;
    size * size * digits * (2e-10 * size * digits + 3e-7)
}

impl FixedMatrix {
    /// The digits from the lowest up, each with its entry's sign: real parts above imaginary ones.
    fn digits(&self) -> Vec<DMatrix<f64>> {
        let size = self.0.len();
        let longest = self
            .0
            .iter()
            .flatten()
            .map(|z| z.re.bit_len().max(z.im.bit_len()) + 1)
            .max()
            .unwrap_or(0);
        let mut digits = vec![DMatrix::zeros(2 * size, size); longest.div_ceil(DIGIT)];
        for (column, entries) in self.0.iter().enumerate() {
            let parts = entries.iter().map(|z| &z.re).chain(entries.iter().map(|z| &z.im));
            for (row, part) in parts.enumerate() {
                let (mut rest, sign) =
                    (part.unsigned_abs(), if *part < IBig::ZERO { -1.0 } else { 1.0 });
                for digit in &mut digits {
                    digit[(row, column)] = sign * f64::from(&rest & ((1u32 << DIGIT) - 1));
                    rest >>= DIGIT;
                }
            }
        }
        digits
    }

    /// Its square, with each real and imaginary part within two units.
    pub fn squared(&self, bits: usize) -> Self {
        let (size, right) = (self.0.len(), self.digits());
        assert!(size <= LARGEST_MATRIX, "the sums would not be exact");
        let as_real = |digit: &DMatrix<f64>| {
            DMatrix::from_fn(2 * size, 2 * size, |row, column| match column.checked_sub(size) {
                None => digit[(row, column)],
                Some(column) if row < size => -digit[(row + size, column)],
                Some(column) => digit[(row - size, column)],
            })
        };
        let left = Vec::from_iter(right.iter().map(as_real));
        // The products of lower places add up to less than a unit: each is below 2⁵³, and they are fewer than 2¹⁰.
        let lowest = bits.saturating_sub(63) / DIGIT;
        let places = parallel::map((2 * right.len()).saturating_sub(lowest + 1), |place| {
            let mut sums = vec![0i64; 2 * size * size];
            for (own, left) in left.iter().enumerate() {
                let Some(right) =
                    (place + lowest).checked_sub(own).and_then(|other| right.get(other))
                else {
                    continue;
                };
                sums.iter_mut()
                    .zip((left * right).iter())
                    .for_each(|(sum, &term)| *sum += term as i64);
            }
            sums
        });
        let part = |at: usize| {
            places.iter().rev().fold(IBig::ZERO, |high, sums| (high << DIGIT) + sums[at])
                >> (bits - lowest * DIGIT)
        };
        Self(parallel::map(size, |column| {
            (2 * size * column..)
                .take(size)
                .map(|at| Fixed { re: part(at), im: part(at + size) })
                .collect()
        }))
    }

    /// Its product with a vector, with each part within one unit.
    pub fn apply(&self, vector: &[Fixed], bits: usize) -> Vec<Fixed> {
        parallel::map(vector.len(), |row| {
            let mut sum = Fixed::default();
            self.0.iter().zip(vector).for_each(|(column, z)| sum += &column[row].times(z, 0));
            sum.map(|part| part >> bits)
        })
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;

    #[test]
    fn a_square_is_within_two_units_of_the_products_of_whole_numbers() {
        let mut random = rand_pcg::Pcg64::seed_from_u64(0);
        for (size, bits, length) in
            [(1, 60, 1), (3, 126, 126), (17, 192, 203), (40, 400, 400), (5, 192, 9)]
        {
            let mut part = || {
                (0..4).fold(IBig::from(random.random::<i8>()), |high, _| {
                    (high << 128) + random.random::<u128>()
                }) >> (519 - length)
            };
            let entries =
                (0..size).map(|_| (0..size).map(|_| Fixed { re: part(), im: part() }).collect());
            let matrix = FixedMatrix(entries.collect());
            for (found, column) in matrix.squared(bits).0.iter().zip(&matrix.0) {
                // Both round down, so they differ by no more than what the fast one leaves out.
                let differences =
                    found.iter().zip(matrix.apply(column, bits)).map(|(a, b)| a.minus(&b).square());
                assert!(differences.max().unwrap() <= 2u8.into(), "{size} {bits}");
            }
        }
    }
}
