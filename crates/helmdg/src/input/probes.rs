//! Probe positions from a CSV file.

use std::path::Path;
use std::sync::Arc;

use super::table::{MAX_BYTES, Row, Table, words};
use super::text::is_garbled;
use super::{InputError, Place, Source, number, quoted, read_text};

/// A point at which the field is wanted.
#[derive(Clone, Debug)]
pub(crate) struct Probe {
    pub at: Vec<f64>,
    pub name: Option<String>,
    pub place: Place,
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

    pub fn parse(source: Arc<Source>, dimension: usize) -> Result<Self, InputError> {
        let table = Table::parse(source)?;
        let is_header = |row: &Row| {
            row.numbers() == 0 && row.width() > 1 && (0..2).all(|axis| !row.columns_of_axis(axis).is_empty())
        };
        let layout = match table.rows.iter().position(is_header) {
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
        let unit = layout.unit.map(|unit| {
            format!("{file} gives lengths in {unit}; they are not converted, so the scaled mesh must be in {unit} too")
        });
        let garbled = probes.iter().filter_map(|probe| probe.name.as_deref()).find(|name| is_garbled(name));
        let garbled = garbled
            .map(|name| format!("{file} has the name {} if read as Windows-1252; save it as UTF-8", quoted(name)));
        Ok(Self { probes, warnings: unit.into_iter().chain(garbled).collect() })
    }
}

/// Which cells hold what.
struct Layout {
    first_row: usize,
    width: usize,
    axes: Vec<usize>,
    name: Option<usize>,
    /// A unit of length other than the metre, if the header names one.
    unit: Option<String>,
}

impl Layout {
    fn from_header(table: &Table, index: usize, dimension: usize) -> Result<Self, InputError> {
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
        let has_no_digit = |row: &&Row| axes.iter().all(|&column| !row.cell(column).contains(char::is_numeric));
        let is_units = |row: &&Row| row.cells().all(|cell| cell.chars().count() <= 8) && row.numbers() == 0;
        let units = table.rows.get(index + 1).filter(has_no_digit).filter(is_units);
        let titles = [Some(header), units].into_iter().flatten();
        let mut unit_words = titles.flat_map(|row| axes.iter().flat_map(|&column| words(row.cell(column))));
        let unit = unit_words.find(|word| ["µm", "um", "mm", "cm", "km", "inch", "ft"].contains(&&word[..]));
        let names = |column: &usize| {
            let titles = ["name", "label", "id", "probe", "mic", "microphone", "receiver", "sensor", "point"];
            !axes.contains(column) && words(header.cell(*column)).iter().any(|word| titles.contains(&&word[..]))
        };
        let name = (0..header.width()).find(names);
        Ok(Self { first_row: index + 1 + usize::from(units.is_some()), width: header.width(), axes, name, unit })
    }

    /// Without a header that names x and y, the numbers of a row are its coordinates in order.
    fn from_position(table: &Table, dimension: usize) -> Result<Self, InputError> {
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
        Ok(Self { first_row, width: row.width(), axes, name, unit: None })
    }
}
