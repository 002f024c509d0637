//! What the experiments share: running their measurements, and recording the rows.

use std::cell::OnceCell;
use std::fmt::Display;

use anyhow::{Context, Result};
use rayon::prelude::*;
use serde_json::Value;

use super::math::projection::Split;
use super::setting::Setting;
use crate::suite::{Progress, Row, Section, Table, cell};

pub struct Study {
    quick: bool,
    /// The solutions that two experiments report on.
    pub splits: OnceCell<Vec<(Setting, Split)>>,
}

impl Study {
    pub fn new(quick: bool) -> Self {
        Self { quick, splits: OnceCell::new() }
    }

    /// The sizes of a quick run, or those of a full one.
    pub fn pick<'a, T>(&self, quick: &'a [T], full: &'a [T]) -> &'a [T] {
        if self.quick { quick } else { full }
    }

    /// Writes the section's rows as CSV. Those of a quick run are few enough for its snapshot too.
    pub fn record(&self, section: &mut Section) {
        let mut keys: Vec<&String> = Vec::new();
        for row in &section.rows {
            // A key that earlier rows lack goes after the key that it follows here.
            let mut place = 0;
            for key in row.keys() {
                place = 1 + keys.iter().position(|&known| known == key).unwrap_or_else(|| {
                    keys.insert(place, key);
                    place
                });
            }
        }
        let table = |text: fn(&Value) -> String| {
            let mut table = Table::new(keys.iter().copied());
            for row in &section.rows {
                table.push(keys.iter().map(|&key| row.get(key).map_or(String::new(), text)));
            }
            table
        };
        let exact = table(cell);
        let rounded = table(rounded);
        section.csv("", exact);
        if self.quick {
            section.pin(rounded);
        }
    }
}

/// Three digits of a measured number. A complex one gets six decimals, since a part may be nothing but rounding.
fn rounded(value: &Value) -> String {
    match value {
        Value::Number(number) if number.is_f64() => format!("{:.2e}", number.as_f64().unwrap_or(f64::NAN)),
        Value::Array(parts) if parts.iter().any(Value::is_f64) => {
            let part = |part: &Value| format!("{:.6}", (part.as_f64().unwrap_or(f64::NAN) * 1e6).round() / 1e6 + 0.0);
            parts.iter().map(part).collect::<Vec<_>>().join(" ")
        }
        other => cell(other),
    }
}

/// Measures every case, several at a time, and keeps their order.
pub fn measure<C: Display + Send, T: Send>(
    cases: impl IntoIterator<Item = C>,
    quantity: impl Fn(&C) -> Result<T> + Sync,
) -> Result<Vec<(C, T)>> {
    let cases = Vec::from_iter(cases);
    let progress = Progress::new(cases.len() as u64);
    let one = |case: C| {
        let value = progress.step(case.to_string(), 1, || quantity(&case)).with_context(|| case.to_string())?;
        Ok((case, value))
    };
    cases.into_par_iter().with_max_len(1).map(one).collect()
}

pub fn with_values<K: Into<String>, V: Into<Value>>(mut row: Row, values: impl IntoIterator<Item = (K, V)>) -> Row {
    row.extend(values.into_iter().map(|(key, value)| (key.into(), value.into())));
    row
}

/// Adds a table to both the report and the snapshot.
pub fn show(section: &mut Section, caption: &str, table: Table) {
    section.pin(table.clone());
    section.table(caption, table);
}

/// The values in the order in which they first come.
pub fn distinct<T: PartialEq>(values: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut found = Vec::new();
    for value in values {
        if !found.contains(&value) {
            found.push(value);
        }
    }
    found
}

/// The greatest value; NaN if there is none, or if one is NaN.
pub fn greatest(values: impl IntoIterator<Item = f64>) -> f64 {
    crate::suite::bounds(values)[1]
}
