//! `wavenumber` or `frequency`: one value, a list or a range. Each is a step of the run.

use std::f64::consts::TAU;

use crate::syntax::{CaseEntry, CaseWriter, MAX_COUNT, Result, Section, number_text, numbers_text};

#[derive(Clone, Debug)]
pub(crate) struct Frequencies {
    values: Vec<f64>,
    pub in_hertz: bool,
    is_range: bool,
}

impl Frequencies {
    pub fn read(top: &Section) -> Result<Self> {
        top.exclusive("wavenumber", "frequency")?;
        let missing = || top.entry.error("the case has no `wavenumber` or `frequency`; add one at the top");
        let entry = top.get("wavenumber").or(top.get("frequency")).ok_or_else(missing)?;
        let values = if entry.is_table() { range(&entry)? } else { entry.list(MAX_COUNT, CaseEntry::positive)? };
        if values.iter().any(|value| !(1e-100..1e100).contains(value)) {
            return Err(entry.expected("values between 1e-100 and 1e100"));
        }
        Ok(Self { values, in_hertz: entry.key == "frequency", is_range: entry.is_table() })
    }

    pub fn write(&self, writer: &mut CaseWriter) {
        let value = match self.values[..] {
            [single] => number_text(single),
            [from, .., to] if self.is_range => {
                format!("{{ from = {}, to = {}, count = {} }}", number_text(from), number_text(to), self.count())
            }
            _ => numbers_text(&self.values),
        };
        writer.key(if self.in_hertz { "frequency" } else { "wavenumber" }, value);
    }

    pub fn count(&self) -> usize {
        self.values.len()
    }

    pub fn hertz(&self, step: usize) -> Option<f64> {
        self.in_hertz.then_some(self.values[step])
    }

    /// The step with the highest frequency.
    pub fn highest(&self) -> usize {
        (0..self.values.len()).max_by(|&a, &b| self.values[a].total_cmp(&self.values[b])).unwrap_or(0)
    }

    pub fn omega(&self, step: usize) -> f64 {
        self.values[step] * if self.in_hertz { TAU } else { 1.0 }
    }
}

fn range(entry: &CaseEntry) -> Result<Vec<f64>> {
    let section = entry.section(&["from", "to", "count"])?;
    let from = section.required("from", "100")?.positive()?;
    let to = section.required("to", "1000")?.positive()?;
    let fewest = if from == to { 1 } else { 2 };
    let count = section.required("count", "10")?.whole(fewest..=MAX_COUNT)?;
    let step = (to - from) / (count - 1) as f64;
    Ok((0..count - 1).map(|index| from + step * index as f64).chain([to]).collect())
}
