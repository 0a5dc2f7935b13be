//! Optimizers and the frozen-stage loop.
