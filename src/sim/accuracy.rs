//! Worst-case bounds on the rounding of a stage, which hold for every engine.
//!
//! Each step of a layer is unitary, so the errors of the steps add. The bounds are tested against
//! the certified engine, not proved.

use std::f64::consts::{PI, TAU};

use super::Precision;
use super::State;
use super::engines::{Evolution, Task};
use super::loss::LossErrors;
use crate::fixed::matrix::LARGEST_MATRIX;
use crate::model::{Angles, Constraint, Generator, Mixing};
use crate::numerics::EPS;

/// The longest chain of additions in a sum over all states: one within a tile, and one over tiles.
fn additions(task: &Task, angles: &Angles, evolution: &dyn Evolution) -> f64 {
    evolution.longest_sum(angles).unwrap_or(task.states().min(4096.0 + task.states() / 512.0))
}

/// Each term of a Chebyshev series sums the neighbours, and the recurrence amplifies its error.
fn series_roundings(reach: f64, neighbours: f64) -> f64 {
    (40.0 + 2.0 * reach) * (8.0 + neighbours)
}

/// The error of one generator's exponential.
fn generator_error(generator: &Generator, beta: f64, precision: Precision) -> f64 {
    let norm = generator.norm();
    // The roundings of an amplitude, and the largest angle that is formed in doubles.
    let (roundings, angle) = match generator {
        // Rotations into the eigenbasis and back, or one sum over the factor.
        Generator::Complete(factor) => match factor.constraint {
            Constraint::Free => (4.0, 0.0),
            Constraint::Ones(_) => (8.0 * factor.size as f64, 4.0 * norm),
            Constraint::Words(_) => (8.0 + norm, 4.0 * norm),
        },
        Generator::Swaps(pairs) if pairs.len() == 1 => (4.0, 4.0),
        Generator::Swaps(_) => (series_roundings(beta.abs() * norm, norm), 0.0),
        // The vector takes six roundings a variable, and moves the exponential four times as far.
        Generator::Projector(factor) => {
            (24.0 * factor.size as f64 + factor.dimension() as f64, 0.0)
        }
    };
    // The reference engine takes `π ‖G‖` Taylor steps, each of which sums the neighbours.
    precision.epsilon() * roundings + EPS * angle * (4.0 + norm.sqrt())
}

/// The error of the output, given those of the input and of a projector's reference.
///
/// The angles have the mixer's scale in them.
pub fn state_error(
    task: &Task,
    angles: &Angles,
    evolution: &dyn Evolution,
    errors: [f64; 2],
) -> f64 {
    let ([mut error, reference], precision) = (errors, evolution.precision());
    let (phases, repeat) = (task.stage.phases(), task.stage.repeat() as f64);
    // A power is taken in fixed point, whose unit, times the levels twice over, is below this share of a rounding.
    let rounded = if repeat > 1.0 { 2f64.powi(-52) } else { 1.0 };
    // A cost is summed, multiplied by its angle, and added to the other phases.
    let products = (phases.len() + 4) as f64 * EPS * rounded;
    let costs: Vec<f64> =
        phases.iter().map(|cost| cost.summation_error() + products * cost.size()).collect();
    // In single precision each phase's angle is also rounded to fixed point, by less than three units.
    let fixed_point = match precision {
        Precision::F64 => 0.0,
        Precision::F32 => 3.0 * phases.len() as f64 * TAU / 2f64.powi(32),
    };
    let scaling = if task.stage.mixer_scale() == 1.0 { 0.0 } else { EPS * task.mixing.norm() };
    // A quotient takes two products with a matrix of up to 400 rows, or on a large space a series.
    let may_be_sparse =
        task.settings.is_large(&task.space) && task.is_complete() && !task.space.is_unconstrained();
    let quotient = task.states().min(400.0)
        + f64::from(may_be_sparse || task.settings.treats_as_large)
            * series_roundings(PI * task.mixing.norm(), task.mixing.norm());
    for (gamma, beta) in angles.layers() {
        let phase: f64 = gamma.iter().zip(&costs).map(|(gamma, cost)| gamma.abs() * cost).sum();
        let mixer = match &task.mixing {
            // A projector moves by `2x + x²` when its vector moves by `x`.
            Mixing::Projector => {
                let chord = 2.0 * (0.5 * beta).sin().abs() * f64::from(!evolution.is_exact());
                chord * (reference * (2.0 + reference) + EPS * additions(task, angles, evolution))
            }
            Mixing::Fixed(generators) => {
                let own =
                    generators.iter().map(|generator| generator_error(generator, beta, precision));
                own.sum::<f64>() + EPS * quotient
            }
        };
        let own = phase
            + fixed_point
            + mixer
            + scaling * beta.abs()
            + 16.0 * precision.epsilon() * rounded;
        error += (repeat * own.ln_1p()).exp_m1() * (1.0 + error);
    }
    // Its multipliers are the power's amplitudes over the roots of the rounded weights.
    error += f64::from(repeat > 1.0) * EPS * (16.0 + additions(task, angles, evolution));
    // No computed state is that far from a unit vector, and the bound must stay finite.
    error.min(1e100)
}

