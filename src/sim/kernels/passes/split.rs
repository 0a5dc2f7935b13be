//! The two passes over a state that is stored by a [`SplitLayout`], and its way in and out.

use std::mem::take;
use std::sync::Arc;

use num_complex::Complex64;

use super::mixing::{DiagonalStep, Junction, MixerProgress, Vectors, sum_over_tiles};
use super::packing::{Source, get, put};
use super::segment::{Scratch, Segment};
use crate::parallel;
use crate::sim::kernels::layouts::split::{SplitLayout, Tile};
use crate::sim::kernels::mixers::blocks::Recouple;
use crate::sim::kernels::simd::{MAX_LANES, Real};
use crate::sim::kernels::storage::buffer::Buffer;
use crate::sim::kernels::storage::strip::Strip;
use crate::sim::kernels::storage::table::Table;
use crate::sim::kernels::storage::transpose::Transpose;

/// The amplitudes of a segment.
const SEGMENT: usize = 512;

pub struct SplitBlock<T> {
    pub layout: Arc<SplitLayout>,
    /// The input, tile after tile, unless it is uniform.
    input: Option<Buffer<T>>,
}

/// Cuts consecutive pieces off a slice, or empty ones off an empty slice.
fn cutter<'a, T>(mut rest: &'a mut [T]) -> impl FnMut(usize) -> &'a mut [T] {
    move |length| rest.split_off_mut(..length).unwrap_or_default()
}

fn slices<'a, T: Real>(
    psi: &'a mut Buffer<T>,
    lambda: &'a mut Option<&mut Buffer<T>>,
) -> [&'a mut [T]; 2] {
    [psi, lambda.as_mut().map_or(&mut [], |lambda| lambda)]
}

impl<T: Real> SplitBlock<T> {
    pub fn new(layout: SplitLayout, read: Option<Source>) -> Self {
        let input = read.map(|read| {
            let mut input = Buffer::zeroed(layout.storage());
            let mut cut = cutter(&mut input);
            let piece = |&tile: &Tile| {
                (tile, cut(layout.sectors[tile.sector].squares.len() * layout.square()))
            };
            let mut pieces: Vec<_> = layout.tiles.iter().map(piece).collect();
            parallel::for_each(&mut pieces, 1, |_, (tile, columns)| {
                fill(&layout, *tile, columns, read)
            });
            drop(cut);
            input
        });
        Self { layout: Arc::new(layout), input }
    }

    /// As [`super::rows::advance`]. Between two mixers, the rows are stored rotated.
    pub fn advance<F: Fn(Segment<T>, &mut Scratch<T>, &mut [f64]) + Sync>(
        &self,
        vectors: &mut Vectors<T>,
        Junction { mut ending, beginning, sums, is_final, .. }: Junction,
        diagonal: impl FnOnce(Complex64) -> F,
    ) -> Vec<f64> {
        if let Some(mixing) = &mut ending {
            self.mix_across_rows(vectors, mixing);
        }
        // These sweeps are unitary, so the state lacks no factor.
        let (diagonal, layout) = (diagonal(Complex64::ONE), &*self.layout);
        let mut squares = slices(vectors.psi, &mut vectors.lambda)
            .map(|vector| vector.chunks_mut(layout.square()).collect::<Vec<_>>());
        let claim = |&tile: &Tile| {
            let own = squares.each_mut().map(|squares| {
                let places = layout.sectors[tile.sector].squares.iter();
                places.filter_map(|first| squares.get_mut(first + tile.rank).map(take)).collect()
            });
            (tile, own)
        };
        let tiles: Vec<_> = layout.tiles.iter().map(claim).collect();
        let stored = ending.map_or(0, |mixing| 1 + usize::from(mixing.has_adjoint));
        sum_over_tiles(tiles, layout.threaded, sums, vectors.scratch, &|tile, scratch, totals| {
            self.through_tile(
                tile,
                (stored, beginning.is_some(), is_final),
                &diagonal,
                scratch,
                totals,
            );
        })
    }

    fn mix_across_rows(&self, vectors: &mut Vectors<T>, mixing: &mut MixerProgress) {
        let layout = &*self.layout;
        let steps: Vec<_> = layout.sweeps.iter().map(|sweep| sweep.at::<T>(mixing.beta)).collect();
        let mut cutters = slices(vectors.psi, &mut vectors.lambda).map(cutter);
        let strip = |&(spin, squares): &(usize, usize)| {
            (spin, cutters.each_mut().map(|cut| cut(squares * layout.square())))
        };
        let (strips, has_adjoint) = (layout.strips.iter().map(strip).collect(), mixing.has_adjoint);
        let work = |(spin, [psi, lambda]): (usize, [&mut [T]; 2]), _: &mut _, total: &mut [f64]| {
            total[0] =
                steps[spin].apply(&mut Strip::of_packs(layout.simd, psi, lambda), has_adjoint);
        };
        mixing.overlap += sum_over_tiles(strips, layout.threaded, 1, vectors.scratch, &work)[0];
    }

