//! `waloddi._core`: converts arrays, releases the GIL and maps errors. It computes nothing.

mod cells;
mod curves;
mod functions;
mod inputs;
mod measures;
mod mixture;
mod pooled;
mod run;

#[pyo3::pymodule]
mod _core {
    #[pymodule_export]
    use crate::cells::Cells;
    #[pymodule_export]
    use crate::curves::{
        curve_information, curve_log_survivals, fit_curve, fit_staircase, measure_curve,
        replay_staircase, simulate_curve, staircase_root, weigh_curves,
    };
    #[pymodule_export]
    use crate::functions::{
        at_least, elementary_pass, instruction_set, lanes, least_squares_curve, likelihood_grid,
        list_combinations, log_density, measure, measure_rows, measure_width, plotted_points,
        quantiles, random_sample, rank_hazards, simulate, simulate_law, standard_moments, tails,
    };
    #[pymodule_export]
    use crate::mixture::{measure_parts, simulate_parts};
    #[pymodule_export]
    use crate::pooled::{measure_levels, simulate_levels};
    #[pymodule_export]
    use crate::run::CoreError;

    #[pymodule_export]
    #[allow(non_upper_case_globals)]
    const version: &str = env!("CARGO_PKG_VERSION");
}
