//! One stage's loss and gradient.
