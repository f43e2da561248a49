//! The functions of the module; `_core.pyi` says what each does.

use numpy::{PyArray1, PyArrayMethods, PyReadonlyArray1, PyReadonlyArray2};
use pyo3::prelude::*;
use waloddi_core as core;
use waloddi_core::maxnor::{Listed, Plot};

use crate::run::{raise, run};
use crate::{inputs, measures};

pub type Array<'py> = Bound<'py, PyArray1<f64>>;
type Floats<'py> = PyReadonlyArray1<'py, f64>;
pub type Spec<'a, 'py> = &'a Bound<'py, PyAny>;
type ListedRow = (Vec<usize>, (f64, f64, f64), u32, f64);

/// Lets `job` fill a new array of NumPy's own.
pub fn filled<'py>(
    py: Python<'py>,
    len: usize,
    threads: usize,
    job: impl FnOnce(&mut [f64], &core::Runtime) -> core::Result<()> + Send,
) -> PyResult<Array<'py>> {
    let array = PyArray1::zeros(py, len, false);
    let mut borrowed = array.readwrite();
    let out = borrowed.as_slice_mut()?;
    run(py, threads, |runtime| job(out, runtime))?;
    Ok(array)
}

#[pyfunction]
pub fn measure(py: Python<'_>, measure: Spec, sample: Spec, threads: usize) -> PyResult<Vec<f64>> {
    let (measure, sample) = (measures::measure(measure)?, inputs::observations(sample)?);
    run(py, threads, |runtime| measure.of(&sample, runtime))
}

#[pyfunction]
pub fn measure_width(measure: Spec) -> PyResult<usize> {
    Ok(measures::measure(measure)?.width())
}

#[pyfunction]
pub fn measure_rows<'py>(
    py: Python<'py>,
    measure: Spec,
    matrix: PyReadonlyArray2<'py, f64>,
    threads: usize,
) -> PyResult<Array<'py>> {
    let (measure, matrix) = (measures::measure(measure)?, matrix.as_array());
    let load = |index: usize, values: &mut Vec<f64>| values.extend(matrix.row(index));
    filled(py, matrix.nrows() * (measure.width() + 1), threads, |out, runtime| {
        core::measure_rows(&measure, load, out, runtime)
    })
}

#[pyfunction]
pub fn simulate<'py>(
    py: Python<'py>,
    source: Spec,
    measure: Spec,
    blocks: (String, u64, u64, usize),
    replicates: usize,
    threads: usize,
) -> PyResult<Array<'py>> {
    let (source, measure) = (inputs::source(source)?, measures::measure(measure)?);
    let (generator, seed, first, len) = blocks;
    let blocks = core::Blocks { generator: inputs::generator(&generator)?, seed, first, len };
    filled(py, replicates * measure.width(), threads, |out, runtime| {
        core::simulate(&source, &measure, blocks, out, runtime)
    })
}

#[pyfunction]
pub fn at_least<'py>(
    py: Python<'py>,
    rows: PyReadonlyArray2<'py, f64>,
    column: usize,
    cut: f64,
) -> PyResult<(usize, Array<'py>)> {
    let (width, rows) = (rows.as_array().ncols(), rows.as_slice()?);
    let (measured, tail) = core::at_least(rows.chunks_exact(width).map(|row| row[column]), cut);
    Ok((measured, PyArray1::from_vec(py, tail)))
}

#[pyfunction]
pub fn lanes(source: Spec, measure: Spec) -> PyResult<Option<(f64, bool)>> {
    Ok(core::lanes(&inputs::source(source)?, &measures::measure(measure)?))
}

#[pyfunction]
pub fn simulate_law<'py>(
    py: Python<'py>,
    loadings: PyReadonlyArray2<'py, f64>,
    room: f64,
    nodes: PyReadonlyArray2<'py, f64>,
    blocks: (String, u64, u64, usize),
    replicates: usize,
    threads: usize,
) -> PyResult<Array<'py>> {
    let used =
        |row: &[f64]| row[..row.iter().rposition(|&x| x != 0.0).map_or(0, |x| x + 1)].to_vec();
    let width = loadings.as_array().ncols().max(1);
    let loadings = loadings.as_slice()?.chunks(width).map(used).collect();
    let law = core::Law { loadings, room, nodes: nodes.as_slice()?.as_chunks().0.to_vec() };
    let (generator, seed, first, len) = blocks;
    let blocks = core::Blocks { generator: inputs::generator(&generator)?, seed, first, len };
    filled(py, 3 * replicates, threads, |out, runtime| law.simulate(blocks, out, runtime))
}

