//! Amplitudes into and out of a [`RowLayout`].

use num_complex::Complex64;

use super::segment::Segment;
use crate::parallel;
use crate::sim::kernels::layouts::fold::fold_weight;
use crate::sim::kernels::layouts::rows::RowLayout;
use crate::sim::kernels::mixers::axis::{Axis, gauged_product};
use crate::sim::kernels::simd::{ComplexLanes, Kernel, Pack, Real, Vector};
use crate::sim::kernels::storage::buffer::Buffer;

/// Fills a slice with amplitudes from a position on.
pub type Source<'a> = &'a (dyn Fn(usize, &mut [Complex64]) + Sync);

/// [`gauged_product`] over the stored columns, with the weights of a fold, and over the rows.
fn stored_factors(layout: &RowLayout, entry: &dyn Fn(Axis, usize) -> f64) -> [Vec<Complex64>; 2] {
    let (inside, above) = layout.axes.split_at(layout.row_axes);
    let mut columns = gauged_product(inside, entry);
    if layout.fold.is_some() {
        columns.truncate(layout.row_length.div_ceil(2));
        (0..)
            .zip(&mut columns)
            .for_each(|(at, factor)| *factor *= fold_weight(at, layout.row_length));
    }
    [columns, gauged_product(above, entry)]
}

/// The place of the real part of a row's amplitude `column`. The imaginary part is `lanes` further.
fn place(column: usize, lanes: usize) -> usize {
    column + (column & !(lanes - 1))
}

pub fn put<T: Real>(row: &mut [T], lanes: usize, column: usize, value: Complex64) {
    row[place(column, lanes)] = T::from_f64(value.re);
    row[place(column, lanes) + lanes] = T::from_f64(value.im);
}

pub fn get<T: Real>(row: &[T], lanes: usize, column: usize) -> Complex64 {
    Complex64::new(row[place(column, lanes)].into(), row[place(column, lanes) + lanes].into())
}

/// Row `r` of the input state is `factors[r]` times `pattern` from `r · stride` on.
pub struct Input<T> {
    pattern: Buffer<T>,
    stride: usize,
    factors: Vec<Complex64>,
    row_length: usize,
}

impl<T: Real> Input<T> {
    /// The product state `entry(axis, digit)`, unless `read` gives another.
    pub fn new(
        layout: &RowLayout,
        entry: &dyn Fn(Axis, usize) -> f64,
        read: Option<Source>,
    ) -> Self {
        let RowLayout { lanes, row_length, .. } = *layout;
        let length = 2 * lanes * layout.row_packs;
        let [columns, factors] =
            stored_factors(layout, if read.is_some() { &|_, _| 1.0 } else { entry });
        let stride = if read.is_some() { length } else { 0 };
        let mut pattern = Buffer::zeroed(length + stride * (layout.rows - 1));
        match read {
            None => (0..).zip(columns).for_each(|(at, value)| put(&mut pattern, lanes, at, value)),
            Some(read) => parallel::for_chunks(&mut pattern, length, |first, row| {
                let mut values = vec![Complex64::ZERO; columns.len()];
                read(first / length * row_length, &mut values);
                for (at, (value, factor)) in values.iter().zip(&columns).enumerate() {
                    put(row, lanes, at, value * factor);
                }
            }),
        }
        Self { pattern, stride, factors, row_length }
    }

    /// Sets a segment that is not transposed.
    pub fn assign(&self, segment: &mut Segment<T>) {
        let (row, column) = (segment.start / self.row_length, segment.start % self.row_length);
        let source = &self.pattern[row * self.stride + 2 * column..];
        segment.simd.run(Assign { psi: segment.psi, source, factor: self.factors[row] });
    }
}

/// What reads the true amplitudes, from a position on, out of a state that lacks the factor `scale`.
pub fn reader<T: Real>(
    layout: std::sync::Arc<RowLayout>,
    psi: Buffer<T>,
    scale: Complex64,
) -> impl Fn(usize, &mut [Complex64]) + Send + Sync {
    let [mut columns, mut rows] = stored_factors(&layout, &|_, _| 1.0);
    columns.iter_mut().for_each(|factor| *factor = factor.inv());
    rows.iter_mut().for_each(|factor| *factor = factor.conj() * scale);
    move |mut start, mut values| {
        let RowLayout { lanes, row_length, .. } = *layout;
        while !values.is_empty() {
            let (row, first) = (start / row_length, start % row_length);
            let is_stored = first < columns.len();
            let end = if is_stored { columns.len() } else { row_length };
            let (now, later) = values.split_at_mut(values.len().min(end - first));
            let row = if is_stored { row } else { rows.len() - 1 - row };
            let stored = &psi[2 * lanes * layout.row_start(row)..];
            for (column, value) in (first..).zip(now.iter_mut()) {
                let column = if is_stored { column } else { row_length - 1 - column };
                *value = get(stored, lanes, column) * columns[column] * rows[row];
            }
            (start, values) = (start + now.len(), later);
        }
    }
}

/// Sets the segment to `factor` times `source`.
struct Assign<'s, T> {
    psi: &'s mut [T],
    source: &'s [T],
    factor: Complex64,
}

impl<T: Real> Kernel<T> for Assign<'_, T> {
    type Output = ();
    #[inline(always)]
    fn run<V: Vector<T>>(self) {
        let factor = Pack::<V>::splat(self.factor);
        let sources = self.source.chunks_exact(2 * V::LANES);
        for (psi, source) in self.psi.chunks_exact_mut(2 * V::LANES).zip(sources) {
            Pack::load(source).times(factor).store(psi);
        }
    }
}
