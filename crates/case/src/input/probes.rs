//! Probe positions from a CSV file.

use std::path::Path;
use std::sync::Arc;

use super::table::{CsvTable, MAX_BYTES, Row, length_unit, words};
use super::text::is_garbled;
use super::{InputError, InputText, TextPlace, number, quoted, read_text};

/// The header is looked for among this many rows.
const MOST_TITLES: usize = 1000;

/// A point at which the field is wanted.
#[derive(Clone, Debug)]
pub(crate) struct Probe {
    pub at: Vec<f64>,
    pub name: Option<String>,
    pub place: TextPlace,
}

/// The probes of a file, and what is doubtful about it.
#[derive(Debug)]
pub(crate) struct ProbeTable {
    pub probes: Vec<Probe>,
    pub warnings: Vec<String>,
}

impl ProbeTable {
    pub fn read(path: &Path, dimension: usize) -> Result<Self, InputError> {
        Self::parse(read_text(path, MAX_BYTES)?, dimension)
    }

    pub fn parse(source: Arc<InputText>, dimension: usize) -> Result<Self, InputError> {
        let table = CsvTable::parse(source)?;
        let layout = match find_header(&table.rows) {
            Some(header) => Layout::from_header(&table, header, dimension)?,
            None => Layout::from_position(&table, dimension)?,
        };
        let rows = &table.rows[layout.first_row..];
        if rows.is_empty() {
            return Err(InputError::in_file(&table.source.name, "has a header but no probes; add a row for each"));
        }
        let values = table.numbers(rows, &layout.axes)?;
        let mut probes = Vec::with_capacity(rows.len());
        for (row, at) in rows.iter().zip(values.chunks(layout.axes.len())) {
            let place = table.place(row);
            if row.width() > layout.width {
                return Err(place.error(format!(
                    "this row has {} cells and the table {} columns; with decimal commas, separate cells by semicolons",
                    row.width(),
                    layout.width
                )));
            }
            if at[dimension..].iter().any(|&z| z != 0.0) {
                return Err(place.error(format!("z is {}, but the mesh is 2D; give x and y only", at[2])));
            }
            let name = layout.name.map(|column| row.cell(column).to_owned()).filter(|name| !name.is_empty());
            if name.as_ref().is_some_and(|name| matches!(&name.to_lowercase()[..], "total" | "sum")) {
                return Err(place.error("this looks like a row of totals; remove it, or rename the probe"));
            }
            probes.push(Probe { at: at[..dimension].to_vec(), name, place });
        }
        let file = &table.source.name;
        let garbled = probes.iter().filter_map(|probe| probe.name.as_deref()).find(|name| is_garbled(name));
        let garbled = garbled
            .map(|name| format!("{file} has the name {} if read as Windows-1252; save it as UTF-8", quoted(name)));
        Ok(Self { probes, warnings: layout.doubt.into_iter().chain(garbled).collect() })
    }
}

/// The row that names the columns. A title or a comment may mention x and y too, but in more words.
fn find_header(rows: &[Row]) -> Option<usize> {
    let is_header =
        |row: &Row| row.numbers() == 0 && row.width() > 1 && (0..2).all(|axis| !row.columns_of_axis(axis).is_empty());
    let first = rows.iter().take(MOST_TITLES).position(is_header)?;
    let titles = rows[first..].iter().take(MOST_TITLES).take_while(|row| row.numbers() < 2).count();
    let wordiness = |&index: &usize| {
        let row = &rows[index];
        let columns = (0..2).flat_map(|axis| row.columns_of_axis(axis));
        let words = columns.flat_map(|column| words(row.cell(column)));
        (row.is_marked(), words.filter(|word| length_unit(word).is_none()).count())
    };
    (first..first + titles).rev().filter(|&index| is_header(&rows[index])).min_by_key(wordiness)
}

/// Which cells hold what.
struct Layout {
    first_row: usize,
    width: usize,
    axes: Vec<usize>,
    name: Option<usize>,
    /// A warning about what the header may mean.
    doubt: Option<String>,
}

