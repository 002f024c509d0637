//! The values of a 2D grid from a CSV table: a row for each y, and a column for each x.

use super::numbered::NumberedHeader;
use super::row::Row;
use super::table::CsvTable;
use super::titles::{length_unit, title_number, words};
use super::values::GridValues;
use super::{InputError, quoted};

/// Which values a grid may hold. Where 0 is none of them, a first row of 0, 1, … can only number the columns.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum ValueRange {
    Positive,
    WithZero,
}

pub(super) fn parse(
    table: &CsvTable,
    range: ValueRange,
    warn: &mut dyn FnMut(String),
) -> Result<GridValues, InputError> {
    let layout = match NumberedHeader::find(table) {
        Some(header) => GridLayout::under_numbers(table, &header, range)?,
        None => GridLayout::under_titles(table)?,
    };
    let rows = &table.rows[layout.first_row..];
    let values = table.numbers(rows, &layout.columns)?;
    let shape = vec![rows.len(), layout.columns.len()];
    let taken = format!("the grid is taken to have {} rows of {} values", shape[0], shape[1]);
    if !layout.has_titles && rows.iter().all(|row| row.had_empty_end) {
        warn(format!(
            "{}: the last column is empty, which may mean a spare separator or missing values; {taken}; \
             remove the separator at the end of each row, or fill in the column",
            table.place(&rows[0])
        ));
    }
    let top = if layout.first_row == 0 { 0 } else { rows[0].offset };
    if let Some(place) = table.row_of_empty_cells(top) {
        warn(format!(
            "{place}: this row's cells are empty, which may mean a gap or missing values; {taken}; \
             remove the row, or fill it in"
        ));
    }
    Ok(GridValues { shape, values })
}

/// Which cells hold the values.
struct GridLayout {
    first_row: usize,
    /// In the order of x.
    columns: Vec<usize>,
    /// Whether a header tells how many columns there are.
    has_titles: bool,
}

impl GridLayout {
    fn under_numbers(table: &CsvTable, header: &NumberedHeader, range: ValueRange) -> Result<Self, InputError> {
        let place = table.place(&table.rows[header.row]);
        if !header.is_certain && range == ValueRange::WithZero {
            let message = "this row may be column numbers or values; remove it, or write the values as 0.0, 1.0, …";
            return Err(place.error(message));
        }
        let first_row = header.row + 1;
        let rows = &table.rows[first_row..];
        let counts_rows = |column| rows.iter().enumerate().all(|(index, row)| row.cell(column) == index.to_string());
        if !(0..header.labels).all(counts_rows) {
            return Err(place.error(HAS_LABELS));
        }
        let width = header.labels + header.count;
        check_widths(table, rows, width, "the header")?;
        Ok(Self { first_row, columns: (header.labels..width).collect(), has_titles: true })
    }

    fn under_titles(table: &CsvTable) -> Result<Self, InputError> {
        let is_data = |row: &Row| row.numbers() == row.width();
        if let Some(first_row) = table.rows.iter().position(is_data) {
            let titles = &table.rows[..first_row];
            let mut candidates = header_among(titles).into_iter().chain(titles.last());
            if let Some(header) = candidates.find(|header| labels_rows(header, table.rows[first_row].width())) {
                return Err(table.place(header).error(HAS_LABELS));
            }
        }
        let first_row = table.first_data_row(is_data)?;
        let (titles, rows) = table.rows.split_at(first_row);
        let width = rows[0].width();
        let lists_points = |row: &&Row| row.width() > 2 && (0..2).all(|axis| row.columns_of_axis(axis).len() == 1);
        if let Some(header) = titles.iter().find(lists_points) {
            let message =
                "this is a list of points, but a grid holds values alone: a row for each y, a column for each x";
            return Err(table.place(header).error(message));
        }
        check_widths(table, rows, width, "the first")?;
        if let Some(header) = titles.last().filter(|header| header.width() > width && !rows[0].follows_gap) {
            let message =
                format!("the header has {} columns and the rows {width}; fill in or remove the rest", header.width());
            return Err(table.place(header).error(message));
        }
        let header = header_among(titles).filter(|header| header.width() == width);
        let columns = header.map_or_else(|| Ok((0..width).collect()), |header| order_of_columns(table, header))?;
        Ok(Self { first_row, columns, has_titles: header.is_some() && width > 1 })
    }
}

const HAS_LABELS: &str = "the first column looks like labels, or this is a list of points; a grid holds values alone: \
                          a row for each y, and a column for each x";

/// The last of the rows above the values, or the one above that if the last gives units.
fn header_among(titles: &[Row]) -> Option<&Row> {
    match titles {
        [.., header, units] if units.is_units() && !units.follows_gap => Some(header),
        _ => titles.last(),
    }
}

fn check_widths(table: &CsvTable, rows: &[Row], width: usize, model: &str) -> Result<(), InputError> {
    rows.iter().find(|row| row.width() != width).map_or(Ok(()), |row| {
        let message = format!("this row has {} cells and {model} has {width}; make them equal", row.width());
        Err(table.place(row).error(message))
    })
}

/// By the numbers in the titles, if each has one, and otherwise as they stand.
fn order_of_columns(table: &CsvTable, header: &Row) -> Result<Vec<usize>, InputError> {
    let width = header.width();
    let mut columns: Vec<usize> = (0..width).collect();
    let Some(numbers) = title_numbers(header) else { return Ok(columns) };
    columns.sort_by(|&a, &b| numbers[a].total_cmp(&numbers[b]));
    let low = numbers[columns[0]];
    let step = (numbers[columns[width - 1]] - low) / (width - 1) as f64;
    // Titles may be rounded.
    let strays = |rank: &usize| (numbers[columns[*rank]] - low - step * *rank as f64).abs() > 0.3 * step;
    if let Some(rank) = (0..width).find(strays) {
        let title = quoted(header.cell(columns[rank]));
        let message = format!("the columns are not evenly spaced at {title}; resample the grid, or remove this row");
        return Err(table.place(header).error(message));
    }
    Ok(columns)
}

/// Whether a `header` shows that the first of `width` columns holds row numbers or coordinates.
fn labels_rows(header: &Row, width: usize) -> bool {
    let labels = ["x", "y", "z", "depth", "height", "row", "index", "id"];
    let is_label = |word: &String| labels.contains(&&word[..]) || length_unit(word).is_some();
    let corner = header.cell(0);
    if header.width() != width {
        // R leaves out the title of that column.
        return width > 2 && header.width() + 1 == width && title_numbers(header).is_some();
    }
    let is_odd_one = header.numbers() == 0
        && title_number(corner).is_none()
        && width > 2
        && header.cells().skip(1).all(|title| title_number(title).is_some());
    width > 1 && (is_odd_one || words(corner).iter().all(is_label) && corner != header.cell(1))
}

fn title_numbers(header: &Row) -> Option<Vec<f64>> {
    header.cells().map(title_number).collect()
}
