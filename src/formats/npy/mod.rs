//! NumPy's `.npy` format.

mod header;
mod read;
mod write;

pub use read::{NpyError, parse_probabilities, parse_state, read_probabilities, read_state};
pub use write::write_state;
