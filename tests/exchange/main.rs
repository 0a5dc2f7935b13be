//! Problems in, circuits out, and the comparison with other programs.
//!
//! The circuits are simulated by Qiskit in `python/tests`.

#[cfg(feature = "cli")]
mod commands;
mod compare;
mod counts;
mod encodings;
mod every_reader;
mod export;
#[cfg(all(feature = "cli", target_os = "linux"))]
mod limits;
mod links;
mod npy;
#[cfg(all(feature = "cli", unix))]
mod outputs;
mod problem_files;
mod program_files;
mod programs;
mod protocol_files;
mod public_formats;
mod samples;
mod solver_meaning;
mod support;
#[cfg(feature = "cli")]
mod tutorial;
