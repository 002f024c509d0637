//! A value against frequency, from a CSV file.

use std::path::Path;
use std::sync::Arc;

use helmdg_engine::wording::rounded;
use helmdg_ldg_forms::Spectrum;
use num_complex::Complex64;

use super::row::Row;
use super::spectrum_header::SpectrumHeader;
use super::spectrum_layout::{SpectrumLayout, ValueColumns};
use super::table::{CsvTable, MAX_BYTES};
use super::{InputError, InputText, read_text};

/// The values of a file, in the convention of its case, and what is doubtful about it.
#[derive(Debug)]
pub(crate) struct SpectrumTable {
    pub spectrum: Arc<Spectrum>,
    pub warnings: Vec<String>,
}

impl SpectrumTable {
    /// `in_hertz` tells whether the case gives a `frequency`.
    pub fn read(path: &Path, in_hertz: bool) -> Result<Self, InputError> {
        Self::parse(read_text(path, MAX_BYTES)?, in_hertz)
    }

    pub fn parse(source: Arc<InputText>, in_hertz: bool) -> Result<Self, InputError> {
        let mut table = CsvTable::parse(source)?;
        let header = SpectrumHeader::find(&mut table)?;
        let rows = &table.rows[header.first_row..];
        if let Some(row) = rows.iter().find(|row| row.width() > header.titles.len()) {
            return Err(table.place(row).error(format!(
                "this row has {} cells and the header {}; with decimal commas, separate cells by semicolons",
                row.width(),
                header.titles.len()
            )));
        }
        let layout = SpectrumLayout::find(&header, rows, in_hertz)?;
        let samples = samples(&table, rows, &layout)?;
        check_frequencies(&table, rows, &samples)?;
        let spectrum = Spectrum::new(samples).map_err(|cause| InputError::in_file(&table.source.name, cause))?;
        Ok(Self { spectrum: Arc::new(spectrum), warnings: layout.doubts })
    }
}

/// The hertz and the value of each row.
fn samples(table: &CsvTable, rows: &[Row], layout: &SpectrumLayout) -> Result<Vec<(f64, Complex64)>, InputError> {
    let hertz = |number: f64| number * layout.hertz_per_unit;
    if let ValueColumns::Single(column) = layout.values
        && rows.iter().any(|row| row.complex(column).is_some())
    {
        let frequencies = table.numbers(rows, &[layout.frequency])?;
        let value = |row: &Row| match row.complex(column) {
            Some(value) => Ok(value),
            None => table.numbers(std::slice::from_ref(row), &[column]).map(|real| real[0].into()),
        };
        return rows.iter().zip(frequencies).map(|(row, frequency)| Ok((hertz(frequency), value(row)?))).collect();
    }
    let columns = [vec![layout.frequency], layout.values.columns()].concat();
    let value = |numbers: &[f64]| match layout.values {
        ValueColumns::Single(_) => numbers[1].into(),
        ValueColumns::Parts { .. } => Complex64::new(numbers[1], numbers[2]),
        ValueColumns::Polar { radians_per_unit, .. } => {
            Complex64::from_polar(numbers[1], numbers[2] * radians_per_unit)
        }
    };
    let numbers = table.numbers(rows, &columns)?;
    Ok(numbers.chunks(columns.len()).map(|numbers| (hertz(numbers[0]), value(numbers))).collect())
}

/// What [`Spectrum`] would refuse too, but with the lines.
fn check_frequencies(table: &CsvTable, rows: &[Row], samples: &[(f64, Complex64)]) -> Result<(), InputError> {
    let mut sorted: Vec<_> = samples.iter().zip(rows).map(|(&(hertz, value), row)| (hertz, value, row)).collect();
    sorted.sort_by(|a, b| a.0.total_cmp(&b.0));
    if let Some((_, _, row)) = sorted.first().filter(|lowest| lowest.0 < 0.0) {
        return Err(table.place(row).error("this frequency is negative; remove the row"));
    }
    for ((hertz, value, row), (next_hertz, next_value, next_row)) in sorted.iter().zip(sorted.iter().skip(1)) {
        if hertz == next_hertz && value != next_value {
            return Err(table.place(next_row).error(format!(
                "{} Hz has another value in {}; keep one row for each frequency",
                rounded(*hertz, 9),
                table.place(row)
            )));
        }
    }
    Ok(())
}
