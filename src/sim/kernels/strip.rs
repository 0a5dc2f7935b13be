//! The view of a state that a mixer kernel works on.

use std::marker::PhantomData;

use super::complex::Block;
use super::prefetch::Prefetcher;
use super::vector::{Real, Simd, Vector};

/// `rows` runs of `width` blocks, `stride` blocks apart, in the state `ψ` and perhaps at the same
/// places in its adjoint `λ`.
///
/// Invariant: for `'a`, these blocks are aligned for `simd`'s vectors and reached by nothing else.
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

/// The places that one application of a factor's mixer couples: `length` elements, `step` apart.
#[derive(Clone, Copy)]
pub struct Fibre<E> {
    first: *mut E,
    step: isize,
    length: usize,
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

    /// Each block of `psi` as a row. `lambda` is empty on the way forward.
    pub fn of_blocks(simd: Simd, psi: &'a mut [T], lambda: &'a mut [T]) -> Self {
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
        let block = 2 * self.simd.lanes::<T>();
        let run = |first: *mut T| match first.is_null() {
            true => &mut [][..],
            // SAFETY: the row lies inside the strip, which `self` borrows exclusively.
            false => unsafe {
                std::slice::from_raw_parts_mut(
                    first.add(row * self.stride * block),
                    self.width * block,
                )
            },
        };
        [run(self.psi), run(self.lambda)]
    }

    /// The same, as blocks.
    #[inline(always)]
    pub fn row_blocks<V: Vector<T>>(&mut self, row: usize) -> [&mut [Block<V>]; 2] {
        let [psi, lambda] = self.row(row);
        let lambda = if lambda.is_empty() { &mut [] } else { bytemuck::cast_slice_mut(lambda) };
        [bytemuck::cast_slice_mut(psi), lambda]
    }

    /// Visits the fibres of `ψ` and `λ` along a factor of `length` states whose digit changes every
    /// `inner` rows. `E` is a block, or a vector if real and imaginary parts do not mix. Without
    /// `ADJOINT`, the second fibre is empty.
    #[inline(always)]
    pub fn for_each_fibre<V: Vector<T>, E, const ADJOINT: bool>(
        &mut self,
        inner: usize,
        length: usize,
        mut visit: impl FnMut(Fibre<E>, Fibre<E>),
    ) {
        assert!(V::LANES == self.simd.lanes::<T>() && (self.has_adjoint() || !ADJOINT));
        const { assert!(size_of::<E>() == size_of::<V>() || size_of::<E>() == size_of::<Block<V>>()) };
        let per_block = size_of::<Block<V>>() / size_of::<E>();
        let (stride, step) = (self.stride * per_block, inner * self.stride * per_block);
        let is_contiguous = self.stride == self.width;
        let (runs, run) = if is_contiguous { (1, step) } else { (inner, self.width * per_block) };
        let (psi, lambda) = (self.psi.cast::<E>(), self.lambda.cast::<E>());
        let (mut ahead, pace) = (self.ahead, self.ahead.pace(length * size_of::<E>()));
        for outer in 0..self.rows / (inner * length) {
            for first in (0..runs).map(|row| outer * length * step + row * stride) {
                for place in first..first + run {
                    ahead.advance::<ADJOINT>(pace);
                    let step = step as isize;
                    visit(
                        Fibre { first: psi.wrapping_add(place), step, length },
                        Fibre {
                            first: lambda.wrapping_add(place),
                            step,
                            length: length * ADJOINT as usize,
                        },
                    );
                }
            }
        }
        self.ahead = ahead;
    }
}

impl<E: Copy> Fibre<E> {
    #[inline(always)]
    pub fn get(self, index: usize) -> E {
        assert!(index < self.length);
        // SAFETY: `for_each_fibre` lends only fibres whose `length` elements lie in its strip.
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
