//! The passes over a state that is stored by a [`RowLayout`]. Pass 0 takes rows, and pass `g + 1` the
//! strips of group `g`. The tiles of a pass are disjoint, and fixed by the layout.

use num_complex::Complex64;

use super::mixing::{
    DiagonalStep, Junction, MixerProgress, Steps, TileWork, Vectors, sum_over_tiles,
};
use super::segment::{Scratch, Segment};
use crate::sim::kernels::layouts::fold::Refold;
use crate::sim::kernels::layouts::rows::RowLayout;
use crate::sim::kernels::layouts::tiles::Tiles;
use crate::sim::kernels::mixers::axis::rounded_tangent;
use crate::sim::kernels::mixers::qubits::MirrorQubit;
use crate::sim::kernels::simd::{MAX_LANES, Prefetcher, Real};
use crate::sim::kernels::storage::strip::Strip;
use crate::sim::kernels::storage::transpose::Transpose;

/// One mixer's share of a pass.
#[derive(Default)]
struct Share<'a> {
    /// Within a segment, next to the diagonal step.
    near: Steps<'a>,
    /// Across a tile.
    far: Steps<'a>,
    /// The tangent and the weight of the qubit that the spin flip removes.
    mirror: Option<(f64, f64)>,
}

impl<'a> Share<'a> {
    fn new<T: Real>(
        layout: &'a RowLayout,
        pass: usize,
        mixing: &mut MixerProgress,
        is_ending: bool,
    ) -> Self {
        let (near, far) = match pass {
            0 => (&layout.near[..], &layout.far),
            _ => (&[][..], &layout.groups[pass - 1].sweeps),
        };
        let early = (!is_ending).then(|| mixing.steps::<T>(near));
        let far = mixing.steps::<T>(far);
        let near = early.unwrap_or_else(|| mixing.steps::<T>(near));
        let mirror = layout.is_mirrored_in(pass).then(|| {
            let ((tangent, cosine), weight) =
                (rounded_tangent::<T>(mixing.beta), mixing.scale.norm_sqr());
            mixing.scale *= cosine;
            (tangent, weight)
        });
        Self { near, far, mirror }
    }
}

/// What one pass does to each tile. Its sums are the two shares' overlaps, then the diagonal step's.
struct Pass<'a, T> {
    states: &'a Tiles<'a, T>,
    before: Share<'a>,
    diagonal: Option<DiagonalStep<'a, T>>,
    after: Share<'a>,
    sums: usize,
}

/// Carries the state from the middle of one mixer to the middle of the next.
///
/// The passes that the first mixer still lacks come first. The last of them also takes the diagonal
/// step on each segment and the first sweeps of the next mixer, while the tile is in the cache.
/// `diagonal` is given the factor that the stored state lacks, and its sums are returned.
pub fn advance<T: Real, F: Fn(Segment<T>, &mut Scratch<T>, &mut [f64]) + Sync>(
    layout: &RowLayout,
    Vectors { psi, lambda, scratch }: &mut Vectors<T>,
    Junction { mut ending, mut beginning, sums, needs_rows, is_final }: Junction,
    diagonal: impl FnOnce(Complex64) -> F,
) -> Vec<f64> {
    let states = &Tiles::new(layout, psi, lambda.as_deref_mut());
    let done = ending.as_ref().map(|mixing| mixing.first_pass);
    let last = layout.groups.len();
    let diagonal_pass =
        if layout.alternates() && !needs_rows && done != Some(last) { last } else { 0 };
    let mut before = Share::default();
    if let Some(mixing) = &mut ending {
        for pass in (1..=last).filter(|&pass| Some(pass) != done && pass != diagonal_pass) {
            let (before, after) = (Share::new::<T>(layout, pass, mixing, true), Share::default());
            let plain = Pass { states, before, diagonal: None, after, sums: 2 };
            mixing.overlap += plain.over_strips(pass, scratch)[0];
        }
        if done != Some(diagonal_pass) {
            before = Share::new::<T>(layout, diagonal_pass, mixing, true);
        }
    }
    let diagonal = diagonal(ending.as_ref().map_or(Complex64::ONE, |mixing| mixing.scale));
    let after = beginning.as_mut().map_or_else(Share::default, |mixing| {
        mixing.first_pass = diagonal_pass;
        Share::new::<T>(layout, diagonal_pass, mixing, false)
    });
    let pass = Pass { states, before, diagonal: Some(&diagonal), after, sums: 2 + sums };
    let mut totals = match diagonal_pass {
        0 if layout.is_transposed => pass.over_transposed_rows(scratch, is_final),
        0 => pass.over_rows(scratch),
        _ => pass.over_strips(diagonal_pass, scratch),
    };
    for (mixing, overlap) in [ending, beginning].into_iter().zip(totals.drain(..2)) {
        mixing.into_iter().for_each(|mixing| mixing.overlap += overlap);
    }
    totals
}

