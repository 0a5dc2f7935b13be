//! The paper's statements, each checked against an independent computation.

mod gap_report;

pub use gap_report::{DecimalBounds, GapReport, Sector};
