//! Exact Cover 3.
