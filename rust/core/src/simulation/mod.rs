//! The Monte Carlo engine, one replicate at a time and side by side in lanes.

pub(crate) mod engine;
mod lanes;
pub(crate) mod law;
pub(crate) mod measure;
pub(crate) mod mixture;
pub(crate) mod pooled;
pub(crate) mod tail;
