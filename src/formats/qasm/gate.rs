//! A gate as a list of steps with literal angles.
//!
//! OpenQASM 3 holds an angle modulo 2π, and its versions disagree on the phases of `U` and `rz`. So
//! the steps are few: phases, which have period 2π, and uncontrolled rotations by angles in
//! `[0, 2π)`. Whatever global phase that leaves over is kept beside them.

use std::f64::consts::{PI, TAU};
use std::ops::{Add, Neg};

/// A global phase, in units of `2⁻⁶⁴` of a turn, so that millions of them add up without rounding.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Turns(u64);

impl Turns {
    const HALF: Self = Self(1 << 63);

    fn from_radians(angle: f64) -> Self {
        Self((shortest_angle(angle) / TAU * 2f64.powi(64)) as i128 as u64)
    }

    pub fn radians(self) -> f64 {
        self.0 as i64 as f64 / 2f64.powi(64) * TAU
    }
}

impl Add for Turns {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self(self.0.wrapping_add(other.0))
    }
}

impl Neg for Turns {
    type Output = Self;

    fn neg(self) -> Self {
        Self(self.0.wrapping_neg())
    }
}

/// The angle in `[−π, π]` that differs from this one by whole turns.
pub fn shortest_angle(angle: f64) -> f64 {
    if angle.abs() <= PI { angle } else { angle.sin().atan2(angle.cos()) }
}

/// A gate of the [`Library`](super::library::Library).
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct GateId(pub usize);

#[derive(Clone, Copy, PartialEq)]
pub enum Axis {
    X,
    Y,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Angle {
    Literal(f64),
    /// The literal at this place among the arguments of the call, unchanged.
    Parameter(usize),
}

#[derive(Clone, PartialEq)]
pub enum Step {
    H(usize),
    X(usize),
    /// The control, then the target.
    Cx(usize, usize),
    /// `exp(−iθσ/2)`, with `θ` in `[0, 2π)`.
    Rotation(Axis, f64, usize),
    /// Multiplies by `exp(iθ)` the states in which all these qubits, at least one, are 1.
    Phase(Angle, Vec<usize>),
    /// With its qubits and its arguments.
    Call(GateId, Vec<usize>, Vec<f64>),
}

/// A unitary on the qubits `0, 1, …`: its steps in the order that they act, times a global phase.
#[derive(Clone, Default)]
pub struct Gate {
    steps: Vec<Step>,
    global_phase: Turns,
    /// A bound on the memory of the steps and of four copies of their text.
    bytes: usize,
}

impl Gate {
    pub fn steps(&self) -> &[Step] {
        &self.steps
    }

    /// Without those of the gates that it calls.
    pub fn global_phase(&self) -> Turns {
        self.global_phase
    }

    pub fn bytes(&self) -> usize {
        self.bytes
    }

    fn push(&mut self, step: Step) {
        let operands = match &step {
            Step::Phase(_, qubits) => qubits.len(),
            Step::Call(_, qubits, arguments) => qubits.len() + 3 * arguments.len(),
            _ => 2,
        };
        self.bytes += 256 + 48 * operands;
        self.steps.push(step);
    }

    pub fn h(&mut self, qubit: usize) {
        self.push(Step::H(qubit));
    }

    /// Cancels against an `x` on the same qubit, if only others stand between.
    pub fn x(&mut self, qubit: usize) {
        let mut flips = self.steps.iter().rev().take_while(|step| matches!(step, Step::X(_)));
        match flips.position(|step| *step == Step::X(qubit)) {
            Some(back) => drop(self.steps.remove(self.steps.len() - 1 - back)),
            None => self.push(Step::X(qubit)),
        }
    }

    pub fn cx(&mut self, control: usize, target: usize) {
        self.push(Step::Cx(control, target));
    }

    /// `exp(−i angle σ / 2)`, which changes sign with each whole turn.
    pub fn rotate(&mut self, axis: Axis, angle: f64, qubit: usize) {
        let mut angle = 2.0 * shortest_angle(angle / 2.0);
        while !(0.0..TAU).contains(&angle) {
            angle -= TAU.copysign(angle);
            self.global_phase = self.global_phase + Turns::HALF;
        }
        if angle != 0.0 {
            self.push(Step::Rotation(axis, angle, qubit));
        }
    }

