//! The paper's statements, each checked against an independent computation.
//!
//! A [`Claim`] is written once, and serves `lpqaoa verify`, the property tests and the claims page.
//! [`catalogue`] lists those of the paper, and a [`Verifier`] runs them. To test a bound of your
//! own, draw an instance from a [`Trial`] and record the two sides in it:
//!
//! ```
//! use lpqaoa::claims::{Claim, Verifier};
//! use lpqaoa::numerics::{Estimate, phase_distance};
//!
//! let conjecture = Claim::new("near", "no two rays are farther apart than 1.2", |trial| {
//!     let dimension = trial.integer("dimension", 2..=16);
//!     let (u, v) = (trial.state("u", dimension)?, trial.state("v", dimension)?);
//!     trial.at_most("d(u, v)", phase_distance(&u, &v)?, Estimate::exact(1.2));
//!     Ok(())
//! });
//! let report = Verifier::new().run(&[conjecture])?;
//! assert!(report.claims[0].counterexample.is_some());
//! # Ok::<(), lpqaoa::claims::ClaimError>(())
//! ```

mod adiabatic;
mod circuit;
#[cfg(test)]
mod coverage;
mod dense;
mod engine;
mod error;
mod gap;
mod lanczos;
mod simulated;
mod simulator;
mod stability;
mod trainability;

pub use engine::{Claim, ClaimReport, Counterexample, Fit, Measurement, Report, Status};
pub use engine::{SavedCase, SearchReport, Tightest, Trial, Verdict, Verifier};
pub use error::ClaimError;
pub use gap::reference::{LevelSource, ReferenceGap};
pub use gap::report::GapReport;
pub(crate) use gap::report::{DecimalBounds, Sector};
pub use gap::stage::{GapFinding, StageGap};
pub use stability::{ProtocolStability, StageRounding, StageStability, condition_number};

/// The claims with these ids. With none, every claim that suits the run: those about protocols if it is
/// `on_protocol`, and the measured ones only `with_measurements`.
pub fn select(
    ids: &[String],
    on_protocol: bool,
    with_measurements: bool,
) -> Result<Vec<Claim>, ClaimError> {
    if !ids.is_empty() {
        return ids.iter().map(|id| find(id)).collect();
    }
    let suits = |claim: &Claim| match on_protocol {
        true => claim.is_about_protocols(),
        false => with_measurements || claim.status() != Status::Measured,
    };
    Ok(catalogue().into_iter().filter(suits).collect())
}

/// The two claims about the simulator, and then those of the paper in the order of its sections.
pub fn catalogue() -> Vec<Claim> {
    vec![
        simulator::engines::claim(),
        simulator::published::claim(),
        stability::distances::metric_claim(),
        stability::distances::projector_claim(),
        stability::duhamel::claim(),
        stability::theorem::claim(),
        stability::theorem::sharp_claim(),
        stability::growth::claim(),
        adiabatic::leakage::claim(),
        adiabatic::discretization::claim(),
        adiabatic::failure::claim(),
        adiabatic::eigenphase::claim(),
        gap::bounds::feasible_set_claim(),
        gap::secular::claim(),
        gap::bounds::remainder_claim(),
        gap::bounds::prefactor_claim(),
        gap::theorem::unique_claim(),
        gap::theorem::several_claim(),
        gap::at_size::claim(),
        gap::learned::bounds_claim(),
        gap::learned::preparation_claim(),
        gap::hopping::claim(),
        gap::tunnelling::path_sum_claim(),
        gap::tunnelling::crossover_claim(),
        gap::mixer_gaps::claim(),
        trainability::lie_variance::claim(),
        trainability::field_algebra::claim(),
        trainability::variance_decay::claim(),
        trainability::grover_algebra::claim(),
        trainability::grover_algebra::decomposition_claim(),
        trainability::grover_variance::claim(),
        trainability::variance_bound::claim(),
        trainability::at_size::claim(),
        circuit::projector_mixer::claim(),
        circuit::resources::claim(),
        circuit::ceiling::claim(),
        circuit::resonance::claim(),
    ]
}

/// The claim of the [`catalogue`] with this id.
///
/// # Errors
/// If there is none; the message lists the ids.
pub fn find(id: &str) -> Result<Claim, ClaimError> {
    catalogue().into_iter().find(|claim| claim.id() == id).ok_or_else(|| {
        let known: Vec<&str> = catalogue().iter().map(Claim::id).collect();
        ClaimError::Unknown { id: id.into(), known: known.join(", ") }
    })
}
