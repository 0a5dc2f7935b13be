//! One layer's mixer as passes over the state, shared among threads.
//!
//! The tiles of a pass are disjoint and fixed by the layout, and their sums are added in order, so
//! the result does not depend on the threads.

use std::marker::PhantomData;

use num_complex::Complex64;
use rayon::prelude::*;

use super::axis::{Axis, Step, Sweep, rounded_tangent};
use super::buffer::Buffer;
use super::layout::{Group, Layout, RowPlan};
use super::phase::{Run, Scratch};
use super::prefetch::Prefetcher;
use super::qubits::MirrorQubit;
use super::strip::Strip;
use super::transpose::Transpose;
use super::vector::{MAX_LANES, Real};

/// A state, and on the way back its adjoint, borrowed for passes.
pub struct States<'a, T> {
    layout: &'a Layout,
    /// Invariant: each is null or a whole, aligned state of this layout, borrowed for `'a`.
    pointers: [*mut T; 2],
    borrow: PhantomData<&'a mut [T]>,
}

// SAFETY: threads reach the states only through the disjoint tiles of one pass.
unsafe impl<T: Send> Sync for States<'_, T> {}

/// What a row pass does to each run of amplitudes. It adds to the sums that it is given.
pub type Visitor<'a, T> = &'a (dyn Fn(Run<T>, &mut Scratch<T>, &mut [f64]) + Sync);

/// The same for a tile, by its number.
type TileWork<'a, T> = &'a (dyn Fn(usize, &mut Scratch<T>, &mut [f64]) + Sync);

/// Sweeps at an angle, each with the weight that undoes the stretching before it.
type Steps<'a> = Vec<(Step<'a>, f64)>;

struct Stretch {
    beta: f64,
    scale: Complex64,
}

impl Stretch {
    fn steps<'a, T: Real>(&mut self, sweeps: &'a [Sweep]) -> Steps<'a> {
        let step = |sweep: &'a Sweep| {
            let (step, weight) = (sweep.at::<T>(self.beta), self.scale.norm_sqr());
            self.scale *= step.scale;
            (step, weight)
        };
        sweeps.iter().map(step).collect()
    }
}

fn apply<T: Real>(steps: &Steps, strip: &mut Strip<T>, ahead: &mut Prefetcher) -> f64 {
    strip.ahead = *ahead;
    let overlap = steps.iter().map(|(step, weight)| weight * step.apply(strip)).sum();
    *ahead = strip.ahead;
    overlap
}

/// Whether the mixer's angle is better applied as two halves, because the stretch by `1 / cos β` on
/// each qubit could overflow `T`.
pub fn needs_halving<T: Real>(layout: &Layout, beta: f64) -> bool {
    let qubits = layout.axes.iter().filter(|&&axis| axis == Axis::Qubit).count();
    let digits = -2.0 * beta.cos().abs().log10() * (qubits + 1) as f64;
    qubits > 0 && digits > if T::IS_DOUBLE { 250.0 } else { 30.0 }
}

impl<'a, T: Real> States<'a, T> {
    pub fn new(
        layout: &'a Layout,
        psi: &'a mut Buffer<T>,
        lambda: Option<&'a mut Buffer<T>>,
    ) -> Self {
        assert!(layout.lanes == layout.simd.lanes::<T>());
        let pointer = |buffer: &mut Buffer<T>| {
            assert!(buffer.len() == layout.storage());
            buffer.as_mut_ptr()
        };
        let pointers = [pointer(psi), lambda.map_or(std::ptr::null_mut(), pointer)];
        Self { layout, pointers, borrow: PhantomData }
    }

    /// Visits every run, then mixes. Returns the factor that the stored state now lacks.
    pub fn visit_and_mix(
        &mut self,
        visitor: Visitor<T>,
        beta: f64,
        scratch: &mut Scratch<T>,
    ) -> Complex64 {
        let mut stretch = Stretch { beta, scale: Complex64::ONE };
        let steps = self.row_steps(&mut stretch, false);
        self.row_pass(Some(visitor), &steps, None, 0, scratch);
        self.group_passes(&mut stretch, scratch);
        stretch.scale
    }

    /// Mixes both states, then visits every run with `visitor(factor that they lack)`. Returns the
    /// visitor's `sums` sums, and then `Im⟨λ|M|ψ⟩`.
    pub fn mix_and_visit<F: Fn(Run<T>, &mut Scratch<T>, &mut [f64]) + Sync>(
        &mut self,
        beta: f64,
        visitor: impl FnOnce(Complex64) -> F,
        sums: usize,
        scratch: &mut Scratch<T>,
    ) -> Vec<f64> {
        let mut stretch = Stretch { beta, scale: Complex64::ONE };
        let overlap = self.group_passes(&mut stretch, scratch);
        let steps = self.row_steps(&mut stretch, true);
        let mut totals = self.row_pass(None, &steps, Some(&visitor(stretch.scale)), sums, scratch);
        totals[sums] += overlap;
        totals
    }

