//! A fixed-mixer stage on a product space: forward, and back with the adjoint.

use std::sync::{Mutex, PoisonError};

use num_complex::Complex64;

use super::geometry::{Geometry, Reader};
use super::mixing::{Junction, Mixing, Vectors};
use super::phase::{Measure, Phase, Scratch, Segment};
use crate::model::Angles;
use crate::sim::kernels::simd::Real;
use crate::sim::kernels::storage::buffer::Buffer;
use crate::sim::kernels::storage::table::Table;

struct Workspace<T> {
    psi: Buffer<T>,
    lambda: Option<Buffer<T>>,
    scratch: Scratch<T>,
}

/// A layer of the stage, or half of one whose mixer angle was too near an odd multiple of `π/2`.
struct Layer<'a> {
    index: usize,
    /// `None` for the second half.
    gamma: Option<&'a [f64]>,
    beta: f64,
    share: f64,
}

impl Layer<'_> {
    fn undoing(&self) -> Mixing {
        Mixing::new(-self.beta, true)
    }
}

pub struct Propagator<T: Real> {
    geometry: Geometry<T>,
    tables: Vec<Table>,
    /// Indices in `tables`.
    phases: Vec<usize>,
    loss: usize,
    idle: Mutex<Vec<Workspace<T>>>,
}

impl<T: Real> Propagator<T> {
    pub fn new(
        geometry: Geometry<T>,
        mut tables: Vec<Table>,
        phases: Vec<usize>,
        loss: usize,
    ) -> Self {
        tables.iter_mut().for_each(|table| geometry.extend_table(table));
        Self { geometry, tables, phases, loss, idle: Mutex::default() }
    }

    pub fn dimension(&self) -> usize {
        self.geometry.dimension()
    }

    fn workspace(&self) -> Workspace<T> {
        let idle = self.idle.lock().unwrap_or_else(PoisonError::into_inner).pop();
        idle.unwrap_or_else(|| Workspace {
            psi: Buffer::zeroed(self.geometry.storage()),
            lambda: None,
            scratch: Scratch::default(),
        })
    }

