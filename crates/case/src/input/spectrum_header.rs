//! Finds the rows of a table against frequency, and the titles of its columns.

use super::numbered::NumberedHeader;
use super::row::Row;
use super::spectrum_titles::{ColumnKind, ColumnTitle};
use super::table::CsvTable;
use super::{InputError, TextPlace, quoted};

/// The header is looked for among this many rows.
const MOST_TITLES: usize = 1000;

pub(super) struct SpectrumHeader {
    pub first_row: usize,
    /// One for each column. Without a header they are empty.
    pub titles: Vec<ColumnTitle>,
    /// That of the header, or else of the first row.
    pub place: TextPlace,
    pub doubts: Vec<String>,
}

impl SpectrumHeader {
    /// Drops the rows above a header, which may be settings with numbers of their own.
    pub fn find(table: &mut CsvTable) -> Result<Self, InputError> {
        let mut preamble = table.rows.iter().take(MOST_TITLES).take_while(|row| !(is_data(row) && row.has_number(0)));
        let named = preamble.position(names_columns);
        table.rows.drain(..named.unwrap_or(0));
        let mut doubts = Vec::new();
        let numbered = NumberedHeader::find(table).filter(|_| named.is_none());
        if let Some(header) = &numbered {
            let place = table.place(&table.rows[header.row]);
            if header.is_certain {
                let title = |column| ColumnTitle::new(if column < header.labels { "index" } else { "" });
                let titles = (0..header.labels + header.count).map(title).collect();
                return Ok(Self { first_row: header.row + 1, titles, place, doubts });
            }
            doubts.push(format!(
                "{place}: this row may be column numbers, and is taken as the value at 0 Hz; name the columns \
                 frequency, re, im"
            ));
        }
        let first_row = table.first_data_row(is_data)?;
        let first = &table.rows[first_row];
        if (0..first.width()).any(|column| !first.has_number(column) && is_frequency(first.cell(column)))
            && named.is_none()
        {
            let message = "the frequencies run along this row; give each frequency a row of its own";
            return Err(table.place(first).error(message));
        }
        let width = table.rows[first_row..].iter().map(Row::width).max().unwrap_or(0);
        let above = table.rows_above(first);
        let Some((header, titles)) = titles_among(table, &above, width) else {
            check_prose(table, &above)?;
            return Ok(Self {
                first_row,
                titles: vec![ColumnTitle::default(); width],
                place: table.place(first),
                doubts,
            });
        };
        if titles.iter().all(|title| title.hertz_per_unit().is_none()) {
            above.iter().try_for_each(|row| check_unit(table, row))?;
        }
        Ok(Self { first_row, titles, place: table.place(header), doubts })
    }
}

fn is_data(row: &Row) -> bool {
    row.numbers() >= 2 || row.numbers() == 1 && (0..row.width()).any(|column| row.complex(column).is_some())
}

fn is_frequency(cell: &str) -> bool {
    ColumnTitle::new(cell).kind() == ColumnKind::Frequency
}

fn names_columns(row: &Row) -> bool {
    row.width() > 1 && row.numbers() == 0 && row.cells().any(is_frequency)
}

/// Whether `row` is a line such as `Impedance against frequency`, whose words only seem to be titles.
fn is_sentence(table: &CsvTable, row: &Row) -> bool {
    let kinds: Vec<ColumnKind> = row.cells().map(|cell| ColumnTitle::new(cell).kind()).collect();
    let is_vague = |kind: &ColumnKind| matches!(kind, ColumnKind::Frequency | ColumnKind::Other);
    table.is_spaced() && kinds.first() == Some(&ColumnKind::Other) && kinds.iter().all(is_vague)
}

/// The header among the rows `above` the numbers, with the titles that it and a row of units give.
fn titles_among<'a>(table: &CsvTable, above: &'a [Row], width: usize) -> Option<(&'a Row, Vec<ColumnTitle>)> {
    let is_header = |row: &Row| {
        names_columns(row)
            && !is_sentence(table, row)
            && (row.width() == width || !table.is_spaced() && row.cell(0).len() < 30)
    };
    let fits = |row: &Row| row.width() == width && row.numbers() == 0 && !is_sentence(table, row);
    let is_units = |index: usize| {
        index > 0 && above[index].is_units() && (is_header(&above[index - 1]) || fits(&above[index - 1]))
    };
    let last =
        |wanted: &dyn Fn(&Row) -> bool| (0..above.len()).rev().find(|&index| wanted(&above[index]) && !is_units(index));
    let is_last = |&index: &usize| index + 1 == above.len() || is_units(index + 1);
    let index = last(&|row| fits(row) && names_columns(row)).or(last(&fits).filter(is_last)).or(last(&is_header))?;
    let header = &above[index];
    let units = above.get(index + 1).filter(|row| row.is_units());
    let title =
        |column| ColumnTitle::new(&format!("{} {}", header.cell(column), units.map_or("", |row| row.cell(column))));
    Some((header, (0..header.width()).map(title).collect()))
}

/// Without a header, the columns are hertz, the real part and the imaginary part. No line may say otherwise.
fn check_prose(table: &CsvTable, above: &[Row]) -> Result<(), InputError> {
    for row in above {
        check_unit(table, row)?;
        let words: Vec<_> = row.cells().flat_map(str::split_whitespace).map(ColumnTitle::new).collect();
        let first = |kind| words.iter().position(|word| word.kind() == kind);
        let is_ahead = |one, other| first(one).zip(first(other)).filter(|(one, other)| one < other).map(|(one, _)| one);
        let level =
            words.iter().position(ColumnTitle::is_level_or_percent).filter(|_| first(ColumnKind::Frequency).is_some());
        let odd = (first(ColumnKind::Phase).filter(|_| row.numbers() == 0))
            .or(is_ahead(ColumnKind::Imaginary, ColumnKind::Real))
            .or(level.filter(|_| row.numbers() == 0));
        if let Some(word) = odd {
            return Err(table.place(row).error(format!(
                "this line mentions {}, but has no title for each column; give each one title, without spaces if \
                 spaces separate the cells",
                quoted(&words[word].text)
            )));
        }
    }
    Ok(())
}

/// Refuses a line that gives the frequencies another unit than hertz, where no title does.
fn check_unit(table: &CsvTable, row: &Row) -> Result<(), InputError> {
    let line = ColumnTitle::new(&row.cells().collect::<Vec<_>>().join(" "));
    if line.hertz_per_unit().is_some_and(|unit| unit != 1.0) {
        let message = "by this line the frequencies may not be in hertz; put the unit into the title of their column, \
                       as in f[kHz]";
        return Err(table.place(row).error(message));
    }
    Ok(())
}
