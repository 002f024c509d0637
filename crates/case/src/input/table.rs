//! CSV tables: finds the separator and the decimal mark, and keeps the place of each row for messages.

use std::sync::Arc;

use csv::StringRecord;

use super::spelling::plain;
use super::{InputError, InputText, TextPlace, number, quoted};

/// The largest CSV file, in bytes.
pub(super) const MAX_BYTES: u64 = 64 << 20;
/// A million, and some titles.
const MAX_ROWS: usize = 1_000_100;
const MAX_ROW_BYTES: usize = 4 << 20;
/// In order of preference: a comma may also be a decimal mark, and a space a part of a name.
const SEPARATORS: [u8; 5] = *b"\t;|, ";

/// A row that is neither empty nor a comment. It has no empty cells at its end.
#[derive(Debug)]
pub(super) struct Row {
    cells: StringRecord,
    offset: usize,
    /// Whether an empty row or a comment sets it apart from the row above.
    pub follows_gap: bool,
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

    pub fn numbers(&self) -> usize {
        self.cells().filter(|cell| number::parse(cell).is_some()).count()
    }

    /// Whether it starts with `#`.
    pub fn is_marked(&self) -> bool {
        self.cell(0).starts_with('#')
    }

    /// Whether all its cells are what programs write in place of a missing number, so that it is no title.
    fn is_missing_data(&self) -> bool {
        let is_missing = |cell: &str| {
            let marks = ["nan", "inf", "infinity", "na", "n/a", "#n/a", "#nv", "null", "none"];
            let is_spreadsheet_error = cell.starts_with('#') && cell.ends_with(['!', '?']) && !cell.contains(' ');
            is_spreadsheet_error
                || marks.iter().any(|mark| cell.trim_start_matches(['+', '-']).eq_ignore_ascii_case(mark))
        };
        self.cells().any(is_missing) && self.cells().all(|cell| cell.is_empty() || is_missing(cell))
    }

    /// Whether a quote that was never closed has drawn rows of numbers into one of its cells.
    fn swallows_rows(&self, separator: u8) -> bool {
        let is_data = |line: &str| {
            line.split(char::from(separator)).filter_map(|cell| number::parse(cell.trim())).nth(1).is_some()
        };
        self.cells.as_slice().contains('\n') && self.cells.iter().any(|cell| cell.lines().skip(1).any(is_data))
    }

    /// The columns whose titles name `axis` (0 for x) and no other, such as `x`, `X [m]` or `pos_x`.
    pub fn columns_of_axis(&self, axis: usize) -> Vec<usize> {
        let names_axis = |cell: &str| {
            let words = words(cell);
            let has = |axis: usize| {
                let stems = |word: &String| ["pos", "coord"].map(|part| word.replace(part, ""));
                words.iter().flat_map(stems).any(|stem| stem == ["x", "y", "z"][axis])
            };
            words.len() <= 4 && (0..3).all(|other| has(other) == (other == axis))
        };
        self.cells().enumerate().filter(|(_, cell)| names_axis(cell)).map(|(column, _)| column).collect()
    }
}

/// The words of a column title, in lower case.
pub(super) fn words(title: &str) -> Vec<String> {
    let title: String = title.chars().take(200).map(plain).flat_map(char::to_lowercase).collect();
    title.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).map(str::to_owned).collect()
}

/// The symbol of the unit of length that a `word` names, if it names one.
pub(super) fn length_unit(word: &str) -> Option<&'static str> {
    let units = [
        ("m", "m meter metre"),
        ("mm", "mm millimeter millimetre"),
        ("cm", "cm centimeter centimetre"),
        ("km", "km kilometer kilometre"),
        ("µm", "µm μm um micron"),
        ("inch", "inch inches"),
        ("ft", "ft feet foot"),
    ];
    let is_named = |name: &str| word == name || name.len() > 3 && word.strip_suffix('s') == Some(name);
    units.into_iter().find(|unit| unit.1.split(' ').any(is_named)).map(|unit| unit.0)
}

#[derive(Debug)]
pub(super) struct CsvTable {
    pub source: Arc<InputText>,
    pub rows: Vec<Row>,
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
        Ok(Self { source, rows, separator })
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
        let (mut marked, mut mark_is_certain) = (None, false);
        for row in rows {
            for &column in columns {
                let cell = row.cell(column);
                let number = number::parse(cell).ok_or_else(|| self.not_a_number(row, column))?;
                values.push(number.value);
                let Some(mark) = number.mark else { continue };
                let (first_mark, first_cell, _) = *marked.get_or_insert((mark, cell, row));
                if mark != first_mark {
                    let (cell, other) = (quoted(cell), quoted(first_cell));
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
fn find_separator(text: &str) -> u8 {
    let declared = text.trim_start_matches('"').get(..5).filter(|line| line[..].to_lowercase().starts_with("sep="));
    if let Some(&separator) = declared.and_then(|line| line.as_bytes().get(4)).filter(|byte| SEPARATORS.contains(byte))
    {
        return separator;
    }
    let start = &text[..text.floor_char_boundary(1 << 20)];
    let score = |separator: &u8| {
        let (mut numeric_rows, mut other_cells) = (0, 0);
        for row in rows(start, *separator).take(200) {
            if let numbers @ 2.. = row.numbers() {
                numeric_rows += 1;
                other_cells += row.cells().filter(|cell| cell.contains(|c: char| c.is_ascii_digit())).count();
                other_cells = other_cells.saturating_sub(numbers);
            }
        }
        (std::cmp::Reverse(numeric_rows), other_cells)
    };
    let best = SEPARATORS.into_iter().min_by_key(score).filter(|best| score(best).0.0 > 0);
    best.or_else(|| SEPARATORS[..4].iter().copied().find(|byte| start.as_bytes().contains(byte))).unwrap_or(b',')
}

fn rows(text: &str, separator: u8) -> impl Iterator<Item = Row> {
    let mut builder = csv::ReaderBuilder::new();
    let records = builder.has_headers(false).flexible(true).delimiter(separator).from_reader(text.as_bytes());
    let (mut gap, mut has_data) = (false, false);
    // Valid UTF-8 in memory, in rows of any length, gives the reader no cause to fail.
    records.into_records().flatten().filter_map(move |mut cells| {
        let start = cells.position().map_or(0, |position| position.byte() as usize);
        let empty_lines = text.as_bytes()[start..].iter().take_while(|&&byte| byte == b'\n').count();
        if separator == b' ' {
            cells = cells.iter().filter(|cell| !cell.is_empty()).collect();
        }
        let width = cells.len() - cells.iter().rev().take_while(|cell| cell.trim().is_empty()).count();
        cells.truncate(width);
        let mut row = Row { cells, offset: start + empty_lines, follows_gap: gap || empty_lines > 0 };
        // NumPy writes the header as a comment, and a name or a spreadsheet error may start with `#` too.
        let is_marked = row.is_marked() && !row.is_missing_data() && !row.swallows_rows(separator);
        let is_header = is_marked && !has_data && (0..2).all(|axis| row.columns_of_axis(axis).len() == 1);
        let is_comment = row.cell(0).strip_prefix('#').is_some_and(|rest| !rest.starts_with(char::is_alphanumeric));
        if is_header && row.cell(0) == "#" && separator == b' ' {
            row.cells = row.cells.iter().skip(1).collect();
        }
        gap = width == 0 || is_marked && !is_header && (is_comment || row.numbers() == 0);
        has_data = has_data || !gap && row.numbers() >= 2;
        (!gap).then_some(row)
    })
}
