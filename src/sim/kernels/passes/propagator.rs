//! A fixed-mixer stage on a product space: forward, and back with the adjoint.

use std::sync::{Mutex, PoisonError};

use num_complex::Complex64;

use super::geometry::{Geometry, Reader};
use super::measure::Measure;
use super::mixing::{Junction, MixerProgress, Vectors};
use super::phase::Phase;
use super::segment::{Scratch, Segment};
use super::tilt::{Euler, SMALLEST_COSINE, Tilt};
use crate::model::Angles;
use crate::numerics::summation::sum;
use crate::sim::kernels::mixers::axis::QubitAngle;
use crate::sim::kernels::simd::Real;
use crate::sim::kernels::simd::wrap_exactly;
use crate::sim::kernels::storage::buffer::Buffer;
use crate::sim::kernels::storage::table::{Storage, Table};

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
    /// Each qubit's angles if the field is tilted, and else empty.
    eulers: Vec<Euler>,
}

impl Layer<'_> {
    /// Its mixer, or with `sign` −1 the inverse, which maps the adjoint too.
    fn mixer(&self, sign: f64) -> MixerProgress {
        let signed =
            |euler: &Euler| QubitAngle { theta: sign * euler.about_x.theta, ..euler.about_x };
        let each = (!self.eulers.is_empty()).then(|| self.eulers.iter().map(signed).collect());
        MixerProgress { each, ..MixerProgress::new(sign * self.beta, sign < 0.0) }
    }

    fn undoing(&self) -> MixerProgress {
        self.mixer(-1.0)
    }
}

pub struct Propagator<T: Real> {
    geometry: Geometry<T>,
    tables: Vec<Table>,
    /// Indices in `tables`.
    phases: Vec<usize>,
    loss: usize,
    /// For a local projector, each qubit's chance of being 1.
    chances: Option<Vec<f64>>,
    idle: Mutex<Vec<Workspace<T>>>,
}

