//! The named tuples of `waloddi._base.core_inputs`, read into the core's types.

use numpy::PyReadonlyArray1;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use waloddi_core::{
    Censoring, Form, Generator, Method, Model, Observations, Params, Positions, Rounding, Rows,
    Source,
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

pub fn form(name: &str) -> PyResult<Form> {
    Form::named(name).ok_or_else(|| unknown(name))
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

pub fn observations(spec: &Bound<'_, PyAny>) -> PyResult<Observations> {
    let rows = |name| {
        let rows = spec.getattr(name)?;
        let (values, counts) = (floats(&rows, "values")?, floats(&rows, "counts")?);
        if counts.is_empty() || counts.len() == values.len() {
            Ok(Rows { values, counts })
        } else {
            Err(PyValueError::new_err("values and counts differ in length"))
        }
    };
    Ok(Observations {
        failures: rows("failures")?,
        runouts: rows("runouts")?,
        classes: rows("classes")?,
    })
}

pub fn model(spec: &Bound<'_, PyAny>) -> PyResult<Model> {
    Ok(Model {
        form: form(&field::<String>(spec, "form")?)?,
        logarithmic: field(spec, "logarithmic")?,
        exponential: field(spec, "exponential")?,
        origin: field(spec, "origin")?,
        scale: field(spec, "scale")?,
        spread: field(spec, "spread")?,
        method: match field::<String>(spec, "method")?.as_str() {
            "mle" => Method::Likelihood,
            "moments" => Method::Moments,
            ranks => Method::Ranks(positions(ranks)?),
        },
    })
}

fn censoring(spec: &Bound<'_, PyAny>) -> PyResult<Censoring> {
    Ok(match spec.get_type().name()?.to_cow()?.as_ref() {
        "StopAtCount" => Censoring::Count(field(spec, "failures")?),
        "StopAtTime" => {
            Censoring::Time { time: field(spec, "time")?, failures: field(spec, "failures")? }
        }
        "Withdrawals" => Censoring::Mixed(
            floats(spec, "times")?.into_iter().zip(floats(spec, "shares")?).collect(),
        ),
        "Classes" => Censoring::Classes(floats(spec, "limits")?),
        name => return Err(unknown(name)),
    })
}

fn rounding(spec: &Bound<'_, PyAny>) -> PyResult<Rounding> {
    Ok(Rounding {
        step: field(spec, "step")?,
        origin: field(spec, "origin")?,
        moments: field(spec, "moments")?,
        logarithm: field(spec, "logarithm")?,
    })
}

pub fn source(spec: &Bound<'_, PyAny>) -> PyResult<Source> {
    let (origin, scale, spread) = field(spec, "params")?;
    let grid: Option<Bound<'_, PyAny>> = field(spec, "rounding")?;
    Ok(Source {
        form: form(&field::<String>(spec, "form")?)?,
        logarithmic: field(spec, "logarithmic")?,
        params: Params { origin, scale, spread },
        size: field(spec, "size")?,
        censoring: censoring(&spec.getattr("censoring")?)?,
        rounding: grid.as_ref().map(rounding).transpose()?,
    })
}
