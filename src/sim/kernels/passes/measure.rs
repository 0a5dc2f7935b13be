//! The loss on a segment of amplitudes, and the adjoint that its gradient starts from.

use super::segment::{Scratch, Segment};
use crate::sim::kernels::simd::{ComplexLanes, Kernel, Pack, Real, Vector};
use crate::sim::kernels::storage::strip::Sum;
use crate::sim::kernels::storage::table::Table;

/// A table's observable, measured on a state that lacks the factor `scale`. If the segment has
/// an adjoint, `ψ` is normalized and `λ` becomes the observable times `ψ`, in the table's unit.
pub struct Measure<'s, 'a, T> {
    pub tables: &'s [Table],
    pub loss: usize,
    pub scale: f64,
    pub segment: Segment<'a, T>,
    pub scratch: &'s mut Scratch<T>,
}

impl<T: Real> Kernel<T> for Measure<'_, '_, T> {
    type Output = f64;
    #[inline(always)]
    fn run<V: Vector<T>>(self) -> f64 {
        let Self { tables, loss, scale, segment, scratch } = self;
        let (count, unit) = (segment.psi.len() / 2, tables[loss].unit());
        let (_, tiles) = scratch.split(count, tables.len());
        let values = tables[loss].slice(segment.start, count, &mut tiles[loss]);
        let psi: &mut [Pack<V>] = bytemuck::cast_slice_mut(segment.psi);
        let lambda: &mut [Pack<V>] = if segment.lambda.is_empty() {
            &mut []
        } else {
            bytemuck::cast_slice_mut(segment.lambda)
        };
        let (scale, mut sum) = (V::splat(T::from_f64(scale)), Sum::new());
        values.for_each_vector(
            unit.recip(),
            #[inline(always)]
            |index, values: V| {
                let normalized = psi[index].scaled(scale);
                sum.add(values * normalized.dot_plus(normalized, V::zeroed()));
                if let Some(lambda) = lambda.get_mut(index) {
                    (psi[index], *lambda) = (normalized, normalized.scaled(values));
                }
            },
        );
        unit * sum.total()
    }
}
