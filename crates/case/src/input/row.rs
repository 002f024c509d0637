//! Splits the text of a table into rows and cells, and leaves out its comments.

use csv::StringRecord;
use num_complex::Complex64;

use super::number;
use super::titles::{is_bracketed, is_unit, names_axis};

/// What starts a comment for NumPy, for MATLAB and COMSOL, and for C; and the fence around a table in Markdown.
const COMMENT_MARKS: [&str; 4] = ["#", "%", "//", "```"];

/// A row that is not empty. It has no empty cells at its end.
#[derive(Debug)]
pub(super) struct Row {
    cells: StringRecord,
    /// Where it starts in the text.
    pub offset: usize,
    /// Whether an empty row or a comment sets it apart from the row above.
    pub follows_gap: bool,
    /// Whether it ended in a separator.
    pub had_empty_end: bool,
    is_quoted: bool,
}

impl Row {
    pub fn width(&self) -> usize {
        self.cells.len()
    }

    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).unwrap_or("").trim()
    }

    pub fn cells(&self) -> impl Iterator<Item = &str> {
        self.cells.iter().map(str::trim)
    }

    pub fn has_number(&self, column: usize) -> bool {
        number::parse(self.cell(column)).is_some()
    }

    /// The value of a cell such as `900-2400i` or `(900-2400j)`.
    pub fn complex(&self, column: usize) -> Option<Complex64> {
        let cell = self.cell(column).trim_start_matches('(').trim_end_matches(')');
        let has_digit_before_unit = cell.strip_suffix(['i', 'j'])?.ends_with(|c: char| c.is_ascii_digit() || c == '.');
        cell.parse().ok().filter(|value: &Complex64| has_digit_before_unit && value.is_finite())
    }

    pub fn numbers(&self) -> usize {
        self.cells().filter(|cell| number::parse(cell).is_some()).count()
    }

    /// The columns whose titles name `axis`, 0 for x.
    pub fn columns_of_axis(&self, axis: usize) -> Vec<usize> {
        (0..self.width()).filter(|&column| names_axis(self.cell(column), axis)).collect()
    }

    pub fn is_units(&self) -> bool {
        self.cells().all(|cell| cell.is_empty() || is_unit(cell))
    }

    /// Whether it starts with the mark of a comment.
    pub fn is_marked(&self) -> bool {
        self.after_mark().is_some()
    }

    /// Whether it is a row of numbers with a mark put before it. Quotes make the mark a part of a name.
    pub fn is_commented_out(&self) -> bool {
        self.is_marked() && !self.is_quoted && self.numbers() > 0
    }

    /// The rest of the first cell, if that starts with the mark of a comment.
    pub fn after_mark(&self) -> Option<&str> {
        let first = self.cell(0);
        // A spreadsheet shows a number that is too wide for its column as ####.
        let is_overflow = first.len() > 3 && first.bytes().all(|byte| byte == b'#');
        if is_spreadsheet_error(first) || is_overflow && self.width() > 1 && self.numbers() == self.width() - 1 {
            return None;
        }
        COMMENT_MARKS.iter().find_map(|mark| first.strip_prefix(mark))
    }

    /// Whether all its cells are what programs write in place of a missing number, so that it is no title.
    pub fn is_missing_data(&self) -> bool {
        self.cells().any(is_missing) && self.cells().all(|cell| cell.is_empty() || is_missing(cell))
    }

    pub fn is_missing(&self, column: usize) -> bool {
        is_missing(self.cell(column))
    }

    /// Whether a quote that was never closed has drawn rows of numbers into one of its cells.
    pub fn swallows_rows(&self, separator: u8) -> bool {
        let is_data = |line: &str| {
            line.split(char::from(separator)).filter_map(|cell| number::parse(cell.trim())).nth(1).is_some()
        };
        self.cells.as_slice().contains('\n') && self.cells.iter().any(|cell| cell.lines().skip(1).any(is_data))
    }

    /// Where spaces separate the cells, they also pad them, and stand after a mark and before the unit of a title.
    fn close_up(&mut self) {
        let mut cells: Vec<String> = Vec::new();
        let is_text = self.numbers() == 0;
        let is_bare_mark = |cell: &str| cell.chars().all(|c| COMMENT_MARKS.iter().any(|mark| mark.contains(c)));
        for cell in self.cells.iter().filter(|cell| !cell.is_empty()) {
            match &mut cells[..] {
                [mark] if is_bare_mark(mark) => *mark += &format!(" {cell}"),
                [.., title] if is_text && is_bracketed(cell) && !title.ends_with([']', ')']) => {
                    *title += &format!(" {cell}");
                }
                _ => cells.push(cell.to_owned()),
            }
        }
        self.cells = cells.into();
    }

    /// Cuts off a comment that follows a number: `0.5, 0.25  # by the door`.
    fn cut_remark(&mut self, separator: u8) {
        if !self.cells.as_slice().contains('#') {
            return;
        }
        let remark = (0..self.width()).find_map(|column| {
            let cell = self.cell(column);
            if separator == b' ' {
                return (self.has_number(column) && self.cell(column + 1) == "#").then_some((column, cell));
            }
            let value = cell.split_once(" # ")?.0;
            number::parse(value.trim()).map(|_| (column, value))
        });
        if let Some((column, value)) = remark {
            self.cells = self.cells.iter().take(column).chain([value]).collect();
        }
    }

    fn cut_empty_end(&mut self) {
        let empty = self.cells.iter().rev().take_while(|cell| cell.trim().is_empty()).count();
        self.cells.truncate(self.width() - empty);
        self.had_empty_end = empty > 0;
    }
}