    /// Visits every run, and returns the visitor's one sum.
    pub fn visit(&mut self, visitor: Visitor<T>, scratch: &mut Scratch<T>) -> f64 {
        self.row_pass(Some(visitor), &Default::default(), None, 1, scratch)[0]
    }

    /// The steps within a run, and those across a row or a transposed tile.
    fn row_steps(&self, stretch: &mut Stretch, far_first: bool) -> [Steps<'a>; 2] {
        let (near, far) = match &self.layout.plan {
            RowPlan::Qubits { near, far } => (&near[..], far),
            RowPlan::Transposed(sweeps) => (&[][..], sweeps),
        };
        if far_first {
            let far = stretch.steps::<T>(far);
            [stretch.steps::<T>(near), far]
        } else {
            [stretch.steps::<T>(near), stretch.steps::<T>(far)]
        }
    }

    fn for_each_tile(
        &self,
        tiles: usize,
        sums: usize,
        scratch: &mut Scratch<T>,
        work: TileWork<T>,
    ) -> Vec<f64> {
        let mut partial = vec![0.0; tiles * sums];
        if self.layout.threaded {
            let task = |scratch: &mut Scratch<T>, (tile, shared): (usize, &mut [f64])| {
                // Sums of neighbouring tiles share a cache line, so each is written only once.
                let mut own = vec![0.0; sums];
                work(tile, scratch, &mut own);
                shared.copy_from_slice(&own);
            };
            partial.par_chunks_mut(sums).enumerate().for_each_init(Scratch::default, task);
        } else {
            partial.chunks_mut(sums).enumerate().for_each(|(tile, own)| work(tile, scratch, own));
        }
        (0..sums).map(|index| partial[index..].iter().step_by(sums).sum()).collect()
    }

    /// Runs `before` and the near steps, the far steps, or else the far steps, the near steps and
    /// `after`. The last of the sums is the mixer's.
    fn row_pass(
        &mut self,
        before: Option<Visitor<T>>,
        [near, far]: &[Steps; 2],
        after: Option<Visitor<T>>,
        sums: usize,
        scratch: &mut Scratch<T>,
    ) -> Vec<f64> {
        let Layout { simd, lanes, row_blocks, run_blocks, rows, .. } = *self.layout;
        let is_transposed = matches!(self.layout.plan, RowPlan::Transposed(_)) && lanes > 1;
        let tile_rows = if is_transposed { lanes } else { 1 };
        let this = &*self;
        this.for_each_tile(rows.div_ceil(tile_rows), sums + 1, scratch, &|tile, scratch, totals| {
            let (first, count) = (tile * tile_rows, tile_rows.min(rows - tile * tile_rows));
            let [mut psi, mut lambda]: [[&mut [T]; MAX_LANES]; 2] = Default::default();
            for index in 0..count {
                // SAFETY: each row belongs to one tile, and each tile runs once.
                [psi[index], lambda[index]] = unsafe { this.row(first + index) };
            }
            let (psi, lambda) = (&mut psi[..count], &mut lambda[..count]);
            let ahead = &mut this.prefetcher(
                ((first + count) % rows, 0),
                count,
                this.layout.groups.first(),
                row_blocks,
                near.len() + far.len(),
            );
            let mut overlap = 0.0;
            if after.is_some() {
                overlap += this.sweep_rows(far, psi, lambda, is_transposed, scratch, ahead);
            }
            for (row, (psi, lambda)) in (first..).zip(psi.iter_mut().zip(lambda.iter_mut())) {
                let mut lambdas = lambda.chunks_mut(2 * lanes * run_blocks);
                let columns = (0..row_blocks * lanes).step_by(run_blocks * lanes);
                for (column, psi) in columns.zip(psi.chunks_mut(2 * lanes * run_blocks)) {
                    let lambda = lambdas.next().unwrap_or_default();
                    let start = row * this.layout.row_length + column;
                    if let Some(visit) = before {
                        visit(Run { simd, psi, lambda, row, column, start }, scratch, totals);
                    }
                    overlap += apply(near, &mut Strip::of_blocks(simd, psi, lambda), ahead);
                    if let Some(visit) = after {
                        visit(Run { simd, psi, lambda, row, column, start }, scratch, totals);
                    }
                }
            }
            if after.is_none() {
                overlap += this.sweep_rows(far, psi, lambda, is_transposed, scratch, ahead);
            }
            totals[sums] = overlap;
        })
    }

