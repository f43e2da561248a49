//! Splits delimited text into cells, and reads the plain numbers among them.
//!
//! General CSV parsers let a ditto mark or an unclosed quote swallow the rows after it, and know
//! neither columns set off by white space nor comments that differ from `#N/A`.

#![deny(missing_docs)]
#![forbid(unsafe_code)]

mod number;
mod scan;

use std::collections::HashMap;

pub use number::Kind;
pub use scan::{Delimiter, Fault, is_comment, split};

/// Where a cell lies in the text, without its quotes and padding.
#[derive(Clone, Copy, Default)]
struct Span {
    start: u32,
    end: u32,
}

/// The rows that have any cell, without their trailing empty ones.
///
/// It holds only positions, so its methods take the text that was split.
#[derive(Default)]
pub struct Grid {
    spans: Vec<Span>,
    /// Row `k` has the spans from `bounds[k]` to `bounds[k + 1]`.
    bounds: Vec<u32>,
    /// The line that each row starts on, from 1.
    pub lines: Vec<u32>,
    /// The comment lines, with their numbers.
    pub comments: Vec<(u32, String)>,
    /// The row and place of each quoted cell that runs over several lines.
    pub long_cells: Vec<(usize, usize)>,
}

impl Grid {
    /// The number of cells in each row.
    pub fn widths(&self) -> Vec<u32> {
        self.bounds.windows(2).map(|pair| pair[1] - pair[0]).collect()
    }

    fn spans(&self, row: usize) -> &[Span] {
        &self.spans[self.bounds[row] as usize..self.bounds[row + 1] as usize]
    }

    fn cell<'a>(&self, text: &'a str, row: usize, place: usize) -> &'a str {
        self.spans(row).get(place).map_or("", |span| &text[span.start as usize..span.end as usize])
    }

    /// The cells of one row.
    pub fn row(&self, text: &str, row: usize) -> Vec<String> {
        (0..self.spans(row).len()).map(|place| unescaped(self.cell(text, row, place))).collect()
    }

    /// The line that a row starts on, as it was written.
    pub fn line<'a>(&self, text: &'a str, row: usize) -> &'a str {
        let within = self.spans(row)[0].start as usize;
        let start = text[..within].rfind(['\r', '\n']).map_or(0, |end| end + 1);
        scan::first_line(&text[start..])
    }

    /// The number in each cell of a column from row `first` on, or NaN, and each cell's `Kind`.
    pub fn numbers(&self, text: &str, place: usize, first: usize) -> (Vec<f64>, Vec<u8>) {
        (first..self.lines.len())
            .map(|row| number::read(self.cell(text, row, place)))
            .map(|(value, kind)| (value, kind as u8))
            .unzip()
    }

    /// The distinct cells of a column at `rows` in order of appearance, and which each row has.
    pub fn distinct(
        &self,
        text: &str,
        place: usize,
        rows: impl Iterator<Item = usize>,
    ) -> (Vec<String>, Vec<u32>) {
        // A status column has a few words, which are compared faster than they are hashed.
        const FEW: usize = 4;
        let mut seen: Vec<&str> = Vec::new();
        let mut later = HashMap::new();
        let codes = rows
            .map(|row| {
                let cell = self.cell(text, row, place);
                let code = seen.iter().take(FEW).position(|&other| other == cell);
                code.unwrap_or_else(|| {
                    *later.entry(cell).or_insert_with(|| {
                        seen.push(cell);
                        seen.len() - 1
                    })
                }) as u32
            })
            .collect();
        (seen.into_iter().map(unescaped).collect(), codes)
    }
}

fn unescaped(cell: &str) -> String {
    if cell.contains('"') { cell.replace("\"\"", "\"") } else { cell.to_owned() }
}
