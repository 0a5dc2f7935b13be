//! A sparse real matrix times a complex vector.

use num_complex::Complex64;

use crate::sim::kernels::simd::{Kernel, Simd, Vector};

/// The rows that are summed side by side, so that no addition waits for the last.
const BAND: usize = 4;

/// One entry from each row of a band. Shorter rows are padded with zeros.
#[derive(Clone, Copy, Default)]
struct Entries {
    /// Twice the column: the place of its real part. Invariant: the column is below the matrix's size.
    places: [u32; BAND],
    values: [f64; BAND],
}

pub struct SparseMatrix {
    simd: Simd,
    size: usize,
    bands: Vec<Vec<Entries>>,
}

impl SparseMatrix {
    /// A square matrix, from the columns and the values in each row.
    pub fn new(simd: Simd, rows: &[Vec<(u32, f64)>]) -> Self {
        let band = |own: &[Vec<(u32, f64)>]| {
            let mut band = vec![Entries::default(); own.iter().map(Vec::len).max().unwrap_or(0)];
            for (lane, row) in own.iter().enumerate() {
                for (entries, &(column, value)) in band.iter_mut().zip(row) {
                    assert!((column as usize) < rows.len().min(1 << 31));
                    (entries.places[lane], entries.values[lane]) = (2 * column, value);
                }
            }
            band
        };
        Self { simd, size: rows.len(), bands: rows.chunks(BAND).map(band).collect() }
    }

    /// Adds `factor` times the product's entries from `first` on, which is a multiple of four.
    pub fn add_product(
        &self,
        first: usize,
        sums: &mut [Complex64],
        factor: f64,
        vector: &[Complex64],
    ) {
        assert!(vector.len() == self.size && first.is_multiple_of(BAND));
        self.simd.run(AddProduct { bands: &self.bands[first / BAND..], sums, factor, vector });
    }
}

struct AddProduct<'a> {
    bands: &'a [Vec<Entries>],
    sums: &'a mut [Complex64],
    factor: f64,
    vector: &'a [Complex64],
}

impl Kernel<f64> for AddProduct<'_> {
    type Output = ();
    #[inline(always)]
    fn run<V: Vector<f64>>(self) {
        let parts = self.vector.as_ptr().cast::<f64>();
        for (band, sums) in self.bands.iter().zip(self.sums.chunks_mut(BAND)) {
            let mut totals = [Complex64::ZERO; BAND];
            for Entries { places, values } in band {
                for lane in 0..BAND {
                    // SAFETY: the vector has the matrix's size, so by the invariant a number starts here.
                    let entry =
                        unsafe { parts.add(places[lane] as usize).cast::<Complex64>().read() };
                    totals[lane] += entry * values[lane];
                }
            }
            sums.iter_mut().zip(totals).for_each(|(sum, total)| *sum += self.factor * total);
        }
    }
}
