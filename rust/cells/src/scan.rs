//! The one pass that knows line ends, quotes and comments.

use crate::number::{self, Kind};
use crate::{Grid, Span};

/// What sets the cells of a line apart.
#[derive(Clone, Copy)]
pub enum Delimiter {
    /// One character. A line feed gives one cell a line.
    Mark(char),
    /// Runs of spaces and tabs.
    Space,
}

/// Why a text cannot be split.
#[derive(Debug)]
pub enum Fault {
    /// A quote opens on this line and is never properly closed.
    OpenQuote(u32),
    /// There are more cells than allowed, or more bytes than a position can hold.
    TooLarge,
}

/// Splits `text` into at most `most_cells` cells. Only CR and LF end a line.
pub fn split(text: &str, delimiter: Delimiter, most_cells: usize) -> Result<Grid, Fault> {
    u32::try_from(text.len()).map_err(|_| Fault::TooLarge)?;
    let grid = Grid { bounds: vec![0], ..Grid::default() };
    let mut scanner = Scanner { text, at: 0, line: 1, widest: 0, most_cells, grid };
    while scanner.at < text.len() {
        let rest = scanner.rest();
        if !rest.as_bytes()[0].is_ascii_alphanumeric() && is_comment(rest) {
            let line = first_line(rest);
            scanner.grid.comments.push((scanner.line, line.to_owned()));
            scanner.at += line.len();
        } else {
            scanner.row(delimiter)?;
        }
        scanner.end_line();
    }
    Ok(scanner.grid)
}

/// Whether the first line of `text` is a comment.
///
/// A spreadsheet's error value is none, nor a label such as #12, nor a column named #.
#[inline]
pub fn is_comment(text: &str) -> bool {
    match text.trim_start_matches([' ', '\t']).as_bytes() {
        [b'/', b'/', ..] | [b'%' | b'!', b' ' | b'\t', ..] => true,
        [b'#', b'0'..=b'9' | b',' | b';' | b'\t', ..] => false,
        [b'#', ..] => !is_error_value(&first_line(text).trim()[1..]),
        _ => false,
    }
}

/// Whether what follows a `#` makes it `####`, `#N/A` or `#VALUE!`, in any language.
fn is_error_value(rest: &str) -> bool {
    let word = rest.split([' ', '\t', ',', ';', '|']).next().unwrap_or("");
    let is_capitals = word.contains(char::is_uppercase) && !word.contains(char::is_lowercase);
    let overflows = !rest.is_empty() && rest.bytes().all(|byte| byte == b'#');
    overflows || is_capitals && (word == "NV" || word.contains(['!', '?', '/']))
}

pub(crate) fn first_line(text: &str) -> &str {
    &text[..text.bytes().position(is_line_end).unwrap_or(text.len())]
}

fn is_line_end(byte: u8) -> bool {
    byte == b'\n' || byte == b'\r'
}

fn is_padding(c: char) -> bool {
    matches!(c, ' ' | '\t' | '\x0c' | '\x1a' | '\u{a0}' | '\u{202f}' | '\u{200b}' | '\u{feff}')
}

/// The length of the text before the first `mark` or line end.
#[inline]
fn cell_length(text: &str, mark: char) -> usize {
    let found = if mark.is_ascii() {
        text.bytes().position(|byte| byte == mark as u8 || is_line_end(byte))
    } else {
        text.find([mark, '\r', '\n'])
    };
    found.unwrap_or(text.len())
}

/// Whether nothing but padding comes before the end of the cell.
fn ends_cell(text: &str, mark: char) -> bool {
    let next = text.chars().find(|&c| c == mark || !is_padding(c));
    next.is_none_or(|c| c == mark || c == '\r' || c == '\n')
}

/// The length of the text before the first quote that is not doubled.
fn quoted_length(text: &str) -> Option<usize> {
    let mut at = 0;
    loop {
        at += text.as_bytes()[at..].iter().position(|&byte| byte == b'"')?;
        if text.as_bytes().get(at + 1) != Some(&b'"') {
            return Some(at);
        }
        at += 2;
    }
}

struct Scanner<'a> {
    text: &'a str,
    at: usize,
    line: u32,
    /// The most cells that any row so far had.
    widest: usize,
    most_cells: usize,
    grid: Grid,
}

impl<'a> Scanner<'a> {
    fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    fn end_line(&mut self) {
        self.line += 1;
        self.at += match &self.text.as_bytes()[self.at..] {
            [b'\r', b'\r', b'\n', ..] => 3,
            [b'\r', b'\n', ..] => 2,
            [] => 0,
            _ => 1,
        };
    }

    fn at_line_end(&self) -> bool {
        self.text.as_bytes().get(self.at).is_none_or(|&byte| is_line_end(byte))
    }

    fn row(&mut self, delimiter: Delimiter) -> Result<(), Fault> {
        let (line, first) = (self.line, self.grid.spans.len());
        loop {
            match delimiter {
                Delimiter::Mark(mark) => self.cell(mark)?,
                Delimiter::Space => self.word(),
            }
            if self.grid.spans.len() > self.most_cells {
                return Err(Fault::TooLarge);
            }
            if self.at_line_end() {
                break;
            }
            if let Delimiter::Mark(mark) = delimiter {
                self.at += mark.len_utf8();
            }
        }
        let spans = &mut self.grid.spans;
        self.widest = self.widest.max(spans.len() - first);
        while spans[first..].last().is_some_and(|span| span.start == span.end) {
            spans.pop();
        }
        if spans.len() > first {
            self.grid.bounds.push(spans.len() as u32);
            self.grid.lines.push(line);
        }
        Ok(())
    }

