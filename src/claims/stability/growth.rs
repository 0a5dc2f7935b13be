//! The stability theorem where it can fail: a small error in the worst direction, run in the simulator.

use super::condition::{Condition, MixerAngles};
use crate::claims::engine::Entry;
use crate::claims::{Claim, ClaimError, Status, Trial};
use crate::model::{Angles, Cost, Mixer, Space, Stage};
use crate::numerics::summation::{inner_product, sum};
use crate::numerics::{Amplification, Complex64, Decision, EPS, Estimate, Matrix, operator_norm};
use crate::sim::{Settings, Simulator, State};

/// A growth that is known less well than this share of `κ` confirms nothing.
const COARSEST: f64 = 0.1;
const WIDEST_ANGLE: f64 = 0.02;

pub fn claim() -> Claim {
    Entry {
        id: "condition-number",
        statement: "A small error of a projector stage's input grows by at most the condition number \
                    `κ`, and in one direction by just that",
        place: "Not in the paper; Theorem S3.1 bounds κ by 1 + B",
        method: "`κ` from the levels against the norm of the dense derivative, and against the \
                 simulator's response to an input that is turned in the worst direction, from above and \
                 from below within Taylor's remainder.",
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
    remainder: f64,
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
        let condition = Condition::new(stage, input, angles)?;
        let output =
            |input: &State| Simulator::new(stage, input, Settings::default())?.state(angles);
        let base = output(input)?;
        // Along a geodesic the projector has derivatives of norm 1 and 2, so ‖ψ″‖ ≤ 1 + 4B + B².
        let budget = MixerAngles::of(stage, angles).budget(Amplification::Chords)?.upper();
        let bend = 1.0 + budget * (4.0 + budget);
        // The least angle whose remainder is four times this rounding, so that a bound can be decided.
        let against = |rounding: f64| -> Result<Self, ClaimError> {
            let angle = (8.0 * rounding / bend).sqrt().min(WIDEST_ANGLE);
            let mut amplitudes = input.amplitudes()?;
            condition.turn(&mut amplitudes, angle);
            let moved = output(&State::from_amplitudes(input.space(), amplitudes)?)?;
            // The turned input is off by its own error and 8 ε.
            let response =
                sine(&base, &moved).widened((input.error() + 8.0 * EPS) * (1.0 + budget));
            let remainder = 0.5 * bend * angle * angle;
            Ok(Self { condition: condition.number, angle, response, remainder })
        };
        let first = against(4.0 * base.error())?;
        if 2.0 * first.response.error() <= first.remainder {
            return Ok(Some(first));
        }
        // The turned input has no structure, so its run may be rounded more than the first.
        against(first.response.error()).map(Some)
    }

    /// The measured factor by which the error grew.
    pub fn factor(&self) -> Estimate {
        self.response / self.angle
    }

    /// The same with a condition number that is 1% too large.
    pub fn falsified(self) -> Self {
        Self { condition: self.condition * 1.01, ..self }
    }

    /// Records that the error grew by the condition number. A finite turn does so only up to Taylor's
    /// remainder, so this is two inequalities and no identity.
    pub fn compare(&self, trial: &mut Trial, at_most: fn(&mut Trial, &str, Estimate, Estimate)) {
        let (growth, remainder) = (self.factor(), self.remainder / self.angle);
        if growth.error() + remainder > COARSEST * self.condition.value().max(1.0) {
            let reason = || format!("rounding hides the growth of the worst error: {growth}");
            return trial.record(Decision::TooClose, reason);
        }
        at_most(trial, "the growth ≤ κ + remainder", growth, self.condition + remainder);
        at_most(trial, "the growth ≥ κ − remainder", self.condition, growth + remainder);
    }

    /// Records that it grew by no more than `1 + B`, up to the same remainder. An idle mixer attains that,
    /// and so does a Grover step.
    pub fn bound(&self, trial: &mut Trial, budget: Estimate) {
        let allowed = 1.0 + budget + self.remainder / self.angle;
        trial.bounded("the growth of the worst error", self.factor(), allowed);
    }
}

/// The sine of the angle between two rays, which is itself rounded by 8 ε.
fn sine(base: &State, moved: &State) -> Estimate {
    let pairs = || base.chunks().zip(moved.chunks());
    let overlaps: Vec<Complex64> = pairs().map(|(a, b)| inner_product(&a, &b)).collect();
    let overlap =
        Complex64::new(sum(overlaps.iter().map(|z| z.re)), sum(overlaps.iter().map(|z| z.im)));
    let apart = |(a, b): (Vec<Complex64>, Vec<Complex64>)| {
        sum(a.iter().zip(b).map(|(a, b)| (b - overlap * a).norm_sqr()))
    };
    Estimate::new(sum(pairs().map(apart)).sqrt(), 2.0 * base.error() + moved.error() + 8.0 * EPS)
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
        let dense = dense_condition(&input.amplitudes()?, &costs, &angles);
        trial.confirm(
            "κ from the levels and from the dense derivative",
            growth.condition,
            dense,
        )?;
        trial.stated(growth, growth.falsified()).compare(trial, Trial::at_most);
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::claims::{ClaimReport, Verdict};

    /// At `κ = 4`, with a remainder of four times the rounding.
    fn verdict(growth: f64, rounding: f64) -> Verdict {
        let (condition, response) = (Estimate::exact(4.0), Estimate::new(growth, rounding));
        let growth = Growth { condition, angle: 1.0, response, remainder: 4.0 * rounding };
        ClaimReport::of(1, move |trial| {
            growth.compare(trial, Trial::at_most);
            Ok(())
        })
        .verdict
    }

    #[test]
    fn a_growth_that_rounding_hides_confirms_nothing() {
        assert_eq!([0.07, 0.09].map(|x| verdict(4.0, x)), [Verdict::Holds, Verdict::Inconclusive]);
    }

    #[test]
    fn a_growth_is_bounded_on_both_sides() {
        for sign in [-1.0, 1.0] {
            assert_eq!(
                [2e-6, 4e-6, 6e-6].map(|off| verdict(4.0 + sign * off, 1e-6)),
                [Verdict::Holds, Verdict::Inconclusive, Verdict::Violated]
            );
        }
    }
}
