//! NEON vectors.

use std::arch::aarch64::*;

use super::vector::{Kernel, Widths, vector};

vector!(F64x2, float64x2_t, f64, [0 1], vaddq_f64, vsubq_f64, vmulq_f64,
    |a, b, c| vfmaq_f64(c, a, b), vfmsq_f64(c, a, b));
vector!(F32x4, float32x4_t, f32, [0 1 2 3], vaddq_f32, vsubq_f32, vmulq_f32,
    |a, b, c| vfmaq_f32(c, a, b), vfmsq_f32(c, a, b));

impl Widths for f64 {
    unsafe fn run_neon<K: Kernel<Self>>(kernel: K) -> K::Output {
        kernel.run::<F64x2>()
    }
}

impl Widths for f32 {
    unsafe fn run_neon<K: Kernel<Self>>(kernel: K) -> K::Output {
        kernel.run::<F32x4>()
    }
}
