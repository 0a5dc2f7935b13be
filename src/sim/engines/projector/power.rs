//! A projector stage on its own input, whose layers are repeated: their matrix on the levels, squared again
//! and again.
//!
//! An error in that matrix grows in proportion to the repetitions, so it is held in fixed point. An error in
//! one of its powers does not, so the way back for the gradient is in doubles.

use std::sync::{Arc, Mutex, PoisonError};

use dashu_base::SquareRoot;
use dashu_int::{IBig, UBig};
use nalgebra::{DMatrix, DVector};
use num_complex::Complex64;

use super::levels::{LevelStage, POWER_BITS as BITS, power_needs};
use crate::fixed::Fixed;
use crate::fixed::matrix::{FixedMatrix, LARGEST_MATRIX};
use crate::model::{Angles, ModelError};
use crate::numerics::Dyadic;
use crate::parallel;
use crate::sim::Reduction;
use crate::sim::engines::{Evolution, Needs, Prepared, Task};
use crate::sim::state::Form;

type Matrix = DMatrix<Complex64>;
type Vector = DVector<Complex64>;

/// The stage as it is, or its power. `counts` are the exact numbers of states on its sites, if its input is uniform.
pub fn repeated(
    task: &Task,
    stage: LevelStage,
    counts: impl FnOnce(&LevelStage) -> Option<Vec<UBig>>,
) -> Prepared {
    let repeat = task.stage.repeat();
    if repeat == 1 {
        return Ok(Box::new(stage));
    }
    let what = "the number of levels of a stage with so many repetitions";
    ModelError::check_range(what, stage.levels.count(), 1, LARGEST_MATRIX)?;
    let counts = task.input.is_uniform.then(|| counts(&stage)).flatten();
    let in_units = |&weight: &f64| {
        Dyadic::from(weight.max(0.0)).in_units(-1100).try_into().unwrap_or_default()
    };
    let weights =
        counts.clone().unwrap_or_else(|| stage.levels.weights()[0].iter().map(in_units).collect());
    let total: UBig = weights.iter().sum();
    let roots = weights.iter().map(|weight| Fixed {
        re: ((weight << (2 * BITS)) / &total).sqrt().into(),
        im: IBig::ZERO,
    });
    Ok(Box::new(Power {
        roots: roots.collect(),
        is_exact: counts.is_some(),
        stage,
        repeat,
        latest: Mutex::default(),
    }))
}

struct Power {
    stage: LevelStage,
    repeat: u64,
    /// The reference's amplitude on each level.
    roots: Vec<Fixed>,
    is_exact: bool,
    /// The loss, the state and their errors are asked for at the same angles.
    latest: Mutex<Option<(Angles, Arc<Squares>)>>,
}

/// The powers `2ᵏ` of the layers, each with the state before it is applied or passed over, and the last state.
struct Squares {
    steps: Vec<(Matrix, Vector)>,
    output: Vector,
}

fn double(z: &Fixed) -> Complex64 {
    let [re, im] = [&z.re, &z.im].map(|part| Dyadic::new(part.clone(), -(BITS as isize)).to_f64());
    Complex64::new(re, im)
}

fn doubles(vector: &[Fixed]) -> Vector {
    Vector::from_iterator(vector.len(), vector.iter().map(double))
}

/// Products of real matrices are much faster than those of complex ones.
fn product(a: &Matrix, b: &Matrix) -> Matrix {
    let [(ar, ai), (br, bi)] = [a, b].map(|own| (own.map(|z| z.re), own.map(|z| z.im)));
    (&ar * &br - &ai * &bi).zip_map(&(ar * bi + ai * br), Complex64::new)
}

impl Power {
    /// For each layer its phase factor on each level, and `exp(−iβ)`.
    fn turns(&self, angles: &Angles) -> Vec<(Vec<Fixed>, Fixed)> {
        let values = self.stage.levels.values();
        let layer = |(gamma, beta): (&[f64], f64)| {
            let phase = |level: usize| {
                let mut angle = Dyadic::ZERO;
                gamma
                    .iter()
                    .zip(&values)
                    .for_each(|(&g, cost)| angle += &(&Dyadic::from(g) * &cost[level].into()));
                Fixed::turn(&angle, BITS)
            };
            ((0..self.roots.len()).map(phase).collect(), Fixed::turn(&beta.into(), BITS))
        };
        angles.layers().map(layer).collect()
    }

    fn matrix(&self, angles: &Angles) -> FixedMatrix {
        let (turns, size) = (self.turns(angles), self.roots.len());
        FixedMatrix(parallel::map(size, |level| {
            let mut column = vec![Fixed::default(); size];
            column[level] = Fixed::one(BITS);
            for (phases, turn) in &turns {
                let mut overlap = Fixed::default();
                for ((z, phase), root) in column.iter_mut().zip(phases).zip(&self.roots) {
                    *z = z.times(phase, BITS);
                    overlap += &z.times(root, 0);
                }
                let kick = Fixed::one(BITS).minus(turn).times(&overlap, 2 * BITS);
                for (z, root) in column.iter_mut().zip(&self.roots) {
                    *z = z.times(turn, BITS);
                    *z += &kick.times(root, BITS);
                }
            }
            column
        }))
    }

