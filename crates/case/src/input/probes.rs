//! Probe positions from a CSV file.

use std::path::Path;
use std::sync::Arc;

use super::probe_layout::ProbeLayout;
use super::row::Row;
use super::table::{CsvTable, MAX_BYTES};
use super::text::is_garbled;
use super::titles::words;
use super::{InputError, InputText, TextPlace, quoted, read_text};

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
    /// The title of a column that would give sources different strengths.
    pub strength_title: Option<String>,
}

impl ProbeTable {
    pub fn read(path: &Path, dimension: usize) -> Result<Self, InputError> {
        Self::parse(read_text(path, MAX_BYTES)?, dimension)
    }

    /// With three coordinates if the file has them, and otherwise with two.
    pub fn read_in_space(path: &Path) -> Result<Self, InputError> {
        let table = CsvTable::parse(read_text(path, MAX_BYTES)?)?;
        Self::of(&table, if ProbeLayout::find(&table, 3).is_ok() { 3 } else { 2 })
    }

    pub fn parse(source: Arc<InputText>, dimension: usize) -> Result<Self, InputError> {
        Self::of(&CsvTable::parse(source)?, dimension)
    }

    fn of(table: &CsvTable, dimension: usize) -> Result<Self, InputError> {
        let layout = ProbeLayout::find(table, dimension)?;
        let rows = &table.rows[layout.first_row..];
        if rows.is_empty() {
            return Err(InputError::in_file(&table.source.name, "has a header but no points; add a row for each"));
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
        let headers = table.rows[..layout.first_row].iter().filter(|row| row.width() == layout.width);
        let strength_title = headers.flat_map(Row::cells).find(|title| names_strength(title)).map(str::to_owned);
        Ok(Self { probes, warnings: layout.doubts.into_iter().chain(garbled).collect(), strength_title })
    }
}

fn names_strength(title: &str) -> bool {
    let names = ["amplitude", "amp", "strength", "weight", "gain", "phase", "delay", "re", "im", "real", "imag"];
    words(title).iter().any(|word| names.contains(&&word[..]))
}