impl<T: Real> Propagator<T> {
    pub fn new(
        geometry: Geometry<T>,
        mut tables: Vec<Table>,
        phases: Vec<usize>,
        loss: usize,
        chances: Option<&[f64]>,
    ) -> Self {
        tables.iter_mut().for_each(|table| geometry.extend_table(table));
        Self {
            geometry,
            tables,
            phases,
            loss,
            chances: chances.map(Vec::from),
            idle: Mutex::default(),
        }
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
            let (beta, is_halved) = match self.chances {
                None => (beta, self.geometry.needs_halving(beta)),
                Some(_) => {
                    let half = 0.5 * wrap_exactly(beta);
                    (2.0 * half, half.cos() < SMALLEST_COSINE || self.geometry.needs_halving(half))
                }
            };
            let (beta, share) = if is_halved { (0.5 * beta, 0.5) } else { (beta, 1.0) };
            for gamma in [Some(gamma), None].into_iter().take(1 + usize::from(is_halved)) {
                let eulers = self.chances.iter().flatten().map(|&q| Euler::new(q, beta)).collect();
                layers.push(Layer { index, gamma, beta, share, eulers });
            }
        }
        layers
    }

    fn phase(&self, layer: &Layer, sign: f64, scale: Complex64) -> Phase<'_, T> {
        let gamma =
            (0..self.phases.len()).map(|a| layer.gamma.map_or(0.0, |gamma| sign * gamma[a]));
        let space = (self.geometry.simd(), self.dimension());
        Phase::new(space, &self.tables, &self.phases, gamma.collect(), scale)
    }

    /// The turns about `Z` between the mixers of the layers before and at `position`, if there are any.
    fn tilt(&self, layers: &[Layer], position: usize, sign: f64) -> Option<Tilt<T>> {
        let mixers = [position.wrapping_sub(1), position]
            .map(|at| layers.get(at).map_or(&[][..], |layer| &layer.eulers));
        self.chances.as_ref().map(|_| Tilt::new(mixers, sign, self.geometry.segment_shape()))
    }

    fn junction<'a>(
        &self,
        ending: Option<&'a mut MixerProgress>,
        beginning: Option<&'a mut MixerProgress>,
        sums: usize,
    ) -> Junction<'a> {
        let needs_rows =
            self.tables.iter().any(|table| matches!(table.storage, Storage::Computed(_)));
        Junction { is_final: beginning.is_none(), ending, beginning, sums, needs_rows }
    }

    /// Applies the layers to `psi`, and returns the last mixer, which has only begun.
    fn forward(&self, layers: &[Layer], work: &mut Workspace<T>) -> Option<MixerProgress> {
        let vectors = &mut Vectors { psi: &mut work.psi, lambda: None, scratch: &mut work.scratch };
        layers.iter().enumerate().fold(None, |mut previous, (position, layer)| {
            let mut next = layer.mixer(1.0);
            let junction = self.junction(previous.as_mut(), Some(&mut next), 0);
            self.geometry.advance(vectors, junction, |scale| {
                let (phase, tilt) =
                    (self.phase(layer, 1.0, scale), self.tilt(layers, position, 1.0));
                move |mut segment: Segment<T>, scratch: &mut Scratch<T>, _: &mut [f64]| {
                    phase.apply(&mut segment, scratch);
                    if let Some(tilt) = &tilt {
                        tilt.apply(&mut segment);
                    }
                }
            });
            Some(next)
        })
    }

    /// The expectation of the loss, or of another `observable`, and on request its gradient.
    pub fn expectation(
        &self,
        angles: &Angles,
        observable: Option<&[f64]>,
        gradient: Option<&mut [f64]>,
    ) -> f64 {
        // From inside the pool, passes follow one another without any thread going to sleep.
        if self.geometry.is_threaded() && rayon::current_thread_index().is_none() {
            return rayon::scope(|_| self.expectation(angles, observable, gradient));
        }
        let (mut work, layers) = (self.workspace(), self.layers(angles));
        let mut last = self.forward(&layers, &mut work);
        let Workspace { psi, lambda, scratch } = &mut work;
        let allocate = || Buffer::staggered(self.geometry.storage(), 36);
        let lambda = gradient.is_some().then(|| lambda.get_or_insert_with(allocate));
        let vectors = &mut Vectors { psi, lambda, scratch };
        let mut undoing = layers.last().filter(|_| gradient.is_some()).map(Layer::undoing);
        let other = observable.map(|values| {
            let mut table = Table::values(values.to_vec());
            self.geometry.extend_table(&mut table);
            [table]
        });
        let (tables, loss) = other.as_ref().map_or((&self.tables[..], self.loss), |only| (only, 0));
        let junction = self.junction(last.as_mut(), undoing.as_mut(), 1);
        let value = self.geometry.advance(vectors, junction, |scale| {
            let scale = scale.norm();
            move |segment: Segment<T>, scratch: &mut Scratch<T>, sums: &mut [f64]| {
                sums[0] += segment.simd.run(Measure { tables, loss, scale, segment, scratch });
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
        mut undoing: Option<MixerProgress>,
        vectors: &mut Vectors<T>,
        overlaps: &mut [f64],
    ) {
        let phases = self.phases.len();
        overlaps.fill(0.0);
        let (gamma, beta) = overlaps.split_at_mut(overlaps.len() / (phases + 1) * phases);
        for (position, layer) in layers.iter().enumerate().rev() {
            let mut next = layers[..position].last().map(Layer::undoing);
            let junction = self.junction(undoing.as_mut(), next.as_mut(), phases + 2);
            let sums = self.geometry.advance(vectors, junction, |scale| {
                let (phase, tilt) =
                    (self.phase(layer, -1.0, scale), self.tilt(layers, position, -1.0));
                move |mut segment: Segment<T>, scratch: &mut Scratch<T>, sums: &mut [f64]| {
                    phase.add_overlaps(&segment, scratch, sums);
                    if let Some(tilt) = &tilt {
                        for (sum, slope) in sums[phases..].iter_mut().zip(tilt.apply(&mut segment))
                        {
                            *sum += scale.norm_sqr() * slope;
                        }
                    }
                    if position > 0 {
                        phase.apply(&mut segment, scratch);
                    }
                }
            });
            beta[layer.index] += undoing.map_or(0.0, |mixing| layer.share * mixing.overlap);
            let neighbours =
                [layers[..position].last(), Some(layer)].into_iter().zip(&sums[phases..]);
            for (neighbour, slope) in neighbours {
                neighbour.inspect(|layer| beta[layer.index] += layer.share * slope);
            }
            if layer.gamma.is_some() {
                gamma[layer.index * phases..][..phases].copy_from_slice(&sums[..phases]);
            }
            undoing = next;
        }
    }

    /// The output state. It takes over a workspace's memory, and frees the rest.
    pub fn output(&self, angles: &Angles) -> Reader {
        let mut work = self.workspace();
        self.idle.lock().unwrap_or_else(PoisonError::into_inner).clear();
        let layers = self.layers(angles);
        let mut last = self.forward(&layers, &mut work);
        let vectors = &mut Vectors { psi: &mut work.psi, lambda: None, scratch: &mut work.scratch };
        let junction = Junction { is_final: false, ..self.junction(last.as_mut(), None, 0) };
        let tilt = self.tilt(&layers, layers.len(), 1.0);
        self.geometry.advance(vectors, junction, |_| {
            |mut segment: Segment<T>, _: &mut Scratch<T>, _: &mut [f64]| {
                if let Some(tilt) = &tilt {
                    tilt.apply(&mut segment);
                }
            }
        });
        let turns = layers.iter().flat_map(|layer| layer.eulers.iter().map(|_| -0.5 * layer.beta));
        let scale = last.map_or(Complex64::ONE, |mixing| mixing.scale);
        self.geometry.reader(work.psi, scale * Complex64::cis(wrap_exactly(sum(turns))))
    }
}
