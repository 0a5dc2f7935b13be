//! The vector operations that kernels are written in, and the choice among them at run time.

use std::ops::{Add, Mul, Neg, Sub};

/// The most lanes of any vector.
pub const MAX_LANES: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum InstructionSet {
    Scalar,
    #[cfg(target_arch = "x86_64")]
    Avx2,
    #[cfg(target_arch = "x86_64")]
    Avx512,
    #[cfg(target_arch = "aarch64")]
    Neon,
}

/// A set of vector instructions that this processor has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Simd(
    /// Invariant: detected on the running processor.
    InstructionSet,
);

impl Simd {
    pub(crate) const SCALAR: Self = Self(InstructionSet::Scalar);

    /// Every set that this processor has, from scalar to the widest.
    pub fn available() -> Vec<Self> {
        #[allow(unused_mut, reason = "other processors have only the scalar set")]
        let mut sets = vec![Self::SCALAR];
        #[cfg(target_arch = "x86_64")]
        {
            use std::arch::is_x86_feature_detected as has;
            if has!("avx2") && has!("fma") {
                sets.push(Self(InstructionSet::Avx2));
                if has!("avx512f") && has!("avx512dq") && has!("avx512vl") && has!("avx512bw") {
                    sets.push(Self(InstructionSet::Avx512));
                }
            }
        }
        #[cfg(target_arch = "aarch64")]
        if std::arch::is_aarch64_feature_detected!("neon") {
            sets.push(Self(InstructionSet::Neon));
        }
        sets
    }

    /// `scalar`, `avx2`, `avx512` or `neon`.
    pub fn name(self) -> &'static str {
        match self.0 {
            InstructionSet::Scalar => "scalar",
            #[cfg(target_arch = "x86_64")]
            InstructionSet::Avx2 => "avx2",
            #[cfg(target_arch = "x86_64")]
            InstructionSet::Avx512 => "avx512",
            #[cfg(target_arch = "aarch64")]
            InstructionSet::Neon => "neon",
        }
    }

    #[inline(always)]
    pub(crate) fn lanes<T: Real>(self) -> usize {
        match self.0 {
            InstructionSet::Scalar => 1,
            #[cfg(target_arch = "x86_64")]
            InstructionSet::Avx2 => T::Avx2::LANES,
            #[cfg(target_arch = "x86_64")]
            InstructionSet::Avx512 => T::Avx512::LANES,
            #[cfg(target_arch = "aarch64")]
            InstructionSet::Neon => T::Neon::LANES,
        }
    }

    /// The only caller of `Kernel::run`, so a vector type is used only where its instructions exist.
    #[inline(always)]
    pub(super) fn run<T: Real, K: Kernel<T>>(self, kernel: K) -> K::Output {
        #[inline(never)]
        fn scalar<T: Real, K: Kernel<T>>(kernel: K) -> K::Output {
            kernel.run::<T>()
        }
        match self.0 {
            InstructionSet::Scalar => scalar(kernel),
            // SAFETY: by the invariant, the processor has these instructions.
            #[cfg(target_arch = "x86_64")]
            InstructionSet::Avx2 => unsafe { super::x86::run_avx2(kernel) },
            // SAFETY: likewise.
            #[cfg(target_arch = "x86_64")]
            InstructionSet::Avx512 => unsafe { super::x86::run_avx512(kernel) },
            #[cfg(target_arch = "aarch64")]
            InstructionSet::Neon => kernel.run::<T::Neon>(),
        }
    }
}

impl Default for Simd {
    /// The widest set that this processor has.
    fn default() -> Self {
        Self::available().pop().unwrap_or(Self::SCALAR)
    }
}

/// A loop written once for every vector width. `run` and all it calls must be `#[inline(always)]`,
/// to be compiled with the instructions of the caller.
pub trait Kernel<T: Real> {
    type Output;
    fn run<V: Vector<T>>(self) -> Self::Output;
}

/// `f32` or `f64`: itself a vector of one lane.
pub trait Real: Vector<Self> + Neg<Output = Self> + Into<f64> + From<u16> + Send + Sync {
    #[cfg(target_arch = "x86_64")]
    type Avx2: Vector<Self>;
    #[cfg(target_arch = "x86_64")]
    type Avx512: Vector<Self>;
    #[cfg(target_arch = "aarch64")]
    type Neon: Vector<Self>;
    const IS_DOUBLE: bool;
    fn from_f64(value: f64) -> Self;
}

/// `LANES` numbers of type `T`, laid out as an array.
pub trait Vector<T>:
    bytemuck::Pod + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self>
{
    const LANES: usize;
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
    ($real:ty, $avx2:ident, $avx512:ident, $neon:ident) => {
        impl Real for $real {
            #[cfg(target_arch = "x86_64")]
            type Avx2 = super::x86::$avx2;
            #[cfg(target_arch = "x86_64")]
            type Avx512 = super::x86::$avx512;
            #[cfg(target_arch = "aarch64")]
            type Neon = super::neon::$neon;
            const IS_DOUBLE: bool = size_of::<$real>() == 8;
            #[inline(always)]
            fn from_f64(value: f64) -> Self {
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
real!(f64, F64x4, F64x8, F64x2);
real!(f32, F32x8, F32x16, F32x4);

/// Defines a vector type from a register type and its intrinsics.
#[allow(unused_macros, reason = "other processors have only the scalar set")]
macro_rules! vector {
    ($name:ident, $register:ty, $real:ty, [$($lane:literal)*],
     $add:ident, $sub:ident, $mul:ident, |$a:ident, $b:ident, $c:ident| $plus:expr, $from:expr
     $(, $pin:ident)?) => {
        #[derive(Clone, Copy)]
        #[repr(transparent)]
        pub struct $name($register);

        // SAFETY: a register is plain bytes, and any bytes are valid floats.
        unsafe impl bytemuck::Zeroable for $name {}
        // SAFETY: likewise.
        unsafe impl bytemuck::Pod for $name {}

        vector!(@operator $name, Add, add, $add);
        vector!(@operator $name, Sub, sub, $sub);
        vector!(@operator $name, Mul, mul, $mul);

        impl $crate::sim::kernels::vector::Vector<$real> for $name {
            const LANES: usize = [$($lane),*].len();
            #[inline(always)]
            fn splat(value: $real) -> Self {
                // SAFETY: the register is this array, bit for bit.
                unsafe { std::mem::transmute::<[$real; Self::LANES], Self>([value; Self::LANES]) }
            }
            #[inline(always)]
            fn times_plus(self, b: Self, c: Self) -> Self {
                let ($a, $b, $c) = (self.0, b.0, c.0);
                // SAFETY: `Simd::run` uses this type only where its instructions exist.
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
                // SAFETY: `Simd::run` uses this type only where its instructions exist.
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
