//! The numerical core, the certified gap and the claims.

mod certified_gap;
mod claims;
mod claims_page;
mod commands;
mod containment;
mod ec3;
mod enclosure;
mod estimate;
mod formulas;
mod generators;
mod instance_files;
mod operators;
mod protocol_stability;
mod search;
mod secular;
mod simulator_claims;
mod stage_gap;
mod states;
mod support;
mod testing;