#[pyfunction]
pub fn random_sample<'py>(
    py: Python<'py>,
    source: Spec,
    polar: bool,
    generator: &str,
    seed: u64,
    threads: usize,
) -> PyResult<Array<'py>> {
    let (source, generator) = (inputs::source(source)?, inputs::generator(generator)?);
    filled(py, source.size as usize, threads, |out, runtime| {
        core::random_sample(&source, polar, (generator, seed), out, runtime)
    })
}

#[pyfunction]
pub fn likelihood_grid<'py>(
    py: Python<'py>,
    sample: Spec,
    shapes: Floats,
    locations: Floats,
    threads: usize,
) -> PyResult<Array<'py>> {
    let sample = inputs::observations(sample)?;
    let (shapes, locations) = (shapes.as_slice()?, locations.as_slice()?);
    let cells = shapes.len() * locations.len();
    filled(py, 2 * cells, threads, |out, runtime| {
        core::likelihood_grid(&sample, shapes, locations, out.split_at_mut(cells), runtime)
    })
}

#[pyfunction]
pub fn plotted_points<'py>(
    py: Python<'py>,
    curves: Spec,
    sample: Spec,
) -> PyResult<[Array<'py>; 3]> {
    let (curves, sample) = (measures::curves(curves)?, inputs::observations(sample)?);
    let columns = run(py, 0, |_| Ok(Plot::new(&curves, &sample)?.columns()))?;
    Ok(columns.map(|column| PyArray1::from_vec(py, column)))
}

fn listed_row(Listed { points, params, runs, squares }: Listed) -> ListedRow {
    (points, (params.origin, params.scale, params.spread), runs, squares)
}

#[pyfunction]
pub fn list_combinations(
    py: Python<'_>,
    curves: Spec,
    sample: Spec,
    runs: u32,
    threads: usize,
) -> PyResult<Vec<ListedRow>> {
    let curves = measures::curves(curves)?;
    let plot = Plot::new(&curves, &inputs::observations(sample)?).map_err(raise)?;
    let listed = run(py, threads, |runtime| plot.combinations(runs, runtime))?;
    Ok(listed.into_iter().map(listed_row).collect())
}

#[pyfunction]
pub fn least_squares_curve(
    py: Python<'_>,
    curves: Spec,
    sample: Spec,
    runs: u32,
    threads: usize,
) -> PyResult<Option<ListedRow>> {
    let curves = measures::curves(curves)?;
    let plot = Plot::new(&curves, &inputs::observations(sample)?).map_err(raise)?;
    Ok(run(py, threads, |runtime| plot.least_squares(runs, runtime))?.map(listed_row))
}

#[pyfunction]
pub fn rank_hazards<'py>(
    py: Python<'py>,
    ranks: Floats,
    size: f64,
    positions: &str,
) -> PyResult<Array<'py>> {
    let positions = inputs::positions(positions)?;
    Ok(PyArray1::from_iter(py, ranks.as_array().iter().map(|&rank| positions.hazard(rank, size))))
}

#[pyfunction]
pub fn quantiles<'py>(py: Python<'py>, form: &str, hazards: Floats) -> PyResult<Array<'py>> {
    let mut values = hazards.as_array().to_vec();
    inputs::form(form)?.quantiles_of_hazards(&mut values);
    Ok(PyArray1::from_vec(py, values))
}

#[pyfunction]
pub fn tails<'py>(py: Python<'py>, form: &str, z: Floats) -> PyResult<[Array<'py>; 3]> {
    Ok(inputs::form(form)?.tails_at(z.as_slice()?).map(|column| PyArray1::from_vec(py, column)))
}

#[pyfunction]
pub fn log_density<'py>(py: Python<'py>, form: &str, z: Floats) -> PyResult<Array<'py>> {
    Ok(PyArray1::from_vec(py, inputs::form(form)?.log_density_at(z.as_slice()?)))
}

#[pyfunction]
pub fn standard_moments(form: &str) -> PyResult<(f64, f64)> {
    Ok(inputs::form(form)?.moments())
}

#[pyfunction]
pub fn instruction_set() -> String {
    core::instruction_set()
}

#[pyfunction]
pub fn elementary_pass(logarithm: bool, len: usize, passes: usize) -> f32 {
    let mut values = vec![0.5_f32; len];
    for _ in 0..passes {
        if logarithm { core::ln_in_place(&mut values) } else { core::exp_in_place(&mut values) }
    }
    values.iter().sum()
}