    fn layers<'a>(&self, angles: &'a Angles) -> Vec<Layer<'a>> {
        let mut layers = Vec::with_capacity(angles.depth());
        for (index, (gamma, beta)) in angles.layers().enumerate() {
            let share = if self.geometry.needs_halving(beta) { 0.5 } else { 1.0 };
            layers.push(Layer { index, gamma: Some(gamma), beta: share * beta, share });
            layers.extend((share < 1.0).then_some(Layer {
                index,
                gamma: None,
                beta: share * beta,
                share,
            }));
        }
        layers
    }

    fn phase(&self, layer: &Layer, sign: f64, scale: Complex64) -> Phase<'_, T> {
        let gamma =
            (0..self.phases.len()).map(|a| layer.gamma.map_or(0.0, |gamma| sign * gamma[a]));
        let space = (self.geometry.simd(), self.dimension());
        Phase::new(space, &self.tables, &self.phases, gamma.collect(), scale)
    }

    /// Applies the layers to `psi`, and returns the last mixer, which has only begun.
    fn forward(&self, layers: &[Layer], work: &mut Workspace<T>) -> Option<Mixing> {
        let vectors = &mut Vectors { psi: &mut work.psi, lambda: None, scratch: &mut work.scratch };
        layers.iter().fold(None, |mut previous, layer| {
            let mut next = Mixing::new(layer.beta, false);
            let junction =
                Junction { ending: previous.as_mut(), beginning: Some(&mut next), sums: 0 };
            self.geometry.advance(vectors, junction, |scale| {
                let phase = self.phase(layer, 1.0, scale);
                move |mut segment: Segment<T>, scratch: &mut Scratch<T>, _: &mut [f64]| {
                    phase.apply(&mut segment, scratch);
                }
            });
            Some(next)
        })
    }

    /// The expectation of `min(loss, ceiling)`, and on request its gradient.
    pub fn expectation(&self, angles: &Angles, ceiling: f64, gradient: Option<&mut [f64]>) -> f64 {
        // From inside the pool, passes follow one another without any thread going to sleep.
        if self.geometry.is_threaded() && rayon::current_thread_index().is_none() {
            return rayon::scope(|_| self.expectation(angles, ceiling, gradient));
        }
        let (mut work, layers) = (self.workspace(), self.layers(angles));
        let mut last = self.forward(&layers, &mut work);
        let Workspace { psi, lambda, scratch } = &mut work;
        let allocate = || Buffer::staggered(self.geometry.storage(), 36);
        let lambda = gradient.is_some().then(|| lambda.get_or_insert_with(allocate));
        let vectors = &mut Vectors { psi, lambda, scratch };
        let mut undoing = layers.last().filter(|_| gradient.is_some()).map(Layer::undoing);
        let (tables, loss) = (&self.tables[..], self.loss);
        let junction = Junction { ending: last.as_mut(), beginning: undoing.as_mut(), sums: 1 };
        let value = self.geometry.advance(vectors, junction, |scale| {
            let scale = scale.norm();
            move |segment: Segment<T>, scratch: &mut Scratch<T>, sums: &mut [f64]| {
                sums[0] +=
                    segment.simd.run(Measure { tables, loss, ceiling, scale, segment, scratch });
            }
        })[0];
        if let Some(gradient) = gradient {
            self.backward(&layers, undoing, vectors, gradient);
            gradient.iter_mut().for_each(|derivative| *derivative *= 2.0 * tables[loss].unit());
        }
        self.idle.lock().unwrap_or_else(PoisonError::into_inner).push(work);
        value
    }

    /// Undoes the layers on `ψ` and `λ`, and sets each angle's `Im⟨λ|generator|ψ⟩`. The undoing of the
    /// last mixer has begun.
    fn backward(
        &self,
        layers: &[Layer],
        mut undoing: Option<Mixing>,
        vectors: &mut Vectors<T>,
        overlaps: &mut [f64],
    ) {
        let phases = self.phases.len();
        overlaps.fill(0.0);
        let (gamma, beta) = overlaps.split_at_mut(overlaps.len() / (phases + 1) * phases);
        for (position, layer) in layers.iter().enumerate().rev() {
            let mut next = layers[..position].last().map(Layer::undoing);
            let junction =
                Junction { ending: undoing.as_mut(), beginning: next.as_mut(), sums: phases };
            let sums = self.geometry.advance(vectors, junction, |scale| {
                let phase = self.phase(layer, -1.0, scale);
                move |mut segment: Segment<T>, scratch: &mut Scratch<T>, sums: &mut [f64]| {
                    phase.add_overlaps(&segment, scratch, sums);
                    if position > 0 {
                        phase.apply(&mut segment, scratch);
                    }
                }
            });
            beta[layer.index] += undoing.map_or(0.0, |mixing| layer.share * mixing.overlap);
            if layer.gamma.is_some() {
                gamma[layer.index * phases..][..phases].copy_from_slice(&sums);
            }
            undoing = next;
        }
    }

    /// The output state. It takes over a workspace's memory, and frees the rest.
    pub fn output(&self, angles: &Angles) -> Reader {
        let mut work = self.workspace();
        self.idle.lock().unwrap_or_else(PoisonError::into_inner).clear();
        let mut last = self.forward(&self.layers(angles), &mut work);
        let vectors = &mut Vectors { psi: &mut work.psi, lambda: None, scratch: &mut work.scratch };
        let junction = Junction { ending: last.as_mut(), beginning: None, sums: 0 };
        self.geometry
            .advance(vectors, junction, |_| |_: Segment<T>, _: &mut Scratch<T>, _: &mut [f64]| {});
        self.geometry.reader(work.psi, last.map_or(Complex64::ONE, |mixing| mixing.scale))
    }
}
