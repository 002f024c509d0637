//! Which cells of a table hold the coordinates and the names of probes.

use super::numbered::NumberedHeader;
use super::row::Row;
use super::table::CsvTable;
use super::titles::{AXES, is_unit, length_unit, length_unit_in, words};
use super::{InputError, number, quoted, shortened};

/// The header is looked for among this many rows.
const MOST_TITLES: usize = 1000;

pub(super) struct ProbeLayout {
    pub first_row: usize,
    pub width: usize,
    pub axes: Vec<usize>,
    pub name: Option<usize>,
    /// Warnings about what else the table may mean.
    pub doubts: Vec<String>,
}

impl ProbeLayout {
    pub fn find(table: &CsvTable, dimension: usize) -> Result<Self, InputError> {
        let mut layout = if let Some(header) = find_header(&table.rows) {
            Self::under_names(table, header, dimension)?
        } else if let Some(header) = NumberedHeader::find(table) {
            Self::under_numbers(table, &header, dimension)?
        } else {
            Self::without_names(table, dimension)?
        };
        let has_text_first = table.rows.get(layout.first_row).is_some_and(|row| !row.has_number(0));
        let is_numbered = |row: &&Row| row.cell(0).strip_prefix('#').is_some_and(|rest| rest.parse::<u32>().is_ok());
        if let Some(row) = table.commented_out.iter().find(is_numbered).filter(|_| has_text_first) {
            layout.doubts.push(format!(
                "{}: this row is skipped as a comment; if {} is a probe's name, put it in quotes, and otherwise put a \
                 space after the `#`",
                table.place(row),
                quoted(row.cell(0))
            ));
        }
        Ok(layout)
    }

    fn under_names(table: &CsvTable, index: usize, dimension: usize) -> Result<Self, InputError> {
        let header = &table.rows[index];
        let place = table.place(header);
        let mut axes = Vec::new();
        for (axis, letter) in AXES.into_iter().enumerate() {
            match header.columns_of_axis(axis)[..] {
                [] if axis >= dimension => {}
                [] => return Err(place.error("the mesh is 3D, but there is no column `z`; add one")),
                [column] => axes.push(column),
                [first, second, ..] => {
                    let [first, second] = [first, second].map(|column| quoted(header.cell(column)));
                    return Err(place.error(format!("{first} and {second} may both be {letter}; rename one")));
                }
            }
        }
        if let Some(row) = table.rows[..index].iter().find(|row| row.width() > 1 && row.numbers() == row.width()) {
            let message = "these numbers stand above the header; move them below it, or remove them";
            return Err(table.place(row).error(message));
        }
        let names = |column: &usize| {
            let titles = ["name", "label", "id", "probe", "mic", "microphone", "receiver", "sensor", "point"];
            !axes.contains(column) && words(header.cell(*column)).iter().any(|word| titles.contains(&&word[..]))
        };
        let name = (0..header.width()).find(names);
        let units = table.rows.get(index + 1).filter(|row| gives_units(row, &axes));
        let below = index + 1 + usize::from(units.is_some());
        let is_comment = |row: &&Row| row.numbers() == 0 && row.is_marked() && !row.columns_of_axis(0).is_empty();
        let first_row = below + table.rows[below..].iter().take_while(is_comment).count();

        let mut doubts = Vec::from_iter(doubt_about_units(table, Some(header), units, &axes));
        let is_wordy = axes.iter().any(|&column| words(header.cell(column)).len() > 2);
        if header.is_marked() && is_wordy && !axes.is_sorted() {
            doubts.push(format!(
                "{place}: this comment is taken as a header, which puts the coordinates in another order; if it is none, \
                 add the header {}",
                AXES[..dimension].join(",")
            ));
        }
        let is_wider = table.rows[first_row..].iter().all(|row| row.width() < header.width());
        if table.is_spaced() && is_wider && axes.iter().any(|&column| column >= axes.len()) {
            let columns: Vec<String> = axes.iter().map(|column| (column + 1).to_string()).collect();
            doubts.push(format!(
                "{place}: the header has more words than the rows have cells, and the coordinates are taken from \
                 columns {}; give each column a title of one word",
                columns.join(", ")
            ));
        }
        Ok(Self { first_row, width: header.width(), axes, name, doubts })
    }

    /// Without an index, a first row of 0, 1 may as well be a probe. How the numbers below are written tells which
    /// is more likely: pandas gives all values of a column a decimal mark, or none.
    fn under_numbers(table: &CsvTable, header: &NumberedHeader, dimension: usize) -> Result<Self, InputError> {
        if header.is_certain {
            return Self::in_order(table, header.row + 1, header.labels, dimension);
        }
        let below = &table.rows[header.row + 1..];
        let has_mark = |row: &Row, column| number::parse(row.cell(column)).is_some_and(|it| it.mark.is_some());
        let has_exponent = |row: &Row, column| row.cell(column).contains('e');
        let is_float = |row: &Row, column| has_mark(row, column) || has_exponent(row, column);
        let floats = |column| below.iter().filter(|row| is_float(row, column)).count();
        let floats: Vec<usize> = (0..header.count).map(floats).collect();
        let place = table.place(&table.rows[header.row]);
        let doubt = |taken: &str| {
            let expected = AXES[..dimension].join(", ");
            format!("{place}: this row may be column numbers or a probe, and is {taken}; name the columns {expected}")
        };
        if floats.iter().all(|&count| count == below.len()) {
            let layout = Self::in_order(table, header.row + 1, 0, dimension)?;
            return Ok(Self { doubts: vec![doubt("skipped")], ..layout });
        }
        let mut layout = Self::without_names(table, dimension)?;
        if floats.iter().all(|&count| count == 0 || count == below.len()) {
            layout.doubts.push(doubt("taken as a probe"));
        }
        Ok(layout)
    }

