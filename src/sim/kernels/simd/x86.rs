//! AVX2 and AVX-512 vectors.

use std::arch::asm;
use std::arch::x86_64::*;

use super::vector::{Kernel, Widths, vector};

vector!(F64x4, __m256d, f64, [0 1 2 3], _mm256_add_pd, _mm256_sub_pd, _mm256_mul_pd,
    |a, b, c| _mm256_fmadd_pd(a, b, c), _mm256_fnmadd_pd(a, b, c));
vector!(F32x8, __m256, f32, [0 1 2 3 4 5 6 7], _mm256_add_ps, _mm256_sub_ps, _mm256_mul_ps,
    |a, b, c| _mm256_fmadd_ps(a, b, c), _mm256_fnmadd_ps(a, b, c));
vector!(F64x8, __m512d, f64, [0 1 2 3 4 5 6 7], _mm512_add_pd, _mm512_sub_pd, _mm512_mul_pd,
    |a, b, c| _mm512_fmadd_pd(a, b, c), _mm512_fnmadd_pd(a, b, c), pin_doubles);
vector!(F32x16, __m512, f32, [0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15],
    _mm512_add_ps, _mm512_sub_ps, _mm512_mul_ps,
    |a, b, c| _mm512_fmadd_ps(a, b, c), _mm512_fnmadd_ps(a, b, c), pin_singles);

#[inline]
#[target_feature(enable = "avx512f")]
fn pin_doubles(mut value: __m512d) -> __m512d {
    // SAFETY: the assembly is empty.
    unsafe { asm!("/* {} */", inout(zmm_reg) value, options(nomem, nostack, preserves_flags)) };
    value
}

#[inline]
#[target_feature(enable = "avx512f")]
fn pin_singles(value: __m512) -> __m512 {
    _mm512_castpd_ps(pin_doubles(_mm512_castps_pd(value)))
}

macro_rules! widths {
    ($real:ty, $avx2:ty, $avx512:ty) => {
        impl Widths for $real {
            #[target_feature(enable = "avx2,fma")]
            unsafe fn run_avx2<K: Kernel<Self>>(kernel: K) -> K::Output {
                kernel.run::<$avx2>()
            }
            #[target_feature(enable = "avx2,fma,avx512f,avx512dq,avx512vl,avx512bw")]
            unsafe fn run_avx512<K: Kernel<Self>>(kernel: K) -> K::Output {
                kernel.run::<$avx512>()
            }
        }
    };
}
widths!(f64, F64x4, F64x8);
widths!(f32, F32x8, F32x16);

/// Asks for the cache line at `address`, which need not be valid.
#[inline(always)]
pub fn prefetch<T>(address: *const T) {
    // SAFETY: a prefetch never faults, and SSE is part of x86-64.
    unsafe { _mm_prefetch::<_MM_HINT_T1>(address.cast()) }
}
