//! Tables of text, for CSV files, snapshots and reports.

use anyhow::Result;
use serde_json::Value;

/// A value of a row, with all its digits.
pub fn cell(value: &Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::String(text) => text.clone(),
        number => number.to_string(),
    }
}

#[derive(Clone)]
pub struct Table {
    header: Vec<String>,
    rows: Vec<Vec<String>>,
}

impl Table {
    pub fn new(header: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { header: header.into_iter().map(Into::into).collect(), rows: Vec::new() }
    }

    pub fn push(&mut self, row: impl IntoIterator<Item = String>) {
        let row = Vec::from_iter(row);
        assert_eq!(row.len(), self.header.len(), "a row does not fit the columns {:?}", self.header);
        self.rows.push(row);
    }

    fn lines(&self) -> impl Iterator<Item = &Vec<String>> {
        std::iter::once(&self.header).chain(&self.rows)
    }

    pub fn csv(&self) -> Result<Vec<u8>> {
        let mut writer = csv::Writer::from_writer(Vec::new());
        self.lines().try_for_each(|line| writer.write_record(line))?;
        Ok(writer.into_inner()?)
    }

    /// Plain text in aligned columns.
    pub fn text(&self) -> String {
        let width = |column: usize| self.lines().map(|line| line[column].chars().count()).max().unwrap_or(0);
        let widths: Vec<usize> = (0..self.header.len()).map(width).collect();
        let padded = |line: &Vec<String>| -> String {
            line.iter().zip(&widths).map(|(cell, &width)| format!("{cell:width$}  ")).collect()
        };
        self.lines().map(|line| format!("{}\n", padded(line).trim_end())).collect()
    }

    pub fn html(&self, caption: &str) -> helmdg_plot::Table {
        helmdg_plot::Table::new(&self.header, &self.rows).caption(caption)
    }
}
