//! One layer's mixer on its way through the passes over a state.
//!
//! The axes' mixers commute, so a layer may take its passes in any order. The pass that ends one
//! layer's mixer also takes the diagonal step, a phase or a sum, and begins the next mixer.

use num_complex::Complex64;
use rayon::prelude::*;

use super::segment::{Scratch, Segment};
use crate::sim::kernels::mixers::axis::{QubitAngle, Step, Sweep};
use crate::sim::kernels::simd::{Prefetcher, Real};
use crate::sim::kernels::storage::buffer::Buffer;
use crate::sim::kernels::storage::strip::Strip;

/// What happens to each segment between two mixers. It adds to the sums that it is given.
pub type DiagonalStep<'a, T> = &'a (dyn Fn(Segment<T>, &mut Scratch<T>, &mut [f64]) + Sync);

/// A state, and on the way back its adjoint.
pub struct Vectors<'a, T> {
    pub psi: &'a mut Buffer<T>,
    pub lambda: Option<&'a mut Buffer<T>>,
    pub scratch: &'a mut Scratch<T>,
}

/// The mixers on either side of a diagonal step.
pub struct Junction<'a> {
    /// `None` starts from the input state.
    pub ending: Option<&'a mut MixerProgress>,
    pub beginning: Option<&'a mut MixerProgress>,
    /// How many sums the diagonal step takes.
    pub sums: usize,
    /// Whether the diagonal step reads a computed table, whose tiles lie along the rows.
    pub needs_rows: bool,
    /// Whether only the sums are wanted, so that the vectors may be left in any state.
    pub is_final: bool,
}

/// A mixer that is being applied.
pub struct MixerProgress {
    pub beta: f64,
    /// If the field is tilted, what each qubit turns by in place of `β`.
    pub each: Option<Vec<QubitAngle>>,
    /// Whether it maps the adjoint too.
    pub has_adjoint: bool,
    /// The factor that the stored state lacks so far.
    pub scale: Complex64,
    /// `Im⟨λ|M|ψ⟩` for the factors done so far.
    pub overlap: f64,
    /// The pass that began it.
    pub first_pass: usize,
}

/// Sweeps at an angle, each with the weight that undoes the stretching before it.
#[derive(Default)]
pub struct Steps<'a> {
    list: Vec<(Step<'a>, f64)>,
    pub has_adjoint: bool,
}

impl MixerProgress {
    pub fn new(beta: f64, has_adjoint: bool) -> Self {
        Self { beta, each: None, has_adjoint, scale: Complex64::ONE, overlap: 0.0, first_pass: 0 }
    }

    /// The sweeps that come next.
    pub fn steps<'a, T: Real>(&mut self, sweeps: &'a [Sweep]) -> Steps<'a> {
        let step = |sweep: &'a Sweep| {
            let step = match &self.each {
                Some(angles) => sweep.at_each::<T>(angles),
                None => sweep.at::<T>(self.beta),
            };
            let weight = self.scale.norm_sqr();
            self.scale *= step.scale;
            (step, weight)
        };
        Steps { list: sweeps.iter().map(step).collect(), has_adjoint: self.has_adjoint }
    }
}

impl Steps<'_> {
    pub fn len(&self) -> usize {
        self.list.len()
    }

    /// Maps the strip, and returns its share of the overlap.
    pub fn apply<T: Real>(&self, strip: &mut Strip<T>, ahead: &mut Prefetcher) -> f64 {
        strip.ahead = *ahead;
        let share = |(step, weight): &(Step, f64)| weight * step.apply(strip, self.has_adjoint);
        let overlap = self.list.iter().map(share).sum();
        *ahead = strip.ahead;
        overlap
    }
}

/// What a pass does to each tile. It adds to the sums that it is given.
pub type TileWork<'a, T, Tile> = &'a (dyn Fn(Tile, &mut Scratch<T>, &mut [f64]) + Sync);

/// Does the work of each tile, and adds up their sums in order, so that threads change no bit.
pub fn sum_over_tiles<T: Real, Tile: Send>(
    tiles: Vec<Tile>,
    is_threaded: bool,
    sums: usize,
    scratch: &mut Scratch<T>,
    work: TileWork<T, Tile>,
) -> Vec<f64> {
    let width = sums.max(1);
    let mut partial = vec![0.0; tiles.len() * width];
    if is_threaded {
        let task = |scratch: &mut Scratch<T>, (shared, tile): (&mut [f64], Tile)| {
            // Sums of neighbouring tiles share a cache line, so each is written only once.
            let mut own = vec![0.0; width];
            work(tile, scratch, &mut own);
            shared.copy_from_slice(&own);
        };
        partial.par_chunks_mut(width).zip(tiles).for_each_init(Scratch::default, task);
    } else {
        partial.chunks_mut(width).zip(tiles).for_each(|(own, tile)| work(tile, scratch, own));
    }
    (0..sums).map(|index| partial[index..].iter().step_by(width).sum()).collect()
}
