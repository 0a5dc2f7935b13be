//! Learned-projector QAOA: a staged algorithm in which each stage's trained state becomes the next
//! stage's mixer.
//!
//! | To | Start at |
//! |---|---|
//! | Describe and run a protocol | [`model::Protocol`], [`problems`], [`train::run`] |
//! | Find the cheapest protocol | [`design`] |
//! | See what a run found | [`report`] |
//! | Use an optimizer of your own | [`train::Objective`], [`sim::Simulator`] |
//! | Enclose a run's results rigorously | [`certify`] |
//! | Check the paper's statements, or your own | [`claims`] |
//! | Compute distances, bounds and gaps with stated errors | [`numerics`] |
//! | Test another simulator | [`compare`] |
//! | Property-test your own numerics | `testing`, behind the feature of that name |
//! | Read and write files | [`formats`] |
#![cfg_attr(
    not(feature = "cli"),
    allow(dead_code, unused_imports, reason = "much serves only the command line")
)]

pub mod certify;
pub mod claims;
#[cfg(feature = "cli")]
mod cli;
pub mod compare;
mod count;
pub mod design;
pub mod experiments;
mod fixed;
pub mod formats;
mod gap_evidence;
pub mod memory;
pub mod model;
pub mod numerics;
mod parallel;
#[cfg(feature = "plot")]
pub mod plot;
pub mod problems;
mod progress;
pub mod report;
pub mod sim;
#[cfg(feature = "testing")]
pub mod testing;
pub mod train;

#[cfg(feature = "cli")]
pub use cli::command_line;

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
