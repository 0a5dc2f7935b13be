//! Complex numbers in vectors, with real and imaginary parts apart.

use std::ops::Add;

use num_complex::Complex64;

use super::vector::{Real, Vector};

/// A pack: a vector of complex numbers.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Pack<V> {
    pub re: V,
    pub im: V,
}

impl<V: bytemuck::Pod + Add<Output = V>> Add for Pack<V> {
    type Output = Self;
    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self { re: self.re + other.re, im: self.im + other.im }
    }
}

/// Complex arithmetic on packs.
pub trait ComplexLanes<T: Real>: Copy {
    type Part: Vector<T>;
    fn zero() -> Self;
    fn splat(value: Complex64) -> Self;
    /// The pack at the start of `values`.
    fn load(values: &[T]) -> Self;
    fn store(self, values: &mut [T]);
    fn pinned(self) -> Self;
    fn scaled(self, factor: Self::Part) -> Self;
    /// `self + term · factor`.
    fn plus_scaled(self, term: Self, factor: Self::Part) -> Self;
    fn times(self, other: Self) -> Self;
    fn times_plus(self, other: Self, addend: Self) -> Self;
    fn times_conjugate(self, other: Self) -> Self;
    /// `Im(conj(self) · other) + addend`.
    fn cross_plus(self, other: Self, addend: Self::Part) -> Self::Part;
    /// `Re(conj(self) · other) + addend`.
    fn dot_plus(self, other: Self, addend: Self::Part) -> Self::Part;
    fn total(self) -> Complex64;
}

impl<T: Real, V: Vector<T>> ComplexLanes<T> for Pack<V> {
    type Part = V;
    #[inline(always)]
    fn zero() -> Self {
        Self { re: V::zeroed(), im: V::zeroed() }
    }
    #[inline(always)]
    fn splat(value: Complex64) -> Self {
        Self { re: V::splat(T::from_f64(value.re)), im: V::splat(T::from_f64(value.im)) }
    }
    #[inline(always)]
    fn load(values: &[T]) -> Self {
        Self { re: V::load(values), im: V::load(&values[V::LANES..]) }
    }
    #[inline(always)]
    fn store(self, values: &mut [T]) {
        self.re.store(values);
        self.im.store(&mut values[V::LANES..]);
    }
    #[inline(always)]
    fn pinned(self) -> Self {
        Self { re: self.re.pinned(), im: self.im.pinned() }
    }
    #[inline(always)]
    fn scaled(self, factor: V) -> Self {
        Self { re: self.re * factor, im: self.im * factor }
    }
    #[inline(always)]
    fn plus_scaled(self, term: Self, factor: V) -> Self {
        Self { re: factor.times_plus(term.re, self.re), im: factor.times_plus(term.im, self.im) }
    }
    #[inline(always)]
    fn times(self, other: Self) -> Self {
        let re = self.im.times_from(other.im, self.re * other.re);
        Self { re, im: self.im.times_plus(other.re, self.re * other.im) }
    }
    #[inline(always)]
    fn times_plus(self, other: Self, addend: Self) -> Self {
        let re = self.im.times_from(other.im, self.re.times_plus(other.re, addend.re));
        Self { re, im: self.im.times_plus(other.re, self.re.times_plus(other.im, addend.im)) }
    }
    #[inline(always)]
    fn times_conjugate(self, other: Self) -> Self {
        let re = self.im.times_plus(other.im, self.re * other.re);
        Self { re, im: self.re.times_from(other.im, self.im * other.re) }
    }
    #[inline(always)]
    fn cross_plus(self, other: Self, addend: V) -> V {
        self.im.times_from(other.re, self.re.times_plus(other.im, addend))
    }
    #[inline(always)]
    fn dot_plus(self, other: Self, addend: V) -> V {
        self.im.times_plus(other.im, self.re.times_plus(other.re, addend))
    }
    #[inline(always)]
    fn total(self) -> Complex64 {
        Complex64::new(self.re.total(), self.im.total())
    }
}

// SAFETY: two fields of one plain type, with no padding between them.
unsafe impl<V: bytemuck::Zeroable> bytemuck::Zeroable for Pack<V> {}
// SAFETY: likewise.
unsafe impl<V: bytemuck::Pod> bytemuck::Pod for Pack<V> {}
