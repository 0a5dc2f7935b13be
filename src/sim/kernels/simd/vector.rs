//! The vector operations that kernels are written in.

use std::ops::{Add, Mul, Neg, Sub};

/// The most lanes of any vector.
pub const MAX_LANES: usize = 16;

/// A loop written once for every vector width. `run` and all it calls must be `#[inline(always)]`,
/// to be compiled with the instructions of the caller.
pub trait Kernel<T> {
    type Output;
    fn run<V: Vector<T>>(self) -> Self::Output;
}

/// Runs a kernel on the vectors of one instruction set. The module of that set implements it.
pub trait Widths: Sized {
    /// # Safety
    /// The processor must have AVX2 and FMA.
    #[cfg(target_arch = "x86_64")]
    unsafe fn run_avx2<K: Kernel<Self>>(kernel: K) -> K::Output;
    /// # Safety
    /// The processor must also have AVX-512 F, DQ, VL and BW.
    #[cfg(target_arch = "x86_64")]
    unsafe fn run_avx512<K: Kernel<Self>>(kernel: K) -> K::Output;
    /// # Safety
    /// The processor must have NEON.
    #[cfg(target_arch = "aarch64")]
    unsafe fn run_neon<K: Kernel<Self>>(kernel: K) -> K::Output;
}

#[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
impl<T> Widths for T {}

/// `f32` or `f64`: itself a vector of one lane.
pub trait Real:
    Vector<Self> + Widths + Neg<Output = Self> + Into<f64> + From<u16> + Send + Sync
{
    const IS_DOUBLE: bool;
    fn from_f64(value: f64) -> Self;
    fn from_i32(value: i32) -> Self;
}

/// `LANES` numbers of type `T`, laid out as an array.
pub trait Vector<T>:
    bytemuck::Pod + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self>
{
    const LANES: usize;
    /// AVX2 has sixteen registers, where AVX-512 and NEON have 32.
    const HAS_FEW_REGISTERS: bool = size_of::<Self>() == 32;
    fn splat(value: T) -> Self;
    /// `self · b + c`, rounded once when there are several lanes.
    fn times_plus(self, b: Self, c: Self) -> Self;
    /// `c − self · b`, likewise.
    fn times_from(self, b: Self, c: Self) -> Self;
    fn lane(self, index: usize) -> T;
    fn from_fn(lane: impl Fn(usize) -> T) -> Self;

    /// The same value, computed by this point of the program rather than where it is next used.
    #[inline(always)]
    fn pinned(self) -> Self {
        self
    }

    #[inline(always)]
    fn from_codes(codes: &[u16]) -> Self
    where
        T: From<u16>,
    {
        Self::from_fn(
            #[inline(always)]
            |lane| T::from(codes[lane]),
        )
    }

    /// Lane `i` takes lane `i ^ mask`. With a constant mask this compiles to one shuffle.
    #[inline(always)]
    fn swap_lanes(self, mask: usize) -> Self {
        Self::from_fn(
            #[inline(always)]
            |index| self.lane(index ^ mask),
        )
    }

    /// The lanes of `low` and `high` whose bit `MASK` is `SET`, in alternating runs of `MASK`.
    #[inline(always)]
    fn interleave<const MASK: usize, const SET: bool>(low: Self, high: Self) -> Self {
        Self::from_fn(
            #[inline(always)]
            |index| {
                let source = if index & MASK == 0 { low } else { high };
                source.lane(if SET { index | MASK } else { index & !MASK })
            },
        )
    }

    /// Every second lane of `low` and then of `high`, from lane `FIRST`.
    #[inline(always)]
    fn alternate<const FIRST: usize>(low: Self, high: Self) -> Self {
        Self::from_fn(
            #[inline(always)]
            |index| {
                if 2 * index + FIRST < Self::LANES { low } else { high }.lane(2 * index + FIRST)
            },
        )
    }

    #[inline(always)]
    fn load(values: &[T]) -> Self
    where
        T: bytemuck::Pod,
    {
        assert!(values.len() >= Self::LANES);
        // SAFETY: a vector is `LANES` plain numbers, and the slice has that many.
        unsafe { values.as_ptr().cast::<Self>().read_unaligned() }
    }

    #[inline(always)]
    fn store(self, values: &mut [T])
    where
        T: bytemuck::Pod,
    {
        assert!(values.len() >= Self::LANES);
        // SAFETY: as in `load`.
        unsafe { values.as_mut_ptr().cast::<Self>().write_unaligned(self) }
    }

    /// The sum of the lanes, in `f64`.
    #[inline(always)]
    fn total(self) -> f64
    where
        T: Into<f64>,
    {
        let mut sums = [0.0; MAX_LANES];
        for (index, sum) in sums.iter_mut().enumerate().take(Self::LANES) {
            *sum = self.lane(index).into();
        }
        for half in [8, 4, 2, 1] {
            for index in 0..if half < Self::LANES { half } else { 0 } {
                sums[index] += sums[index + half];
            }
        }
        sums[0]
    }
}

