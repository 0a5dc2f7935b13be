//! Where each amplitude is stored, and how a layer is cut into passes that fit the caches.
//!
//! The lowest factors span a *row*, which is contiguous. The first pass takes whole rows, and applies
//! the phase and those factors. Each later pass takes a group of higher factors, in narrow strips
//! across the rows. Nothing here depends on the number of threads.

use super::axis::{Axis, Sweep};
use super::vector::{Real, Simd};

fn knob(name: &str, default: usize) -> usize {
    std::env::var(name).ok().and_then(|v| v.parse().ok()).unwrap_or(default)
}

/// Smaller states stay on one thread.
const THREADED_BYTES: usize = 512 << 10;

/// How the factors inside a row are swept.
pub enum RowPlan {
    /// All factors are qubits. `near` sweeps each run that fits the first-level cache, then `far`
    /// sweeps the row.
    Qubits { near: Vec<Sweep>, far: Vec<Sweep> },
    /// As many rows as there are lanes are transposed and swept together.
    Transposed(Vec<Sweep>),
}

/// Factors above the row that are swept in one pass.
pub struct Group {
    pub sweeps: Vec<Sweep>,
    /// The number of states of these factors.
    pub rows: usize,
    /// The blocks between two of them.
    pub stride: usize,
    /// The blocks across a strip.
    pub width: usize,
}

pub struct Layout {
    pub(super) simd: Simd,
    pub(super) lanes: usize,
    pub(super) axes: Vec<Axis>,
    /// How many of `axes` lie inside a row.
    pub(super) row_axes: usize,
    pub(super) row_length: usize,
    pub(super) row_blocks: usize,
    /// The blocks that are phased at a time.
    pub(super) run_blocks: usize,
    pub(super) rows: usize,
    pub(super) plan: RowPlan,
    /// Invariant: each stride covers a row and all groups before it, so no two rows overlap.
    pub(super) groups: Vec<Group>,
    /// Whether the last group's pass also flips all qubits at once.
    pub(super) mirrored: bool,
    pub(super) blocks: usize,
    pub(super) threaded: bool,
}

fn dimension(axes: &[Axis]) -> usize {
    axes.iter().map(|axis| axis.dimension()).product()
}

/// The length of the longest prefix with at most `limit` states.
fn prefix_within(axes: &[Axis], limit: usize) -> usize {
    (1..=axes.len()).take_while(|&count| dimension(&axes[..count]) <= limit).count()
}

impl Layout {
    /// `mirrored` adds a qubit whose flip is the flip of all of `axes`, which must then be qubits.
    pub fn new<T: Real>(axes: &[Axis], mirrored: bool, simd: Simd) -> Self {
        let axes: Vec<Axis> = axes.iter().copied().filter(|axis| axis.dimension() > 1).collect();
        let (states, amplitude_bytes) = (dimension(&axes), 2 * size_of::<T>());
        let all_qubits = axes.iter().all(|&axis| axis == Axis::Qubit);
        assert!(!mirrored || (all_qubits && states > 1));
        let wide = simd.lanes::<T>();
        let (simd, row_axes) = match all_qubits {
            true => {
                let simd = if states >= 2 * wide { simd } else { Simd::SCALAR };
                let row_bytes = 1 << knob("ROW", 18);
                let small = states * amplitude_bytes < THREADED_BYTES;
                (
                    simd,
                    prefix_within(
                        &axes,
                        if small { row_bytes } else { row_bytes.min(states * amplitude_bytes / 8) }
                            / amplitude_bytes,
                    ),
                )
            }
            false => {
                let rows_fill_lanes = |&count: &usize| dimension(&axes[count..]) >= wide;
                let count = (1..=prefix_within(&axes, knob("XYROW", 256)).max(1))
                    .rev()
                    .find(rows_fill_lanes);
                match count.filter(|&count| 2 * dimension(&axes[..count]) >= wide) {
                    Some(count) => (simd, count),
                    None => (Simd::SCALAR, axes.len()),
                }
            }
        };
        let lanes = simd.lanes::<T>();
        let block_bytes = lanes * amplitude_bytes;
        let row_length = dimension(&axes[..row_axes]);
        let row_blocks = row_length.div_ceil(lanes);
        let run_blocks = ((1 << knob("RUN", 13)) / block_bytes).min(row_blocks);
        let plan = if all_qubits {
            let (in_lanes, in_run) =
                (lanes.ilog2() as usize, (run_blocks * lanes).ilog2() as usize);
            let mut near = Sweep::of_rows(&axes[in_lanes..in_run], 1);
            near.extend((lanes > 1).then(|| Sweep::of_lanes(lanes.ilog2())));
            RowPlan::Qubits { near, far: Sweep::of_rows(&axes[in_run..row_axes], run_blocks) }
        } else {
            RowPlan::Transposed(Sweep::of_rows(&axes[..row_axes], 1))
        };

        let tile_bytes = 1 << if all_qubits { knob("TILE", 18) } else { knob("TILE", 16) };
        let narrowest = if all_qubits { 1 << knob("NARROW", 10) } else { knob("XYNARROW", 256) };
        let mut higher = &axes[row_axes..];
        let most_rows = tile_bytes / narrowest;
        let passes = (1..).find(|&n| (most_rows as f64).powi(n) >= dimension(higher) as f64);
        let even_share = (dimension(higher) as f64).powf(1.0 / f64::from(passes.unwrap_or(1)));
        let group_rows = if all_qubits {
            (even_share.round() as usize).next_power_of_two().min(most_rows)
        } else {
            most_rows
        };
        let (mut groups, mut blocks) = (Vec::new(), row_blocks);
        while !higher.is_empty() || (mirrored && groups.is_empty()) {
            let count = prefix_within(higher, group_rows).max(1).min(higher.len());
            let (members, rest) = higher.split_at(count);
            let rows = dimension(members);
            let halves = if mirrored && rest.is_empty() { 2 } else { 1 };
            let widest = if all_qubits { (row_blocks / 2).max(1) } else { row_blocks.div_ceil(4) };
            let width = (tile_bytes / (halves * rows * block_bytes)).clamp(1, widest);
            // A strip's rows spread over all cache sets when the stride is an odd multiple of its width.
            let stride = if rows == 1 {
                blocks
            } else if all_qubits {
                (blocks.div_ceil(width) | 1) * width
            } else {
                blocks | 1
            };
            groups.push(Group { sweeps: Sweep::of_rows(members, 1), rows, stride, width });
            (higher, blocks) = (rest, stride * rows);
        }
        let (rows, threaded) = (states / row_length, states * amplitude_bytes >= THREADED_BYTES);
        Self {
            simd,
            lanes,
            axes,
            row_axes,
            row_length,
            row_blocks,
            run_blocks,
            rows,
            plan,
            groups,
            mirrored,
            blocks,
            threaded,
        }
    }

    pub fn dimension(&self) -> usize {
        self.rows * self.row_length
    }

    /// The first block of a row.
    pub(super) fn row_start(&self, mut row: usize) -> usize {
        let mut start = 0;
        for group in &self.groups {
            start += row % group.rows * group.stride;
            row /= group.rows;
        }
        start
    }

    /// The numbers that a state takes.
    pub(super) fn storage(&self) -> usize {
        2 * self.lanes * self.blocks
    }
}
