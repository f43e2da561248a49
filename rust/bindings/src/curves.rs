//! The functions for stress against life; `_core.pyi` says what each does.

use numpy::PyArray1;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use waloddi_core::Blocks;
use waloddi_core::curves::{
    Anchor, Coefficients, Curve, CurveMeasure, Level, Proposal, Reading, Relation, Specimens,
    Staircase, Summit, Tally, TestPlan,
};

use crate::functions::{Array, Spec, filled};
use crate::inputs::{self, columns, field, unknown};
use crate::run::run;

type Numbered = (String, u64, u64, usize);
type AnchorTuple = (f64, f64, f64, f64);

fn numbered((generator, seed, first, len): Numbered) -> PyResult<Blocks> {
    Ok(Blocks { generator: inputs::generator(&generator)?, seed, first, len })
}

fn curve(spec: Spec) -> PyResult<Curve> {
    let relation = match field::<String>(spec, "relation")?.as_str() {
        "polynomial" => Relation::Polynomial,
        "bent" => Relation::Bent,
        "limit" => Relation::Limit,
        "random-limit" => Relation::RandomLimit,
        name => return Err(unknown(name)),
    };
    let form = inputs::form(&field::<String>(spec, "form")?)?;
    let (free, floors) = (field(spec, "free")?, field(spec, "floors")?);
    Ok(Curve { form, relation, free, floors, priors: field(spec, "priors")? })
}

fn levels(axis: &[f64], stress: &[f64]) -> Vec<Level> {
    axis.iter().zip(stress).map(|(&axis, &stress)| Level { axis, stress }).collect()
}

fn specimens(spec: Spec) -> PyResult<Specimens> {
    let [axis, stress, lower, upper] = columns(spec, ["axis", "stress", "lower", "upper"])?;
    Ok(Specimens::new(&levels(&axis, &stress), &lower, &upper))
}

fn anchor((axis, stress, life, hazard): AnchorTuple) -> Anchor {
    Anchor { level: Level { axis, stress }, life, hazard }
}

fn plan(spec: Spec) -> PyResult<TestPlan> {
    let [axis, stress, stops, marks, periods] =
        columns(spec, ["axis", "stress", "stops", "marks", "periods"])?;
    let reading = match field::<String>(spec, "reading")?.as_str() {
        "rounded" => Reading::Rounded,
        "inspected" => Reading::Inspected,
        "inspected at ratios" => Reading::InspectedAtRatios,
        name => return Err(unknown(name)),
    };
    Ok(TestPlan { levels: levels(&axis, &stress), stops, marks, periods, reading })
}

fn measure(spec: Spec) -> PyResult<CurveMeasure> {
    Ok(match spec.get_type().name()?.to_cow()?.as_ref() {
        "Anchor" => CurveMeasure::SignedRoot(anchor(spec.extract()?)),
        "Gain" => match field(spec, "parameter")? {
            parameter @ 0..5 => CurveMeasure::Gain(parameter),
            _ => return Err(PyValueError::new_err("a curve has five parameters")),
        },
        "Residuals" => CurveMeasure::Residuals {
            stopped: field(spec, "stopped")?,
            inspected: field(spec, "inspected")?,
        },
        name => return Err(unknown(name)),
    })
}

#[pyfunction]
pub fn fit_curve(
    py: Python<'_>,
    model: Spec,
    tested: Spec,
    start: Coefficients,
    through: Option<AnchorTuple>,
) -> PyResult<(Coefficients, f64, &'static str)> {
    let (curve, specimens) = (curve(model)?, specimens(tested)?);
    let found = run(py, 0, |_| Ok(curve.fit(&specimens, start, through.map(anchor))))?;
    let summit = match found.summit {
        Summit::Maximum => "maximum",
        Summit::Edge => "edge",
        Summit::Ridge => "ridge",
        Summit::Lost => "lost",
    };
    Ok((found.at, found.loglik, summit))
}

#[pyfunction]
pub fn curve_log_survivals<'py>(
    py: Python<'py>,
    model: Spec,
    at: Coefficients,
    points: Spec,
) -> PyResult<Array<'py>> {
    let curve = curve(model)?;
    let [axis, stress, lives] = columns(points, ["axis", "stress", "lower"])?;
    let logs = run(py, 0, |_| Ok(curve.log_survivals(&at, &levels(&axis, &stress), &lives)))?;
    Ok(PyArray1::from_vec(py, logs))
}

#[pyfunction]
pub fn measure_curve(
    py: Python<'_>,
    wanted: Spec,
    model: Spec,
    tested: Spec,
    start: Coefficients,
) -> PyResult<Vec<f64>> {
    let (measure, curve, specimens) = (measure(wanted)?, curve(model)?, specimens(tested)?);
    run(py, 0, |_| Ok(measure.of(&curve, &specimens, &start)))
}

#[pyfunction]
pub fn simulate_curve<'py>(
    py: Python<'py>,
    job: Spec,
    blocks: Numbered,
    replicates: usize,
    threads: usize,
) -> PyResult<Array<'py>> {
    let (measure, curve) = (measure(&job.getattr("measure")?)?, curve(&job.getattr("curve")?)?);
    let (truth, plan) = (field(job, "truth")?, plan(&job.getattr("plan")?)?);
    let blocks = numbered(blocks)?;
    filled(py, replicates * measure.width(), threads, |out, runtime| {
        measure.simulate((&curve, &truth), &plan, blocks, out, runtime)
    })
}

#[pyfunction]
pub fn curve_information(
    model: Spec,
    tested: Spec,
    at: Coefficients,
) -> PyResult<[Coefficients; 5]> {
    Ok(curve(model)?.information(&specimens(tested)?, &at))
}

#[pyfunction]
pub fn weigh_curves<'py>(
    py: Python<'py>,
    job: Spec,
    blocks: Numbered,
    draws: usize,
    threads: usize,
) -> PyResult<Array<'py>> {
    let (curve, specimens) =
        (curve(&job.getattr("curve")?)?, specimens(&job.getattr("specimens")?)?);
    let proposal = Proposal { centre: field(job, "centre")?, root: field(job, "root")? };
    let blocks = numbered(blocks)?;
    filled(py, draws * Proposal::WIDTH, threads, |out, runtime| {
        proposal.weigh(&curve, &specimens, blocks, out, runtime)
    })
}

#[pyfunction]
pub fn fit_staircase(tally: Vec<(f64, f64, f64)>) -> (f64, Option<(f64, f64)>) {
    Tally(tally).fit()
}

#[pyfunction]
pub fn staircase_root(tally: Vec<(f64, f64, f64)>, score: f64, level: f64) -> f64 {
    Tally(tally).signed_root(score, level)
}

#[pyfunction]
pub fn replay_staircase<'py>(
    py: Python<'py>,
    job: (usize, f64, f64, f64, f64),
    blocks: Numbered,
    replicates: usize,
    threads: usize,
) -> PyResult<Array<'py>> {
    let ((size, mean, deviation, score, level), blocks) = (job, numbered(blocks)?);
    filled(py, replicates, threads, |out, runtime| {
        Staircase { size, mean, deviation }.replay((score, level), blocks, out, runtime)
    })
}
