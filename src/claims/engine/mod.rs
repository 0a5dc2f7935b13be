//! What all claims share: drawing cases, judging them, and reporting.

mod claim;
mod collect;
mod findings;
mod generators;
mod ladder;
mod model_generators;
mod report;
mod run;
mod statistics;
mod trial;

pub use claim::{Claim, Status};
pub use report::{ClaimReport, Counterexample, Report, Verdict};
pub use run::Verifier;
pub use statistics::{Fit, Measurement};
pub use trial::Trial;

pub(super) use claim::Entry;
pub(super) use findings::confirm_that;
pub(super) use generators::{random_state, toward};
pub(super) use ladder::Ladder;
pub(super) use trial::seeded;
