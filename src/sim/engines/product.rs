//! A fixed-mixer stage on the tuned kernels: whole, or reduced by the spin flip and by counts of interchangeable variables.

use std::f64::consts::{FRAC_1_SQRT_2, SQRT_2};
use std::sync::Arc;

use num_complex::Complex64;

use super::{Evolution, Needs, Offer, Task};
use crate::model::{Angles, Cost, Generator, Mixing, Observable, Space, binomial};
use crate::sim::axes::{PlacedAxis, axes, dimension, strides};
use crate::sim::cost::diagonal::{Diagonal, most_levels};
use crate::sim::kernels::{Axis, Flip, Footprint, Geometry, Propagator, Reader, Real, Table};
use crate::sim::reduce::symmetry::Symmetry;
use crate::sim::state::Form;
use crate::sim::{Precision, Reduction, State};

/// From this many states on, a quadratic cost with too many levels for a short table is recomputed in
/// each pass, which takes about as long as reading it would.
const COMPUTED_STATES: usize = 1 << 22;

/// The chances of the qubits, if the mixer is a local projector on each: a tilted transverse field.
fn tilts(task: &Task) -> Option<&[f64]> {
    let is_local = |generator: &Generator| matches!(generator, Generator::Projector(_));
    let applies = task.space.is_unconstrained()
        && matches!(&task.mixing, Mixing::Fixed(generators) if generators.iter().all(is_local));
    task.reference.chances.as_deref().filter(|_| applies)
}

pub fn offer(task: &Task) -> Result<Offer, Option<String>> {
    if task.wants_reference() || !(task.is_complete() || tilts(task).is_some()) {
        return Err(None);
    }
    let (stage, product) = (&task.stage, ProductSpace::of(task));
    let sites = dimension(&product.factors) as f64;
    let Footprint { amplitudes, entries, sweep_bytes, room_bytes } = product.footprint();
    let vector = amplitudes * if task.settings.precision == Precision::F32 { 8.0 } else { 16.0 };
    let is_new =
        |index: usize, cost| !stage.phases()[..index].iter().any(|earlier| earlier.is(cost));
    let distinct = stage.costs().enumerate().filter(|&(index, cost)| is_new(index, cost));
    let tables = distinct.map(|(_, cost)| {
        let coded = Table::lattice_bytes(most_levels(cost)).filter(|_| cost.is_polynomial());
        coded.unwrap_or(if product.computes(cost) { 4.0 } else { 8.0 })
    });
    let is_violation = matches!(stage.loss().observable(), Observable::Violation(_));
    let tables = tables.sum::<f64>() + 8.0 * f64::from(is_violation);
    let counts = if product.is_counted { 32.0 * sites } else { 0.0 };
    let input = if task.input.is_uniform { 0.0 } else { vector };
    let (is_mean, distinct) = (stage.loss().is_mean(), product.reduction().1 as f64);
    let needs = Needs {
        set_up_seconds: 5e-9 * sites * stage.costs().count() as f64,
        layer_seconds: 1e-9 * vector * distinct / sites,
        sites: if is_mean { distinct } else { sites },
        prepared: tables * entries + counts + sweep_bytes + input,
        working: 2.0 * vector + room_bytes + if is_mean { 0.0 } else { 8.0 * entries },
        output: if product.is_counted { counts } else { vector },
    };
    Ok(Offer::listing(task, needs, move |task, input, _| match task.settings.precision {
        Precision::F64 => Box::new(Product::<f64>::new(task, &product, input)),
        Precision::F32 => Box::new(Product::<f32>::new(task, &product, input)),
    }))
}

/// The product space that a stage is evolved in.
struct ProductSpace {
    factors: Vec<PlacedAxis>,
    /// Whether some factors count interchangeable variables.
    is_counted: bool,
    flip: Flip,
}

impl ProductSpace {
    fn of(task: &Task) -> Self {
        Self::new(&task.space, &task.symmetry.kept_by(task.stage.loss().cost()))
    }

