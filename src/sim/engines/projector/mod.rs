//! Projector stages.
//!
//! Such a stage treats all states of one joint level of its phases alike. It multiplies the reference's
//! amplitudes there by one number and the input's by another, so those numbers describe it exactly. The
//! engines differ only in how they find the weights of the levels.

mod choice;
mod counted;
mod gridded;
mod indexed;
mod levels;
mod power;
mod tail;

pub use choice::offer as offer_counted;
pub use indexed::offer as offer_indexed;
