//! What all claims share: drawing cases, judging them, searching from them, and reporting.

mod claim;
mod climb;
mod collect;
mod evolution;
mod findings;
mod generators;
mod ladder;
mod model_generators;
mod report;
mod run;
mod saved;
mod search;
mod shrink;
mod statistics;
mod tape;
mod trial;

pub use claim::{Claim, Status};
pub use report::{ClaimReport, Counterexample, Report, SearchReport, Tightest, Verdict};
pub use run::Verifier;
pub use saved::SavedCase;
pub use statistics::{Fit, Measurement};
pub use trial::Trial;

pub(super) use claim::Entry;
pub(super) use findings::confirm_that;
pub(super) use generators::{random_state, toward};
pub(super) use ladder::Ladder;
pub(super) use trial::seeded;
