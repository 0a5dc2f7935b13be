//! A projector stage on *sites*: levels of its phases, or quadrature nodes.
//!
//! With input `φ` and reference `χ`, the state is `f(C) χ + u(C) φ`. When `χ = φ` the two parts
//! merge into `f`. Up to the global phase `e^{−iβ}`, the mixer adds `(e^{iβ} − 1) ⟨χ|ψ⟩` to `f`.

use std::sync::{Mutex, PoisonError};

use num_complex::Complex64;

use crate::model::Angles;
use crate::parallel;
use crate::sim::kernels::simd::{
    ComplexLanes, Kernel, LARGEST_ANGLE, MAX_LANES, Pack, Simd, Vector, cis, dot,
};
use crate::sim::kernels::storage::buffer::Buffer;

/// The sites that one task takes.
const CHUNK: usize = 4096;
/// With fewer chunks, threads would cost more than they save.
const THREADED_CHUNKS: usize = 16;
/// Phase factors are kept for the way back if there are at most this many.
const KEPT_FACTORS: usize = 1 << 15;

/// Sites with a value for each phase, and these sums over each site's states, in this order:
/// `|χ|²`, `L|χ|²`, and if `χ ≠ φ` also `χ̄φ` (two parts), `Lχ̄φ` (two parts) and `L|φ|²`.
pub struct Sites {
    simd: Simd,
    count: usize,
    /// Invariant: all have one length, a multiple of `MAX_LANES`, and are padded with zeros.
    values: Vec<Buffer<f64>>,
    weights: Vec<Buffer<f64>>,
    bounds: Vec<f64>,
    idle: Mutex<Vec<Vec<Chunk>>>,
}

/// The evolving numbers of up to `CHUNK` sites, in packs.
struct Chunk {
    first: usize,
    count: usize,
    /// `f` and its cotangent, then `u` and its cotangent.
    parts: [Buffer<f64>; 4],
    factors: Buffer<f64>,
    overlaps: Buffer<f64>,
    /// The sum that the last pass left, and its real sums: the loss, or one for each phase.
    total: Complex64,
    sums: Vec<f64>,
}

