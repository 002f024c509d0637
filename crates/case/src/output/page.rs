//! The HTML reports and their plots.

use std::path::Path;

use helmdg_plot::{Axis, Dash, Figure, LinePlot, Marker, Page, PlotError, PolarPlot, Series, Table};

use super::csv::azimuth;
use super::summary::{Rows, point, rounded};
use super::{ConvergenceReport, ConvergenceRun, FarFieldValue, Report, SolveReport};
use crate::input::shortened;

// The page stays small, however long the run. The other files hold everything.
const ROWS: usize = 36;
const CURVES: usize = 7;
const PICTURES: usize = 6;
const POLAR_CURVES: usize = 4;
const SETTINGS_BYTES: usize = 20_000;
/// Fewer directions than this show no pattern.
const POLAR_DIRECTIONS: usize = 4;

/// The page of a run, whose pictures are in `folder`.
pub(crate) fn solve(
    title: &str,
    report: &Report,
    settings: &str,
    reference: f64,
    folder: &Path,
) -> Result<String, PlotError> {
    let mut page = Page::new(title);
    page.table(Table::new(["run", ""], report.facts()));
    warnings(&mut page, report.failure.iter().chain(&report.warnings));
    let pictured: Vec<(&SolveReport, &String)> = (report.solves.iter())
        .filter_map(|solve| Some((solve, solve.files.iter().find(|name| name.ends_with(".png"))?)))
        .collect();
    let picture = |(solve, name): &(&SolveReport, &String)| {
        Some(Figure::png(std::fs::read(folder.join(name)).ok()?).caption(format!("{name}: {}", solve.label())))
    };
    if !pictured.is_empty() {
        page.heading("Field").figures(spread(&pictured, PICTURES).filter_map(picture));
    }
    let unit = format!("dB re {} Pa", rounded(reference, 6));
    let plots: Vec<String> = [probe_response(report, &unit), far_response(report, &unit), polar(report, &unit)]
        .into_iter()
        .flatten()
        .collect::<Result<_, _>>()?;
    if !plots.is_empty() {
        page.heading("Response").figures(plots.into_iter().map(Figure::svg));
    }
    for (title, rows, length) in report.tables(ROWS) {
        page.heading(title).table(html_table(&rows));
        if length >= rows.len() {
            page.paragraph(format!("These are {} of {length} rows; result.json has all.", rows.len() - 1));
        }
    }
    page.paragraph(format!("Complex values are for the time factor {}. Levels are in {unit}.", report.convention));
    Ok(with_settings(page, settings))
}

/// The plot of a convergence study as SVG, and its page.
pub(crate) fn convergence(title: &str, report: &ConvergenceReport, settings: &str) -> Result<[String; 2], PlotError> {
    let over_levels = report.study == "levels";
    let across = if over_levels { Axis::log("largest cell diameter h") } else { Axis::linear("degree") };
    let mut plot = LinePlot::new(across, Axis::log("relative error"));
    let studies: Vec<&[ConvergenceRun]> =
        report.runs.chunk_by(|_, next| next.orders.is_some() || next.solve.errors.is_none()).collect();
    for (color, runs) in spread(&studies, POLAR_CURVES).enumerate() {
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
    let svg = plot.slope(report.runs.first().map_or(0, |run| run.solve.degree + 1) as f64).svg()?;
    let mut page = Page::new(title);
    warnings(&mut page, report.warnings.iter());
    page.figures([Figure::svg(svg.clone())]).table(html_table(&report.table()).caption(report.caption()));
    Ok([svg, with_settings(page, settings)])
}

fn warnings<'a>(page: &mut Page, warnings: impl Iterator<Item = &'a String>) {
    for (index, warning) in warnings.enumerate() {
        if index == 0 {
            page.heading("Warnings");
        }
        page.paragraph(warning);
    }
}

fn with_settings(mut page: Page, settings: &str) -> String {
    let shown = &settings[..settings.floor_char_boundary(SETTINGS_BYTES)];
    page.heading("Settings").code(format!("{shown}{}", if shown.len() < settings.len() { "…" } else { "" })).html()
}

fn html_table(rows: &Rows) -> Table {
    Table::new(&rows[0], &rows[1..])
}

/// At most `most` of the `items`, evenly spread from the first to the last.
fn spread<T>(items: &[T], most: usize) -> impl Iterator<Item = &T> {
    let count = items.len().min(most);
    (0..count).map(move |index| &items[index * (items.len() - 1) / (count - 1).max(1)])
}

