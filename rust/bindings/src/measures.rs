//! The named tuples of `waloddi._base.measures`, read into the core's types.

use pyo3::prelude::*;
use waloddi_core::Measure;
use waloddi_core::maxnor::Curves;

use crate::inputs::{field, floats, model, positions, unknown};

pub fn curves(spec: &Bound<'_, PyAny>) -> PyResult<Curves> {
    Ok(Curves {
        model: model(&spec.getattr("model")?)?,
        least_origin: field(spec, "least_origin")?,
        positions: positions(&field::<String>(spec, "positions")?)?,
        ranks: field(spec, "ranks")?,
        work_limit: field(spec, "work_limit")?,
        runs_only: field(spec, "runs_only")?,
    })
}

pub fn measure(spec: &Bound<'_, PyAny>) -> PyResult<Measure> {
    let model = || model(&spec.getattr("model")?);
    Ok(match spec.get_type().name()?.to_cow()?.as_ref() {
        "Estimates" => Measure::Estimates(model()?, field(spec, "loglik")?),
        "Edf" => Measure::Edf(model()?, field(spec, "classes")?),
        "StoppedEdf" => Measure::StoppedEdf(model()?),
        "SuspendedEdf" => Measure::SuspendedEdf(model()?),
        "IntervalEdf" => Measure::IntervalEdf(model()?),
        "Curves" => Measure::Maxnor(curves(spec)?),
        "Q" => Measure::Q(floats(spec, "coefficients")?, field(spec, "logarithmic")?),
        "Quotients" => Measure::Homogeneity {
            location: field(spec, "location")?,
            depth: field(spec, "depth")?,
        },
        "Values" => Measure::Values(field(spec, "size")?),
        "Standardised" => {
            Measure::Standardised(model()?, field(spec, "size")?, field(spec, "probabilities")?)
        }
        "TikuSingh" => Measure::TikuSingh(model()?, floats(spec, "weights")?),
        "Combined" => {
            Measure::Combined(model()?, floats(spec, "weights")?, floats(spec, "limits")?)
        }
        "ShapiroWilk" => Measure::ShapiroWilk(
            model()?,
            floats(spec, "coefficients")?,
            field(spec, "share_ties")?,
        ),
        name => return Err(unknown(name)),
    })
}
