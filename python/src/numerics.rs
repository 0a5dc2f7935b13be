//! The numerical core: distances, bounds, and the rounding errors that they carry.

use lpqaoa::numerics::{self, Amplification, Complex64, DMatrix, Decision, Hermitian, UnitVector};
use pyo3::prelude::*;

use crate::arrays::{flattened, vector};
use crate::error::{Result, invalid};
use crate::estimate::{Estimate, Operand};
use crate::rounding::lost;
use crate::run::Run;
use crate::worker::work;

/// The statement `left <= right`. It is true only if it holds beyond the errors of both sides.
#[pyclass(frozen, module = "lpqaoa")]
pub struct Inequality(numerics::Inequality);

#[pymethods]
impl Inequality {
    #[new]
    fn new(left: Operand, right: Operand) -> Self {
        Self(numerics::Inequality::new(left.0, right.0))
    }

    /// The side that should be smaller.
    #[getter]
    fn left(&self) -> Estimate {
        Estimate(self.0.left())
    }

    /// The side that should be larger.
    #[getter]
    fn right(&self) -> Estimate {
        Estimate(self.0.right())
    }

    /// `left / right`, if the right side is positive beyond doubt.
    #[getter]
    fn tightness(&self) -> Option<f64> {
        self.0.tightness()
    }

    /// `holds`, `violated`, or `too-close` where the errors allow either answer.
    fn decide(&self) -> &'static str {
        match self.0.decide() {
            Decision::Holds => "holds",
            Decision::TooClose => "too-close",
            Decision::Violated => "violated",
        }
    }

    fn __bool__(&self) -> bool {
        self.0.decide() == Decision::Holds
    }

    fn __repr__(&self) -> String {
        format!("Inequality({} <= {}: {})", self.0.left(), self.0.right(), self.decide())
    }
}

pub fn ray(value: &Bound<'_, PyAny>, name: &str) -> Result<UnitVector> {
    if let Ok(run) = value.cast::<Run>() {
        let run = run.get().0.clone();
        return work(value.py(), move |_| Ok(run.state().to_unit_vector()?));
    }
    let amplitudes: Vec<Complex64> = vector(value, name)?;
    // A vector of norm at least `largest` that moves by x turns by less than 2x / largest.
    let largest = amplitudes.iter().fold(0.0, |top, z| z.re.abs().max(z.im.abs()).max(top));
    let turn = 3.0 * lost(value)? / largest;
    Ok(value.py().detach(|| UnitVector::new(amplitudes))?.widened(turn))
}

fn hermitian(value: &Bound<'_, PyAny>, name: &str) -> Result<Hermitian> {
    let (entries, shape) = flattened::<Complex64>(value)?;
    let &[rows, columns] = &shape[..] else {
        return Err(invalid(format!("`{name}` has shape {shape:?}; it must be a square matrix")));
    };
    Ok(Hermitian::new(DMatrix::from_row_slice(rows, columns, &entries))?.widened(lost(value)?))
}

/// The least of |u - exp(it) v| over t, once u and v are normalized, with full relative accuracy.
///
/// A `Run` stands for its final state, and brings the bound on that state's error.
#[pyfunction]
pub fn phase_distance(u: &Bound<'_, PyAny>, v: &Bound<'_, PyAny>) -> Result<Estimate> {
    let (py, u, v) = (u.py(), ray(u, "u")?, ray(v, "v")?);
    Ok(Estimate(py.detach(|| numerics::phase_distance(&u, &v))?))
}

/// The operator norm of |u><u| - |v><v|, once u and v are normalized, with full relative accuracy.
#[pyfunction]
pub fn projector_distance(u: &Bound<'_, PyAny>, v: &Bound<'_, PyAny>) -> Result<Estimate> {
    let (py, u, v) = (u.py(), ray(u, "u")?, ray(v, "v")?);
    Ok(Estimate(py.detach(|| numerics::projector_distance(&u, &v))?))
}

/// Both sides of |U(R) - U(R')| <= sum |beta| |R - R'|, for layers exp(-i beta R) exp(-i gamma C).
#[pyfunction]
pub fn duhamel_layers(
    mixer: &Bound<'_, PyAny>,
    perturbed: &Bound<'_, PyAny>,
    cost: &Bound<'_, PyAny>,
    gamma: &Bound<'_, PyAny>,
    beta: &Bound<'_, PyAny>,
) -> Result<Inequality> {
    let [by_gamma, by_beta] = [lost(gamma)?, lost(beta)?].map(|x| numerics::Estimate::new(0.0, x));
    let (py, gamma, beta) = (mixer.py(), vector(gamma, "gamma")?, vector(beta, "beta")?);
    let (mixer, perturbed) = (hermitian(mixer, "mixer")?, hermitian(perturbed, "perturbed")?);
    let cost = hermitian(cost, "cost")?;
    work(py, move |_| {
        let sides = numerics::duhamel_layers(&mixer, &perturbed, &cost, &gamma, &beta)?;
        if by_gamma.error() + by_beta.error() == 0.0 {
            return Ok(Inequality(sides));
        }
        // A rounded angle moves either circuit, and the bound, by its error times a norm.
        let moved =
            (by_gamma + by_gamma) * cost.norm() + by_beta * (mixer.norm() + perturbed.norm());
        Ok(Inequality(numerics::Inequality::new(sides.left() + moved, sides.right() + moved)))
    })
}

/// A projector stage's budget B: the sum of |beta|, or with `chords` the sharper 2 |sin(beta / 2)|.
#[pyfunction]
#[pyo3(signature = (beta, *, chords = false))]
pub fn budget(beta: &Bound<'_, PyAny>, chords: bool) -> Result<Estimate> {
    let amplification = if chords { Amplification::Chords } else { Amplification::Angles };
    Ok(Estimate(amplification.budget(&vector(beta, "beta")?)?.widened(lost(beta)?)))
}

/// The stability bound e <= (1 + B) e' + epsilon after each stage, from pairs (epsilon, B).
#[pyfunction]
pub fn recurrence_bounds(stages: Vec<(Operand, Operand)>) -> Result<Vec<Estimate>> {
    let stages = stages
        .into_iter()
        .map(|(accuracy, budget)| numerics::StageBudget::new(accuracy.0, budget.0));
    let stages = stages.collect::<std::result::Result<Vec<_>, _>>()?;
    Ok(numerics::recurrence_bounds(&stages).into_iter().map(Estimate).collect())
}

/// The mean and the variance of the loss of a deep Grover-mixer circuit on a reference state.
#[pyfunction]
pub fn grover_moments(
    costs: &Bound<'_, PyAny>,
    reference: &Bound<'_, PyAny>,
) -> Result<(Estimate, Estimate)> {
    let rounding = lost(costs)?;
    let (py, costs, reference) =
        (costs.py(), vector(costs, "costs")?, ray(reference, "reference")?);
    let moments = py.detach(|| numerics::GroverMoments::new(&costs, &reference))?;
    // Rounded costs may have merged two levels, and then only their range is known.
    let largest = costs.iter().fold(0.0, |top, cost: &f64| cost.abs().max(top));
    let range = if rounding > 0.0 { 3.0 * (largest + rounding) } else { 0.0 };
    Ok((
        Estimate(moments.mean().widened(range)),
        Estimate(moments.variance().widened(range * range)),
    ))
}