fn probe_response(report: &Report, unit: &str) -> Option<Result<String, PlotError>> {
    let probes = &report.solves.first()?.probes;
    let name = |index: usize| probes[index].name.as_deref().map_or_else(|| point(&probes[index].at), shortened);
    let axis = format!("level [{unit}]");
    response(report, "Probes", &axis, probes.len(), name, |solve, index| solve.probes[index].level)
}

fn far_response(report: &Report, unit: &str) -> Option<Result<String, PlotError>> {
    let values = &report.solves.first()?.far_field;
    let (axis, level) = far_level(report, unit);
    // Of a whole circle, the four quarters are the directions to follow.
    let stride = if values.len() > CURVES { values.len().div_ceil(4) } else { 1 };
    let name = |index: usize| format!("towards {}", point(&values[index * stride].direction));
    let count = values.len().div_ceil(stride);
    response(report, "Far field", &axis, count, name, |solve, index| level(&solve.far_field[index * stride]))
}

/// The target strength where every solve has one, and otherwise the level, with its name.
fn far_level(report: &Report, unit: &str) -> (String, fn(&FarFieldValue) -> Option<f64>) {
    match report.solves.iter().all(|solve| solve.far_field.iter().any(|value| value.target_strength.is_some())) {
        true => ("target strength [dB]".to_owned(), |value| value.target_strength),
        false => (format!("level at unit distance [{unit}]"), |value| value.level),
    }
}

/// `count` quantities against frequency, for each separate source, if there is more than one frequency.
fn response(
    report: &Report,
    title: &str,
    axis: &str,
    count: usize,
    name: impl Fn(usize) -> String,
    level: impl Fn(&SolveReport, usize) -> Option<f64>,
) -> Option<Result<String, PlotError>> {
    let sources = report.solves.last()?.source.map_or(1, |last| last + 1);
    if count == 0 || report.solves.len() == sources {
        return None;
    }
    let curves: Vec<usize> = (0..sources * count).collect();
    let across = if report.solves[0].frequency.is_some() { "frequency [Hz]" } else { "wave number" };
    let part = if curves.len() > CURVES { format!(": {CURVES} of {} curves", curves.len()) } else { String::new() };
    let mut plot = LinePlot::new(Axis::linear(across), Axis::linear(axis)).title(format!("{title}{part}"));
    for &curve in spread(&curves, CURVES) {
        let (source, index) = (curve / count, curve % count);
        let sample =
            |solve: &SolveReport| [solve.frequency.unwrap_or(solve.omega), level(solve, index).unwrap_or(f64::NAN)];
        let points = sorted(report.solves[source..].iter().step_by(sources).map(sample));
        let label = if sources > 1 { format!("{}, source {source}", name(index)) } else { name(index) };
        plot = plot.series(marked_if_sparse(label, points));
    }
    Some(plot.svg())
}

fn polar(report: &Report, unit: &str) -> Option<Result<String, PlotError>> {
    let values = &report.solves.first().filter(|solve| solve.far_field.len() >= POLAR_DIRECTIONS)?.far_field;
    let is_in_plane =
        |normal: usize| values.iter().all(|value| value.direction.get(normal).is_none_or(|x| x.abs() < 1e-9));
    let (angle, title): (fn(&[f64]) -> f64, _) = match [2, 1, 0].into_iter().find(|&normal| is_in_plane(normal)) {
        Some(2) => (azimuth, "from +x towards +y"),
        Some(1) => (|d| azimuth(&[d[0], d[2]]), "from +x towards +z"),
        Some(_) => (|d| azimuth(&d[1..]), "from +y towards +z"),
        None => (|d| d[0].clamp(-1.0, 1.0).acos(), "to the +x axis"),
    };
    let (quantity, level) = far_level(report, unit);
    let mut plot = PolarPlot::new("dB").title(format!("Far field: {quantity}, by the angle {title}"));
    let is_curve = values.len() >= 12 && (0..3).any(is_in_plane);
    for solve in spread(&report.solves, POLAR_CURVES) {
        let sample = |value: &FarFieldValue| [angle(&value.direction), level(value).unwrap_or(f64::NEG_INFINITY)];
        let series = marked_if_sparse(solve.label(), sorted(solve.far_field.iter().map(sample)));
        plot = plot.series(if is_curve { series } else { series.dash(Dash::None).marker(Marker::Circle) });
    }
    Some(plot.svg())
}

fn sorted(points: impl Iterator<Item = [f64; 2]>) -> Vec<[f64; 2]> {
    let mut points: Vec<_> = points.collect();
    points.sort_by(|a, b| a[0].total_cmp(&b[0]));
    points
}

fn marked_if_sparse(label: String, points: Vec<[f64; 2]>) -> Series {
    if points.len() <= 30 { Series::new(label, points).marker(Marker::Circle) } else { Series::new(label, points) }
}
