//! Memory for amplitudes and costs, and the views of it that kernels work on.

pub mod buffer;
pub mod strip;
pub mod table;
pub mod transpose;
