//! The named tuples of `waloddi._base.core_inputs`, read into the core's types.

use numpy::PyReadonlyArray1;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use waloddi_core::{
    Check, Form, Generator, Intervals, Method, Model, Observations, Params, Positions, Recording,
    Rounding, Rows, Source, Timeline, Windows,
};

pub fn unknown(name: &str) -> PyErr {
    PyValueError::new_err(format!("the core does not know {name:?}"))
}

pub fn field<'py, T: FromPyObjectOwned<'py>>(spec: &Bound<'py, PyAny>, name: &str) -> PyResult<T> {
    spec.getattr(name)?.extract().map_err(Into::into)
}

pub fn floats(spec: &Bound<'_, PyAny>, name: &str) -> PyResult<Vec<f64>> {
    Ok(field::<PyReadonlyArray1<f64>>(spec, name)?.as_array().to_vec())
}

/// A form's name, with `@spread` after it if it depends on that.
pub fn form(name: &str) -> PyResult<Form> {
    let (kind, spread) = name.split_once('@').unwrap_or((name, "1"));
    let found = Form::named(kind).zip(spread.parse().ok());
    found.map(|(form, spread)| form.at_spread(spread)).ok_or_else(|| unknown(name))
}

pub fn generator(name: &str) -> PyResult<Generator> {
    match name {
        "marsaglia-bray" => Ok(Generator::MarsagliaBray),
        "xoshiro" => Ok(Generator::Xoshiro),
        _ => Err(unknown(name)),
    }
}

pub fn positions(name: &str) -> PyResult<Positions> {
    match name {
        "exact" => Ok(Positions::ExactMedian),
        "benard" | "median-ranks" => Ok(Positions::Benard),
        "mean-ranks" => Ok(Positions::Mean),
        "symmetrical-ranks" => Ok(Positions::Symmetrical),
        _ => Err(unknown(name)),
    }
}

/// Columns that must have one length.
pub fn columns<const N: usize>(
    spec: &Bound<'_, PyAny>,
    names: [&str; N],
) -> PyResult<[Vec<f64>; N]> {
    let mut columns = [const { Vec::new() }; N];
    for (column, name) in columns.iter_mut().zip(names) {
        *column = floats(spec, name)?;
    }
    if columns.iter().any(|column| column.len() != columns[0].len()) {
        return Err(PyValueError::new_err(format!("{names:?} differ in length")));
    }
    Ok(columns)
}

fn rows(spec: &Bound<'_, PyAny>, name: &str) -> PyResult<Rows> {
    let rows = spec.getattr(name)?;
    let (values, counts) = (floats(&rows, "values")?, floats(&rows, "counts")?);
    if counts.is_empty() || counts.len() == values.len() {
        Ok(Rows { values, counts })
    } else {
        Err(PyValueError::new_err("values and counts differ in length"))
    }
}

pub fn observations(spec: &Bound<'_, PyAny>) -> PyResult<Observations> {
    let [lower, upper, counts] =
        columns(&spec.getattr("intervals")?, ["lower", "upper", "counts"])?;
    Ok(Observations {
        failures: rows(spec, "failures")?,
        runouts: rows(spec, "runouts")?,
        classes: rows(spec, "classes")?,
        intervals: Intervals { lower, upper, counts },
        entries: rows(spec, "entries")?,
    })
}

pub fn model(spec: &Bound<'_, PyAny>) -> PyResult<Model> {
    let spread: Option<f64> = field(spec, "spread")?;
    Ok(Model {
        form: form(&field::<String>(spec, "form")?)?.at_spread(spread.unwrap_or(1.0)),
        logarithmic: field(spec, "logarithmic")?,
        exponential: field(spec, "exponential")?,
        origin: field(spec, "origin")?,
        scale: field(spec, "scale")?,
        spread,
        method: match field::<String>(spec, "method")?.as_str() {
            "mle" => Method::Likelihood,
            "moments" => Method::Moments,
            ranks => Method::Ranks(positions(ranks)?),
        },
    })
}

fn timeline(spec: &Bound<'_, PyAny>) -> PyResult<Timeline> {
    let [times, leaving, watched] = columns(spec, ["times", "leaving", "watched"])?;
    let check =
        |row: usize| Check { time: times[row], leaving: leaving[row], watched: watched[row] > 0.0 };
    Ok(Timeline {
        checks: (0..times.len()).map(check).collect(),
        as_classes: field(spec, "as_classes")?,
    })
}

fn own_windows(spec: &Bound<'_, PyAny>) -> PyResult<Windows> {
    let [entry, first, last, watched_until, anchor, period] =
        columns(spec, ["entry", "first", "last", "watched_until", "anchor", "period"])?;
    let (offset, once) = (field(spec, "offset")?, rows(spec, "once")?);
    Ok(Windows { entry, first, last, watched_until, anchor, period, offset, once })
}

fn recording(spec: &Bound<'_, PyAny>) -> PyResult<Recording> {
    let part = |name| field::<Option<Bound<'_, PyAny>>>(spec, name);
    Ok(Recording {
        own: part("own")?.as_ref().map(own_windows).transpose()?.unwrap_or_default(),
        timeline: part("timeline")?.as_ref().map(timeline).transpose()?.unwrap_or_default(),
        failures: field(spec, "failures")?,
        rounding: part("rounding")?.as_ref().map(rounding).transpose()?,
    })
}

fn rounding(spec: &Bound<'_, PyAny>) -> PyResult<Rounding> {
    Ok(Rounding {
        step: field(spec, "step")?,
        origin: field(spec, "origin")?,
        moments: field(spec, "moments")?,
        logarithm: field(spec, "logarithm")?,
        figures: field(spec, "figures")?,
        phase: field(spec, "phase")?,
    })
}

pub fn source(spec: &Bound<'_, PyAny>) -> PyResult<Source> {
    let (origin, scale, spread) = field(spec, "params")?;
    Ok(Source {
        form: form(&field::<String>(spec, "form")?)?.at_spread(spread),
        logarithmic: field(spec, "logarithmic")?,
        params: Params { origin, scale, spread },
        size: field(spec, "size")?,
        recording: recording(&spec.getattr("windows")?)?,
    })
}
