//! CSV tables: finds the separator and the decimal mark, and keeps the place of each row for messages.

use std::cmp::Reverse;
use std::sync::Arc;

use super::row::{Row, rows};
use super::{InputError, InputText, TextPlace, number, quoted};

/// The largest CSV file, in bytes.
pub(super) const MAX_BYTES: u64 = 64 << 20;
/// A million, and some titles.
const MAX_ROWS: usize = 1_000_100;
const MAX_ROW_BYTES: usize = 4 << 20;
/// In order of preference: a comma may also be a decimal mark, and a space a part of a name.
const SEPARATORS: [u8; 5] = *b"\t;|, ";

#[derive(Debug)]
pub(super) struct CsvTable {
    pub source: Arc<InputText>,
    pub rows: Vec<Row>,
    /// Rows of numbers that are left out for the mark before them.
    pub commented_out: Vec<Row>,
    separator: u8,
}

impl CsvTable {
    pub fn parse(source: Arc<InputText>) -> Result<Self, InputError> {
        let text = &source.text;
        if let Some(line) = text.lines().position(|line| line.len() > MAX_ROW_BYTES) {
            let message = format!("line {} is longer than {} MiB, which is the limit", line + 1, MAX_ROW_BYTES >> 20);
            return Err(InputError::in_file(&source.name, message));
        }
        let separator = find_separator(text);
        if text.lines().nth(MAX_ROWS).is_some() && rows(text, separator).nth(MAX_ROWS).is_some() {
            return Err(InputError::in_file(&source.name, "has more than a million rows, which is the limit"));
        }
        let rows: Vec<Row> = rows(text, separator).collect();
        if let Some(row) = rows.iter().find(|row| row.swallows_rows(separator)) {
            return Err(source.place(row.offset).error("a quote opens here and is not closed; close or remove it"));
        }
        let mut table = Self { source, rows, commented_out: Vec::new(), separator };
        table.drop_commented_rows();
        Ok(table)
    }

    /// Where all rows of numbers are marked, the marks belong to names, such as `#1` and `#2`.
    fn drop_commented_rows(&mut self) {
        let enough = if self.rows.iter().any(|row| row.numbers() >= 2) { 2 } else { 1 };
        let is_live = |row: &Row| !row.is_commented_out() && row.numbers() >= enough;
        if !self.rows.iter().any(is_live) {
            return;
        }
        let mut is_gap = false;
        for mut row in std::mem::take(&mut self.rows) {
            row.follows_gap |= is_gap;
            is_gap = row.is_commented_out();
            if is_gap { self.commented_out.push(row) } else { self.rows.push(row) }
        }
    }

    /// Whether spaces separate the cells.
    pub fn is_spaced(&self) -> bool {
        self.separator == b' '
    }

    /// The first line from `offset` on that has separators and nothing between them.
    pub fn row_of_empty_cells(&self, mut offset: usize) -> Option<TextPlace> {
        let separator = char::from(self.separator);
        for line in self.source.text[offset..].split_inclusive('\n') {
            let is_empty = line.chars().all(|c| c == separator || c == '"' || c.is_whitespace());
            if is_empty && line.contains(separator) && !self.is_spaced() {
                return Some(self.source.place(offset));
            }
            offset += line.len();
        }
        None
    }

    /// The rows above `row`, with those that stand in comments.
    pub fn rows_above(&self, row: &Row) -> Vec<Row> {
        // Spaces take the place of the marks, so that each row keeps its offset.
        let unmarked = |line: &str| {
            let rest = line.trim_start_matches(['#', '%', '/', '*', '!', ' ']);
            " ".repeat(line.len() - rest.len()) + rest
        };
        let text: String = self.source.text[..row.offset].split_inclusive('\n').map(unmarked).collect();
        rows(&text, self.separator).collect()
    }

    pub fn place(&self, row: &Row) -> TextPlace {
        self.source.place(row.offset)
    }