macro_rules! real {
    ($real:ty) => {
        impl Real for $real {
            const IS_DOUBLE: bool = size_of::<$real>() == 8;
            #[inline(always)]
            fn from_f64(value: f64) -> Self {
                value as $real
            }
            #[inline(always)]
            fn from_i32(value: i32) -> Self {
                value as $real
            }
        }

        impl Vector<$real> for $real {
            const LANES: usize = 1;
            #[inline(always)]
            fn splat(value: $real) -> Self {
                value
            }
            #[inline(always)]
            fn times_plus(self, b: Self, c: Self) -> Self {
                self * b + c
            }
            #[inline(always)]
            fn times_from(self, b: Self, c: Self) -> Self {
                c - self * b
            }
            #[inline(always)]
            fn lane(self, _: usize) -> $real {
                self
            }
            #[inline(always)]
            fn from_fn(lane: impl Fn(usize) -> $real) -> Self {
                lane(0)
            }
        }
    };
}
real!(f64);
real!(f32);

/// Defines a vector type from a register type and its intrinsics. The type is private to the module
/// of its instruction set, so other code meets it only as the parameter of [`Kernel::run`].
#[allow(unused_macros, reason = "other processors have only the scalar set")]
macro_rules! vector {
    ($name:ident, $register:ty, $real:ty, [$($lane:literal)*],
     $add:ident, $sub:ident, $mul:ident, |$a:ident, $b:ident, $c:ident| $plus:expr, $from:expr
     $(, $pin:ident)?) => {
        #[derive(Clone, Copy)]
        #[repr(transparent)]
        struct $name($register);

        // SAFETY: a register is plain bytes, and any bytes are valid floats.
        unsafe impl bytemuck::Zeroable for $name {}
        // SAFETY: likewise.
        unsafe impl bytemuck::Pod for $name {}

        vector!(@operator $name, Add, add, $add);
        vector!(@operator $name, Sub, sub, $sub);
        vector!(@operator $name, Mul, mul, $mul);

        impl $crate::sim::kernels::simd::vector::Vector<$real> for $name {
            const LANES: usize = [$($lane),*].len();
            #[inline(always)]
            fn splat(value: $real) -> Self {
                // SAFETY: the register is this array, bit for bit.
                unsafe { std::mem::transmute::<[$real; Self::LANES], Self>([value; Self::LANES]) }
            }
            #[inline(always)]
            fn times_plus(self, b: Self, c: Self) -> Self {
                let ($a, $b, $c) = (self.0, b.0, c.0);
                // SAFETY: this type is used only inside a function that requires its instructions.
                Self(unsafe { $plus })
            }
            #[inline(always)]
            fn times_from(self, b: Self, c: Self) -> Self {
                let ($a, $b, $c) = (self.0, b.0, c.0);
                // SAFETY: likewise.
                Self(unsafe { $from })
            }
            $(#[inline(always)]
            fn pinned(self) -> Self {
                // SAFETY: likewise.
                Self(unsafe { $pin(self.0) })
            })?
            #[inline(always)]
            fn lane(self, index: usize) -> $real {
                // SAFETY: the register is this array, bit for bit.
                let lanes = unsafe { std::mem::transmute::<Self, [$real; Self::LANES]>(self) };
                lanes[index & (Self::LANES - 1)]
            }
            #[inline(always)]
            fn from_fn(lane: impl Fn(usize) -> $real) -> Self {
                let lanes = [$(lane($lane)),*];
                // SAFETY: likewise.
                unsafe { std::mem::transmute::<[$real; Self::LANES], Self>(lanes) }
            }
        }
    };
    (@operator $name:ident, $operator:ident, $method:ident, $intrinsic:ident) => {
        impl std::ops::$operator for $name {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                // SAFETY: this type is used only inside a function that requires its instructions.
                Self(unsafe { $intrinsic(self.0, other.0) })
            }
        }
    };
}
#[allow(unused_imports, reason = "other processors have only the scalar set")]
pub(super) use vector;

/// A dot product, for slices that may end within a vector.
#[inline(always)]
pub fn dot<V: Vector<f64>>(a: &[f64], b: &[f64]) -> f64 {
    let (a, b) = (a.chunks_exact(V::LANES), b.chunks_exact(V::LANES));
    let rest: f64 = a.remainder().iter().zip(b.remainder()).map(|(a, b)| a * b).sum();
    let mut sum = V::zeroed();
    for (a, b) in a.zip(b) {
        sum = sum + V::load(a) * V::load(b);
    }
    sum.total() + rest
}
