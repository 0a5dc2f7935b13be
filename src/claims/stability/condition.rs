//! The condition number of a projector stage: the norm of the derivative of `φ ↦ U(φ) φ`, on rays.
//!
//! The output is `f(C) φ`, and `f` depends on `φ` only through the weights `w` of the levels. A change that
//! is orthogonal to `φ` within a level is just multiplied by `f`. A change `Σ a e` along the unit parts `e`
//! of `φ` gives `f a + √w df`, where `df` has one term for each layer.

use rand::RngExt;
use rustc_hash::FxHashMap;

use crate::claims::ClaimError;
use crate::claims::engine::seeded;
use crate::claims::lanczos::lowest;
use crate::memory;
use crate::model::{Angles, Cost, Mixer, Space, Stage};
use crate::numerics::rounding::{add_up, two_product};
use crate::numerics::summation::{Compensated, inner_product, norm, sum};
use crate::numerics::{Amplification, Complex64, EPS, Estimate, NumericsError};
use crate::sim::{Settings, SimError, Simulator, State, cost_values};

/// A level with less weight is taken to be empty, so that no square underflows.
const EMPTY: f64 = 1e-280;

/// By how much a stage amplifies a small error of its input, at worst and to first order.
///
/// For a projector stage the mixer moves with the input, and the stability theorem bounds this number by
/// `1 + B`. Any other stage is one unitary, and gives 1. The error allows for that of the input, for
/// rounding and for an iterative solver; it is tested, not proved.
///
/// ```
/// use lpqaoa::model::{Angles, Cost, Mixer, Space, Stage};
/// use lpqaoa::sim::State;
///
/// let cost = Cost::from_values(vec![1.0, 0.0, 0.0, 0.0])?;
/// let stage = Stage::new(Mixer::Projector, [&cost], &cost, 1)?;
/// let grover = Angles::new(&[std::f64::consts::PI], &[std::f64::consts::PI])?;
/// // A Grover step triples the angle to the unmarked states, and so any error in it.
/// let found = lpqaoa::claims::condition_number(&stage, &State::uniform(&Space::qubits(2)?)?, &grover)?;
/// assert!((found.value() - 3.0).abs() <= found.error());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// If the stage, the input and the angles do not fit together, or the amplitudes do not fit in memory.
pub fn condition_number(
    stage: &Stage,
    input: &State,
    angles: &Angles,
) -> Result<Estimate, ClaimError> {
    Simulator::new(stage, input, Settings::default())?.reduction(angles)?;
    if stage.mixer() != Mixer::Projector || input.dimension() < 2 {
        return Ok(Estimate::exact(1.0));
    }
    Ok(Condition::new(stage, input, angles)?.number)
}

/// The angles of a projector mixer, with its scale; none for a fixed mixer.
#[derive(Clone, Debug)]
pub(crate) struct MixerAngles {
    values: Vec<f64>,
    /// The sum of what multiplying by the scale has rounded away.
    rounding: f64,
}

impl MixerAngles {
    pub fn exact(values: Vec<f64>) -> Self {
        Self { values, rounding: 0.0 }
    }

    pub fn of(stage: &Stage, angles: &Angles) -> Self {
        let learned = angles.beta().iter().filter(|_| stage.mixer() == Mixer::Projector);
        let products = learned.map(|&beta| two_product(beta, stage.mixer_scale()));
        let (values, lost): (_, Vec<f64>) = products.unzip();
        Self { values, rounding: lost.iter().fold(0.0, |sum, lost| add_up(sum, lost.abs())) }
    }

    pub fn is_empty(&self) -> bool {
        self.values.is_empty()
    }

    /// `B`. In either form, it moves no faster than an angle.
    pub fn budget(&self, amplification: Amplification) -> Result<Estimate, NumericsError> {
        Ok(amplification.budget(&self.values)?.widened(self.rounding))
    }
}

/// The joint levels of a stage's phases. Splitting a level changes nothing, so ties need no care.
struct Levels {
    of_state: Vec<u32>,
    /// For each level, the value of each phase.
    values: Vec<Vec<f64>>,
}

impl Levels {
    fn new(stage: &Stage, space: &Space, states: usize) -> Result<Self, SimError> {
        let mut levels = Self { of_state: vec![0; states], values: vec![Vec::new()] };
        for phase in stage.phases() {
            let (mut numbers, mut values) = (FxHashMap::default(), Vec::<Vec<f64>>::new());
            for (level, value) in
                levels.of_state.iter_mut().zip(cost_values(space, &phase.without_constant())?)
            {
                let coarse = *level;
                *level = *numbers.entry((coarse, value.to_bits())).or_insert_with(|| {
                    values.push([&levels.values[coarse as usize][..], &[value]].concat());
                    values.len() as u32 - 1
                });
            }
            levels.values = values;
        }
        Ok(levels)
    }
}

