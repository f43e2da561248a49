//! The standard distributions, each defined once, and the families made of them.

pub(crate) mod form;
pub(crate) mod mixture;
pub(crate) mod model;
pub(crate) mod positions;
pub(crate) mod shaped;