    fn sweep_rows<'r>(
        &self,
        steps: &Steps,
        psi: &mut [&'r mut [T]],
        lambda: &mut [&'r mut [T]],
        is_transposed: bool,
        scratch: &mut Scratch<T>,
        ahead: &mut Prefetcher,
    ) -> f64 {
        let Layout { simd, lanes, row_length, .. } = *self.layout;
        if !is_transposed || steps.is_empty() {
            return apply(steps, &mut Strip::of_blocks(simd, psi[0], lambda[0]), ahead);
        }
        let lengths = [psi[0].len() * lanes, lambda[0].len() * lanes];
        let (columns, adjoint) = scratch.columns(lengths[0] + lengths[1]).split_at_mut(lengths[0]);
        simd.run(Transpose::<T, true> { rows: psi, columns });
        simd.run(Transpose::<T, true> { rows: lambda, columns: adjoint });
        let [used, adjoint_used] = lengths.map(|length| length.min(2 * lanes * row_length));
        let mut strip = Strip::of_blocks(simd, &mut columns[..used], &mut adjoint[..adjoint_used]);
        let overlap = apply(steps, &mut strip, ahead);
        simd.run(Transpose::<T, false> { rows: psi, columns });
        simd.run(Transpose::<T, false> { rows: lambda, columns: adjoint });
        overlap
    }

    fn group_passes(&mut self, stretch: &mut Stretch, scratch: &mut Scratch<T>) -> f64 {
        let (this, layout) = (&*self, self.layout);
        let (mut overlap, mut rows_below) = (0.0, 1);
        for (index, group) in layout.groups.iter().enumerate() {
            let steps = stretch.steps::<T>(&group.sweeps);
            let across = layout.row_blocks.div_ceil(group.width);
            let tiles = across * layout.rows / group.rows;
            let corner = |tile: usize| {
                let others = tile / across;
                let row = others % rows_below + others / rows_below * rows_below * group.rows;
                (row, tile % across * group.width)
            };
            let ahead = |tile| {
                this.prefetcher(
                    corner(tile % tiles),
                    group.rows,
                    Some(group),
                    group.width,
                    steps.len(),
                )
            };
            let is_mirrored = layout.mirrored && index + 1 == layout.groups.len();
            let (tangent, cosine) = rounded_tangent::<T>(stretch.beta);
            let (tangent, weight) = (T::from_f64(tangent), stretch.scale.norm_sqr());
            let tasks = if is_mirrored { tiles / 2 } else { tiles };
            overlap += this.for_each_tile(tasks, 1, scratch, &|tile, _, total| {
                // SAFETY: the strips of a group's tiles are disjoint, and each tile runs once.
                let near = &mut unsafe { this.strip(group, corner(tile)) };
                total[0] = apply(
                    &steps,
                    near,
                    &mut ahead(if is_mirrored { tiles - 1 - tile } else { tile + 1 }),
                );
                if is_mirrored {
                    // SAFETY: likewise; a tile of the second half is no task of its own.
                    let far = &mut unsafe { this.strip(group, corner(tiles - 1 - tile)) };
                    total[0] += apply(&steps, far, &mut ahead(tile + 1));
                    let (ones, stored) = (tile.count_ones(), layout.axes.len() as u32);
                    total[0] += weight
                        * match near.has_adjoint() {
                            true => layout.simd.run(MirrorQubit::<T, true> {
                                near,
                                far,
                                tangent,
                                stored,
                                ones,
                            }),
                            false => layout.simd.run(MirrorQubit::<T, false> {
                                near,
                                far,
                                tangent,
                                stored,
                                ones,
                            }),
                        };
                }
            })[0];
            stretch.scale *= if is_mirrored { cosine } else { 1.0 };
            rows_below *= group.rows;
        }
        overlap
    }

    /// For the tile of `rows` rows of `group` that starts at a row and block.
    fn prefetcher(
        &self,
        (row, block): (usize, usize),
        rows: usize,
        group: Option<&Group>,
        width: usize,
        sweeps: usize,
    ) -> Prefetcher {
        let (first, bytes) =
            (self.layout.row_start(row) + block, 2 * self.layout.lanes * size_of::<T>());
        match group.filter(|_| self.layout.threaded) {
            Some(group) => Prefetcher::new(
                self.at_block(first),
                rows,
                group.stride * bytes,
                width * bytes,
                sweeps,
            ),
            None => Prefetcher::default(),
        }
    }

    fn at_block(&self, block: usize) -> [*mut T; 2] {
        let offset = 2 * self.layout.lanes * block;
        self.pointers.map(|first| if first.is_null() { first } else { first.wrapping_add(offset) })
    }

    /// # Safety
    /// The row must exist, and nothing else may reach it while the slices live.
    unsafe fn row(&self, row: usize) -> [&'a mut [T]; 2] {
        let length = 2 * self.layout.lanes * self.layout.row_blocks;
        self.at_block(self.layout.row_start(row)).map(|first| match first.is_null() {
            true => &mut [][..],
            // SAFETY: the layout keeps each row inside the state; the caller grants exclusive use.
            false => unsafe { std::slice::from_raw_parts_mut(first, length) },
        })
    }

    /// # Safety
    /// `row` must exist and have digit 0 in `group`, and nothing else may reach the strip while it lives.
    unsafe fn strip(&self, group: &Group, (row, block): (usize, usize)) -> Strip<'a, T> {
        let first = self.at_block(self.layout.row_start(row) + block);
        let width = group.width.min(self.layout.row_blocks - block);
        // SAFETY: these are parts of distinct rows, which the layout keeps apart and inside the state.
        unsafe { Strip::from_raw(self.layout.simd, first, group.rows, group.stride, width) }
    }
}
