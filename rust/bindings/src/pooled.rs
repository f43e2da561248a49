//! The functions for samples that share a shape; `_core.pyi` says what each does.

use pyo3::prelude::*;
use waloddi_core::{Blocks, Pooled};

use crate::functions::{Array, Spec, filled};
use crate::inputs::{self, field, floats, unknown};
use crate::measures::measure;
use crate::run::run;

fn pooled(spec: Spec) -> PyResult<Pooled> {
    let model = inputs::model(&spec.getattr("model")?)?;
    Ok(match spec.get_type().name()?.to_cow()?.as_ref() {
        "PooledEstimates" => Pooled::Estimates(model),
        "PooledResiduals" => Pooled::Residuals(model, field(spec, "size")?),
        "PooledTests" => {
            let points = floats(spec, "quantiles")?.into_iter().zip(floats(spec, "variates")?);
            Pooled::Tests {
                model,
                grids: field(spec, "grids")?,
                points: points.collect(),
                measure: measure(&spec.getattr("measure")?)?,
            }
        }
        name => return Err(unknown(name)),
    })
}

#[pyfunction]
pub fn measure_levels(
    py: Python<'_>,
    measure: Spec,
    levels: Vec<Bound<'_, PyAny>>,
) -> PyResult<Vec<f64>> {
    let measure = pooled(measure)?;
    let levels = levels.iter().map(inputs::observations).collect::<PyResult<Vec<_>>>()?;
    run(py, 0, |_| measure.of(levels))
}

#[pyfunction]
pub fn simulate_levels<'py>(
    py: Python<'py>,
    sources: Vec<Bound<'py, PyAny>>,
    measure: Spec,
    blocks: (String, u64, u64, usize),
    replicates: usize,
    threads: usize,
) -> PyResult<Array<'py>> {
    let measure = pooled(measure)?;
    let sources = sources.iter().map(inputs::source).collect::<PyResult<Vec<_>>>()?;
    let (generator, seed, first, len) = blocks;
    let blocks = Blocks { generator: inputs::generator(&generator)?, seed, first, len };
    filled(py, replicates * measure.width(sources.len()), threads, |out, runtime| {
        measure.simulate(&sources, blocks, out, runtime)
    })
}
