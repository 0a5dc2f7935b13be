//! Problem families. Each builds a model.

pub mod ec3;
