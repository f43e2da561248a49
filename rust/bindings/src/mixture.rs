//! The functions for fits of two parts; `_core.pyi` says what each does.

use pyo3::prelude::*;
use waloddi_core::{Blocks, Kind, Mixture, Parts, Question, TwoParts};

use crate::functions::{Array, Spec, filled};
use crate::inputs::{self, field, unknown};
use crate::measures::measure;
use crate::run::run;

fn two_parts(spec: Spec) -> PyResult<TwoParts> {
    let kind = match field::<String>(spec, "kind")?.as_str() {
        "mixture" => Kind::Mixture,
        "competing" => Kind::Competing,
        "limited" => Kind::Limited,
        name => return Err(unknown(name)),
    };
    let question = match spec.get_type().name()?.to_cow()?.as_ref() {
        "Gain" => Question::Gain,
        "Root" => Question::Root { value: field(spec, "value")?, hazard: field(spec, "hazard")? },
        "Misfit" => Question::Misfit(measure(&spec.getattr("measure")?)?),
        name => return Err(unknown(name)),
    };
    Ok(TwoParts { model: inputs::model(&spec.getattr("model")?)?, kind, question })
}

#[pyfunction]
pub fn measure_parts(
    py: Python<'_>,
    question: Spec,
    sample: Spec,
    threads: usize,
) -> PyResult<Vec<f64>> {
    let (job, sample) = (two_parts(question)?, inputs::observations(sample)?);
    run(py, threads, |runtime| job.of(&sample, runtime))
}

#[pyfunction]
pub fn simulate_parts<'py>(
    py: Python<'py>,
    source: Spec,
    population: Option<([f64; 5], f64)>,
    question: Spec,
    blocks: (String, u64, u64, usize),
    replicates: usize,
    threads: usize,
) -> PyResult<Array<'py>> {
    let (job, source) = (two_parts(question)?, inputs::source(source)?);
    let population = population.map(|([a, b, spread_a, spread_b, log_odds], last)| {
        let parts = Parts { centres: [a, b], spreads: [spread_a, spread_b], log_odds };
        let (form, logarithmic) = (job.model.form, job.model.logarithmic);
        (Mixture { kind: job.kind, form, logarithmic, parts }, last)
    });
    let (generator, seed, first, len) = blocks;
    let blocks = Blocks { generator: inputs::generator(&generator)?, seed, first, len };
    filled(py, replicates * job.width(), threads, |out, runtime| {
        job.simulate(&source, population, blocks, out, runtime)
    })
}