/// Cuts contiguous packs, whose entries in the tables begin at `start`.
fn segments<'a, T>(
    layout: &RowLayout,
    [psi, lambda]: [&'a mut [T]; 2],
    start: usize,
) -> impl Iterator<Item = Segment<'a, T>> {
    let (simd, length) = (layout.simd, layout.lanes * layout.segment_packs);
    let mut lambdas = lambda.chunks_mut(2 * length);
    let pieces = psi.chunks_mut(2 * length).zip((start..).step_by(length));
    pieces.map(move |(psi, start)| Segment {
        simd,
        psi,
        lambda: lambdas.next().unwrap_or_default(),
        start,
    })
}

impl<T: Real> Pass<'_, T> {
    fn for_each_tile(
        &self,
        tiles: usize,
        scratch: &mut Scratch<T>,
        work: TileWork<T, usize>,
    ) -> Vec<f64> {
        sum_over_tiles(
            (0..tiles).collect(),
            self.states.layout().threaded,
            self.sums,
            scratch,
            work,
        )
    }

    fn sweeps(&self) -> usize {
        [&self.before, &self.after].iter().map(|share| share.near.len() + share.far.len()).sum()
    }

    /// Fetches the `count` rows from `first` on.
    fn rows_ahead(&self, first: usize, count: usize) -> Prefetcher {
        let layout = self.states.layout();
        let (corner, group) = ((first % layout.rows, 0), layout.groups.first());
        self.states.prefetcher(corner, count, group, layout.row_packs, self.sweeps())
    }

    fn over_rows(&self, scratch: &mut Scratch<T>) -> Vec<f64> {
        let layout = self.states.layout();
        self.for_each_tile(layout.rows, scratch, &|row, scratch, totals| {
            // SAFETY: each row is one tile, and each tile runs once.
            let states =
                [0, 1].map(|vector| unsafe { self.states.row(layout.row_start(row), vector) });
            let (start, ahead) = (row * layout.row_length, self.rows_ahead(row + 1, 1));
            self.through_packs(states, start, ahead, scratch, totals);
        })
    }

    /// The whole work on contiguous packs, whose entries in the tables begin at `start`.
    fn through_packs(
        &self,
        [psi, lambda]: [&mut [T]; 2],
        start: usize,
        mut ahead: Prefetcher,
        scratch: &mut Scratch<T>,
        totals: &mut [f64],
    ) {
        let (layout, ahead) = (self.states.layout(), &mut ahead);
        let simd = layout.simd;
        totals[0] += self.before.far.apply(&mut Strip::of_packs(simd, psi, lambda), ahead);
        for Segment { psi, lambda, start, .. } in segments(layout, [psi, lambda], start) {
            totals[0] += self.before.near.apply(&mut Strip::of_packs(simd, psi, lambda), ahead);
            if let Some(step) = self.diagonal {
                step(Segment { simd, psi, lambda, start }, scratch, &mut totals[2..]);
            }
            totals[1] += self.after.near.apply(&mut Strip::of_packs(simd, psi, lambda), ahead);
        }
        totals[1] += self.after.far.apply(&mut Strip::of_packs(simd, psi, lambda), ahead);
    }

    /// Takes as many rows as there are lanes at a time, as one row of packs.
    fn over_transposed_rows(&self, scratch: &mut Scratch<T>, is_final: bool) -> Vec<f64> {
        let layout = self.states.layout();
        let RowLayout { simd, lanes, row_length, rows, .. } = *layout;
        let (swept, stored) = (2 * lanes * row_length, 2 * lanes * lanes * layout.row_packs);
        // The row, its padding, and the opposite row of a folded state.
        let room = swept.max(stored) + if layout.fold.is_some() { stored } else { 0 };
        let vectors = 1 + usize::from(self.states.has_adjoint());
        let tiles = layout.swept_rows().div_ceil(lanes);
        self.for_each_tile(tiles, scratch, &|tile, scratch, totals| {
            let own = tile * lanes..layout.swept_rows().min((tile + 1) * lanes);
            let mut starts = [[0; MAX_LANES]; 2];
            for (lane, row) in own.clone().enumerate() {
                starts[0][lane] = layout.row_start(row);
                if layout.fold.is_some() {
                    starts[1][lane] = layout.row_start(rows - 1 - row);
                }
            }
            let copy = |columns: &mut [T], vector: usize, is_opposite: bool, gather: bool| {
                let mut slices: [&mut [T]; MAX_LANES] = Default::default();
                let starts = &starts[usize::from(is_opposite)][..own.len()];
                for (slice, &start) in slices.iter_mut().zip(starts) {
                    // SAFETY: a row and its opposite belong to one tile, which holds one side at a time.
                    *slice = unsafe { self.states.row(start, vector) };
                }
                let (rows, columns) = (&mut slices[..own.len()], &mut columns[..stored]);
                match gather {
                    true => simd.run(Transpose::<T, true> { rows, columns }),
                    false => simd.run(Transpose::<T, false> { rows, columns }),
                }
            };
            let refold = |space: &mut [T], unfold: bool| {
                if let Some(fold) = &layout.fold {
                    let (columns, opposite) = space.split_at_mut(room - stored);
                    simd.run(Refold { fold, rows: own.clone(), columns, opposite, unfold });
                }
            };
            let mut buffer = scratch.take_columns(vectors * room);
            let spaces = &mut buffer[..vectors * room];
            for (vector, space) in spaces.chunks_mut(room).enumerate() {
                if vector == 1 && !self.before.far.has_adjoint {
                    space.fill(T::zeroed());
                    continue;
                }
                copy(space, vector, false, true);
                if layout.fold.is_some() {
                    copy(&mut space[room - stored..], vector, true, true);
                }
                refold(space, true);
            }
            let (psi, lambda) = spaces.split_at_mut(room);
            let states = [&mut psi[..swept], &mut lambda[..swept * (vectors - 1)]];
            let start = layout.transposed_start() + own.start * row_length;
            self.through_packs(states, start, self.rows_ahead(own.end, lanes), scratch, totals);
            for (vector, space) in spaces.chunks_mut(room).enumerate().filter(|_| !is_final) {
                refold(space, false);
                copy(space, vector, false, false);
                if layout.fold.is_some() {
                    copy(&mut space[room - stored..], vector, true, false);
                }
            }
            scratch.return_columns(buffer);
        })
    }

    fn over_strips(&self, pass: usize, scratch: &mut Scratch<T>) -> Vec<f64> {
        let layout = self.states.layout();
        let group = &layout.groups[pass - 1];
        let rows_below: usize = layout.groups[..pass - 1].iter().map(|group| group.rows).product();
        let across = layout.row_packs.div_ceil(group.width);
        let tiles = across * layout.rows / group.rows;
        let corner = |tile: usize| {
            let others = tile / across;
            let row = others % rows_below + others / rows_below * rows_below * group.rows;
            (row, tile % across * group.width)
        };
        let ahead = |tile: usize| {
            let corner = corner(tile % tiles);
            self.states.prefetcher(corner, group.rows, Some(group), group.width, self.sweeps())
        };
        let diagonal = |strip: &mut Strip<T>, tile, scratch: &mut Scratch<T>, sums: &mut [f64]| {
            let (Some(step), (first, pack)) = (self.diagonal, corner(tile)) else { return };
            for row in 0..group.rows {
                let start = (first + row * rows_below) * layout.row_length + pack * layout.lanes;
                segments(layout, strip.row(row), start).for_each(|each| step(each, scratch, sums));
            }
        };
        if layout.is_mirrored_in(pass) {
            return self.for_each_tile(tiles / 2, scratch, &|tile, scratch, totals| {
                let (opposite, ones) = (tiles - 1 - tile, tile.count_ones());
                // SAFETY: the strips of a group's tiles are disjoint, each tile runs once, and a tile of
                // the second half is no task of its own.
                let [near, far] = &mut [tile, opposite]
                    .map(|tile| unsafe { self.states.strip(group, corner(tile)) });
                let [near_ahead, far_ahead] = &mut [tile + 1, tiles + opposite - 1].map(ahead);
                totals[0] += self.before.far.apply(near, near_ahead);
                totals[0] += self.before.far.apply(far, far_ahead);
                totals[0] += self.flip_all(&self.before, near, far, ones);
                diagonal(near, tile, scratch, &mut totals[2..]);
                totals[1] += self.after.far.apply(near, near_ahead);
                diagonal(far, opposite, scratch, &mut totals[2..]);
                totals[1] += self.after.far.apply(far, far_ahead);
                totals[1] += self.flip_all(&self.after, near, far, ones);
            });
        }
        self.for_each_tile(tiles, scratch, &|tile, scratch, totals| {
            let ahead = &mut ahead(tile + 1);
            // SAFETY: the strips of a group's tiles are disjoint, and each tile runs once.
            let strip = &mut unsafe { self.states.strip(group, corner(tile)) };
            totals[0] += self.before.far.apply(strip, ahead);
            diagonal(strip, tile, scratch, &mut totals[2..]);
            totals[1] += self.after.far.apply(strip, ahead);
        })
    }

    /// Turns the qubit that the spin flip removes. `ones` counts those in the first index of `near`.
    fn flip_all<'s>(
        &self,
        share: &Share,
        near: &mut Strip<'s, T>,
        far: &mut Strip<'s, T>,
        ones: u32,
    ) -> f64 {
        let (layout, Some((tangent, weight))) = (self.states.layout(), share.mirror) else {
            return 0.0;
        };
        let (tangent, stored) = (T::from_f64(tangent), layout.axes.len() as u32);
        weight
            * match share.far.has_adjoint {
                true => {
                    layout.simd.run(MirrorQubit::<T, true> { near, far, tangent, stored, ones })
                }
                false => {
                    layout.simd.run(MirrorQubit::<T, false> { near, far, tangent, stored, ones })
                }
            }
    }
}
