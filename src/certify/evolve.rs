//! A ball of states, and the layers of a stage on it.

use std::sync::Arc;

use dashu_base::BitTest;
use dashu_int::UBig;
use num_complex::Complex64;

use super::cells::Cells;
use super::costs::Levels;
use super::polynomial::Matrix;
use crate::fixed::Fixed;
use crate::fixed::matrix::{FixedMatrix, LARGEST_MATRIX};
use crate::model::{Angles, LossKind};
use crate::numerics::rational::power;
use crate::numerics::{Dyadic, RBig};
use crate::parallel;

/// Amplitudes that are within `units · 2^−bits` in norm of an exact unit vector.
pub struct Ball {
    pub cells: Arc<Cells>,
    /// The amplitude of each state of a cell.
    pub amplitudes: Vec<Fixed>,
    pub units: UBig,
    pub bits: usize,
}

/// One exponential of a mixer.
pub enum Step {
    Graph(Matrix),
    /// `I − |φ⟩⟨φ|` on the whole space, with `φ` the stage's reference.
    Projector,
    /// The same on the digit that changes every `stride` states. Each state is a cell of its own.
    Local {
        stride: usize,
        vector: Box<dyn Fn(usize) -> Ball + Send + Sync>,
    },
}

/// A stage on cells that its input, its reference, its phases and its mixer all keep.
pub struct ExactStage {
    pub cells: Arc<Cells>,
    pub phases: Vec<Arc<Levels>>,
    pub steps: Vec<Step>,
    pub mixer_scale: f64,
    pub repeat: u64,
    pub source: usize,
    pub observable: Arc<Levels>,
    pub loss: LossKind,
}

impl Ball {
    /// The norm, in units, of an error of `√2` units in each of so many amplitudes.
    pub fn rounding(states: usize) -> UBig {
        ((2 * states).isqrt() + 1).into()
    }

    pub fn radius(&self) -> RBig {
        &self.units * power(2, -(self.bits as isize))
    }

    pub fn to_doubles(&self) -> Vec<Complex64> {
        let double =
            |part: &dashu_int::IBig| Dyadic::new(part.clone(), -(self.bits as isize)).to_f64();
        let cells: Vec<_> =
            self.amplitudes.iter().map(|z| Complex64::new(double(&z.re), double(&z.im))).collect();
        self.cells.of_state.iter().map(|&cell| cells[cell as usize]).collect()
    }

    pub fn at(&self, state: usize) -> &Fixed {
        &self.amplitudes[self.cells.of_state[state] as usize]
    }

    /// Accounts for an operator that is within `operator` units of a unitary, and for rounding every
    /// amplitude once. The amplitudes have a norm of at most 1 plus the radius.
    fn widen(&mut self, operator: UBig) {
        self.units += ((&operator * &self.units) >> self.bits)
            + operator
            + 1u8
            + Self::rounding(self.cells.states());
    }

    fn phase(&mut self, gamma: f64, cost: &Levels) {
        let (gamma, bits) = (Dyadic::from(gamma), self.bits);
        let turns: Vec<Fixed> = parallel::map(cost.values.len(), |level| {
            Fixed::turn(&(&gamma * &cost.values[level]), bits)
        });
        let turn = |cell: usize| &turns[cost.of_state[self.cells.members[cell]] as usize];
        parallel::for_each(&mut self.amplitudes, 64, |cell, z| *z = z.times(turn(cell), bits));
        self.widen(2u8.into());
    }

    /// `e^{−iβ} ψ + (1 − e^{−iβ}) φ ⟨φ|ψ⟩` on each fibre, exactly but for one last rounding. `phi` has a
    /// weight and an amplitude for each digit, and is within `doubt` units of a unit vector.
    fn reflect(&mut self, beta: &Dyadic, stride: usize, phi: &[(u32, &Fixed)], doubt: &UBig) {
        let (bits, period) = (self.bits, stride * phi.len());
        let turn = Fixed::turn(beta, bits);
        let rest = Fixed::one(bits).minus(&turn);
        let kick = |fibre: usize| {
            let (first, mut overlap) = (fibre / stride * period + fibre % stride, Fixed::default());
            for (z, (weight, phi)) in self.amplitudes[first..].iter().step_by(stride).zip(phi) {
                overlap += &phi.conjugate().times(z, 0).map(|part| part * weight);
            }
            rest.times(&overlap, 0)
        };
        let kicks: Vec<Fixed> = parallel::map(self.amplitudes.len() / phi.len(), kick);
        parallel::for_each(&mut self.amplitudes, 64, |cell, z| {
            let mut sum = z.times(&turn, 0).map(|part| part << (2 * bits));
            sum += &kicks[cell / period * stride + cell % stride]
                .times(phi[cell / stride % phi.len()].1, 0);
            *z = sum.map(|part| part >> (3 * bits));
        });
        // The projector is within 2x + x² for a doubt x, and its factor is at most 3 in size. The turn's
        // two units count twice.
        self.widen(3u8 * (2u8 * doubt + (doubt.sqr() >> bits) + 1u8) + 4u8);
    }
}

