//! Vectors: what a kernel is written in, for every instruction set at once.

mod complex;
mod dispatch;
#[cfg(target_arch = "aarch64")]
mod neon;
mod prefetch;
mod trig;
mod turns;
mod vector;
#[cfg(target_arch = "x86_64")]
mod x86;

pub use complex::{ComplexLanes, Pack};
pub use dispatch::Simd;
pub use prefetch::{Prefetcher, fetch_after};
pub use trig::{LARGEST_ANGLE, cis, unit_circle, wrap_exactly};
pub use turns::{Turn, TurnRate, cis_of_turns};
pub use vector::{Kernel, MAX_LANES, Real, Vector, dot};