    /// Keeps the `length` bytes from `start` as a cell.
    #[inline]
    fn keep(&mut self, start: usize, length: usize) {
        let (mut start, mut end) = (start, start + length);
        let bytes = &self.text.as_bytes()[start..end];
        if ![bytes.first(), bytes.last()].iter().all(|edge| edge.is_some_and(u8::is_ascii_graphic))
        {
            let cell = self.text[start..end].trim_end_matches(is_padding);
            end = start + cell.len();
            start = end - cell.trim_start_matches(is_padding).len();
        }
        self.grid.spans.push(Span { start: start as u32, end: end as u32 });
    }

    #[inline]
    fn cell(&mut self, mark: char) -> Result<(), Fault> {
        if self.text.as_bytes().get(self.at).is_some_and(u8::is_ascii_alphanumeric) {
            self.bare_cell(0, mark);
            return Ok(());
        }
        let rest = self.rest().trim_start_matches(|c| c == ' ' && mark != ' ');
        self.at = self.text.len() - rest.len();
        match rest.strip_prefix('"') {
            Some(after) => return self.quoted_cell(after, mark),
            None => self.bare_cell(0, mark),
        }
        Ok(())
    }

    /// Takes a cell as it stands. No delimiter counts in its first `sheltered` bytes.
    #[inline]
    fn bare_cell(&mut self, sheltered: usize, mark: char) {
        let length = sheltered + cell_length(&self.rest()[sheltered..], mark);
        self.keep(self.at, length);
        self.at += length;
    }

    /// Takes a cell that starts with a quote, `after` which the text goes on.
    fn quoted_cell(&mut self, after: &str, mark: char) -> Result<(), Fault> {
        let inside = quoted_length(after).map(|length| &after[..length]);
        let closed = inside.filter(|inside| ends_cell(&after[inside.len() + 1..], mark));
        if ends_cell(after, mark) && closed.is_none_or(|inside| self.are_dittos(inside, mark)) {
            self.bare_cell(1, mark);
            return Ok(());
        }
        let is_long = inside.is_none_or(|inside| inside.bytes().any(is_line_end));
        match (closed, inside) {
            (Some(inside), _) => {
                self.keep(self.at + 1, inside.len());
                if is_long {
                    self.note_long_cell(inside);
                }
                self.at += inside.len() + 2;
                self.at += cell_length(self.rest(), mark);
            }
            (None, Some(inside)) if !is_long => self.bare_cell(inside.len() + 2, mark),
            // On the last line, an open quote can swallow no row.
            _ if !after.trim_end().bytes().any(is_line_end) => self.bare_cell(1, mark),
            _ => return Err(Fault::OpenQuote(self.line)),
        }
        Ok(())
    }

    /// Whether the text between two quotes is other cells, so that each stands for "as above".
    fn are_dittos(&self, inside: &str, mark: char) -> bool {
        let mut cells = inside.split([mark, '\r', '\n']).map(|cell| cell.trim_matches(is_padding));
        if cells.next_back() != Some("") || !inside.contains(mark) {
            return false;
        }
        if inside.bytes().any(is_line_end) {
            let is_number = |cell| !matches!(number::read(cell).1, Kind::Empty | Kind::Text);
            return mark == '\n' || cells.any(is_number);
        }
        // Taken as quotes, they would leave the row short of cells, unless it goes on below.
        let before = self.grid.spans.len() - self.grid.bounds[self.grid.lines.len()] as usize;
        let mut cells = self.rest().split(mark);
        for _ in before..self.widest {
            let Some(cell) = cells.next() else { return true };
            let line = first_line(cell);
            if line.len() < cell.len() {
                return line.trim() == "\"" || line.matches('"').count().is_multiple_of(2);
            }
        }
        cells.next().is_none()
    }

    fn note_long_cell(&mut self, inside: &str) {
        let row = self.grid.lines.len();
        let place = self.grid.spans.len() - 1 - self.grid.bounds[row] as usize;
        self.grid.long_cells.push((row, place));
        let ends = inside.replace("\r\r\n", "\n").replace("\r\n", "\n");
        self.line += ends.bytes().filter(|&byte| is_line_end(byte)).count() as u32;
    }

    /// Takes a quoted phrase, or a word with any `>` before it and any unit in brackets after it.
    fn word(&mut self) {
        let rest = self.rest().trim_start_matches([' ', '\t']);
        self.at = self.text.len() - rest.len();
        if let Some(length) = rest.strip_prefix('"').and_then(|after| within_line(after, &['"'])) {
            self.keep(self.at + 1, length);
            self.at += length + 2;
            return;
        }
        let word_length = |text: &str| {
            let ends = |byte| byte == b' ' || byte == b'\t' || is_line_end(byte);
            text.bytes().position(ends).unwrap_or(text.len())
        };
        let mut length = word_length(rest);
        if matches!(&rest[..length], ">" | ">=" | "≥" | "<" | "<=" | "≤")
            && let Some(after) = rest[length..].strip_prefix(' ')
        {
            length += 1 + word_length(after);
        }
        if let [b' ', b'(' | b'[', ..] = rest.as_bytes()[length..] {
            length += within_line(&rest[length..], &[')', ']']).map_or(0, |unit| unit + 1);
        }
        self.keep(self.at, length);
        self.at += length;
    }
}

/// Where one of `marks` first stands, if that is on the first line.
fn within_line(text: &str, marks: &[char]) -> Option<usize> {
    let found = text.find(|c| marks.contains(&c) || c == '\r' || c == '\n');
    found.filter(|&at| !is_line_end(text.as_bytes()[at]))
}
