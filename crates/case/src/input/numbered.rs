//! The header that pandas writes over columns without names: `,0,1` with its index, and `0,1` without.

use super::row::Row;
use super::table::CsvTable;
use super::titles::words;

/// A first row of numbers that counts 0, 1, …, with rows below it.
pub(super) struct NumberedHeader {
    /// Its index in the table.
    pub row: usize,
    /// How many columns of labels, such as row numbers, stand before the counted ones.
    pub labels: usize,
    /// How many columns it counts.
    pub count: usize,
    /// Whether it cannot as well be a row of values.
    pub is_certain: bool,
}

impl NumberedHeader {
    pub fn find(table: &CsvTable) -> Option<Self> {
        let row = table.rows.iter().position(|row| row.numbers() >= 2 || row.cells().eq(["", "0"]))?;
        let header = &table.rows[row];
        let below = &table.rows[row + 1..];
        let first = below.first()?;
        let count = header.numbers();
        let labels = header.width() - count;
        if !counts_from(header, labels) || first.cells().eq(header.cells()) {
            return None;
        }
        // Between spaces, the empty title of the index leaves no trace.
        if table.is_spaced() && labels == 0 && below.iter().all(|row| row.width() == count + 1) {
            return Some(Self { row, labels: 1, count, is_certain: true });
        }
        let above = table.rows[..row].last();
        if above.is_some_and(|above| above.width() == header.width() && !header.follows_gap) {
            return None;
        }
        if labels == 0 {
            let has_names = first.width() == count && below.iter().all(|row| (2..count).contains(&row.numbers()));
            return Some(Self { row, labels, count, is_certain: has_names });
        }
        let is_index = |column: usize| {
            let titles = ["unnamed", "index", "name", "label", "id"];
            let is_its_title = words(header.cell(column)).iter().all(|word| titles.contains(&&word[..]));
            below.iter().all(|row| row.has_number(column) || is_its_title && !row.cell(column).is_empty())
        };
        (0..labels).all(is_index).then_some(Self { row, labels, count, is_certain: true })
    }
}

/// Whether the cells of `row` are 0, 1, … from this column on.
fn counts_from(row: &Row, column: usize) -> bool {
    row.cells().skip(column).enumerate().all(|(index, cell)| cell == index.to_string())
}