    fn squares(&self, angles: &Angles) -> Arc<Squares> {
        let latest = || self.latest.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, squares)) = latest().as_ref().filter(|own| own.0 == *angles) {
            return squares.clone();
        }
        let (mut matrix, mut state, mut steps) =
            (self.matrix(angles), self.roots.clone(), Vec::new());
        for bit in 0..=self.repeat.ilog2() {
            if bit > 0 {
                matrix = matrix.squared(BITS);
            }
            let entries = matrix.0.iter().flatten().map(double);
            steps.push((Matrix::from_iterator(state.len(), state.len(), entries), doubles(&state)));
            if self.repeat >> bit & 1 == 1 {
                state = matrix.apply(&state, BITS);
            }
        }
        let squares = Arc::new(Squares { steps, output: doubles(&state) });
        *latest() = Some((angles.clone(), squares.clone()));
        squares
    }

    /// The matrix `A` for which a change `dU` of the layers changes the loss by `2 Re tr(A† dU)`.
    fn sensitivity(&self, squares: &Squares, mut adjoint: Vector) -> Matrix {
        let mut sum = Matrix::zeros(adjoint.len(), adjoint.len());
        for (bit, (power, state)) in squares.steps.iter().enumerate().rev() {
            let inverse = power.adjoint();
            sum = product(&sum, &inverse) + product(&inverse, &sum);
            if self.repeat >> bit & 1 == 1 {
                sum += &adjoint * state.adjoint();
                adjoint = inverse * adjoint;
            }
        }
        sum
    }

    /// A generator `G` that acts after the steps `V` changes `U` by `−i U V† G V`, and so the loss by
    /// `2 Im tr(G ρ)` for `ρ = V A† U V†`.
    fn gradient(&self, angles: &Angles, squares: &Squares, adjoint: Vector, gradient: &mut [f64]) {
        let mut rho = product(&self.sensitivity(squares, adjoint).adjoint(), &squares.steps[0].0);
        let (phi, values) = (doubles(&self.roots), self.stage.levels.values());
        let (by_gamma, by_beta) = gradient.split_at_mut(angles.gamma().len());
        for (layer, (phases, turn)) in self.turns(angles).iter().enumerate() {
            for (slope, cost) in by_gamma[layer * values.len()..].iter_mut().zip(&values) {
                *slope = 2.0
                    * rho.diagonal().iter().zip(*cost).map(|(z, value)| z.im * value).sum::<f64>();
            }
            let (phases, kick) = (doubles(phases), double(turn).conj() - 1.0);
            rho = rho.map_with_location(|row, column, z| phases[row] * z * phases[column].conj());
            by_beta[layer] = 2.0 * (rho.trace() - phi.dotc(&(&rho * &phi))).im;
            rho += &phi * (phi.adjoint() * &rho) * kick;
            rho += (&rho * &phi) * phi.adjoint() * kick.conj();
        }
    }
}

impl Evolution for Power {
    fn name(&self) -> &'static str {
        "power"
    }

    fn expectation(
        &self,
        angles: &Angles,
        observable: Option<&[f64]>,
        gradient: Option<&mut [f64]>,
    ) -> f64 {
        let (squares, weights) = (self.squares(angles), self.stage.levels.weights());
        let mean = |level: usize| {
            if weights[0][level] > 0.0 { weights[1][level] / weights[0][level] } else { 0.0 }
        };
        let adjoint = squares
            .output
            .map_with_location(|level, _, z| z * observable.map_or(mean(level), |all| all[level]));
        let loss = squares.output.dotc(&adjoint).re;
        if let Some(gradient) = gradient {
            self.gradient(angles, &squares, adjoint, gradient);
        }
        loss
    }

    fn output(&self, angles: &Angles) -> Form {
        let (squares, weights) = (self.squares(angles), self.stage.levels.weights()[0]);
        let multiplier = |(z, weight): (&Complex64, &f64)| {
            if *weight > 0.0 { z / weight.sqrt() } else { Complex64::ZERO }
        };
        (self.stage.assemble)(
            [squares.output.iter().zip(weights).map(multiplier).collect(), Vec::new()],
            angles,
        )
    }

    fn reduction(&self, _: &Angles) -> (Reduction, usize) {
        (self.stage.reduction, self.roots.len())
    }

    fn site_costs(&self) -> &[f64] {
        &self.stage.site_costs
    }

    fn site_masses(&self, angles: &Angles) -> Vec<f64> {
        self.squares(angles).output.iter().map(Complex64::norm_sqr).collect()
    }

    fn longest_sum(&self, _: &Angles) -> Option<f64> {
        self.stage.longest_sum
    }

    fn is_exact(&self) -> bool {
        self.is_exact
    }

    fn needs(&self, planned: Needs) -> Needs {
        power_needs(self.repeat, self.roots.len() as f64, planned)
    }
}
