//! Sweeps of protocols, and the paper's experiments as data for them.
