//! A fixed-mixer stage on a product space: forward, and back with the adjoint.

use std::sync::{Arc, Mutex, PoisonError};

use num_complex::Complex64;
use rayon::prelude::*;

use super::axis::Axis;
use super::buffer::Buffer;
use super::layout::Layout;
use super::mixer::{States, needs_halving};
use super::phase::{Assign, Measure, Phase, Run, Scratch};
use super::table::Table;
use super::vector::Real;
use crate::model::Angles;

/// The products of one number from each axis, over a row's columns and over the rows.
struct Product {
    columns: Vec<Complex64>,
    rows: Vec<Complex64>,
}

impl Product {
    /// `entry(axis, digit)` times the power of `i` that qubit amplitudes are stored with.
    fn stored(layout: &Layout, entry: &dyn Fn(Axis, usize) -> f64) -> Self {
        let expand = |axes: &[Axis]| {
            axes.iter().fold(vec![Complex64::ONE], |lower, &axis| {
                let gauge = |digit| {
                    if (axis, digit) == (Axis::Qubit, 1) { Complex64::I } else { Complex64::ONE }
                };
                let factors = (0..axis.dimension()).map(|digit| gauge(digit) * entry(axis, digit));
                factors.flat_map(|factor| lower.iter().map(move |value| value * factor)).collect()
            })
        };
        let (inside, above) = layout.axes.split_at(layout.row_axes);
        Self { columns: expand(inside), rows: expand(above) }
    }
}

/// The place of the real part of a row's amplitude `column`. The imaginary part is `lanes` further.
fn place(column: usize, lanes: usize) -> usize {
    column + (column & !(lanes - 1))
}

fn pack<T: Real>(row: &mut [T], lanes: usize, values: impl Iterator<Item = Complex64>) {
    for (column, value) in values.enumerate() {
        row[place(column, lanes)] = T::from_f64(value.re);
        row[place(column, lanes) + lanes] = T::from_f64(value.im);
    }
}

/// Row `r` of the input state is `factors[r]` times `pattern` from `r · stride` on.
struct Input<T> {
    pattern: Buffer<T>,
    stride: usize,
    factors: Vec<Complex64>,
}

/// Fills a slice with amplitudes from a position on.
type Source<'a> = &'a (dyn Fn(usize, &mut [Complex64]) + Sync);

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

pub struct Circuit<T: Real> {
    layout: Arc<Layout>,
    tables: Vec<Table>,
    /// Indices in `tables`.
    phases: Vec<usize>,
    loss: usize,
    input: Input<T>,
    idle: Mutex<Vec<Workspace<T>>>,
}

/// A state as the kernels left it.
pub struct Packed<T> {
    layout: Arc<Layout>,
    psi: Buffer<T>,
    /// What turns a stored amplitude into a true one.
    factors: Product,
}

impl<T: Real> Circuit<T> {
    /// The input is the product state `entry(axis, digit)`, unless `read(start, values)` gives one.
    pub fn new(
        layout: Layout,
        (tables, phases, loss): (Vec<Table>, Vec<usize>, usize),
        entry: &dyn Fn(Axis, usize) -> f64,
        read: Option<Source>,
    ) -> Self {
        let (lanes, length) = (layout.lanes, 2 * layout.lanes * layout.row_blocks);
        let Product { columns, rows: factors } =
            Product::stored(&layout, if read.is_some() { &|_, _| 1.0 } else { entry });
        let stride = if read.is_some() { length } else { 0 };
        let mut pattern = Buffer::zeroed(length + stride * (layout.rows - 1));
        match read {
            None => pack(&mut pattern, lanes, columns.into_iter()),
            Some(read) => pattern.par_chunks_mut(length).enumerate().for_each(|(index, row)| {
                let mut values = vec![Complex64::ZERO; layout.row_length];
                read(index * layout.row_length, &mut values);
                pack(row, lanes, values.iter().zip(&columns).map(|(value, gauge)| value * gauge));
            }),
        }
        let input = Input { pattern, stride, factors };
        Self { layout: Arc::new(layout), tables, phases, loss, input, idle: Mutex::default() }
    }

    pub fn dimension(&self) -> usize {
        self.layout.dimension()
    }

    fn workspace(&self) -> Workspace<T> {
        let idle = self.idle.lock().unwrap_or_else(PoisonError::into_inner).pop();
        idle.unwrap_or_else(|| Workspace {
            psi: Buffer::zeroed(self.layout.storage()),
            lambda: None,
            scratch: Scratch::default(),
        })
    }