    /// Multiplies by `exp(i angle)` the states in which all of `ones` are 1; with none, every state.
    pub fn phase(&mut self, angle: f64, ones: &[usize]) {
        match ones {
            _ if angle == 0.0 => {}
            [] => self.global_phase = self.global_phase + Turns::from_radians(angle),
            _ => self.push(Step::Phase(Angle::Literal(shortest_angle(angle)), ones.to_vec())),
        }
    }

    /// Applies a defined gate, with its qubit `k` on the `k`-th of these.
    pub fn call(&mut self, gate: GateId, qubits: impl IntoIterator<Item = usize>) {
        self.push(Step::Call(gate, qubits.into_iter().collect(), Vec::new()));
    }

    /// As [`Self::phase`], on at least one qubit, by an angle that the caller gives.
    pub fn phase_by_parameter(&mut self, parameter: usize, ones: &[usize]) {
        self.push(Step::Phase(Angle::Parameter(parameter), ones.to_vec()));
    }

    /// As [`Self::call`], for a gate with parameters.
    pub fn call_with(
        &mut self,
        gate: GateId,
        qubits: Vec<usize>,
        angles: impl Iterator<Item = f64>,
    ) {
        self.push(Step::Call(gate, qubits, angles.map(shortest_angle).collect()));
    }

    pub fn parameters(&self) -> usize {
        let needed = |step: &Step| match step {
            Step::Phase(Angle::Parameter(index), _) => index + 1,
            _ => 0,
        };
        self.steps.iter().map(needed).max().unwrap_or(0)
    }

    /// The same gate with its qubit `k` on `qubits[k]`.
    fn moved(&self, qubits: &[usize]) -> Self {
        let all = |own: &[usize]| own.iter().map(|&qubit| qubits[qubit]).collect();
        let moved = |step: &Step| match step {
            &Step::H(qubit) => Step::H(qubits[qubit]),
            &Step::X(qubit) => Step::X(qubits[qubit]),
            &Step::Cx(control, target) => Step::Cx(qubits[control], qubits[target]),
            &Step::Rotation(axis, angle, qubit) => Step::Rotation(axis, angle, qubits[qubit]),
            Step::Phase(angle, ones) => Step::Phase(*angle, all(ones)),
            Step::Call(gate, own, arguments) => Step::Call(*gate, all(own), arguments.clone()),
        };
        Self { steps: self.steps.iter().map(moved).collect(), ..*self }
    }

    /// The same gate, but with what `expand` gives in place of a call or a phase, on the same qubits.
    pub fn expanded(&self, expand: impl Fn(&Step) -> Option<Self>) -> Self {
        let mut whole = Self { global_phase: self.global_phase, ..Self::default() };
        for step in &self.steps {
            match (step, expand(step)) {
                (Step::Call(_, qubits, _) | Step::Phase(_, qubits), Some(part)) => {
                    whole.append(part.moved(qubits));
                }
                _ => whole.push(step.clone()),
            }
        }
        whole
    }

    /// Goes on with the steps of another gate on the same qubits.
    pub fn append(&mut self, other: Self) {
        self.steps.extend(other.steps);
        self.global_phase = self.global_phase + other.global_phase;
        self.bytes += other.bytes;
    }

    /// Runs `inner` with these qubits negated.
    pub fn negating(&mut self, qubits: &[usize], inner: impl FnOnce(&mut Self)) {
        qubits.iter().for_each(|&qubit| self.x(qubit));
        inner(self);
        qubits.iter().for_each(|&qubit| self.x(qubit));
    }

    /// The inverse, given the inverses of the gates that it calls. Its caller negates the arguments.
    pub fn inverse(&self, mut invert: impl FnMut(GateId) -> GateId) -> Self {
        let mut inverse = Self { global_phase: -self.global_phase, ..Self::default() };
        for step in self.steps.iter().rev() {
            match step {
                Step::H(_) | Step::X(_) | Step::Cx(..) | Step::Phase(Angle::Parameter(_), _) => {
                    inverse.push(step.clone())
                }
                &Step::Rotation(axis, angle, qubit) => inverse.rotate(axis, -angle, qubit),
                Step::Phase(Angle::Literal(angle), ones) => inverse.phase(-angle, ones),
                Step::Call(gate, qubits, arguments) => inverse.call_with(
                    invert(*gate),
                    qubits.clone(),
                    arguments.iter().map(|angle| -angle),
                ),
            }
        }
        inverse
    }
}
