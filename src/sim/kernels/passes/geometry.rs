//! The two ways in which the kernels store a space, behind one set of operations.

use std::sync::Arc;

use num_complex::Complex64;

use super::mixing::{Junction, Vectors};
use super::packing::{self, Input, Source};
use super::rows;
use super::segment::{Scratch, Segment};
use super::split::{self, SplitBlock};
use crate::sim::kernels::layouts::rows::{Flip, RowLayout, are_qubits};
use crate::sim::kernels::layouts::split::SplitLayout;
use crate::sim::kernels::mixers::axis::Axis;
use crate::sim::kernels::simd::{Real, Simd};
use crate::sim::kernels::storage::buffer::Buffer;
use crate::sim::kernels::storage::table::Table;

/// A smaller block on its own would leave most lanes empty.
const SPLIT_STATES: usize = 200;

/// Fills a slice with the amplitudes from a position on.
pub type Reader = Arc<dyn Fn(usize, &mut [Complex64]) + Send + Sync>;

/// A layout, with the input state.
pub enum Geometry<T> {
    Product(Arc<RowLayout>, Input<T>),
    Split(SplitBlock<T>),
}

/// Bounds on what a space takes, known before it is laid out.
pub struct Footprint {
    /// The amplitudes of one vector.
    pub amplitudes: f64,
    /// The entries of one table.
    pub entries: f64,
    /// The rotations of the sweeps.
    pub sweep_bytes: f64,
    /// The room that they work in, for each evaluation.
    pub room_bytes: f64,
}

/// The size and the ones of the block, if the space is one that is split.
fn split_block(axes: &[Axis], flip: Flip) -> Option<(usize, usize)> {
    let large: Vec<Axis> = axes.iter().copied().filter(|axis| axis.dimension() > 1).collect();
    match (axes, &large[..]) {
        (&[Axis::Block { size, ones }], _) if flip == Flip::Halved => Some((size, ones)),
        (_, &[axis @ Axis::Block { size, ones }]) => {
            (axis.dimension() >= SPLIT_STATES).then_some((size, ones))
        }
        _ => None,
    }
}

impl Footprint {
    pub fn new(axes: &[Axis], flip: Flip) -> Self {
        let states: f64 = axes.iter().map(|axis| axis.dimension() as f64).product();
        if let Some((size, ones)) = split_block(axes, flip) {
            let amplitudes = SplitLayout::most_amplitudes(size, ones);
            // Each thread holds one tile of both vectors.
            let threads = rayon::current_num_threads() as f64;
            let tiles =
                (threads * SplitLayout::largest_tile_bytes(size, ones)).min(16.0 * amplitudes);
            let (sweep_bytes, room_bytes) = (8.0 * states, 2.0 * tiles);
            return Self { amplitudes, entries: states + amplitudes, sweep_bytes, room_bytes };
        }
        let (amplitudes, entries) = match flip {
            Flip::Folded => (0.75, 1.75),
            _ if are_qubits(axes) => (1.01, 1.0),
            _ => (1.25, 2.25),
        };
        let sweep_bytes = axes.iter().map(|axis| axis.bytes()).sum();
        Self {
            amplitudes: amplitudes * states,
            entries: entries * states,
            sweep_bytes,
            room_bytes: 0.0,
        }
    }
}

impl<T: Real> Geometry<T> {
    /// The input is the uniform state, whose factors are `entry(axis, digit)`, unless `read` gives one.
    pub fn new(
        axes: &[Axis],
        flip: Flip,
        simd: Simd,
        entry: &dyn Fn(Axis, usize) -> f64,
        read: Option<Source>,
    ) -> Self {
        if let Some((size, ones)) = split_block(axes, flip) {
            let layout = SplitLayout::new::<T>(size, ones, flip == Flip::Halved, simd);
            return Self::Split(SplitBlock::new(layout, read));
        }
        let layout = RowLayout::new::<T>(axes, flip, simd);
        let input = Input::new(&layout, entry, read);
        Self::Product(Arc::new(layout), input)
    }

    pub(in crate::sim::kernels) fn simd(&self) -> Simd {
        match self {
            Self::Product(layout, _) => layout.simd,
            Self::Split(block) => block.layout.simd,
        }
    }

    pub(in crate::sim::kernels) fn is_threaded(&self) -> bool {
        match self {
            Self::Product(layout, _) => layout.threaded,
            Self::Split(block) => block.layout.threaded,
        }
    }

    /// The lanes, and the amplitudes of a segment, in a space of qubits.
    pub(super) fn segment_shape(&self) -> (usize, usize) {
        let Self::Product(layout, _) = self else { unreachable!("qubits are stored in rows") };
        (layout.lanes, layout.lanes * layout.segment_packs)
    }

    /// The states of the axes.
    pub(in crate::sim::kernels) fn dimension(&self) -> usize {
        match self {
            Self::Product(layout, _) => layout.rows * layout.row_length,
            Self::Split(block) => block.layout.dimension,
        }
    }

    /// The numbers that a state takes.
    pub(in crate::sim::kernels) fn storage(&self) -> usize {
        match self {
            Self::Product(layout, _) => layout.storage(),
            Self::Split(block) => block.layout.storage(),
        }
    }

    /// Appends the table's entries again, in the order in which transposed tiles read them.
    pub(in crate::sim::kernels) fn extend_table(&self, table: &mut Table) {
        match self {
            Self::Product(layout, _) => layout.extend_table(table),
            Self::Split(block) => block.layout.extend_table(table),
        }
    }

    /// Whether the mixer's angle is better applied as two halves, because the stretch by `1 / cos β` on
    /// each qubit could overflow `T`.
    pub(in crate::sim::kernels) fn needs_halving(&self, beta: f64) -> bool {
        let Self::Product(layout, _) = self else { return false };
        let qubits = layout.axes.iter().filter(|&&axis| axis == Axis::Qubit).count();
        let digits = -2.0 * beta.cos().abs().log10() * (qubits + 1) as f64;
        qubits > 0 && digits > if T::IS_DOUBLE { 250.0 } else { 30.0 }
    }

    /// As [`rows::advance`], for either layout.
    pub(in crate::sim::kernels) fn advance<
        F: Fn(Segment<T>, &mut Scratch<T>, &mut [f64]) + Sync,
    >(
        &self,
        vectors: &mut Vectors<T>,
        junction: Junction,
        diagonal: impl FnOnce(Complex64) -> F,
    ) -> Vec<f64> {
        let (layout, input) = match self {
            Self::Product(layout, input) => (layout, junction.ending.is_none().then_some(input)),
            Self::Split(block) => return block.advance(vectors, junction, diagonal),
        };
        rows::advance(layout, vectors, junction, |scale| {
            let diagonal = diagonal(scale);
            move |mut segment: Segment<T>, scratch: &mut Scratch<T>, sums: &mut [f64]| {
                input.inspect(|input| input.assign(&mut segment));
                diagonal(segment, scratch, sums);
            }
        })
    }

    /// Reads a state whose last mixer has ended, and that lacks the factor `scale`.
    pub(in crate::sim::kernels) fn reader(&self, psi: Buffer<T>, scale: Complex64) -> Reader {
        match self {
            Self::Product(layout, _) => Arc::new(packing::reader(layout.clone(), psi, scale)),
            Self::Split(block) => Arc::new(split::reader(block.layout.clone(), psi)),
        }
    }
}