#[derive(Clone, Copy)]
enum Pass<'a> {
    /// Adds `shift` to `f`, applies the phases, and sums `⟨χ|ψ⟩`.
    Forward { layer: usize, gamma: &'a [f64], shift: Complex64 },
    /// Adds `shift` to `f`, and sums the loss and the cotangents of `f`.
    Measure { shift: Complex64 },
    /// Undoes a mixer that added `shift`, sums the phases' derivatives, and undoes the phases.
    Backward { layer: usize, gamma: &'a [f64], shift: Complex64, pull: Complex64 },
}

fn is_observed(weight: usize) -> bool {
    matches!(weight, 1 | 4..)
}

impl Sites {
    pub fn new(simd: Simd, values: Vec<Vec<f64>>, weights: Vec<Vec<f64>>) -> Self {
        let count = weights[0].len();
        let pad = |column: Vec<f64>| {
            let mut padded = Buffer::zeroed(count.next_multiple_of(MAX_LANES));
            padded[..count].copy_from_slice(&column);
            padded
        };
        let bounds = values.iter().map(|c| c.iter().fold(0.0, |top, v| v.abs().max(top))).collect();
        let [values, weights] = [values, weights].map(|all| all.into_iter().map(pad).collect());
        Self { simd, count, values, weights, bounds, idle: Mutex::default() }
    }

    pub fn count(&self) -> usize {
        self.count
    }

    pub fn values(&self) -> Vec<&[f64]> {
        self.values.iter().map(|column| &column[..self.count]).collect()
    }

    pub fn weights(&self) -> Vec<&[f64]> {
        self.weights.iter().map(|column| &column[..self.count]).collect()
    }

    /// The weights that have the observable in them.
    pub fn observed_weights(&self) -> Vec<&[f64]> {
        let columns = self.weights().into_iter().enumerate();
        columns.filter(|&(index, _)| is_observed(index)).map(|(_, column)| column).collect()
    }

    /// The same sites with others in place of [`Self::observed_weights`].
    pub fn with_observed(&self, observed: impl IntoIterator<Item = Vec<f64>>) -> Self {
        let mut observed = observed.into_iter();
        let column = |(index, own): (usize, &[f64])| match is_observed(index) {
            true => observed.next().expect("there is a column for each"),
            false => own.to_vec(),
        };
        let weights = self.weights().into_iter().enumerate().map(column).collect();
        Self::new(self.simd, self.values().into_iter().map(<[f64]>::to_vec).collect(), weights)
    }

    /// What each of [`Self::observed_weights`] is multiplied by, in the observable's mean in the output.
    pub fn gains(&self, angles: &Angles) -> Vec<Vec<f64>> {
        let [f, u] = self.output(angles);
        let squares = |values: &[Complex64]| values.iter().map(Complex64::norm_sqr).collect();
        let cross = f.iter().zip(&u).map(|(f, u)| 2.0 * f * u.conj());
        let (re, im) = cross.map(|z| (z.re, z.im)).unzip();
        let mut gains = vec![squares(&f), re, im, squares(&u)];
        gains.truncate(if self.is_coupled() { 4 } else { 1 });
        gains
    }

    fn is_coupled(&self) -> bool {
        self.weights.len() > 2
    }

    /// Runs the layers, then hands the chunks and each layer's `(shift, e^{iβ} ⟨χ|ψ⟩)` to `finish`.
    fn evolve<R>(
        &self,
        angles: &Angles,
        finish: impl FnOnce(Simd, &mut [Chunk], &[[Complex64; 3]]) -> R,
    ) -> R {
        let reach =
            |gamma: &[f64]| gamma.iter().zip(&self.bounds).map(|(g, b)| g.abs() * b).sum::<f64>();
        let is_moderate = angles.layers().all(|(gamma, _)| reach(gamma) < LARGEST_ANGLE);
        let simd = if is_moderate { self.simd } else { Simd::SCALAR };
        let idle = self.idle.lock().unwrap_or_else(PoisonError::into_inner).pop();
        let mut chunks = idle.unwrap_or_else(|| self.chunks(angles.depth()));
        let mut mixers = Vec::with_capacity(angles.depth());
        let mut shift = if self.is_coupled() { Complex64::ZERO } else { Complex64::ONE };
        for (layer, (gamma, beta)) in angles.layers().enumerate() {
            let overlap = self.pass(simd, &mut chunks, Pass::Forward { layer, gamma, shift });
            let turn = Complex64::cis(beta);
            shift = (turn - 1.0) * overlap;
            mixers.push([shift, turn, overlap]);
        }
        let result = finish(simd, &mut chunks, &mixers);
        self.idle.lock().unwrap_or_else(PoisonError::into_inner).push(chunks);
        result
    }

    fn chunks(&self, depth: usize) -> Vec<Chunk> {
        let padded = self.weights[0].len();
        let kept_layers = if depth * padded <= KEPT_FACTORS { depth } else { 0 };
        let chunk = |first: usize| {
            let count = CHUNK.min(padded - first);
            let part = |index| {
                Buffer::staggered(
                    if index < 2 || self.is_coupled() { 2 * count } else { 0 },
                    10 * index,
                )
            };
            let (factors, overlaps) =
                (Buffer::zeroed(2 * count * kept_layers), Buffer::zeroed(count));
            let sums = vec![0.0; self.values.len()];
            Chunk {
                first,
                count,
                parts: std::array::from_fn(part),
                factors,
                overlaps,
                total: Complex64::ZERO,
                sums,
            }
        };
        (0..padded).step_by(CHUNK).map(chunk).collect()
    }

    fn pass(&self, simd: Simd, chunks: &mut [Chunk], pass: Pass) -> Complex64 {
        let work = |chunk: &mut Chunk| match self.is_coupled() {
            true => simd.run(ChunkPass::<true> { sites: self, chunk, pass }),
            false => simd.run(ChunkPass::<false> { sites: self, chunk, pass }),
        };
        if chunks.len() >= THREADED_CHUNKS {
            parallel::for_each(chunks, 1, |_, chunk| work(chunk));
        } else {
            chunks.iter_mut().for_each(work);
        }
        chunks.iter().map(|chunk| chunk.total).sum()
    }

    /// The loss, and on request its gradient.
    pub fn expectation(&self, angles: &Angles, gradient: Option<&mut [f64]>) -> f64 {
        let sum =
            |chunks: &[Chunk], index: usize| chunks.iter().map(|c| c.sums[index]).sum::<f64>();
        self.evolve(angles, |simd, chunks, mixers| {
            let shift = mixers[mixers.len() - 1][0];
            let mut cotangent = self.pass(simd, chunks, Pass::Measure { shift });
            let loss = sum(chunks, 0);
            let Some(gradient) = gradient else { return loss };
            let (by_gamma, by_beta) = gradient.split_at_mut(angles.gamma().len());
            for (layer, (gamma, _)) in angles.layers().enumerate().rev() {
                let [shift, turn, overlap] = mixers[layer];
                by_beta[layer] = -2.0 * (cotangent.conj() * turn * overlap).im;
                let pull = (turn - 1.0).conj() * cotangent;
                cotangent = self.pass(simd, chunks, Pass::Backward { layer, gamma, shift, pull });
                for phase in 0..gamma.len() {
                    by_gamma[layer * gamma.len() + phase] = 2.0 * sum(chunks, phase);
                }
            }
            loss
        })
    }

    /// `f` at each site, and `u`, which is empty if `χ = φ`. Frees the working memory.
    pub fn output(&self, angles: &Angles) -> [Vec<Complex64>; 2] {
        let parts = self.evolve(angles, |simd, chunks, mixers| {
            let global: Complex64 = mixers.iter().map(|[_, turn, _]| turn.conj()).product();
            let lanes = simd.lanes::<f64>();
            [(0, mixers[mixers.len() - 1][0]), (2, Complex64::ZERO)].map(|(part, shift)| {
                let packs = chunks.iter().flat_map(|chunk| chunk.parts[part].chunks(2 * lanes));
                let numbers =
                    packs.flat_map(|b| (0..lanes).map(|i| Complex64::new(b[i], b[lanes + i])));
                let mut values = Vec::with_capacity(if chunks[0].parts[part].is_empty() {
                    0
                } else {
                    self.count
                });
                values.extend(numbers.take(self.count).map(|number| (number + shift) * global));
                values
            })
        });
        self.idle.lock().unwrap_or_else(PoisonError::into_inner).clear();
        parts
    }
}

struct ChunkPass<'a, const COUPLED: bool> {
    sites: &'a Sites,
    chunk: &'a mut Chunk,
    pass: Pass<'a>,
}

