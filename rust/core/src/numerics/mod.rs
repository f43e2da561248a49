//! Vectors, special functions and solvers.

pub(crate) mod gauss;
pub(crate) mod simd;
pub(crate) mod solve;
