//! `wavenumber` or `frequency`: one value, a list or a range. Each is a step of the run.

use std::f64::consts::TAU;

use crate::syntax::{CaseEntry, CaseWriter, MAX_COUNT, Result, Section, number_text, numbers_text};

/// A band counts if it exceeds `to` by no more than this part, since people round its frequency.
const BAND_SLACK: f64 = 1e-3;

#[derive(Clone, Debug)]
pub(crate) struct Frequencies {
    values: Vec<f64>,
    pub in_hertz: bool,
    spacing: Spacing,
}

#[derive(Clone, Copy, Debug)]
enum Spacing {
    Listed,
    Even,
    Bands { to: f64, per_octave: f64 },
}

impl Frequencies {
    pub fn read(top: &Section) -> Result<Self> {
        top.exclusive("wavenumber", "frequency")?;
        let missing = || top.entry.error("the case has no `wavenumber` or `frequency`; add one at the top");
        let entry = top.get("wavenumber").or(top.get("frequency")).ok_or_else(missing)?;
        let (values, spacing) = if entry.is_table() {
            range(&entry)?
        } else {
            (entry.list(MAX_COUNT, CaseEntry::positive)?, Spacing::Listed)
        };
        if values.iter().any(|value| !(1e-100..1e100).contains(value)) {
            return Err(entry.expected("values between 1e-100 and 1e100"));
        }
        Ok(Self { values, in_hertz: entry.key == "frequency", spacing })
    }

    pub fn write(&self, writer: &mut CaseWriter) {
        let value = match (&self.values[..], self.spacing) {
            (&[single], _) => number_text(single),
            (&[from, ..], Spacing::Bands { to, per_octave }) => {
                let [from, to, per_octave] = [from, to, per_octave].map(number_text);
                format!("{{ from = {from}, to = {to}, per_octave = {per_octave} }}")
            }
            (&[from, .., to], Spacing::Even) => {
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

fn range(entry: &CaseEntry) -> Result<(Vec<f64>, Spacing)> {
    let section = entry.section(&["from", "to", "count", "per_octave"])?;
    section.exclusive("count", "per_octave")?;
    let from = section.required("from", "100")?.positive()?;
    let end = section.required("to", "1000")?;
    let to = end.positive()?;
    let Some(density) = section.get("per_octave") else {
        let fewest = if from == to { 1 } else { 2 };
        let count = section.required("count", "10, or per_octave = 3")?.whole(fewest..=MAX_COUNT)?;
        let step = (to - from) / (count - 1) as f64;
        return Ok(((0..count - 1).map(|index| from + step * index as f64).chain([to]).collect(), Spacing::Even));
    };
    if to < from {
        return Err(end.expected(format!("at least `from`, {}", number_text(from))));
    }
    let per_octave = density.positive()?;
    let steps_to = |end: f64| per_octave * (end / from).log2();
    // Where bands are finer than the slack, only the nearest one stands for `to`.
    let last = steps_to(to * (1.0 + BAND_SLACK)).floor().min(steps_to(to).round());
    if last >= MAX_COUNT as f64 {
        return Err(density.expected(format!("a number that makes at most {MAX_COUNT} frequencies")));
    }
    let values = (0..=last as usize).map(|band| from * (band as f64 / per_octave).exp2());
    Ok((values.collect(), Spacing::Bands { to, per_octave }))
}
