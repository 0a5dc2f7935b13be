//! A projector stage on levels and on quadrature nodes.

pub mod barycentric;
pub mod sites;