/// The real-linear map of the changes along the levels' parts of `φ`.
struct Derivative {
    /// `√w`, which is `φ` in this basis.
    roots: Vec<Complex64>,
    /// `f` on each level.
    factors: Vec<Complex64>,
    /// For each layer: `√w f` just before its mixer, and `√w` times what a unit overlap there adds to the last `f`.
    layers: Vec<[Vec<Complex64>; 2]>,
}

fn without(unit: &[Complex64], mut vector: Vec<Complex64>) -> Vec<Complex64> {
    let along = inner_product(unit, &vector);
    vector.iter_mut().zip(unit).for_each(|(entry, unit)| *entry -= along * unit);
    vector
}

/// From real and imaginary parts by turns.
fn as_complex(parts: &[f64]) -> Vec<Complex64> {
    parts.chunks(2).map(|z| Complex64::new(z[0], z[1])).collect()
}

fn times(a: &[Complex64], b: &[Complex64]) -> Vec<Complex64> {
    a.iter().zip(b).map(|(a, b)| a * b).collect()
}

impl Derivative {
    fn new(values: &[Vec<f64>], weights: &[f64], angles: &Angles, mixer_scale: f64) -> Self {
        let roots: Vec<Complex64> = weights.iter().map(|weight| weight.sqrt().into()).collect();
        let (mut factors, mut layers) =
            (vec![Complex64::ONE; roots.len()], Vec::<[Vec<Complex64>; 2]>::new());
        for (gamma, beta) in angles.layers() {
            let turn = |values: &Vec<f64>| {
                values.iter().zip(gamma).map(|(c, gamma)| Complex64::cis(-gamma * c)).product()
            };
            let (turns, kept): (Vec<Complex64>, _) =
                (values.iter().map(turn).collect(), Complex64::cis(-beta * mixer_scale));
            let before = times(&roots, &times(&turns, &factors));
            for function in layers.iter_mut().map(|[_, later]| later).chain([&mut factors]) {
                *function = times(&turns, function);
                let overlap = (1.0 - kept) * inner_product(&roots, &times(&roots, function));
                function.iter_mut().for_each(|entry| *entry = kept * *entry + overlap);
            }
            layers.push([before, vec![1.0 - kept; roots.len()]]);
        }
        layers.iter_mut().for_each(|[_, later]| *later = times(&roots, later));
        Self { roots, factors, layers }
    }

    /// The map and then its transpose, between the tangents of the two rays.
    fn square(&self, change: Vec<Complex64>) -> Vec<Complex64> {
        let change = without(&self.roots, change);
        let mut image = times(&self.factors, &change);
        for [before, later] in &self.layers {
            let overlap: Complex64 =
                before.iter().zip(&change).map(|(before, a)| 2.0 * a.re * before).sum();
            image.iter_mut().zip(later).for_each(|(entry, later)| *entry += overlap * later);
        }
        let image = without(&times(&self.factors, &self.roots), image);
        let mut back: Vec<Complex64> =
            self.factors.iter().zip(&image).map(|(f, y)| f.conj() * y).collect();
        for [before, later] in &self.layers {
            let overlap: Complex64 =
                later.iter().zip(&image).map(|(later, y)| later * y.conj()).sum();
            back.iter_mut()
                .zip(before)
                .for_each(|(entry, before)| entry.re += 2.0 * (overlap * before).re);
        }
        without(&self.roots, back)
    }
}

/// The change that grows most.
enum Worst {
    /// Its coefficient on each level.
    Across(Vec<Complex64>),
    /// Toward the state at this position, within its level.
    Within(usize),
}

pub(super) struct Condition {
    pub number: Estimate,
    of_state: Vec<u32>,
    weights: Vec<f64>,
    /// The position of each level's smallest amplitude.
    smallest: Vec<usize>,
    worst: Worst,
}

