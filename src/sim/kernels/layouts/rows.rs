//! Where each amplitude of a product of axes is stored, and how a layer is cut into passes.
//!
//! The lowest axes span a row. One pass takes whole rows and sweeps those axes; each other pass takes
//! strips, and sweeps one group of higher axes. Nothing here depends on the number of threads.

use super::fold::Fold;
use crate::sim::kernels::mixers::axis::{Axis, Sweep, gauged_product};
use crate::sim::kernels::simd::{Real, Simd};
use crate::sim::kernels::storage::table::Table;

// These sizes were tuned for 32 KiB of first-level and 1 MiB of second-level cache. They are fixed,
// not detected, so that results repeat on any processor with the same instructions.

/// Smaller states stay on one thread.
const THREADED_BYTES: usize = 512 << 10;
/// What is phased and swept within the first-level cache, in each of the two states.
const SEGMENT_BYTES: usize = 8 << 10;
/// The longest row of qubits, and the most states in a row of blocks unless its first factor has more.
const QUBIT_ROW_BYTES: usize = 256 << 10;
const BLOCK_ROW_STATES: usize = 256;
/// The bytes of a strip and of its narrowest rows, for qubits and for blocks.
const QUBIT_STRIP: (usize, usize) = (256 << 10, 1 << 10);
const BLOCK_STRIP: (usize, usize) = (64 << 10, 256);
/// The bytes of a strip of blocks in the pass with the diagonal step, which wants long segments.
const DIAGONAL_STRIP_BYTES: usize = 256 << 10;

/// How the global spin flip is used.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flip {
    Unused,
    /// The axes span the states whose top variable is 0: qubits, or the rest of one block.
    Halved,
    /// The axes span all states, and half of each row is stored. Needs two axes or more.
    Folded,
}

/// Factors above the row that are swept in one pass.
pub struct Group {
    pub sweeps: Vec<Sweep>,
    /// The number of states of these factors.
    pub rows: usize,
    /// The packs between two of them.
    pub stride: usize,
    /// The packs across a strip.
    pub width: usize,
}

pub struct RowLayout {
    pub(in crate::sim::kernels) simd: Simd,
    pub(in crate::sim::kernels) lanes: usize,
    pub(in crate::sim::kernels) axes: Vec<Axis>,
    /// How many of `axes` lie inside a row.
    pub(in crate::sim::kernels) row_axes: usize,
    pub(in crate::sim::kernels) row_length: usize,
    /// The packs that a row is stored in.
    pub(in crate::sim::kernels) row_packs: usize,
    /// The packs of a segment.
    pub(in crate::sim::kernels) segment_packs: usize,
    pub(in crate::sim::kernels) rows: usize,
    /// Of the factors inside a row, `near` sweeps each segment and `far` the whole row.
    pub(in crate::sim::kernels) near: Vec<Sweep>,
    pub(in crate::sim::kernels) far: Vec<Sweep>,
    /// Whether a row is swept transposed: as many rows as there are lanes at a time, one in each
    /// lane.
    pub(in crate::sim::kernels) is_transposed: bool,
    /// Invariant: each stride covers a row and all groups before it, so no two rows overlap.
    pub(in crate::sim::kernels) groups: Vec<Group>,
    /// Whether the last group's pass also flips all qubits at once.
    mirrored: bool,
    pub(in crate::sim::kernels) fold: Option<Fold>,
    pub(in crate::sim::kernels) packs: usize,
    pub(in crate::sim::kernels) threaded: bool,
}

fn dimension(axes: &[Axis]) -> usize {
    axes.iter().map(|axis| axis.dimension()).product()
}

/// The length of the longest prefix with at most `limit` states.
fn prefix_within(axes: &[Axis], limit: usize) -> usize {
    (1..=axes.len()).take_while(|&count| dimension(&axes[..count]) <= limit).count()
}

pub fn are_qubits(axes: &[Axis]) -> bool {
    axes.iter().all(|&axis| axis == Axis::Qubit || axis.dimension() == 1)
}

pub fn is_worth_threads<T>(states: usize) -> bool {
    2 * size_of::<T>() * states >= THREADED_BYTES
}

/// How many factors span a row, and the instructions: scalar if vectors would stay mostly empty.
fn choose_row<T: Real>(axes: &[Axis], simd: Simd, threaded: bool, folded: bool) -> (usize, Simd) {
    let (states, lanes) = (dimension(axes), simd.lanes::<T>());
    if are_qubits(axes) {
        let longest = (QUBIT_ROW_BYTES / (2 * size_of::<T>())).min(if threaded {
            states / 8
        } else {
            states
        });
        return (
            prefix_within(axes, longest),
            if states >= 2 * lanes { simd } else { Simd::SCALAR },
        );
    }
    let most = axes.len() - usize::from(folded);
    let usual = prefix_within(axes, BLOCK_ROW_STATES).clamp(1, most);
    let fills_lanes = |&count: &usize| {
        dimension(&axes[count..]) >= lanes && 2 * dimension(&axes[..count]) >= lanes
    };
    let count = (1..=usual).rev().chain(usual..axes.len()).find(fills_lanes);
    count.map_or((most, Simd::SCALAR), |count| (count, simd))
}

