//! The hot loops of waloddi: fits, goodness-of-fit statistics, the MAXNOR search, and one
//! Monte Carlo engine that runs any [`Measure`] on samples drawn from any [`Source`].

#![deny(missing_docs)]
#![forbid(unsafe_code)]

mod engine;
mod error;
mod fit;
mod form;
mod gauss;
mod lanes;
mod likelihood_grid;
pub mod maxnor;
mod measure;
mod model;
mod observations;
mod paper;
mod random;
mod ranks;
mod rounding;
mod runtime;
mod sampler;
mod schedules;
mod shaped;
mod simd;
mod solve;
mod statistics;

pub use engine::{Blocks, measure_rows, simulate};
pub use error::{Error, Result};
pub use form::Form;
pub use likelihood_grid::likelihood_grid;
pub use measure::Measure;
pub use model::{Method, Model, Params};
pub use observations::{Intervals, Observations, Rows};
pub use random::Generator;
pub use ranks::Positions;
pub use rounding::Rounding;
pub use runtime::Runtime;
pub use sampler::{Censoring, Source, random_sample};
pub use schedules::Schedules;
pub use shaped::Shaped;
pub use simd::{exp_in_place, instruction_set, ln_in_place};
pub use statistics::Pooled;
