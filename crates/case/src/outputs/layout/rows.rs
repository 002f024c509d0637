//! Results as rows of text, for the terminal and the HTML page alike.

use std::fmt::{self, Formatter};

use crate::outputs::solve_report::SolveReport;

/// A table whose first row is its header.
pub(crate) type Rows = Vec<Vec<String>>;

pub(crate) fn grouped(count: usize) -> String {
    if count < 1000 { count.to_string() } else { format!("{},{:03}", grouped(count / 1000), count % 1000) }
}

pub(crate) fn simplices(cells: usize, dimension: usize) -> String {
    format!("{} {}", grouped(cells), if dimension == 2 { "triangles" } else { "tetrahedra" })
}

pub(crate) fn small(value: Option<f64>) -> String {
    value.map_or(String::new(), |value| format!("{value:.3e}"))
}

pub(crate) fn decimals(value: Option<f64>) -> String {
    value.map_or(String::new(), |value| format!("{value:.2}"))
}

pub(crate) fn complex([re, im]: [f64; 2]) -> String {
    format!("{re:.5e} {} {:.5e}i", if im < 0.0 { '-' } else { '+' }, im.abs())
}

/// Some of the rows of an output.
pub(crate) struct ResultTable {
    pub title: &'static str,
    pub rows: Rows,
    /// The number of rows if all were shown, without the header.
    pub length: usize,
}

impl ResultTable {
    /// At most `most` rows, evenly spread over the solves and over the `per_solve` rows of each. `row` makes one from a
    /// solve and an index into its rows. With several solves, a first column tells them apart.
    pub fn sample(
        title: &'static str,
        header: &[&str],
        solves: &[SolveReport],
        per_solve: usize,
        most: usize,
        row: impl Fn(&SolveReport, usize) -> Option<Vec<String>>,
    ) -> Option<Self> {
        if per_solve == 0 {
            return None;
        }
        let mut rows = Vec::new();
        for solve in evenly(solves.len(), (most / per_solve).max(1)).map(|index| &solves[index]) {
            let label = if solves.len() > 1 { solve.label() } else { String::new() };
            let shown = evenly(per_solve, most).filter_map(|index| row(solve, index));
            rows.extend(shown.map(|cells| [vec![label.clone()], cells].concat()));
        }
        let rows = table(&[&["solve"], header].concat(), rows.into_iter());
        Some(Self { title, rows, length: per_solve * solves.len() })
    }

    /// The number of rows that are shown, if some are not.
    pub fn shown_part(&self) -> Option<usize> {
        Some(self.rows.len() - 1).filter(|&shown| shown < self.length)
    }
}

/// At most `most` of the indices below `length`.
fn evenly(length: usize, most: usize) -> impl Iterator<Item = usize> {
    let count = length.min(most);
    (0..count).map(move |rank| rank * length / count)
}

/// A table without the columns that are empty throughout.
pub(crate) fn table(header: &[&str], rows: impl Iterator<Item = Vec<String>>) -> Rows {
    let rows: Rows = rows.collect();
    let used: Vec<usize> = (0..header.len()).filter(|&column| rows.iter().any(|row| !row[column].is_empty())).collect();
    let all = std::iter::once(header.iter().map(|title| title.to_string()).collect()).chain(rows);
    all.map(|row: Vec<String>| used.iter().map(|&column| row[column].clone()).collect()).collect()
}

/// Writes rows in aligned columns.
pub(crate) fn write_rows(formatter: &mut Formatter, rows: &[impl AsRef<[String]>]) -> fmt::Result {
    let columns = rows.first().map_or(0, |row| row.as_ref().len());
    let width = |column: usize| rows.iter().map(|row| row.as_ref()[column].chars().count()).max().unwrap_or(0);
    let widths: Vec<usize> = (0..columns).map(width).collect();
    for row in rows {
        let line: String = row.as_ref().iter().zip(&widths).map(|(cell, width)| format!("{cell:width$}  ")).collect();
        writeln!(formatter, "{}", line.trim_end())?;
    }
    Ok(())
}