    /// The index of the first row that `is_data`. Rows above it are titles, unless one looks like damaged data.
    pub fn first_data_row(&self, is_data: impl Fn(&Row) -> bool) -> Result<usize, InputError> {
        let first = self.rows.iter().position(is_data);
        let end = first.unwrap_or(self.rows.len());
        let is_damaged = |index: usize| match self.rows[index].numbers() {
            0 => self.rows[index].is_missing_data(),
            1 => self.rows.get(index + 1).is_none_or(|next| !next.follows_gap && next.numbers() > 0),
            _ => true,
        };
        if let Some(row) = (0..end).find(|&index| is_damaged(index)).map(|index| &self.rows[index]) {
            let column = row.cells().position(|cell| number::parse(cell).is_none()).unwrap_or(row.width());
            return Err(self.not_a_number(row, column));
        }
        first.ok_or_else(|| InputError::in_file(&self.source.name, "has no rows of numbers"))
    }

    /// The numbers in `columns` of each of `rows`, row by row. All must use the same decimal mark.
    pub fn numbers(&self, rows: &[Row], columns: &[usize]) -> Result<Vec<f64>, InputError> {
        let mut values = Vec::new();
        let mut marked = None;
        let mut mark_is_certain = false;
        for row in rows {
            for &column in columns {
                let cell = row.cell(column);
                let number = number::parse(cell).ok_or_else(|| self.not_a_number(row, column))?;
                values.push(number.value);
                let Some(mark) = number.mark else { continue };
                let (first_mark, first_cell, _) = *marked.get_or_insert((mark, cell, row));
                if mark != first_mark {
                    let cell = quoted(cell);
                    let other = quoted(first_cell);
                    return Err(self.place(row).error(format!(
                        "{cell} and {other} mix the comma and the point; use one decimal mark and no thousands separator"
                    )));
                }
                // Semicolons go with decimal commas, and the other separators with points.
                mark_is_certain |= !number.may_be_thousands || (mark == ',') == (self.separator == b';');
            }
        }
        match marked {
            Some((mark, cell, row)) if !mark_is_certain => Err(self.place(row).error(format!(
                "in {}, `{mark}` may be a decimal mark or a thousands separator; save the file with commas between \
                 cells, decimal points and no thousands separator",
                quoted(cell)
            ))),
            _ => Ok(values),
        }
    }

    fn not_a_number(&self, row: &Row, column: usize) -> InputError {
        let problem = match row.cell(column) {
            "" => "is empty".to_owned(),
            cell => format!("holds {}", quoted(cell)),
        };
        self.place(row).error(format!(
            "column {} {problem}, where a finite number belongs; write one without a unit, or remove the row",
            column + 1
        ))
    }
}

/// The separator that yields the most rows of numbers near the top, and then the fewest other cells in them.
/// Marked rows count only where there are no others.
fn find_separator(text: &str) -> u8 {
    let declared = text.trim_start_matches('"').get(..5).filter(|line| line[..].to_lowercase().starts_with("sep="));
    if let Some(&separator) = declared.and_then(|line| line.as_bytes().get(4)).filter(|byte| SEPARATORS.contains(byte))
    {
        return separator;
    }
    let start = &text[..text.floor_char_boundary(1 << 20)];
    let score = |separator: &u8| {
        let numeric = rows(start, *separator).take(200).filter(|row| row.numbers() >= 2);
        let (marked, unmarked): (Vec<Row>, Vec<Row>) = numeric.partition(Row::is_commented_out);
        let with_digits = |row: &Row| row.cells().filter(|cell| cell.contains(|c: char| c.is_ascii_digit())).count();
        let counted = if unmarked.is_empty() { &marked } else { &unmarked };
        let other_cells: usize = counted.iter().map(|row| with_digits(row).saturating_sub(row.numbers())).sum();
        (!counted.is_empty()).then_some((unmarked.is_empty(), Reverse(counted.len()), other_cells))
    };
    let scores = SEPARATORS.into_iter().filter_map(|separator| Some((score(&separator)?, separator)));
    let best = scores.min_by_key(|(score, _)| *score).map(|(_, separator)| separator);
    best.or_else(|| SEPARATORS[..4].iter().copied().find(|byte| start.as_bytes().contains(byte))).unwrap_or(b',')
}
