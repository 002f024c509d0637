//! The files of a search for modes.

use std::io::{self, Write};

use helmdg_plot::{Figure, Page, Table};

use super::modes::{ModesReport, facts, rows};
use crate::error::RunError;
use crate::folder::Folder;
use crate::outputs::is_shape_file;
use crate::outputs::layout::cells::cells;
use crate::outputs::layout::html::{html_table, warnings, with_settings};

/// The mesh, if it was made of another kind of file.
pub(crate) const MESH: &str = "modes-imported.msh";

/// Whether a file of this name may be from a search for modes.
pub(crate) fn owns(name: &str) -> bool {
    ["modes.json", "modes.csv", "modes.html", "modes-resolved.toml", MESH].contains(&name) || is_shape_file(name)
}

/// Releases the `folder`, which holds back the files of the shapes, and removes those of earlier modes.
pub(crate) fn write(
    folder: Folder,
    title: &str,
    report: &ModesReport,
    pictures: Vec<Figure>,
    settings: &str,
) -> Result<(), RunError> {
    let mut page = Page::new(title);
    page.table(Table::new(["run", ""], facts(report)));
    warnings(&mut page, report.failure.iter().chain(&report.warnings));
    if !report.modes.is_empty() {
        page.heading("Modes").table(html_table(&rows(report)));
        page.paragraph(format!("Complex values are for the time factor {}.", report.convention));
    }
    if !pictures.is_empty() {
        page.heading("Shapes").paragraph("Each is scaled to be 1 where it is largest.").figures(pictures);
    }
    folder.write_json("modes.json", report)?;
    folder.write("modes.csv", |out| csv(out, report))?;
    folder.write_bytes("modes-resolved.toml", settings)?;
    folder.write_bytes("modes.html", with_settings(page, settings))?;
    let is_current = |name: &str| report.modes.iter().flat_map(|mode| &mode.files).any(|file| file == name);
    folder.clear(|name| is_shape_file(name) && !is_current(name));
    folder.release()
}

fn csv(out: &mut dyn Write, report: &ModesReport) -> io::Result<()> {
    writeln!(
        out,
        "mode,frequency_real [Hz],frequency_imag [Hz],omega_real,omega_imag,quality,order,rough_error,residual"
    )?;
    for (index, mode) in report.modes.iter().enumerate() {
        let hertz = [0, 1].map(|part| mode.frequency.map(|frequency| frequency[part]));
        let others = [mode.quality, mode.order.map(|order| order as f64), Some(mode.rough_error), Some(mode.residual)];
        writeln!(out, "{index},{}", cells(hertz.into_iter().chain(mode.omega.map(Some)).chain(others)))?;
    }
    Ok(())
}
