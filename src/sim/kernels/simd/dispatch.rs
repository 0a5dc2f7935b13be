//! The choice among the vector instructions, at run time.

use super::vector::{Kernel, Real};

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
            InstructionSet::Avx2 => 32 / size_of::<T>(),
            #[cfg(target_arch = "x86_64")]
            InstructionSet::Avx512 => 64 / size_of::<T>(),
            #[cfg(target_arch = "aarch64")]
            InstructionSet::Neon => 16 / size_of::<T>(),
        }
    }

    /// The only safe way to a vector type: `self` proves that its instructions exist.
    #[inline(always)]
    pub(in crate::sim::kernels) fn run<T: Real, K: Kernel<T>>(self, kernel: K) -> K::Output {
        #[inline(never)]
        fn scalar<T: Real, K: Kernel<T>>(kernel: K) -> K::Output {
            kernel.run::<T>()
        }
        match self.0 {
            InstructionSet::Scalar => scalar(kernel),
            // SAFETY: by the invariant, the processor has these instructions.
            #[cfg(target_arch = "x86_64")]
            InstructionSet::Avx2 => unsafe { T::run_avx2(kernel) },
            // SAFETY: likewise.
            #[cfg(target_arch = "x86_64")]
            InstructionSet::Avx512 => unsafe { T::run_avx512(kernel) },
            // SAFETY: likewise.
            #[cfg(target_arch = "aarch64")]
            InstructionSet::Neon => unsafe { T::run_neon(kernel) },
        }
    }
}

impl Default for Simd {
    /// The widest set that this processor has.
    fn default() -> Self {
        Self::available().pop().unwrap_or(Self::SCALAR)
    }
}
