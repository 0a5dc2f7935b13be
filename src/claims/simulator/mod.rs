//! Claims about the simulator itself. The paper's theorems hold for any unitary, so they would not
//! notice a wrong one.

mod cases;
pub(super) mod engines;
pub(super) mod published;
mod truth;
