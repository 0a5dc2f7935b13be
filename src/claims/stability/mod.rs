//! Section S3 of the paper: how errors pass from one frozen stage to the next.

mod chain;
pub(super) mod distances;
pub(super) mod duhamel;
mod ideal;
mod precise;
mod protocol;
pub(super) mod theorem;
mod trajectory;

pub(super) use protocol::paper_trajectories;
pub(super) use trajectory::Trajectory;
pub use trajectory::{ProtocolStability, StageStability};
