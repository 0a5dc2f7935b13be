//! A fixed-mixer stage on the tuned kernels: whole, or reduced by the spin flip and by counts of interchangeable variables.

use std::f64::consts::{FRAC_1_SQRT_2, SQRT_2};
use std::sync::Arc;

use num_complex::Complex64;

use super::evolution::Evolution;
use crate::model::{Angles, Cost, Space, Stage, binomial};
use crate::sim::cost::diagonal::Diagonal;
use crate::sim::factors::{Factor, dimension, factors, strides};
use crate::sim::kernels::{Axis, Flip, Footprint, Geometry, Propagator, Real, Simd};
use crate::sim::reduce::symmetry::Symmetry;
use crate::sim::state::Reader;
use crate::sim::{Reduction, State};

/// From this many states on, a quadratic cost with too many levels for a short table is recomputed in
/// each pass, which takes about as long as reading it would.
const COMPUTED_STATES: usize = 1 << 22;

/// The product space that a stage is evolved in.
pub struct ProductSpace {
    pub factors: Vec<Factor>,
    /// Whether some factors count interchangeable variables.
    pub is_counted: bool,
    flip: Flip,
}

impl ProductSpace {
    pub fn new(space: &Space, symmetry: &Symmetry) -> Self {
        let whole = factors(space);
        let merge =
            |factor: &Factor| match symmetry.classes.iter().find(|&class| class & factor.mask != 0)
            {
                None => Some(*factor),
                Some(&mask) => {
                    (mask.trailing_zeros() == factor.mask.trailing_zeros()).then_some(Factor {
                        axis: Axis::Interchangeable { count: mask.count_ones() as usize },
                        mask,
                    })
                }
            };
        let merged: Vec<Factor> = whole.iter().filter_map(merge).collect();
        // Counts take a slower kernel, so they must at least halve the space.
        let is_counted = 2 * dimension(&merged) <= dimension(&whole) && merged.len() < whole.len();
        let mut factors = if is_counted { merged } else { whole };
        let flip = match &mut factors[..] {
            _ if !symmetry.flip => Flip::Unused,
            [Factor { axis: Axis::Block { size, .. }, mask }] => {
                (*size, *mask) = (*size - 1, *mask >> 1);
                Flip::Halved
            }
            // One class has too few counts to gain anything.
            [_] => Flip::Unused,
            all if all.iter().all(|factor| factor.axis == Axis::Qubit) => {
                factors.pop();
                Flip::Halved
            }
            _ => Flip::Folded,
        };
        Self { factors, is_counted, flip }
    }

    fn axes(&self) -> Vec<Axis> {
        self.factors.iter().map(|factor| factor.axis).collect()
    }

    pub fn footprint(&self) -> Footprint {
        Footprint::new(&self.axes(), self.flip)
    }

    /// The reduction, and the number of distinct amplitudes.
    pub fn reduction(&self) -> (Reduction, usize) {
        let reduction = match (self.is_counted, self.flip) {
            (false, Flip::Unused) => Reduction::None,
            (true, Flip::Unused) => Reduction::Interchangeable,
            (false, _) => Reduction::SpinFlip,
            (true, _) => Reduction::InterchangeableSpinFlip,
        };
        (
            reduction,
            dimension(&self.factors).div_ceil(if self.flip == Flip::Folded { 2 } else { 1 }),
        )
    }

    pub fn computes(&self, cost: &Cost) -> bool {
        dimension(&self.factors) >= COMPUTED_STATES
            && self.factors.iter().all(|factor| factor.axis == Axis::Qubit)
            && cost.table().is_none()
            && cost.polynomial().iter().all(|term| term.monomial.support().count_ones() <= 2)
    }
}

/// How many states a factor's digit stands for.
fn multiplicity(axis: Axis, digit: usize) -> f64 {
    if let Axis::Interchangeable { count } = axis { binomial(count, digit) as f64 } else { 1.0 }
}

/// For every state of a product, the combination of one entry from each factor.
fn combine<E: Copy>(
    entries: &[Vec<E>],
    neutral: E,
    operation: impl Fn(E, E) -> E + Copy,
) -> Vec<E> {
    entries.iter().fold(vec![neutral], |lower, entries| {
        entries
            .iter()
            .flat_map(|&entry| lower.iter().map(move |&rest| operation(entry, rest)))
            .collect()
    })
}

/// The map between states and their counts of interchangeable variables.
struct Counts {
    /// State `h · low.len() + l` lies in cell `high[h] + low[l]`.
    low: Vec<usize>,
    high: Vec<usize>,
    /// One state of each cell.
    members: Vec<usize>,
    /// The square root of the size of each cell.
    roots: Vec<f64>,
}