impl RowLayout {
    pub fn new<T: Real>(axes: &[Axis], flip: Flip, simd: Simd) -> Self {
        let axes: Vec<Axis> = axes.iter().copied().filter(|axis| axis.dimension() > 1).collect();
        let (states, mirrored, folded) =
            (dimension(&axes), flip == Flip::Halved, flip == Flip::Folded);
        assert!(!mirrored || (are_qubits(&axes) && states > 1));
        assert!(!folded || (!are_qubits(&axes) && axes.len() > 1));
        let threaded = is_worth_threads::<T>(states);
        let (row_axes, simd) = choose_row::<T>(&axes, simd, threaded, folded);
        let (lanes, row_length) = (simd.lanes::<T>(), dimension(&axes[..row_axes]));
        let row_packs = row_length.div_ceil(if folded { 2 * lanes } else { lanes });
        let pack_bytes = 2 * lanes * size_of::<T>();
        let mut segment_packs = SEGMENT_BYTES / pack_bytes;
        let (near, far) = if are_qubits(&axes) {
            segment_packs = segment_packs.min(row_packs);
            let (in_lanes, in_segment) =
                (lanes.ilog2() as usize, (segment_packs * lanes).ilog2() as usize);
            let mut near = Sweep::of_rows(&axes, in_lanes..in_segment, 1);
            near.extend((lanes > 1).then(|| Sweep::of_lanes(lanes.ilog2())));
            (near, Sweep::of_rows(&axes, in_segment..row_axes, segment_packs))
        } else {
            (Vec::new(), Sweep::of_rows(&axes, 0..row_axes, 1))
        };
        let is_transposed = !are_qubits(&axes) && row_axes < axes.len();
        let gauges = |axes| gauged_product(axes, &|_, _| 1.0);
        let fold =
            folded.then(|| Fold::new(&gauges(&axes[..row_axes]), &gauges(&axes[row_axes..])));
        let mut layout = Self {
            simd,
            lanes,
            axes,
            row_axes,
            row_length,
            row_packs,
            segment_packs,
            rows: states / row_length,
            near,
            far,
            is_transposed,
            groups: Vec::new(),
            mirrored,
            fold,
            packs: row_packs,
            threaded,
        };
        layout.stack_groups(pack_bytes);
        layout
    }

    /// Cuts the factors above the row into as few groups as the strips allow.
    fn stack_groups(&mut self, pack_bytes: usize) {
        let (mut higher, is_qubits) = (&self.axes[self.row_axes..], are_qubits(&self.axes));
        let (strip_bytes, narrowest) = if is_qubits { QUBIT_STRIP } else { BLOCK_STRIP };
        while !higher.is_empty() || (self.mirrored && self.groups.is_empty()) {
            let most = prefix_within(higher, strip_bytes / narrowest).max(1);
            // Even shares make the strips as wide as they can be.
            let count = if is_qubits {
                higher.len().div_ceil(higher.len().div_ceil(most).max(1))
            } else {
                most
            };
            let (members, rest) = higher.split_at(count);
            let (rows, strips) =
                (dimension(members), if self.mirrored && rest.is_empty() { 2 } else { 1 });
            // The mirror pairs strips, so a row of qubits must hold an even number of equal ones.
            let across = if is_qubits { 2 } else { 4usize.div_ceil(self.rows / rows) };
            let widest = self.row_packs.div_ceil(across);
            let bytes = if self.is_transposed && rest.is_empty() {
                DIAGONAL_STRIP_BYTES
            } else {
                strip_bytes
            };
            let width = (bytes / (strips * rows * pack_bytes)).clamp(1, widest);
            // Rows spread over all cache sets when they lie an odd number of strips, or packs, apart.
            let unit = if is_qubits { width } else { 1 };
            let stride =
                if rows == 1 { self.packs } else { (self.packs.div_ceil(unit) | 1) * unit };
            let first = self.axes.len() - higher.len();
            let sweeps = Sweep::of_rows(&self.axes, first..first + count, 1);
            self.groups.push(Group { sweeps, rows, stride, width });
            (higher, self.packs) = (rest, stride * rows);
        }
    }

    /// Whether the diagonal step can fall in the row pass and in the last group's pass by turns, which
    /// saves each layer a pass and half of its transposes. On strips of qubits that are narrower than a
    /// segment, it would lose as much in reading the tables.
    pub(in crate::sim::kernels) fn alternates(&self) -> bool {
        self.is_transposed
            || self.groups.last().is_some_and(|last| last.width >= self.segment_packs)
    }

    pub(in crate::sim::kernels) fn is_mirrored_in(&self, pass: usize) -> bool {
        self.mirrored && pass == self.groups.len()
    }

    /// The rows that the row pass takes.
    pub(in crate::sim::kernels) fn swept_rows(&self) -> usize {
        if self.fold.is_some() { self.rows.div_ceil(2) } else { self.rows }
    }

    /// Where the entries of the transposed rows begin in the tables.
    pub(in crate::sim::kernels) fn transposed_start(&self) -> usize {
        self.rows * self.row_length + Table::SPARE
    }

    /// Appends those entries, if rows are transposed.
    pub(in crate::sim::kernels) fn extend_table(&self, table: &mut Table) {
        let Self { lanes, row_length, rows, is_transposed: true, .. } = *self else { return };
        table.reserve(self.swept_rows().next_multiple_of(lanes) * row_length);
        let mut states = vec![0; lanes * row_length];
        for first in (0..self.swept_rows()).step_by(lanes) {
            for (column, block) in states.chunks_mut(lanes).enumerate() {
                for (row, state) in (first..).zip(block) {
                    *state = row.min(rows - 1) * row_length + column;
                }
            }
            table.repeat(&states);
        }
    }

    /// The first pack of a row.
    pub(in crate::sim::kernels) fn row_start(&self, mut row: usize) -> usize {
        let mut start = 0;
        for group in &self.groups {
            start += row % group.rows * group.stride;
            row /= group.rows;
        }
        start
    }

    /// The numbers that a state takes.
    pub(in crate::sim::kernels) fn storage(&self) -> usize {
        2 * self.lanes * self.packs
    }
}
