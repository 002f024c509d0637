//! The values of materials, walls and sources: numbers, formulas, or tables against frequency.

use std::f64::consts::TAU;
use std::path::Path;

use helmdg_engine::wording::rounded;

use super::frequencies::Frequencies;
use crate::formula::{Formula, Variable};
use crate::input::SpectrumTable;
use crate::syntax::{CaseEntry, Expression, Result, TableFile, existing_file};

/// What a table must be found in, and cover.
#[derive(Clone, Copy)]
pub(crate) struct ValueReader<'a> {
    pub folder: &'a Path,
    pub frequencies: &'a Frequencies,
}

impl ValueReader<'_> {
    /// A number, a formula in the `allowed` variables, or `{ table = .. }`.
    pub fn read(self, entry: &CaseEntry, allowed: &[Variable]) -> Result<Expression> {
        if !entry.is_table() {
            return entry.expression(allowed);
        }
        let file = entry.section(&["table"])?.required("table", "\"values.csv\"")?;
        let path = existing_file(&file, self.folder)?;
        let SpectrumTable { spectrum, warnings } = SpectrumTable::read(&path, self.frequencies.in_hertz)?;
        let omegas = (0..self.frequencies.count()).map(|step| self.frequencies.omega(step));
        let missed: Vec<f64> = omegas.filter(|omega| spectrum.at(omega / TAU).is_none()).collect();
        if let Some(&omega) = missed.first() {
            let [low, high, wanted] =
                [*spectrum.range().start(), *spectrum.range().end(), omega / TAU].map(|hertz| rounded(hertz, 10));
            let note =
                if self.frequencies.in_hertz { String::new() } else { format!(" (wavenumber {})", rounded(omega, 10)) };
            let more =
                if missed.len() > 1 { format!(" and {} more outside it", missed.len() - 1) } else { String::new() };
            return Err(entry.error(format!(
                "{} goes from {low} to {high} Hz, but the case has {wanted} Hz{note}{more}; extend the table, or \
                 solve within it",
                path.display()
            )));
        }
        let table = Some(Box::new(TableFile { path, warnings }));
        Ok(Expression { formula: Formula::from_spectrum(spectrum), text: String::new(), table, origin: entry.origin() })
    }
}