    fn layers<'a>(&self, angles: &'a Angles) -> Vec<Layer<'a>> {
        let mut layers = Vec::with_capacity(angles.depth());
        for (index, (gamma, beta)) in angles.layers().enumerate() {
            let share = if needs_halving::<T>(&self.layout, beta) { 0.5 } else { 1.0 };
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
        Phase::new(&self.layout, &self.tables, &self.phases, gamma.collect(), scale)
    }

    /// Leaves the output in `psi`, and returns the factor that it lacks.
    fn forward(&self, layers: &[Layer], work: &mut Workspace<T>) -> Complex64 {
        let mut states = States::new(&self.layout, &mut work.psi, None);
        let mut scale = Complex64::ONE;
        for (position, layer) in layers.iter().enumerate() {
            let phase = self.phase(layer, 1.0, scale);
            let visitor = |mut run: Run<T>, scratch: &mut Scratch<T>, _: &mut [f64]| {
                if position == 0 {
                    let source =
                        &self.input.pattern[run.row * self.input.stride + 2 * run.column..];
                    run.simd.run(Assign {
                        psi: run.psi,
                        source,
                        factor: self.input.factors[run.row],
                    });
                }
                phase.apply(&mut run, scratch);
            };
            scale = states.visit_and_mix(&visitor, layer.beta, &mut work.scratch);
        }
        scale
    }

    /// The expectation of `min(loss, ceiling)`, and on request its gradient.
    pub fn expectation(&self, angles: &Angles, ceiling: f64, gradient: Option<&mut [f64]>) -> f64 {
        // From inside the pool, passes follow one another without any thread going to sleep.
        if self.layout.threaded && rayon::current_thread_index().is_none() {
            return rayon::scope(|_| self.expectation(angles, ceiling, gradient));
        }
        let (mut work, layers) = (self.workspace(), self.layers(angles));
        let scale = self.forward(&layers, &mut work).norm();
        let Workspace { psi, lambda, scratch } = &mut work;
        let allocate = || Buffer::staggered(self.layout.storage(), 36);
        let lambda = gradient.is_some().then(|| lambda.get_or_insert_with(allocate));
        let mut states = States::new(&self.layout, psi, lambda);
        let (tables, loss) = (&self.tables[..], self.loss);
        let measure = |run: Run<T>, scratch: &mut Scratch<T>, sums: &mut [f64]| {
            sums[0] += run.simd.run(Measure { tables, loss, ceiling, scale, run, scratch });
        };
        let value = states.visit(&measure, scratch);
        if let Some(gradient) = gradient {
            self.backward(&layers, &mut states, scratch, gradient);
            gradient.iter_mut().for_each(|derivative| *derivative *= 2.0 * tables[loss].unit());
        }
        self.idle.lock().unwrap_or_else(PoisonError::into_inner).push(work);
        value
    }

    /// Undoes the layers on `ψ` and `λ`, and sets each angle's `Im⟨λ|generator|ψ⟩`.
    fn backward(
        &self,
        layers: &[Layer],
        states: &mut States<T>,
        scratch: &mut Scratch<T>,
        overlaps: &mut [f64],
    ) {
        let phases = self.phases.len();
        overlaps.fill(0.0);
        let (gamma, beta) = overlaps.split_at_mut(overlaps.len() / (phases + 1) * phases);
        for (position, layer) in layers.iter().enumerate().rev() {
            let visitor = |scale| {
                let phase = self.phase(layer, -1.0, scale);
                move |mut run: Run<T>, scratch: &mut Scratch<T>, sums: &mut [f64]| {
                    phase.add_overlaps(&run, scratch, sums);
                    if position > 0 {
                        phase.apply(&mut run, scratch);
                    }
                }
            };
            let sums = states.mix_and_visit(-layer.beta, visitor, phases, scratch);
            beta[layer.index] += layer.share * sums[phases];
            if layer.gamma.is_some() {
                gamma[layer.index * phases..][..phases].copy_from_slice(&sums[..phases]);
            }
        }
    }

    /// The output state. It takes over a workspace's memory, and frees the rest.
    pub fn output(&self, angles: &Angles) -> Packed<T> {
        let mut work = self.workspace();
        self.idle.lock().unwrap_or_else(PoisonError::into_inner).clear();
        let scale = self.forward(&self.layers(angles), &mut work);
        let mut factors = Product::stored(&self.layout, &|_, _| 1.0);
        factors.columns.iter_mut().for_each(|factor| *factor = factor.conj());
        factors.rows.iter_mut().for_each(|factor| *factor = factor.conj() * scale);
        Packed { layout: self.layout.clone(), psi: work.psi, factors }
    }
}

impl<T: Real> Packed<T> {
    /// The amplitudes from `start` on.
    pub fn read(&self, mut start: usize, mut values: &mut [Complex64]) {
        let Layout { lanes, row_length, .. } = *self.layout;
        while !values.is_empty() {
            let (row, first) = (start / row_length, start % row_length);
            let (now, later) = values.split_at_mut(values.len().min(row_length - first));
            let stored = &self.psi[2 * lanes * self.layout.row_start(row)..];
            let row_factor = self.factors.rows[row];
            for (column, value) in (first..).zip(now.iter_mut()) {
                let at = place(column, lanes);
                let amplitude = Complex64::new(stored[at].into(), stored[at + lanes].into());
                *value = amplitude * self.factors.columns[column] * row_factor;
            }
            (start, values) = (start + now.len(), later);
        }
    }
}
