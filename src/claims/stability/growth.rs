//! The stability theorem where it can fail: a small error in the worst direction, run in the simulator.

use super::condition::{Condition, mixer_angles};
use crate::claims::engine::Entry;
use crate::claims::{Claim, ClaimError, Status, Trial};
use crate::model::{Angles, Cost, Mixer, Space, Stage};
use crate::numerics::summation::{inner_product, sum};
use crate::numerics::{Amplification, Complex64, EPS, Estimate, Matrix, operator_norm};
use crate::sim::{Settings, Simulator, State};

pub fn claim() -> Claim {
    Entry {
        id: "condition-number",
        statement: "A small error of a projector stage's input grows by at most the condition number \
                    `κ`, and in one direction by just that",
        place: "Not in the paper; Theorem S3.1 bounds κ by 1 + B",
        method: "`κ` from the levels against the norm of the dense derivative, and against the \
                 simulator's response to an input that is turned in the worst direction.",
        twin: Some("`κ` is 1% larger"),
        status: Status::Tested,
    }
    .checked_by(check)
}

/// What a projector stage did to an input that was turned by a small angle.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Growth {
    pub condition: Estimate,
    angle: f64,
    /// The sine of the angle between the two outputs.
    response: Estimate,
    /// Bounds the part of the response that is not linear in the angle.
    curvature: f64,
}

impl Growth {
    /// `None` if the space has one state, and so no direction.
    pub fn measure(
        stage: &Stage,
        input: &State,
        angles: &Angles,
    ) -> Result<Option<Self>, ClaimError> {
        if input.dimension() < 2 {
            return Ok(None);
        }
        let (space, amplitudes) = (input.space(), input.amplitudes()?);
        let condition = Condition::new(stage, space, &amplitudes, angles)?;
        let output =
            |input: &State| Simulator::new(stage, input, Settings::default())?.state(angles);
        let base = output(&State::from_amplitudes(space, amplitudes.clone())?)?;
        // Along a geodesic the projector has derivatives of norm 1 and 2, so ‖ψ″‖ ≤ 1 + 4B + B².
        let budget = Amplification::Chords.budget(&mixer_angles(stage, angles))?.upper();
        let bend = 1.0 + budget * (4.0 + budget);
        // This balances the curvature against the rounding.
        let angle = 2.0 * (base.error() / bend).sqrt().min(0.01);
        let turned = condition.turned(&amplitudes, angle);
        drop(amplitudes);
        let moved = output(&State::from_amplitudes(space, turned)?)?;

        let pairs = || base.chunks().zip(moved.chunks());
        let overlaps: Vec<Complex64> = pairs().map(|(a, b)| inner_product(&a, &b)).collect();
        let overlap =
            Complex64::new(sum(overlaps.iter().map(|z| z.re)), sum(overlaps.iter().map(|z| z.im)));
        let apart = |(a, b): (Vec<Complex64>, Vec<Complex64>)| {
            sum(a.iter().zip(b).map(|(a, b)| (b - overlap * a).norm_sqr()))
        };
        // The turned input is off by 8 ε, and this sine by as much again.
        let error = 2.0 * base.error() + moved.error() + 8.0 * EPS * (2.0 + budget);
        let response = Estimate::new(sum(pairs().map(apart)).sqrt(), error);
        Ok(Some(Self {
            condition: condition.number,
            angle,
            response,
            curvature: 0.5 * bend * angle * angle,
        }))
    }

    /// The measured factor by which the error grew.
    pub fn factor(&self) -> f64 {
        self.response.value() / self.angle
    }

    /// Records that the error grew by `condition`.
    pub fn compare(&self, trial: &mut Trial, condition: Estimate) {
        let expected = (condition * Estimate::exact(self.angle)).widened(self.curvature);
        trial.equal(
            "the response to the worst error, and κ times that error",
            self.response,
            expected,
        );
    }