/// The error of a mean, apart from that of the state: in proportion to the mean, to the mean in the input,
/// and to the observable's norm.
pub fn sum_errors(task: &Task, angles: &Angles, evolution: &dyn Evolution) -> [f64; 3] {
    let sums = EPS * additions(task, angles, evolution) + 32.0 * evolution.precision().epsilon();
    // On quadrature nodes a projector's multiplier is not bounded by its true size, but by 1 + 2 depth.
    let nodes = 16.0 * EPS * (1.0 + 2.0 * task.stage.depth() as f64).powi(2);
    match task.mixing {
        Mixing::Projector if task.is_own_reference => [sums, nodes, 0.0],
        Mixing::Projector => [sums, 0.0, nodes],
        Mixing::Fixed(_) => [sums, 0.0, 0.0],
    }
}

/// The error of each derivative, given that of a mean, those of the loss, and that of a projector's reference.
///
/// A derivative is `2 Im⟨λ|G|ψ⟩`, where `λ` is the loss's tangent times the output, and both vectors are run
/// back to the layer of the generator `G`. Each has so made up to twice the steps of the output.
pub fn gradient_errors(
    task: &Task,
    angles: &Angles,
    mass: f64,
    loss: &LossErrors,
    reference: f64,
) -> Vec<f64> {
    let (size, values) = (loss.tangent_size, loss.tangent);
    // The last term is for underflow.
    let times = task.stage.repeat() as f64 * task.copies as f64;
    // The way back over a power takes two products of matrices for each square.
    let mass = mass + EPS * (2 * LARGEST_MATRIX as u32 * task.stage.repeat().ilog2()) as f64;
    let derivative = |norm: f64, error: f64| {
        2.0 * times * ((norm + error) * (2.0 * size * mass + values) + error * size)
            + f64::MIN_POSITIVE
    };
    let by_gamma =
        task.stage.phases().iter().map(|cost| derivative(cost.size(), cost.summation_error()));
    let moved = f64::from(task.mixing == Mixing::Projector) * reference * (2.0 + reference);
    let by_beta = task.stage.mixer_scale().abs() * derivative(task.mixing.norm(), moved);
    let by_gamma = by_gamma.cycle().take(angles.gamma().len());
    by_gamma.chain(vec![by_beta; angles.depth()]).collect()
}

/// The error of each multiplier of a projector stage's output, whose error in norm is `state`.
///
/// A layer adds the reference's multiplier times an overlap of size at most 2, which is off by twice the
/// state's error and the layer's own. The phases are off by no more than the state, in all.
pub fn multiplier_error(depth: usize, [input, reference]: [&State; 2], state: f64) -> f64 {
    let chords = 2.0 * depth as f64;
    let carried = input.errors.multiplier + chords * reference.errors.multiplier;
    carried
        + state
            * (carried
                + input.rescaled().size()
                + (1.0 + 2.0 * chords) * reference.rescaled().size())
}
