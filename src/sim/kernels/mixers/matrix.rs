//! A small real matrix times a few vectors at once.

use crate::sim::kernels::simd::{Kernel, Simd, Vector};
use crate::sim::kernels::storage::buffer::Buffer;

/// The rows of a panel: two of the widest vectors.
const PANEL: usize = 16;

pub struct RealMatrix {
    simd: Simd,
    size: usize,
    /// Panels of `PANEL` rows, each stored column by column and padded with zeros.
    panels: Buffer<f64>,
}

impl RealMatrix {
    pub fn from_fn(simd: Simd, size: usize, entry: impl Fn(usize, usize) -> f64) -> Self {
        let mut panels = Buffer::zeroed(size.next_multiple_of(PANEL) * size);
        for (row, column) in (0..size).flat_map(|row| (0..size).map(move |column| (row, column))) {
            panels[(row / PANEL * size + column) * PANEL + row % PANEL] = entry(row, column);
        }
        Self { simd, size, panels }
    }

    /// Multiplies `N` interleaved vectors.
    pub fn multiply<const N: usize>(&self, input: &[[f64; N]], output: &mut [[f64; N]]) {
        self.simd.run(Multiply { matrix: self, input, output });
    }
}

struct Multiply<'a, const N: usize> {
    matrix: &'a RealMatrix,
    input: &'a [[f64; N]],
    output: &'a mut [[f64; N]],
}

impl<const N: usize> Kernel<f64> for Multiply<'_, N> {
    type Output = ();
    #[inline(always)]
    fn run<V: Vector<f64>>(self) {
        let panels = self.matrix.panels.chunks_exact(PANEL * self.matrix.size);
        for (panel, output) in panels.zip(self.output.chunks_mut(PANEL)) {
            let mut results = [[0.0; PANEL]; N];
            for first in (0..PANEL).step_by(2 * V::LANES) {
                let mut sums = [[V::zeroed(); 2]; N];
                for (column, input) in panel.chunks_exact(PANEL).zip(self.input) {
                    let entries = [V::load(&column[first..]), V::load(&column[first + V::LANES..])];
                    for n in 0..N {
                        sums[n][0] = entries[0].times_plus(V::splat(input[n]), sums[n][0]);
                        sums[n][1] = entries[1].times_plus(V::splat(input[n]), sums[n][1]);
                    }
                }
                for (result, [low, high]) in results.iter_mut().zip(sums) {
                    low.store(&mut result[first..]);
                    high.store(&mut result[first + V::LANES..]);
                }
            }
            for (row, output) in output.iter_mut().enumerate() {
                for (entry, result) in output.iter_mut().zip(&results) {
                    *entry = result[row];
                }
            }
        }
    }
}
