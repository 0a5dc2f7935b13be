//! The view of a state that a mixer kernel works on.

use std::cell::Cell;
use std::marker::PhantomData;

use crate::sim::kernels::simd::{Pack, Prefetcher, Real, Simd, Vector};

/// `rows` stretches of `width` packs, `stride` packs apart, in the state `ψ` and perhaps at the same
/// places in its adjoint `λ`.
///
/// Invariant: for `'a`, these packs are aligned for `simd`'s vectors and reached by nothing else.
pub struct Strip<'a, T> {
    simd: Simd,
    psi: *mut T,
    /// Null on the way forward.
    lambda: *mut T,
    rows: usize,
    stride: usize,
    width: usize,
    /// Advanced by every sweep.
    pub ahead: Prefetcher,
    borrow: PhantomData<&'a mut [T]>,
}

/// The places that one application of an axis's mixer couples: `length` elements, `step` apart.
///
/// Like a slice of cells, it may be copied, but cannot leave its thread or outlive its strip's borrow.
#[derive(Clone, Copy)]
pub struct Fibre<'s, E> {
    first: *mut E,
    step: isize,
    length: usize,
    borrow: PhantomData<&'s [Cell<E>]>,
}

impl<'a, T: Real> Strip<'a, T> {
    /// # Safety
    /// The caller guarantees the type's invariant, and that `width ≤ stride` if there are two rows.
    pub unsafe fn from_raw(
        simd: Simd,
        [psi, lambda]: [*mut T; 2],
        rows: usize,
        stride: usize,
        width: usize,
    ) -> Self {
        Self {
            simd,
            psi,
            lambda,
            rows,
            stride,
            width,
            ahead: Prefetcher::default(),
            borrow: PhantomData,
        }
    }

    /// Each pack of `psi` as a row. `lambda` is empty on the way forward.
    pub fn of_packs(simd: Simd, psi: &'a mut [T], lambda: &'a mut [T]) -> Self {
        let lanes = simd.lanes::<T>();
        let is_aligned =
            |values: &[T]| values.as_ptr().addr().is_multiple_of(lanes * size_of::<T>());
        assert!(is_aligned(psi) && (lambda.is_empty() || is_aligned(lambda)));
        assert!(lambda.is_empty() || lambda.len() == psi.len());
        let adjoint = if lambda.is_empty() { std::ptr::null_mut() } else { lambda.as_mut_ptr() };
        // SAFETY: both slices are borrowed exclusively; alignment and length were just checked.
        unsafe { Self::from_raw(simd, [psi.as_mut_ptr(), adjoint], psi.len() / (2 * lanes), 1, 1) }
    }

    pub fn simd(&self) -> Simd {
        self.simd
    }

    fn has_adjoint(&self) -> bool {
        !self.lambda.is_null()
    }

    pub fn shape(&self) -> (usize, usize) {
        (self.rows, self.width)
    }

    /// Row `row` of `ψ` and of `λ`, which is empty on the way forward.
    #[inline(always)]
    pub fn row(&mut self, row: usize) -> [&mut [T]; 2] {
        assert!(row < self.rows);
        let pack = 2 * self.simd.lanes::<T>();
        let run = |first: *mut T| match first.is_null() {
            true => &mut [][..],
            // SAFETY: the row lies inside the strip, which `self` borrows exclusively.
            false => unsafe {
                std::slice::from_raw_parts_mut(
                    first.add(row * self.stride * pack),
                    self.width * pack,
                )
            },
        };
        [run(self.psi), run(self.lambda)]
    }

    /// The same, as packs.
    #[inline(always)]
    pub fn row_packs<V: Vector<T>>(&mut self, row: usize) -> [&mut [Pack<V>]; 2] {
        let [psi, lambda] = self.row(row);
        let lambda = if lambda.is_empty() { &mut [] } else { bytemuck::cast_slice_mut(lambda) };
        [bytemuck::cast_slice_mut(psi), lambda]
    }