    /// Fetches the first `stored` vectors and undoes their rotations, takes the diagonal step, and
    /// stores all again unless that step was the final one.
    fn through_tile(
        &self,
        (tile, mut squares): (Tile, [Vec<&mut [T]>; 2]),
        (stored, rotates, is_final): (usize, bool, bool),
        diagonal: DiagonalStep<T>,
        scratch: &mut Scratch<T>,
        totals: &mut [f64],
    ) {
        let layout = &*self.layout;
        let (simd, spectrum) = (layout.simd, &layout.sectors[tile.sector].spectrum);
        let length = squares[0].len() * layout.square();
        let both = length + squares[1].len() * layout.square();
        let mut buffer = scratch.take_columns(both);
        for (columns, squares) in buffer.chunks_mut(length).zip(&mut squares).take(stored) {
            transpose::<T, true>(layout, squares, columns);
            simd.run(Recouple { simd, columns, spectrum, inverse: true });
        }
        let (psi, lambda) = buffer[..both].split_at_mut(length);
        match (stored, &self.input) {
            (0, Some(input)) => psi.copy_from_slice(&input[2 * tile.offset..][..length]),
            (0, None) => {
                let amplitude = (layout.dimension as f64).sqrt().recip().into();
                psi.fill(T::zeroed());
                fill(layout, tile, psi, &|_, values| values.fill(amplitude));
            }
            _ => {}
        }
        let mut lambdas = lambda.chunks_mut(2 * SEGMENT);
        let starts = (layout.dimension + Table::SPARE + tile.offset..).step_by(SEGMENT);
        for (psi, start) in psi.chunks_mut(2 * SEGMENT).zip(starts) {
            diagonal(
                Segment { simd, psi, lambda: lambdas.next().unwrap_or_default(), start },
                scratch,
                totals,
            );
        }
        for (columns, squares) in
            buffer[..both].chunks_mut(length).zip(&mut squares).filter(|_| !is_final)
        {
            if rotates {
                simd.run(Recouple { simd, columns, spectrum, inverse: false });
            }
            transpose::<T, false>(layout, squares, columns);
        }
        scratch.return_columns(buffer);
    }
}

/// Sets the amplitudes of a tile's columns, but not their padding.
fn fill<T: Real>(layout: &SplitLayout, tile: Tile, columns: &mut [T], read: Source) {
    let places = &layout.sectors[tile.sector].columns;
    let mut values = vec![Complex64::ZERO; places.len()];
    for (lane, &start) in layout.starts(tile).iter().enumerate() {
        read(start, &mut values);
        for (&column, &value) in places.iter().zip(&values) {
            put(columns, layout.lanes, column as usize * layout.lanes + lane, value);
        }
    }
}

fn transpose<T: Real, const GATHER: bool>(
    layout: &SplitLayout,
    squares: &mut [&mut [T]],
    columns: &mut [T],
) {
    for (square, columns) in squares.iter_mut().zip(columns.chunks_mut(layout.square())) {
        let mut cut = cutter(square);
        let mut rows: [&mut [T]; MAX_LANES] = std::array::from_fn(|_| cut(2 * layout.lanes));
        layout.simd.run(Transpose::<T, GATHER> { rows: &mut rows[..layout.lanes], columns });
    }
}

/// What reads the amplitudes, from a position on, out of a state whose rows are not rotated.
pub fn reader<T: Real>(
    layout: Arc<SplitLayout>,
    psi: Buffer<T>,
) -> impl Fn(usize, &mut [Complex64]) + Send + Sync {
    move |mut start, mut values| {
        let lanes = layout.lanes;
        let first = layout.rows.partition_point(|&(first, ..)| first <= start) - 1;
        for &(first, sector, row) in &layout.rows[first..] {
            if values.is_empty() {
                break;
            }
            let sector = &layout.sectors[sector];
            let columns = &sector.columns[start - first..];
            let (now, later) = values.split_at_mut(values.len().min(columns.len()));
            for (value, &column) in now.iter_mut().zip(columns) {
                let pack = sector.squares[column as usize / lanes] * lanes + row;
                *value = get(&psi[2 * lanes * pack..], lanes, column as usize % lanes);
            }
            (start, values) = (start + now.len(), later);
        }
    }
}