impl Counts {
    fn new(whole: &[Factor], merged: &[Factor]) -> Self {
        let (whole_strides, merged_strides) = (strides(whole), strides(merged));
        let steps = |factor: &Factor| {
            let parent =
                merged.iter().zip(&merged_strides).find(|(m, _)| m.mask & factor.mask != 0);
            let stride = parent.map_or(0, |(_, &stride)| stride);
            (0..factor.dimension()).map(|digit| digit * stride).collect()
        };
        let steps: Vec<Vec<usize>> = whole.iter().map(steps).collect();
        let (low, high) = steps.split_at(
            whole_strides
                .partition_point(|stride| stride.saturating_mul(*stride) < dimension(whole)),
        );
        let positions = |factor: &Factor| {
            let parts =
                whole.iter().zip(&whole_strides).filter(|(part, _)| part.mask & factor.mask != 0);
            let rises =
                parts.flat_map(|(part, &stride)| std::iter::repeat_n(stride, part.dimension() - 1));
            let climb = |position: &mut usize, rise| {
                *position += rise;
                Some(*position)
            };
            std::iter::once(0).chain(rises).scan(0, climb).collect()
        };
        let roots = |factor: &Factor| {
            (0..factor.dimension()).map(|k| multiplicity(factor.axis, k).sqrt()).collect()
        };
        let add = |entries: &[Vec<usize>]| combine(entries, 0, |a, b| a + b);
        Self {
            low: add(low),
            high: add(high),
            members: add(&merged.iter().map(positions).collect::<Vec<_>>()),
            roots: combine(&merged.iter().map(roots).collect::<Vec<_>>(), 1.0, |a, b| a * b),
        }
    }
}

pub struct Product<T: Real> {
    circuit: Propagator<T>,
    reduction: (Reduction, usize),
    is_halved: bool,
    counts: Option<Arc<Counts>>,
    site_costs: Vec<f64>,
}

impl<T: Real> Product<T> {
    pub fn new(stage: &Stage, input: &State, space: &ProductSpace, simd: Simd) -> Self {
        let (sites, is_halved) = (&space.factors, space.flip == Flip::Halved);
        let mut distinct: Vec<&Cost> = Vec::new();
        let mut index_of = |cost| {
            distinct.iter().position(|known| known.is(cost)).unwrap_or_else(|| {
                distinct.push(cost);
                distinct.len() - 1
            })
        };
        let phases = stage.phases().iter().map(&mut index_of).collect();
        let loss = (!stage.loss().is_infeasibility()).then(|| index_of(stage.loss().cost()));
        let table = |cost: &&Cost| Diagonal::of_cost(sites, cost).into_table(space.computes(cost));
        let mut tables: Vec<_> = distinct.iter().map(table).collect();
        let loss = loss.unwrap_or_else(|| {
            tables.push(Diagonal::of_loss(sites, stage.loss()).into_table(false));
            tables.len() - 1
        });

        let counts =
            space.is_counted.then(|| Arc::new(Counts::new(&factors(input.space()), sites)));
        let read = |start: usize, values: &mut [Complex64]| match &counts {
            Some(counts) => (start..).zip(values).for_each(|(cell, value)| {
                input.read(counts.members[cell], std::slice::from_mut(value));
                *value *= counts.roots[cell];
            }),
            None => {
                input.read(start, values);
                if is_halved {
                    values.iter_mut().for_each(|value| *value *= SQRT_2);
                }
            }
        };
        let uniform = |axis: Axis, digit: usize| match axis {
            Axis::Interchangeable { count } => {
                (multiplicity(axis, digit) * 0.5f64.powi(count as i32)).sqrt()
            }
            _ => (axis.dimension() as f64).sqrt().recip(),
        };
        let read = (!input.is_uniform()).then_some(&read as _);
        let geometry = Geometry::new(&space.axes(), space.flip, simd, &uniform, read);
        let circuit = Propagator::new(geometry, tables, phases, loss);
        let site_costs =
            stage.loss().cvar_fraction().map(|_| Diagonal::of_loss(sites, stage.loss()).to_vec());
        let site_costs = site_costs.unwrap_or_default();
        Self { circuit, reduction: space.reduction(), is_halved, counts, site_costs }
    }

    fn site_amplitudes(&self, angles: &Angles) -> Vec<Complex64> {
        let mut amplitudes = vec![Complex64::ZERO; self.circuit.dimension()];
        self.circuit.output(angles)(0, &mut amplitudes);
        amplitudes
    }
}

impl<T: Real> Evolution for Product<T> {
    fn expectation(&self, angles: &Angles, ceiling: f64, gradient: Option<&mut [f64]>) -> f64 {
        self.circuit.expectation(angles, ceiling, gradient)
    }

    fn output(&self, angles: &Angles) -> Reader {
        if let Some(counts) = self.counts.clone() {
            let mut amplitudes = self.site_amplitudes(angles);
            amplitudes
                .iter_mut()
                .zip(&counts.roots)
                .for_each(|(amplitude, root)| *amplitude /= root);
            return Arc::new(move |start, values| {
                let Counts { low, high, .. } = &*counts;
                let (mut above, mut within) = (start / low.len(), start % low.len());
                for value in values {
                    *value = amplitudes[high[above] + low[within]];
                    (above, within) =
                        if within + 1 == low.len() { (above + 1, 0) } else { (above, within + 1) };
                }
            });
        }
        let (read, half) = (self.circuit.output(angles), self.circuit.dimension());
        if !self.is_halved {
            return read;
        }
        Arc::new(move |start, values| {
            let end = start + values.len();
            let (stored, mirrored) =
                values.split_at_mut(half.saturating_sub(start).min(end - start));
            read(start, stored);
            read(2 * half - end, mirrored);
            mirrored.reverse();
            values.iter_mut().for_each(|value| *value *= FRAC_1_SQRT_2);
        })
    }

    fn reduction(&self, _: &Angles) -> (Reduction, usize) {
        self.reduction
    }

    fn site_costs(&self) -> &[f64] {
        &self.site_costs
    }

    fn site_masses(&self, angles: &Angles) -> Vec<f64> {
        self.site_amplitudes(angles).iter().map(Complex64::norm_sqr).collect()
    }
}