impl Layout {
    fn from_header(table: &CsvTable, index: usize, dimension: usize) -> Result<Self, InputError> {
        let header = &table.rows[index];
        let mut axes = Vec::new();
        for (axis, letter) in ["x", "y", "z"].into_iter().enumerate() {
            match header.columns_of_axis(axis)[..] {
                [] if axis >= dimension => {}
                [] => return Err(table.place(header).error("the mesh is 3D, but there is no column `z`; add one")),
                [column] => axes.push(column),
                [first, second, ..] => {
                    let [first, second] = [first, second].map(|column| quoted(header.cell(column)));
                    return Err(table
                        .place(header)
                        .error(format!("{first} and {second} may both be {letter}; rename one")));
                }
            }
        }
        if let Some(row) = table.rows[..index].iter().find(|row| row.width() > 1 && row.numbers() == row.width()) {
            return Err(table
                .place(row)
                .error("these numbers stand above the header; move them below it, or remove them"));
        }
        let is_unit = |cell: &str| matches!(&words(cell)[..], [word] if length_unit(word).is_some() || word == "in");
        let units = table.rows.get(index + 1).filter(|row| axes.iter().all(|&column| is_unit(row.cell(column))));
        let titles = [Some(header), units].into_iter().flatten();
        let unit_words = titles.flat_map(|row| axes.iter().flat_map(|&column| words(row.cell(column))));
        let doubt = unit_words.filter_map(|word| length_unit(&word)).find(|&unit| unit != "m").map(|unit| {
            let file = &table.source.name;
            format!("{file} gives lengths in {unit}; they are not converted, so the scaled mesh must be in {unit} too")
        });
        let names = |column: &usize| {
            let titles = ["name", "label", "id", "probe", "mic", "microphone", "receiver", "sensor", "point"];
            !axes.contains(column) && words(header.cell(*column)).iter().any(|word| titles.contains(&&word[..]))
        };
        let name = (0..header.width()).find(names);
        let below = index + 1 + usize::from(units.is_some());
        let is_comment = |row: &&Row| row.numbers() == 0 && row.is_marked() && !row.columns_of_axis(0).is_empty();
        let first_row = below + table.rows[below..].iter().take_while(is_comment).count();
        Ok(Self { first_row, width: header.width(), axes, name, doubt })
    }

    /// Without a header that names x and y, the numbers of a row are its coordinates in order.
    fn from_position(table: &CsvTable, dimension: usize) -> Result<Self, InputError> {
        let first_row = table.first_data_row(|row| row.numbers() >= 2)?;
        let row = &table.rows[first_row];
        let expected = ["x", "y", "z"][..dimension].join(", ");
        let is_partial_header = |row: &&Row| row.width() > 1 && (0..3).any(|a| !row.columns_of_axis(a).is_empty());
        if let Some(header) = table.rows[..first_row].last().filter(is_partial_header) {
            return Err(table.place(header).error(format!("the header must name the columns {expected}")));
        }
        let (axes, others): (Vec<_>, Vec<_>) = (0..row.width()).partition(|&c| number::parse(row.cell(c)).is_some());
        if axes.len() != dimension {
            return Err(table.place(row).error(format!(
                "this row has {} numbers and the mesh is {dimension}D; add a header that names the columns {expected}, \
                 and with decimal commas separate cells by semicolons",
                axes.len()
            )));
        }
        let name = others.into_iter().find(|&column| !row.cell(column).is_empty());
        let is_header = |above: &&Row| above.width() == row.width() && axes.iter().all(|&c| !above.cell(c).is_empty());
        let doubt = table.rows[..first_row].last().filter(is_header).map(|header| {
            let titles: Vec<_> = axes.iter().map(|&column| quoted(header.cell(column))).collect();
            let (place, titles) = (table.place(header), titles.join(", "));
            format!(
                "{place}: {titles} are taken as the titles of {expected}, in that order; name the columns {expected}"
            )
        });
        Ok(Self { first_row, width: row.width(), axes, name, doubt })
    }
}