impl Condition {
    /// `state` has at least two amplitudes.
    pub fn new(stage: &Stage, state: &State, angles: &Angles) -> Result<Self, ClaimError> {
        let (space, input) = (state.space(), &state.amplitudes()?[..]);
        let check = |bytes: usize| {
            memory::check(bytes as f64, || "the condition number".into()).map_err(SimError::from)
        };
        check(32 * input.len())?;
        let Levels { of_state, values } = Levels::new(stage, space, input.len())?;
        check((32 * angles.depth() + 500) * values.len())?;
        let mut sums = vec![Compensated::default(); values.len()];
        let (mut smallest, mut sizes) = (vec![0; values.len()], vec![0usize; values.len()]);
        for (position, (&level, amplitude)) in of_state.iter().zip(input).enumerate() {
            let level = level as usize;
            sums[level].add(amplitude.norm_sqr());
            sizes[level] += 1;
            if sizes[level] == 1 || amplitude.norm_sqr() < input[smallest[level]].norm_sqr() {
                smallest[level] = position;
            }
        }
        let weight = |sum: Compensated| if sum.total() < EMPTY { 0.0 } else { sum.total() };
        let weights: Vec<f64> = sums.into_iter().map(weight).collect();

        let total = sum(weights.iter().copied());
        let shares = Vec::from_iter(weights.iter().map(|weight| weight / total));
        let derivative = Derivative::new(&values, &shares, angles, stage.mixer_scale());
        let beta = MixerAngles::of(stage, angles);
        let budget = beta.budget(Amplification::Chords)?.upper();
        let bound = 1.0 + budget;
        let apply = |vector: &[f64]| {
            let square = derivative.square(as_complex(vector));
            square.iter().flat_map(|z| [-z.re, -z.im]).collect()
        };
        // Plain sums over the levels limit how far the residual can fall.
        let tolerance = 16.0 * EPS * (values.len() + 16) as f64 * bound * bound;
        let rng = &mut seeded("condition", 0, 0);
        let top = lowest(
            &apply,
            (0..2 * values.len()).map(|_| rng.random_range(-1.0..1.0)).collect(),
            None,
            tolerance,
        );
        let across = (-top.value).max(0.0).sqrt();

        let size = |level: &usize| derivative.factors[*level].norm();
        let within = (0..values.len())
            .filter(|&level| sizes[level] > 1)
            .max_by(|a, b| size(a).total_cmp(&size(b)));
        let (number, worst) = match within.filter(|level| size(level) >= across) {
            Some(level) => (size(&level), Worst::Within(smallest[level])),
            None => {
                let change = without(&derivative.roots, as_complex(&top.vector));
                let length = norm(&change);
                (across, Worst::Across(change.into_iter().map(|a| a / length).collect()))
            }
        };
        // An error in an angle moves the circuit, its derivative and its output, by 3 (1 + B) times in all.
        let phase_error = |(gamma, cost): (&f64, &Cost)| {
            let cost = cost.without_constant();
            gamma.abs() * (cost.summation_error() + EPS * cost.size())
        };
        let layer_error = |(gamma, _): (&[f64], f64)| {
            gamma.iter().zip(stage.phases()).map(phase_error).sum::<f64>() + 8.0 * EPS
        };
        let rounding =
            3.0 * bound * (angles.layers().map(layer_error).sum::<f64>() + beta.rounding);
        // An error in the input moves the derivative by 1 + 4B + B² times as much, and the output's ray,
        // across which it is measured, by 1 + B times.
        let inherited = (1.0 + budget * (4.0 + budget) + bound * bound) * state.ray_error();
        let solver = Estimate::new(number * number, top.residual + tolerance).sqrt().error();
        Ok(Self {
            number: Estimate::new(number, solver + rounding + inherited),
            of_state,
            weights,
            smallest,
            worst,
        })
    }

    /// Turns the input by `angle` along its worst direction.
    pub fn turn(&self, input: &mut [Complex64], angle: f64) {
        let (sin, cos) = angle.sin_cos();
        let level = |position: usize| self.of_state[position] as usize;
        // The unit part of the input on a level, or on an empty level one state.
        let part = |position: usize, amplitude: Complex64| match self.weights[level(position)] {
            0.0 => f64::from(position == self.smallest[level(position)]).into(),
            weight => amplitude / weight.sqrt(),
        };
        let overlap = match self.worst {
            Worst::Within(toward) if self.weights[level(toward)] > 0.0 => {
                part(toward, input[toward]).conj()
            }
            _ => Complex64::ZERO,
        };
        for (position, amplitude) in input.iter_mut().enumerate() {
            let direction = match &self.worst {
                Worst::Across(change) => change[level(position)] * part(position, *amplitude),
                &Worst::Within(toward) if level(toward) == level(position) => {
                    (f64::from(position == toward) - overlap * part(position, *amplitude))
                        / (1.0 - overlap.norm_sqr()).sqrt()
                }
                Worst::Within(_) => Complex64::ZERO,
            };
            *amplitude = cos * *amplitude + sin * direction;
        }
    }
}