    /// Visits the fibres of `ψ` and `λ` along a factor of `length` states whose digit changes every
    /// `inner` rows. `E` is a pack, or a vector if real and imaginary parts do not mix. Without
    /// `ADJOINT`, the second fibre is empty.
    #[inline(always)]
    pub fn for_each_fibre<'s, V: Vector<T>, E: bytemuck::Pod, const ADJOINT: bool>(
        &'s mut self,
        inner: usize,
        length: usize,
        mut visit: impl FnMut(Fibre<'s, E>, Fibre<'s, E>),
    ) {
        assert!(V::LANES == self.simd.lanes::<T>() && (self.has_adjoint() || !ADJOINT));
        const { assert!(size_of::<E>() == size_of::<V>() || size_of::<E>() == size_of::<Pack<V>>()) };
        const { assert!(align_of::<E>() <= align_of::<V>()) };
        let per_pack = size_of::<Pack<V>>() / size_of::<E>();
        let (stride, step) = (self.stride * per_pack, inner * self.stride * per_pack);
        let is_contiguous = self.stride == self.width;
        let (runs, run) = if is_contiguous { (1, step) } else { (inner, self.width * per_pack) };
        let (psi, lambda) = (self.psi.cast::<E>(), self.lambda.cast::<E>());
        let (mut ahead, pace) = (self.ahead, self.ahead.pace(length * size_of::<E>()));
        for outer in 0..self.rows / (inner * length) {
            for first in (0..runs).map(|row| outer * length * step + row * stride) {
                for place in first..first + run {
                    ahead.advance::<ADJOINT>(pace);
                    let (step, borrow) = (step as isize, PhantomData);
                    visit(
                        Fibre { first: psi.wrapping_add(place), step, length, borrow },
                        Fibre {
                            first: lambda.wrapping_add(place),
                            step,
                            length: length * ADJOINT as usize,
                            borrow,
                        },
                    );
                }
            }
        }
        self.ahead = ahead;
    }
}

impl<E: Copy> Fibre<'_, E> {
    #[inline(always)]
    pub fn get(self, index: usize) -> E {
        assert!(index < self.length);
        // SAFETY: `for_each_fibre` lends only fibres whose `length` elements lie in its strip,
        // which stays borrowed while they live.
        unsafe { self.first.offset(index as isize * self.step).read() }
    }

    #[inline(always)]
    pub fn set(self, index: usize, value: E) {
        assert!(index < self.length);
        // SAFETY: likewise, and the strip is borrowed exclusively.
        unsafe { self.first.offset(index as isize * self.step).write(value) }
    }

    /// `other`, in a form that lets the compiler reuse the offsets of `self`.
    ///
    /// # Safety
    /// The two must have the same step and length.
    #[inline(always)]
    pub unsafe fn parallel(self, other: Self) -> Self {
        Self { first: other.first, ..self }
    }

    #[inline(always)]
    pub fn reversed_if(self, reverse: bool) -> Self {
        let last = self.first.wrapping_offset((self.length as isize - 1) * self.step);
        if reverse { Self { first: last, step: -self.step, ..self } } else { self }
    }
}

/// A sum of vectors in `f64`. Single precision holds at most sixteen terms before it is widened.
#[derive(Clone, Copy)]
pub struct Sum<V> {
    recent: V,
    terms: u32,
    earlier: f64,
}

impl<V> Sum<V> {
    #[inline(always)]
    pub fn new<T: Real>() -> Self
    where
        V: Vector<T>,
    {
        Self { recent: V::zeroed(), terms: 0, earlier: 0.0 }
    }

    #[inline(always)]
    pub fn add<T: Real>(&mut self, term: V)
    where
        V: Vector<T>,
    {
        self.recent = self.recent + term;
        self.terms += 1;
        if !T::IS_DOUBLE && self.terms == 16 {
            *self = Self { earlier: self.total(), ..Self::new() };
        }
    }

    #[inline(always)]
    pub fn total<T: Real>(self) -> f64
    where
        V: Vector<T>,
    {
        self.earlier + self.recent.total()
    }
}