impl ExactStage {
    /// Whether its repetitions are taken by squaring, which is dearer than a few for each cell.
    pub fn is_squared(&self) -> bool {
        self.cells.count() <= LARGEST_MATRIX && self.repeat > 4 * self.cells.count() as u64
    }
}

pub fn through(stage: &ExactStage, angles: &Angles, input: &Ball, reference: &Ball) -> Ball {
    let (cells, bits) = (&stage.cells, input.bits);
    let amplitudes = cells.members.iter().map(|&state| input.at(state).clone()).collect();
    let ball = Ball { cells: cells.clone(), amplitudes, units: input.units.clone(), bits };
    match stage.is_squared() {
        true => by_squaring(stage, angles, ball, reference),
        false => (0..stage.repeat).fold(ball, |ball, _| once(stage, angles, ball, reference)),
    }
}

/// The layers' matrix on the cells, whose columns are their images of each cell's indicator.
///
/// Every bound on an error is linear in the norm, and an indicator's is at least 1. So with `L` cells the
/// matrix is within `√L` times the columns' radius of a unitary. If `U` is within `x`, then `U²` is within
/// `2x + x²`, and an error of `2√2` units in each entry adds at most `2√2 L` times the root of the states.
fn by_squaring(stage: &ExactStage, angles: &Angles, mut ball: Ball, reference: &Ball) -> Ball {
    let (count, bits) = (stage.cells.count(), ball.bits);
    let columns = parallel::map(count, |cell| {
        let mut amplitudes = vec![Fixed::default(); count];
        amplitudes[cell] = Fixed::one(bits);
        once(
            stage,
            angles,
            Ball { cells: stage.cells.clone(), amplitudes, units: UBig::ZERO, bits },
            reference,
        )
    });
    let mut doubt = &columns[0].units * (count.isqrt() + 1);
    let mut matrix = FixedMatrix(columns.into_iter().map(|column| column.amplitudes).collect());
    for bit in 0..=stage.repeat.ilog2() {
        if doubt.bit_len() >= bits {
            // Nothing is known at this precision, and further squares would only grow.
            return Ball { units: ball.units + doubt + (UBig::from(2u8) << bits), ..ball };
        } else if bit > 0 {
            matrix = matrix.squared(bits);
            doubt = 2u8 * &doubt
                + (doubt.sqr() >> bits)
                + 1u8
                + 2 * count * Ball::rounding(stage.cells.states());
        }
        if stage.repeat >> bit & 1 == 1 {
            ball.amplitudes = matrix.apply(&ball.amplitudes, bits);
            ball.widen(doubt.clone());
        }
    }
    ball
}

fn once(stage: &ExactStage, angles: &Angles, mut ball: Ball, reference: &Ball) -> Ball {
    let (cells, bits) = (&stage.cells, ball.bits);
    for (gamma, beta) in angles.layers() {
        gamma.iter().zip(&stage.phases).for_each(|(&gamma, cost)| ball.phase(gamma, cost));
        let beta = &Dyadic::from(beta) * &stage.mixer_scale.into();
        for step in &stage.steps {
            match step {
                Step::Graph(matrix) => {
                    ball.amplitudes =
                        matrix.exponential(&beta, std::mem::take(&mut ball.amplitudes), bits);
                    ball.widen(UBig::ONE);
                }
                Step::Projector => {
                    let phi = cells
                        .sizes
                        .iter()
                        .zip(&cells.members)
                        .map(|(&size, &state)| (size, reference.at(state)));
                    ball.reflect(&beta, 1, &phi.collect::<Vec<_>>(), &reference.units);
                }
                Step::Local { stride, vector } => {
                    let vector = vector(bits);
                    let phi: Vec<_> =
                        (0..vector.cells.states()).map(|digit| (1, vector.at(digit))).collect();
                    ball.reflect(&beta, *stride, &phi, &vector.units);
                }
            }
        }
    }
    ball
}
