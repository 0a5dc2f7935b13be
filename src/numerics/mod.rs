//! The typed numerical core. It knows nothing of QAOA circuits and needs no simulator.
//!
//! A result's type says what it is worth:
//!
//! | Type | Guarantee |
//! |---|---|
//! | [`Enclosure`] | Rigorous: exact rational bounds on the true value. |
//! | [`Estimate`] | A double and a radius that contains the true value: a ball. |
//! | `f64` | What the function's documentation states. |
//!
//! A bound refers to the numbers that were passed in: what a constructor rounds, it remembers.
//! Throughout, `ε` is [`f64::EPSILON`], `2⁻⁵²`.
//!
//! ```
//! use lpqaoa::numerics::{UnitVector, projector_distance};
//!
//! // One minus the squared overlap would be rounded to nothing here.
//! let (u, v) = (UnitVector::from_real(&[4.0, 0.0])?, UnitVector::from_real(&[1.0, 1e-14])?);
//! let distance = projector_distance(&u, &v)?;
//! assert!(distance.contains(1e-14) && distance.error() < 1e-28);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod ceiling;
mod conversions;
mod distance;
mod duhamel;
mod dyadic;
mod elementary;
mod enclosure;
mod error;
mod estimate;
mod exact_gap;
mod grover;
mod hermitian;
mod levels;
mod meant;
pub(crate) mod rational;
pub(crate) mod rounding;
mod secular;
mod stability;
pub(crate) mod summation;
mod unit_vector;
mod weighed_levels;

pub use ceiling::Ceiling;
pub use dashu_int::UBig;
pub use dashu_ratio::RBig;
pub use distance::{phase_distance, projector_distance};
pub use duhamel::{duhamel_factor, duhamel_layers};
pub use enclosure::Enclosure;
pub use error::NumericsError;
pub use estimate::{Decision, Estimate, Inequality};
pub use exact_gap::CertifiedGap;
pub use grover::GroverMoments;
pub use hermitian::Hermitian;
pub use levels::{Level, LevelTable};
pub use nalgebra::{DMatrix, DVector};
pub use num_complex::Complex64;
pub use secular::{GapMinimum, Position, SecularSolver};
pub use stability::{Amplification, StageBudget, product_bound, recurrence_bounds};
pub use unit_vector::UnitVector;

pub(crate) use dyadic::Dyadic;
pub(crate) use exact_gap::{ExactSecular, Side};
pub(crate) use hermitian::{Matrix, operator_norm, product_error};
pub(crate) use meant::is_meant_exactly;
pub(crate) use rounding::EPS;
pub(crate) use weighed_levels::WeighedLevels;
