//! Where each amplitude is stored, and which tiles a pass takes.

pub mod fold;
pub mod rows;
pub mod split;
pub mod tiles;
