//! The global spin flip on any product of two or more factors.
//!
//! The flip reverses the order of the states, so row `r` is row `R − 1 − r` backwards. Only the first
//! half of each row is stored, and the row pass takes the first half of the rows, each made whole from
//! its opposite. Either way an amplitude stands for two, and is kept times `√2`, unless it lies in the
//! middle column of the store or in the middle row of the pass.

use std::f64::consts::SQRT_2;
use std::ops::Range;

use num_complex::Complex64;

use crate::sim::kernels::simd::{ComplexLanes, Kernel, Pack, Real, Vector};

pub struct Fold {
    /// For each stored column, the ratio of its opposite's gauge to its own.
    columns: Vec<Complex64>,
    /// For each swept row, the ratio of its own gauge to its opposite's.
    rows: Vec<Complex64>,
    row_length: usize,
    row_count: usize,
}

/// The factor that entry `index` of `count` is kept with.
pub fn fold_weight(index: usize, count: usize) -> f64 {
    if 2 * index + 1 == count { 1.0 } else { SQRT_2 }
}

impl Fold {
    /// The gauges are the powers of `i` that the columns and the rows are stored with.
    pub fn new(column_gauges: &[Complex64], row_gauges: &[Complex64]) -> Self {
        let ratios = |gauges: &[Complex64]| -> Vec<Complex64> {
            let pairs = gauges.iter().zip(gauges.iter().rev()).take(gauges.len().div_ceil(2));
            pairs.map(|(own, opposite)| own * opposite.conj()).collect()
        };
        Self {
            columns: ratios(column_gauges).iter().map(Complex64::conj).collect(),
            rows: ratios(row_gauges),
            row_length: column_gauges.len(),
            row_count: row_gauges.len(),
        }
    }
}

/// Makes the transposed `rows` whole from the halves in `columns` and `opposite`, or halves them again.
pub struct Refold<'s, T> {
    pub fold: &'s Fold,
    pub rows: Range<usize>,
    pub columns: &'s mut [T],
    pub opposite: &'s mut [T],
    pub unfold: bool,
}

impl<T: Real> Kernel<T> for Refold<'_, T> {
    type Output = ();
    #[inline(always)]
    fn run<V: Vector<T>>(self) {
        let Self { fold, rows, columns, opposite, unfold } = self;
        let columns: &mut [Pack<V>] = bytemuck::cast_slice_mut(columns);
        let opposite: &mut [Pack<V>] = bytemuck::cast_slice_mut(opposite);
        let direct = |ratio: f64| if unfold { ratio } else { ratio.recip() };
        let row = |lane: usize| (rows.start + lane).min(rows.end - 1);
        let weight = |lane: usize| direct(fold_weight(row(lane), fold.row_count) / SQRT_2);
        let gauge = |lane: usize| weight(lane) * fold.rows[row(lane)];
        let own = V::from_fn(|lane| T::from_f64(weight(lane)));
        let far = Pack {
            re: V::from_fn(|lane| T::from_f64(gauge(lane).re)),
            im: V::from_fn(|lane| T::from_f64(gauge(lane).im)),
        };
        for (column, &gauge) in fold.columns.iter().enumerate() {
            let (other, factor) = (fold.row_length - 1 - column, far.times(Pack::splat(gauge)));
            if other == column {
                columns[column] = columns[column].scaled(V::splat(T::from_f64(direct(SQRT_2))));
            }
            if !unfold {
                opposite[column] = columns[other].times_conjugate(factor);
            } else if other != column {
                columns[other] = opposite[column].times(factor);
            }
            columns[column] = columns[column].scaled(own);
        }
        if !unfold {
            // The padding of the stored rows.
            columns[fold.columns.len()..opposite.len()].fill(Pack::zero());
        }
    }
}