/// Whether `cell` is what programs write in place of a missing number.
fn is_missing(cell: &str) -> bool {
    let marks = ["nan", "inf", "infinity", "na", "n/a", "null", "none"];
    let unsigned = cell.trim_start_matches(['+', '-']);
    is_spreadsheet_error(cell) || marks.iter().any(|mark| unsigned.eq_ignore_ascii_case(mark))
}

/// `#DIV/0!`, `#NAME?`, `#N/A` and their translations.
fn is_spreadsheet_error(cell: &str) -> bool {
    let Some(name) = cell.strip_prefix('#').filter(|name| !name.contains(' ')) else { return false };
    let name = name.to_uppercase();
    name.ends_with(['!', '?']) || name == "NV" || name.len() == 3 && name.starts_with("N/")
}

/// The rows of `text`. Two kinds of marked row stay: a header, which NumPy and COMSOL write as a comment, and numbers
/// after what may be a name, such as `#2`.
pub(super) fn rows(text: &str, separator: u8) -> impl Iterator<Item = Row> {
    let mut builder = csv::ReaderBuilder::new();
    let reader = builder.has_headers(false).flexible(true).delimiter(separator).from_reader(text.as_bytes());
    let mut is_gap = false;
    let mut has_data = false;
    // Valid UTF-8 in memory, in rows of any length, gives the reader no cause to fail.
    reader.into_records().flatten().filter_map(move |cells| {
        let start = cells.position().map_or(0, |position| position.byte() as usize);
        let empty_lines = text.as_bytes()[start..].iter().take_while(|&&byte| byte == b'\n').count();
        let offset = start + empty_lines;
        let is_quoted = text.as_bytes().get(offset) == Some(&b'"');
        let mut row = Row { cells, offset, follows_gap: is_gap || empty_lines > 0, had_empty_end: false, is_quoted };
        if row.swallows_rows(separator) {
            return Some(row);
        }
        if separator == b' ' {
            row.close_up();
        }
        row.cut_remark(separator);
        row.cut_empty_end();
        let is_comment = row.after_mark().is_some_and(|rest| {
            let is_header = !has_data && row.numbers() == 0 && (0..2).all(|axis| row.columns_of_axis(axis).len() == 1);
            let may_be_name = rest.starts_with(char::is_alphanumeric) && row.numbers() > 0;
            !is_header && !may_be_name
        });
        is_gap = row.width() == 0 || is_comment;
        has_data = has_data || !row.is_marked() && row.numbers() >= 2;
        (!is_gap).then_some(row)
    })
}