    /// Records that it grew by no more than `1 + B`.
    pub fn bound(&self, trial: &mut Trial, budget: Estimate) {
        let allowed = (Estimate::exact(1.0) + budget) * Estimate::exact(self.angle);
        let short = (allowed - self.condition * self.angle).abs().upper();
        if short > 4.0 * (self.response.error() + self.curvature) {
            trial.bounded("the growth of the worst error", self.response, allowed);
        } else {
            // An idle mixer attains the bound, and so does a Grover step. Only equality can then be tested.
            trial.equal(
                "the worst error at the bound",
                self.response,
                allowed.widened(short + self.curvature),
            );
        }
    }
}

/// The norm of the derivative, from the product rule on every amplitude.
fn dense_condition(input: &[Complex64], costs: &[f64], angles: &Angles) -> Estimate {
    let n = input.len();
    let column = |direction: usize| {
        let unit = if direction < n { Complex64::ONE } else { Complex64::I };
        let along = input[direction % n].conj() * unit;
        let change: Vec<Complex64> =
            (0..n).map(|x| f64::from(x == direction % n) * unit - along * input[x]).collect();
        let (mut state, mut moved) = (input.to_vec(), change.clone());
        for (gamma, beta) in angles.layers() {
            for (x, cost) in costs.iter().enumerate() {
                (state[x], moved[x]) = (
                    state[x] * Complex64::cis(-gamma[0] * cost),
                    moved[x] * Complex64::cis(-gamma[0] * cost),
                );
            }
            let (kept, overlap) = (Complex64::cis(-beta), inner_product(input, &state));
            let drift = inner_product(input, &moved) + inner_product(&change, &state);
            for x in 0..n {
                moved[x] =
                    kept * moved[x] + (1.0 - kept) * (drift * input[x] + overlap * change[x]);
                state[x] = kept * state[x] + (1.0 - kept) * overlap * input[x];
            }
        }
        let along = inner_product(&state, &moved);
        let across: Vec<Complex64> = (0..n).map(|x| moved[x] - along * state[x]).collect();
        across
            .iter()
            .map(|z| z.re)
            .chain(across.iter().map(|z| z.im))
            .map(Complex64::from)
            .collect::<Vec<_>>()
    };
    let norm = operator_norm(&Matrix::from_iterator(2 * n, 2 * n, (0..2 * n).flat_map(column)));
    // A column is at most 1 + 2p long, and each layer rounds it 32 times at most.
    let depth = angles.depth() as f64;
    norm.widened(32.0 * EPS * depth * (1.0 + 2.0 * depth) * (2.0 * n as f64).sqrt())
}

fn check(trial: &mut Trial) -> Result<(), ClaimError> {
    let (qubits, depth) = (trial.integer("qubits", 1..=4), trial.integer("layers", 1..=4));
    let most = trial.integer("highest cost", 0..=6) as f64;
    let costs: Vec<f64> = (0..1 << qubits).map(|_| trial.uniform(0.0..=most).round()).collect();
    trial.note_list("costs", &costs);
    let mut amplitudes = trial.state("input", 1 << qubits)?.amplitudes().to_vec();
    if trial.one_in(3) {
        trial.note("without", "the levels above the first state's");
        amplitudes
            .iter_mut()
            .zip(&costs)
            .filter(|(_, cost)| **cost > costs[0])
            .for_each(|(amplitude, _)| *amplitude *= 0.0);
    }
    let angles = Angles::new(
        &trial.reals("gamma", depth, -3.0..=3.0),
        &trial.reals("beta", depth, -3.0..=3.0),
    )?;
    let (cost, space) = (Cost::from_values(costs.clone())?, Space::qubits(qubits)?);
    let unit = crate::numerics::UnitVector::new(amplitudes)?;
    let input = State::from_amplitudes(&space, unit.amplitudes().to_vec())?;
    if let Some(growth) =
        Growth::measure(&Stage::new(Mixer::Projector, [&cost], &cost, depth)?, &input, &angles)?
    {
        let condition = growth.condition * Estimate::exact(trial.stated(1.0, 1.01));
        growth.compare(trial, condition);
        trial.equal(
            "κ and the norm of the dense derivative",
            condition,
            dense_condition(&input.amplitudes()?, &costs, &angles),
        );
    }
    Ok(())
}
