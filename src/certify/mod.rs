//! Rigorous enclosures of a protocol's results, from exact costs and integer arithmetic.
//!
//! A state is a ball: fixed-point amplitudes of a few hundred bits, and a radius that bounds their
//! distance in norm from the exact state. Every step is unitary, so it only adds its own rounding to
//! the radius. Nothing here uses [`sim`](crate::sim), so that it can judge the engines there.
//!
//! ```
//! use lpqaoa::certify::certify;
//! use lpqaoa::model::{Angles, Cost, Mixer, Protocol, Space, Stage, Term};
//!
//! let z = Cost::new([Term::new(1.0, &[], &[0])?])?;
//! let stage = Stage::new(Mixer::X, [&z], &z, 1)?.with_angles(Angles::new(&[0.5], &[0.5])?)?;
//! let certified = certify(&Protocol::new(Space::qubits(1)?, [stage])?)?;
//! // The loss is sin² 1.
//! assert_eq!(certified.losses()[0].lower_decimal(25), "0.7080734182735711934987841");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod cells;
mod costs;
mod counted;
mod error;
mod evolve;
mod graph;
mod initial;
mod levels;
mod measure;
mod plan;
mod polynomial;

use std::sync::Arc;

use dashu_base::BitTest;
use num_complex::Complex64;

use crate::model::{Angles, Protocol};
use crate::numerics::rational::{binary_exponent, power};
use crate::numerics::{Enclosure, RBig};
pub use error::CertifyError;
use evolve::Ball;
use plan::{Plan, Start};

/// Enclosures are narrower than `2` to the minus this, which is 8e-31.
const WIDTH_BITS: isize = 100;

/// How often the precision is raised.
const MOST_TRIES: usize = 12;

/// Enclosures of what exact arithmetic gives for the doubles in a protocol. Each is narrower than 1e-30.
#[derive(Clone)]
pub struct Certified {
    losses: Vec<Enclosure>,
    success_probability: Option<Enclosure>,
    state: Arc<Ball>,
    is_listed: bool,
}

impl Certified {
    /// Each stage's loss.
    pub fn losses(&self) -> &[Enclosure] {
        &self.losses
    }

    /// The probability of the target, if there is one.
    pub fn success_probability(&self) -> Option<&Enclosure> {
        self.success_probability.as_ref()
    }

    /// The final state in ascending order of basis index: a vector within 1e-30 of the exact one,
    /// with each part rounded to the nearest double. It is empty unless [`Self::has_amplitudes`].
    pub fn amplitudes(&self) -> Vec<Complex64> {
        if self.is_listed { self.state.to_doubles() } else { Vec::new() }
    }

    /// Whether the states were listed. Where levels were counted instead, no amplitude is known.
    pub fn has_amplitudes(&self) -> bool {
        self.is_listed
    }
}

impl std::fmt::Debug for Certified {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        let mut fields = formatter.debug_struct("Certified");
        fields
            .field("losses", &self.losses)
            .field("success_probability", &self.success_probability);
        fields.finish_non_exhaustive()
    }
}

/// Certifies a protocol whose angles are all fixed, such as [`Run::protocol`](crate::train::Run::protocol).
pub fn certify(protocol: &Protocol) -> Result<Certified, CertifyError> {
    let angles = protocol.stages().iter().zip(1..).map(|(stage, number)| match stage.optimizer() {
        None => Ok(&stage.starts()[0]),
        Some(_) => Err(CertifyError::Untrained { stage: number }),
    });
    let angles = angles.collect::<Result<Vec<_>, _>>()?;
    Certifier::new(protocol)?.at(angles)
}

/// A protocol with its exact costs and checked reductions, ready for any angles.
///
/// Making one before training finds out early that a protocol is too large.
pub struct Certifier(Plan);

impl Certifier {
    /// Refuses a protocol that would take more than about ten minutes of one core.
    pub fn new(protocol: &Protocol) -> Result<Self, CertifyError> {
        Plan::new(protocol).map(Self)
    }

    /// Certifies the protocol at these angles, one set for each stage.
    pub fn at<'a>(
        &self,
        angles: impl IntoIterator<Item = &'a Angles>,
    ) -> Result<Certified, CertifyError> {
        let angles: Vec<&Angles> = angles.into_iter().collect();
        self.0.check_angles(&angles)?;
        // Enough for 30 digits of a probability of 1e-40. A large loss or a long chain needs more.
        let mut bits = 192;
        for _ in 0..MOST_TRIES {
            let certified = self.with_bits(&angles, bits)?;
            let all = certified.losses.iter().chain(&certified.success_probability);
            let widest = all.map(|enclosure| enclosure.upper() - enclosure.lower()).max();
            let widest = widest.unwrap_or(RBig::ZERO).max(certified.state.radius() * RBig::from(2));
            if widest < power(2, -WIDTH_BITS) {
                return Ok(certified);
            }
            // A radius beyond 1 grows faster than in proportion, and says nothing of the bits needed.
            let is_lost = certified.state.units.bit_len() >= bits;
            bits +=
                if is_lost { bits } else { (binary_exponent(&widest) + WIDTH_BITS + 16) as usize };
        }
        let (amount, limit) =
            (format!("{bits} bits or more"), format!("{MOST_TRIES} tries with fewer"));
        Err(CertifyError::TooLarge { what: "an enclosure of 30 places".into(), amount, limit })
    }

    fn with_bits(&self, angles: &[&Angles], bits: usize) -> Result<Certified, CertifyError> {
        let plan = &self.0;
        let (start, mut losses) = match &plan.start {
            Start::Initial(ray) => (ray.ball(bits), Vec::new()),
            Start::Counted(counted) => {
                let angles = &angles[..counted.stages];
                let part = |part: &Protocol| Self(Plan::listed(part)?).with_bits(angles, bits);
                let parts = counted.parts.iter().map(part).collect::<Result<Vec<_>, _>>()?;
                let loss = |stage: usize| {
                    parts.iter().fold(Enclosure::exact(0), |sum, part| &sum + &part.losses[stage])
                };
                let states = Vec::from_iter(parts.iter().map(|part| &*part.state));
                (counted.ball(&states, bits), (0..counted.stages).map(loss).collect())
            }
        };
        // No later stage reads a state from before the start.
        let mut states = Vec::from_iter(std::iter::repeat_n(Arc::new(start), losses.len() + 1));
        for (stage, angles) in plan.stages.iter().zip(&angles[losses.len()..]) {
            let state =
                evolve::through(stage, angles, &states[losses.len()], &states[stage.source]);
            losses.push(measure::loss(&state, &stage.observable, stage.loss));
            states.push(Arc::new(state));
        }
        let state = states.pop().expect("the initial state is there");
        let success_probability =
            plan.target.as_ref().map(|target| measure::tail_mean(&state, target, 1.0));
        Ok(Certified {
            losses,
            success_probability,
            state,
            is_listed: matches!(plan.start, Start::Initial(_)),
        })
    }
}

impl std::fmt::Debug for Certifier {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.debug_struct("Certifier").finish_non_exhaustive()
    }
}
