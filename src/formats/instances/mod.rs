//! Readers of problem instances.
