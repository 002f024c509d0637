//! The HTML page of a run.

use std::path::Path;

use helmdg_engine::wording::rounded;
use helmdg_plot::{Figure, Page, PlotError, Table};

use super::run::{Report, facts};
use crate::outputs::Outputs;
use crate::outputs::layout::html::{html_table, warnings, with_settings};

/// The most rows of one table. The other files hold them all.
const ROWS: usize = 36;

/// The page of a run whose files are in `folder`.
pub(crate) fn html(
    title: &str,
    report: &Report,
    outputs: &Outputs,
    settings: &str,
    folder: &Path,
) -> Result<String, PlotError> {
    let mut page = Page::new(title);
    page.table(Table::new(["run", ""], facts(report)));
    warnings(&mut page, report.failure.iter().chain(&report.warnings));
    let pictures = outputs.pictures(&report.solves, folder);
    if !pictures.is_empty() {
        page.heading("Field").figures(pictures);
    }
    let unit = format!("dB re {} Pa", rounded(outputs.reference_pressure(), 6));
    let plots = outputs.plots(&report.solves, &unit)?;
    if !plots.is_empty() {
        page.heading("Response").figures(plots.into_iter().map(Figure::svg));
    }
    for table in Outputs::tables(&report.solves, ROWS) {
        page.heading(table.title).table(html_table(&table.rows));
        if let Some(shown) = table.shown_part() {
            page.paragraph(format!("These are {shown} of {} rows; result.json has all.", table.length));
        }
    }
    page.paragraph(format!("Complex values are for the time factor {}. Levels are in {unit}.", report.convention));
    Ok(with_settings(page, settings))
}
