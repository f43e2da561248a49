//! Test statistics other than MAXNOR.

mod chi_square;
mod edf;
mod homogeneity;
mod ordered;
mod q;
mod scores;

pub(crate) use chi_square::chi_square;
pub(crate) use edf::{
    EdfScratch, INTERVAL_GRID, from_order_terms, of_hazard_shares, per_failed_share,
};
pub(crate) use homogeneity::shape_quotients;
pub(crate) use ordered::{count_in_classes, shapiro_wilk, tiku_singh};
pub(crate) use q::q_statistic;
pub(crate) use scores::{Scale, Scores};