    fn new(space: &Space, symmetry: &Symmetry) -> Self {
        let whole = axes(space);
        let merge = |factor: &PlacedAxis| match symmetry
            .classes
            .iter()
            .find(|&class| class & factor.mask != 0)
        {
            None => Some(factor.clone()),
            Some(&mask) => {
                (mask.trailing_zeros() == factor.mask.trailing_zeros()).then_some(PlacedAxis {
                    axis: Axis::Interchangeable { count: mask.count_ones() as usize },
                    mask,
                    listed: None,
                })
            }
        };
        let merged: Vec<PlacedAxis> = whole.iter().filter_map(merge).collect();
        // Counts take a slower kernel, so they must at least halve the space.
        let is_counted = 2 * dimension(&merged) <= dimension(&whole) && merged.len() < whole.len();
        let mut factors = if is_counted { merged } else { whole };
        let flip = match &mut factors[..] {
            _ if !symmetry.flip => Flip::Unused,
            [PlacedAxis { axis: Axis::Block { size, .. }, mask, .. }] => {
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

    fn footprint(&self) -> Footprint {
        Footprint::new(&self.axes(), self.flip)
    }

    /// The reduction, and the number of distinct amplitudes.
    fn reduction(&self) -> (Reduction, usize) {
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

    fn computes(&self, cost: &Cost) -> bool {
        dimension(&self.factors) >= COMPUTED_STATES
            && self.factors.iter().all(|factor| factor.axis == Axis::Qubit)
            && cost.is_polynomial()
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
    fn new(whole: &[PlacedAxis], merged: &[PlacedAxis]) -> Self {
        let (whole_strides, merged_strides) = (strides(whole), strides(merged));
        let steps = |factor: &PlacedAxis| {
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
        let positions = |factor: &PlacedAxis| {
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
        let roots = |factor: &PlacedAxis| {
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

struct Product<T: Real> {
    propagator: Propagator<T>,
    reduction: (Reduction, usize),
    is_halved: bool,
    counts: Option<Arc<Counts>>,
    site_costs: Vec<f64>,
}

impl<T: Real> Product<T> {
    fn new(task: &Task, space: &ProductSpace, input: &State) -> Self {
        let (stage, simd) = (&task.stage, task.settings.simd);
        let (sites, is_halved) = (&space.factors, space.flip == Flip::Halved);
        let mut distinct: Vec<&Cost> = Vec::new();
        let mut index_of = |cost| {
            distinct.iter().position(|known| known.is(cost)).unwrap_or_else(|| {
                distinct.push(cost);
                distinct.len() - 1
            })
        };
        let phases = stage.phases().iter().map(&mut index_of).collect();
        let observable = stage.loss().observable();
        let loss =
            matches!(observable, Observable::Value(_)).then(|| index_of(stage.loss().cost()));
        let table = |cost: &&Cost| Diagonal::of_cost(sites, cost).into_table(space.computes(cost));
        let mut tables: Vec<_> = distinct.iter().map(table).collect();
        let loss = loss.unwrap_or_else(|| {
            tables.push(Diagonal::of(sites, &observable).into_table(false));
            tables.len() - 1
        });

        let counts = space.is_counted.then(|| Arc::new(Counts::new(&axes(input.space()), sites)));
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
        let read = (!input.structure.is_uniform).then_some(&read as _);
        let geometry = Geometry::new(&space.axes(), space.flip, simd, &uniform, read);
        let propagator = Propagator::new(geometry, tables, phases, loss, tilts(task));
        let site_costs = task.ranked_cost().map(|cost| Diagonal::of_cost(sites, cost).to_vec());
        let site_costs = site_costs.unwrap_or_default();
        Self { propagator, reduction: space.reduction(), is_halved, counts, site_costs }
    }

    fn reader(&self, angles: &Angles) -> Reader {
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
        let (read, half) = (self.propagator.output(angles), self.propagator.dimension());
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

    fn site_amplitudes(&self, angles: &Angles) -> Vec<Complex64> {
        let mut amplitudes = vec![Complex64::ZERO; self.propagator.dimension()];
        self.propagator.output(angles)(0, &mut amplitudes);
        amplitudes
    }
}

impl<T: Real> Evolution for Product<T> {
    fn name(&self) -> &'static str {
        "product"
    }

    fn expectation(
        &self,
        angles: &Angles,
        observable: Option<&[f64]>,
        gradient: Option<&mut [f64]>,
    ) -> f64 {
        self.propagator.expectation(angles, observable, gradient)
    }

    fn output(&self, angles: &Angles) -> Form {
        self.reader(angles).into()
    }

    fn reduction(&self, _: &Angles) -> (Reduction, usize) {
        self.reduction
    }

    fn precision(&self) -> Precision {
        if T::IS_DOUBLE { Precision::F64 } else { Precision::F32 }
    }

    fn site_costs(&self) -> &[f64] {
        &self.site_costs
    }

    fn site_masses(&self, angles: &Angles) -> Vec<f64> {
        self.site_amplitudes(angles).iter().map(Complex64::norm_sqr).collect()
    }
}
