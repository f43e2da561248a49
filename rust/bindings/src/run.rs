//! Runs a job without the GIL, answers Ctrl-C, and turns its error into an exception.

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use waloddi_core::{Error, Result, Runtime};

pyo3::create_exception!(_core, CoreError, PyValueError, "A kernel's error, as (kind, message).");

pub fn raise(error: Error) -> PyErr {
    let kind = match error {
        Error::OutsideSupport => "support",
        Error::TooFewValues => "too-few",
        Error::NoMaximum => "no-maximum",
        Error::Numerical => "numerical",
        Error::Invalid(_) | Error::Interrupted | Error::Threads(_) => "invalid",
    };
    CoreError::new_err((kind, error.to_string()))
}

/// With no `threads` the job runs on the calling thread, which suits only short ones.
pub fn run<T: Send>(
    py: Python<'_>,
    threads: usize,
    job: impl FnOnce(&Runtime) -> Result<T> + Send,
) -> PyResult<T> {
    let mut signal = None;
    let result = py.detach(|| {
        if threads == 0 {
            return job(&Runtime::default());
        }
        let should_stop = || {
            signal = Python::attach(|py| py.check_signals()).err();
            signal.is_some()
        };
        Runtime::supervise(threads, should_stop, job)
    });
    signal.map_or_else(|| result.map_err(raise), Err)
}
