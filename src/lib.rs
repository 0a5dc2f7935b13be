//! Learned-projector QAOA: a staged algorithm in which each stage's trained state becomes the next
//! stage's mixer.
//!
//! | To | Start at |
//! |---|---|
//! | Describe and run a protocol | [`model::Protocol`], [`problems`], [`train::run`] |
//! | Use an optimizer of your own | [`train::Objective`], [`sim::Simulator`] |
//! | Enclose a run's results rigorously | [`certify`] |
//! | Check the paper's statements, or your own | [`claims`] |
//! | Compute distances, bounds and gaps with stated errors | [`numerics`] |
//! | Test another simulator | [`compare`] |
//! | Property-test your own numerics | `testing`, behind the feature of that name |
//! | Read and write files | [`formats`] |

mod certificate;
pub mod certify;
pub mod claims;
pub mod compare;
pub mod experiments;
pub mod formats;
pub mod memory;
pub mod model;
pub mod numerics;
mod parallel;
#[cfg(feature = "plot")]
#[doc(hidden)]
pub mod plot;
pub mod problems;
#[doc(hidden)]
pub mod progress;
pub mod sim;
#[cfg(feature = "testing")]
pub mod testing;
pub mod train;

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;

#[cfg(doctest)]
#[doc = include_str!("../docs/library.md")]
struct LibraryGuide;

#[cfg(doctest)]
#[doc = include_str!("../docs/numerics.md")]
struct NumericsPage;

/// The version of this library, as recorded in every result.
pub const VERSION: &str = env!("CARGO_PKG_VERSION");
