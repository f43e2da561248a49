//! The hot loops of waloddi: fits, goodness-of-fit statistics, the MAXNOR search, and one
//! Monte Carlo engine that runs any [`Measure`] on samples drawn from any [`Source`].

#![deny(missing_docs)]
#![forbid(unsafe_code)]

pub mod curves;
mod error;
mod families;
mod fit;
pub mod maxnor;
mod numerics;
mod random;
mod recording;
mod runtime;
mod simulation;
mod statistics;

pub use error::{Error, Result};
pub use families::form::Form;
pub use families::mixture::{Kind, Mixture, Parts};
pub use families::model::{Method, Model, Params};
pub use families::positions::Positions;
pub use families::shaped::Shaped;
pub use fit::likelihood_grid::likelihood_grid;
pub use numerics::simd::{exp_in_place, instruction_set, ln_in_place};
pub use random::Generator;
pub use recording::Recording;
pub use recording::observations::{Intervals, Observations, Rows};
pub use recording::rounding::Rounding;
pub use recording::source::{Source, random_sample};
pub use recording::timeline::{Check, Timeline};
pub use recording::windows::Windows;
pub use runtime::Runtime;
pub use simulation::engine::{Blocks, lanes, measure_rows, simulate};
pub use simulation::law::Law;
pub use simulation::measure::Measure;
pub use simulation::mixture::{Question, TwoParts};
pub use simulation::pooled::Pooled;
pub use simulation::tail::at_least;