impl<const COUPLED: bool> Kernel<f64> for ChunkPass<'_, COUPLED> {
    type Output = ();
    #[inline(always)]
    fn run<V: Vector<f64>>(self) {
        let Self { sites, chunk, pass } = self;
        let (first, count) = (chunk.first, chunk.count);
        let vectors = count / V::LANES;
        let weight = |index: usize| -> &[V] {
            if index < 2 || COUPLED {
                bytemuck::cast_slice(&sites.weights[index][first..][..count])
            } else {
                &[]
            }
        };
        let (mass, loss, input_loss) = (&weight(0)[..vectors], &weight(1)[..vectors], weight(6));
        let ([cross_re, cross_im], [mixed_re, mixed_im]) =
            ([weight(2), weight(3)], [weight(4), weight(5)]);
        let [f, df, u, du] = chunk.parts.each_mut().map(|part| packs::<V>(part));
        let (f, df) = (&mut f[..vectors], &mut df[..vectors]);
        let (kept, overlaps) = (packs::<V>(&mut chunk.factors), &mut chunk.overlaps[..]);
        let mut total = Pack::<V>::zero();
        match pass {
            Pass::Forward { layer, gamma, shift } => {
                if layer == 0 {
                    f.fill(Pack::zero());
                    u.fill(Pack::splat(Complex64::ONE));
                }
                let (shift, angles) =
                    (Pack::splat(shift), sites.angles::<V>(first, gamma, overlaps));
                let kept = kept.get_mut(layer * vectors..).unwrap_or_default();
                for i in 0..vectors {
                    let factor = cis(angles[i]);
                    if let Some(kept) = kept.get_mut(i) {
                        *kept = factor;
                    }
                    f[i] = (f[i] + shift).times(factor);
                    total = total + f[i].scaled(mass[i]);
                    if COUPLED {
                        u[i] = u[i].times(factor);
                        total = u[i].times_plus(Pack { re: cross_re[i], im: cross_im[i] }, total);
                    }
                }
            }
            Pass::Measure { shift } => {
                let (shift, mut sum) = (Pack::splat(shift), V::zeroed());
                for i in 0..vectors {
                    f[i] = f[i] + shift;
                    df[i] = f[i].scaled(loss[i]);
                    if COUPLED {
                        let mixed = Pack { re: mixed_re[i], im: mixed_im[i] };
                        df[i] = u[i].times_plus(mixed, df[i]);
                        du[i] = u[i].scaled(input_loss[i]) + f[i].times_conjugate(mixed);
                        sum = du[i].dot_plus(u[i], sum);
                    }
                    sum = df[i].dot_plus(f[i], sum);
                    total = total + df[i];
                }
                chunk.sums[0] = sum.total();
            }
            Pass::Backward { layer, gamma, shift, pull } => {
                let (unshift, pull) = (Pack::splat(-shift), Pack::<V>::splat(pull));
                let kept = kept.get(layer * vectors..(layer + 1) * vectors);
                if kept.is_none() {
                    sites.angles::<V>(first, gamma, overlaps);
                }
                let slots = &mut bytemuck::cast_slice_mut::<f64, V>(overlaps)[..vectors];
                for i in 0..vectors {
                    let factor = match kept {
                        Some(kept) => kept[i],
                        None => cis(slots[i]),
                    };
                    let (value, cotangent) = (f[i] + unshift, df[i] + pull.scaled(mass[i]));
                    slots[i] = cotangent.cross_plus(value, V::zeroed());
                    (f[i], df[i]) =
                        (value.times_conjugate(factor), cotangent.times_conjugate(factor));
                    total = total + df[i];
                    if COUPLED {
                        let cotangent =
                            du[i] + pull.times_conjugate(Pack { re: cross_re[i], im: cross_im[i] });
                        slots[i] = cotangent.cross_plus(u[i], slots[i]);
                        (u[i], du[i]) =
                            (u[i].times_conjugate(factor), cotangent.times_conjugate(factor));
                    }
                }
                for (sum, values) in chunk.sums.iter_mut().zip(&sites.values) {
                    *sum = dot::<V>(&values[first..][..count], overlaps);
                }
            }
        }
        chunk.total = total.total();
    }
}

#[inline(always)]
fn packs<V: Vector<f64>>(numbers: &mut [f64]) -> &mut [Pack<V>] {
    bytemuck::cast_slice_mut(numbers)
}

impl Sites {
    /// `−Σ γ_a C_a` for the sites from `first` on.
    #[inline(always)]
    fn angles<'a, V: Vector<f64>>(
        &self,
        first: usize,
        gamma: &[f64],
        room: &'a mut [f64],
    ) -> &'a [V] {
        let count = room.len();
        let angles: &mut [V] = bytemuck::cast_slice_mut(room);
        for (phase, (values, &gamma)) in self.values.iter().zip(gamma).enumerate() {
            let values: &[V] = bytemuck::cast_slice(&values[first..][..count]);
            for (angle, &value) in angles.iter_mut().zip(values) {
                *angle = value
                    .times_from(V::splat(gamma), if phase == 0 { V::zeroed() } else { *angle });
            }
        }
        angles
    }
}
