//! Section S3 of the paper: how errors pass from one frozen stage to the next.

mod chain;
mod condition;
pub(super) mod distances;
pub(super) mod duhamel;
pub(super) mod growth;
mod ideal;
mod precise;
mod protocol;
pub(super) mod theorem;
mod trajectory;

pub use condition::condition_number;
pub(super) use protocol::paper_trajectories;
pub(super) use trajectory::Trajectory;
pub use trajectory::{ProtocolStability, StageRounding, StageStability};