    fn without_names(table: &CsvTable, dimension: usize) -> Result<Self, InputError> {
        let first_row = table.first_data_row(|row| row.numbers() >= 2)?;
        let first = &table.rows[first_row];
        let expected = AXES[..dimension].join(", ");
        let mut titles = table.rows[..first_row].iter().rev().filter(|row| !is_prose(row, first)).peekable();
        let units = titles.next_if(|row| row.width() > 1 && row.is_units());
        let header = titles.next();
        let is_partial = |row: &&Row| row.width() > 1 && (0..3).any(|axis| !row.columns_of_axis(axis).is_empty());
        if let Some(header) = header.filter(is_partial) {
            return Err(table.place(header).error(format!("the header must name the columns {expected}")));
        }
        let mut layout = Self::in_order(table, first_row, 0, dimension)?;
        let axes = &layout.axes;
        let fits = |row: &&Row| row.width() == first.width() && axes.iter().all(|&column| !row.cell(column).is_empty());
        let header = header.filter(fits);
        if let Some(header) = header {
            let titles: Vec<_> = axes.iter().map(|&column| quoted(header.cell(column))).collect();
            layout.doubts.push(format!(
                "{}: {} are taken as the titles of {expected}, in that order; name the columns {expected}",
                table.place(header),
                titles.join(", ")
            ));
        }
        layout.doubts.extend(doubt_about_units(table, header, units, axes));
        Ok(layout)
    }

    /// The numbers of a row, after its `labels`, are its coordinates in order.
    fn in_order(table: &CsvTable, first_row: usize, labels: usize, dimension: usize) -> Result<Self, InputError> {
        let row = &table.rows[first_row];
        let axes: Vec<usize> = (labels..row.width()).filter(|&column| row.has_number(column)).collect();
        if axes.len() != dimension {
            return Err(table.place(row).error(format!(
                "this row has {} numbers{} and the mesh is {dimension}D; add a header that names the columns {}, \
                 and with decimal commas separate cells by semicolons",
                axes.len(),
                if labels > 0 { " after its index" } else { "" },
                AXES[..dimension].join(", ")
            )));
        }
        let name = (0..row.width()).find(|&column| !row.has_number(column) && !row.cell(column).is_empty());
        Ok(Self { first_row, width: row.width(), axes, name, doubts: Vec::new() })
    }
}

/// The row that names the columns. A title or a comment may mention x and y too, but in more words.
fn find_header(rows: &[Row]) -> Option<usize> {
    let is_header = |&index: &usize| {
        let row = &rows[index];
        let names_axes = row.numbers() == 0 && (0..2).all(|axis| !row.columns_of_axis(axis).is_empty());
        let first_data = || rows[index..].iter().take(MOST_TITLES).find(|row| row.numbers() >= 2);
        names_axes && !first_data().is_some_and(|data| is_prose(row, data))
    };
    let first = (0..rows.len().min(MOST_TITLES)).find(is_header)?;
    let titles = rows[first..].iter().take(MOST_TITLES).take_while(|row| row.numbers() < 2).count();
    let wordiness = |&index: &usize| {
        let row = &rows[index];
        let columns = (0..2).flat_map(|axis| row.columns_of_axis(axis));
        let words = columns.flat_map(|column| words(row.cell(column)));
        (row.is_marked(), words.filter(|word| length_unit(word).is_none()).count())
    };
    (first..first + titles).rev().filter(is_header).min_by_key(wordiness)
}

/// Whether `row` is a comment such as `% x and y of the seats`: it has the axes in their usual order, but not where
/// `data` has them.
fn is_prose(row: &Row, data: &Row) -> bool {
    let columns: Vec<usize> = (0..3).flat_map(|axis| row.columns_of_axis(axis)).collect();
    let overshoots = columns.last().is_some_and(|&last| last >= data.width());
    let omits_names = row.width() < data.width() && columns.first().is_some_and(|&first| !data.has_number(first));
    row.is_marked() && columns.is_sorted() && (overshoots || omits_names)
}

/// Dashes beside a name are a probe that lacks its coordinates, and no units.
fn gives_units(row: &Row, axes: &[usize]) -> bool {
    row.is_units() || axes.iter().all(|&column| is_unit(row.cell(column)) && !words(row.cell(column)).is_empty())
}

fn doubt_about_units(table: &CsvTable, header: Option<&Row>, units: Option<&Row>, axes: &[usize]) -> Option<String> {
    let in_titles =
        header.into_iter().flat_map(|row| axes.iter().filter_map(|&column| length_unit_in(row.cell(column))));
    // Between spaces, a column without a unit shifts the others.
    let is_shifted = |row: &Row| table.is_spaced() && header.is_some_and(|header| row.width() < header.width());
    let in_units = units.into_iter().flat_map(|row| {
        let columns = if is_shifted(row) { (0..axes.len()).collect() } else { axes.to_vec() };
        let cells = columns.into_iter().map(|column| row.cell(column)).filter(|cell| !words(cell).is_empty());
        cells.map(|cell| length_unit_in(cell).unwrap_or(cell))
    });
    let unit = shortened(in_titles.chain(in_units).find(|&unit| unit != "m")?);
    let file = &table.source.name;
    Some(format!("{file} gives lengths in {unit}; they are not converted, so the scaled mesh must be in {unit} too"))
}
