//! The files of a convergence study.

use std::io::{self, Write};

use helmdg_plot::{Axis, Dash, Figure, LinePlot, Marker, Page, PlotError, Series};

use super::convergence::{ConvergenceReport, ConvergenceRun, caption, rows};
use crate::error::RunError;
use crate::folder::Folder;
use crate::outputs::NormReport;
use crate::outputs::layout::cells::{cells, key_titles, keys};
use crate::outputs::layout::curves::spread;
use crate::outputs::layout::html::{html_table, warnings, with_settings};

/// The most frequencies and sources in the plot.
const PLOTTED: usize = 4;

/// The mesh, if it was made of another kind of file.
pub(crate) const MESH: &str = "convergence-imported.msh";

/// Whether a file of this name may be from a study.
pub(crate) fn owns(name: &str) -> bool {
    let kind = name.strip_prefix("convergence.");
    kind.is_some_and(|kind| ["json", "csv", "toml", "svg", "html"].contains(&kind))
        || name == MESH
        || name.starts_with("convergence-") && name.ends_with(".mtx")
}

pub(crate) fn write(folder: &Folder, title: &str, report: &ConvergenceReport, settings: &str) -> Result<(), RunError> {
    let svg = plot(report)?;
    let mut page = Page::new(title);
    warnings(&mut page, report.warnings.iter());
    page.figures([Figure::svg(svg.clone())]).table(html_table(&rows(report)).caption(caption(report)));
    folder.write_json("convergence.json", report)?;
    folder.write("convergence.csv", |out| csv(out, report))?;
    folder.write_bytes("convergence.toml", settings)?;
    folder.write_bytes("convergence.svg", svg)?;
    folder.write_bytes("convergence.html", with_settings(page, settings))
}

fn csv(out: &mut dyn Write, report: &ConvergenceReport) -> io::Result<()> {
    writeln!(
        out,
        "{}level,degree,cells,unknowns,h [mesh unit],l2,h1,flux,relative_l2,relative_h1,relative_flux,order_l2,order_h1,order_flux",
        report.runs.first().map_or(String::new(), |run| key_titles(&run.solve))
    )?;
    for run in &report.runs {
        let solve = &run.solve;
        let counts = [run.level, solve.degree, solve.cells, solve.unknowns].map(|count| Some(count as f64));
        let norms =
            [solve.errors.map(|errors| errors.absolute), solve.errors.map(|errors| errors.relative), run.orders];
        let norms = norms.into_iter().flat_map(NormReport::columns);
        writeln!(out, "{}{}", keys(solve), cells(counts.into_iter().chain([Some(run.h)]).chain(norms)))?;
    }
    Ok(())
}

fn plot(report: &ConvergenceReport) -> Result<String, PlotError> {
    let over_levels = report.study == "levels";
    let across = if over_levels { Axis::log("largest cell diameter h") } else { Axis::linear("degree") };
    let mut plot = LinePlot::new(across, Axis::log("relative error"));
    let studies: Vec<&[ConvergenceRun]> =
        report.runs.chunk_by(|_, next| next.orders.is_some() || next.solve.errors.is_none()).collect();
    for (color, runs) in spread(&studies, PLOTTED).enumerate() {
        for (norm, (name, dash)) in
            [("l2", Dash::Solid), ("h1", Dash::Dashed), ("flux", Dash::Dotted)].into_iter().enumerate()
        {
            let position = |run: &ConvergenceRun| if over_levels { run.h } else { run.solve.degree as f64 };
            let points =
                runs.iter().filter_map(|run| Some([position(run), run.solve.errors?.relative.values()[norm]?]));
            let (label, color) = match studies.len() {
                1 => (name.to_owned(), norm),
                _ => (format!("{name}, {}", runs[0].solve.label()), color),
            };
            plot = plot.series(Series::new(label, points).colour(color).dash(dash).marker(Marker::nth(norm)));
        }
    }
    plot.slope(report.runs.first().map_or(0, |run| run.solve.degree + 1) as f64).svg()
}
