//! What was seen of each item, and what could have been.

pub(crate) mod observations;
pub(crate) mod rounding;
pub(crate) mod sampler;
pub(crate) mod schedules;
