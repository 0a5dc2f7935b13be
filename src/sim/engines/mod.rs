//! The ways of evolving a stage.

mod eigenbasis;
pub mod evolution;
pub mod product;
pub mod projector;
pub mod quotient;
pub mod reference;
