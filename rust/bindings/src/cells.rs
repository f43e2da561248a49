//! Delimited text, split into cells.

use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1};
use pyo3::exceptions::{PyIndexError, PyOverflowError, PyValueError};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedStr;
use waloddi_cells::{Delimiter, Fault, Grid};

type Array<'py, T> = Bound<'py, PyArray1<T>>;

#[pyclass(frozen, module = "waloddi._core")]
pub struct Cells {
    text: PyBackedStr,
    grid: Grid,
}

#[pymethods]
impl Cells {
    /// Raises `ValueError` with the line of an unclosed quote, and `OverflowError` at the limit.
    #[new]
    fn new(
        py: Python<'_>,
        text: PyBackedStr,
        delimiter: char,
        most_cells: usize,
    ) -> PyResult<Self> {
        let delimiter =
            if delimiter == ' ' { Delimiter::Space } else { Delimiter::Mark(delimiter) };
        match py.detach(|| waloddi_cells::split(&text, delimiter, most_cells)) {
            Ok(grid) => Ok(Self { text, grid }),
            Err(Fault::OpenQuote(line)) => Err(PyValueError::new_err(line)),
            Err(Fault::TooLarge) => Err(PyOverflowError::new_err("too many cells")),
        }
    }

    #[staticmethod]
    fn is_comment(line: &str) -> bool {
        waloddi_cells::is_comment(line)
    }

    fn lines<'py>(&self, py: Python<'py>) -> Array<'py, u32> {
        PyArray1::from_slice(py, &self.grid.lines)
    }

    fn widths<'py>(&self, py: Python<'py>) -> Array<'py, u32> {
        self.grid.widths().into_pyarray(py)
    }

    fn comments(&self) -> Vec<(u32, String)> {
        self.grid.comments.clone()
    }

    fn long_cells(&self) -> Vec<(usize, usize)> {
        self.grid.long_cells.clone()
    }

    fn row(&self, row: usize) -> PyResult<Vec<String>> {
        self.check(row)?;
        Ok(self.grid.row(&self.text, row))
    }

    fn line(&self, row: usize) -> PyResult<&str> {
        self.check(row)?;
        Ok(self.grid.line(&self.text, row))
    }

    fn numbers<'py>(
        &self,
        py: Python<'py>,
        place: usize,
        first: usize,
    ) -> (Array<'py, f64>, Array<'py, u8>) {
        let (values, kinds) = py.detach(|| self.grid.numbers(&self.text, place, first));
        (values.into_pyarray(py), kinds.into_pyarray(py))
    }

    fn distinct<'py>(
        &self,
        py: Python<'py>,
        place: usize,
        rows: PyReadonlyArray1<'py, isize>,
    ) -> PyResult<(Vec<String>, Array<'py, u32>)> {
        let rows = rows.as_slice()?.iter().map(|&row| row as usize);
        rows.clone().try_for_each(|row| self.check(row))?;
        let (texts, codes) = py.detach(|| self.grid.distinct(&self.text, place, rows));
        Ok((texts, codes.into_pyarray(py)))
    }
}

impl Cells {
    fn check(&self, row: usize) -> PyResult<()> {
        if row < self.grid.lines.len() { Ok(()) } else { Err(PyIndexError::new_err(row)) }
    }
}
