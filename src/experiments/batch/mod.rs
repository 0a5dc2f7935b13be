//! Many runs: what a job is, who runs which, and the statistics over their outcomes.

mod clock;
pub mod design;
mod fingerprint;
mod forecast;
pub mod job;
pub mod listing;
mod methods;
pub mod metric;
pub mod philox;
pub mod replay;
pub mod runner;
pub mod schedule;
pub mod summary;
pub mod sweep;
