//! Curves of results against frequency.

use helmdg_plot::{Axis, LinePlot, Marker, PlotError, Series};

use crate::outputs::solve_report::SolveReport;

/// The most curves in one plot against frequency.
pub(crate) const CURVES: usize = 7;

pub(crate) const POWER_AXIS: &str = "power [W; per unit length if plane]";

/// At most `most` of the `items`, evenly spread from the first to the last.
pub(crate) fn spread<T>(items: &[T], most: usize) -> impl Iterator<Item = &T> {
    let count = items.len().min(most);
    (0..count).map(move |index| &items[index * (items.len() - 1) / (count - 1).max(1)])
}

/// `count` quantities against frequency, for each separate source, if there is more than one frequency.
pub(crate) fn response(
    solves: &[SolveReport],
    title: &str,
    axis: &str,
    count: usize,
    name: impl Fn(usize) -> String,
    level: impl Fn(&SolveReport, usize) -> Option<f64>,
) -> Option<Result<String, PlotError>> {
    let sources = solves.last()?.source.map_or(1, |last| last + 1);
    if count == 0 || solves.len() == sources {
        return None;
    }
    let curves: Vec<usize> = (0..sources * count).collect();
    let across = if solves[0].frequency.is_some() { "frequency [Hz]" } else { "wave number" };
    let part = if curves.len() > CURVES { format!(": {CURVES} of {} curves", curves.len()) } else { String::new() };
    let across = if is_in_bands(solves, sources) { Axis::log(across) } else { Axis::linear(across) };
    let mut plot = LinePlot::new(across, Axis::linear(axis)).title(format!("{title}{part}"));
    for &curve in spread(&curves, CURVES) {
        let source = curve / count;
        let index = curve % count;
        let sample =
            |solve: &SolveReport| [solve.frequency.unwrap_or(solve.omega), level(solve, index).unwrap_or(f64::NAN)];
        let points = sorted(solves[source..].iter().step_by(sources).map(sample));
        let label = if sources > 1 { format!("{}, source {source}", name(index)) } else { name(index) };
        plot = plot.series(marked_if_sparse(label, points));
    }
    Some(plot.svg())
}

/// Whether the frequencies rise by a constant factor, over two octaves or more.
fn is_in_bands(solves: &[SolveReport], sources: usize) -> bool {
    let omegas: Vec<f64> = solves.iter().step_by(sources).map(|solve| solve.omega).collect();
    let [first, second, .., last] = omegas[..] else { return false };
    last >= 4.0 * first && omegas.windows(2).all(|pair| (pair[1] / pair[0] * first / second - 1.0).abs() < 1e-9)
}

pub(crate) fn sorted(points: impl Iterator<Item = [f64; 2]>) -> Vec<[f64; 2]> {
    let mut points: Vec<_> = points.collect();
    points.sort_by(|a, b| a[0].total_cmp(&b[0]));
    points
}

pub(crate) fn marked_if_sparse(label: String, points: Vec<[f64; 2]>) -> Series {
    if points.len() <= 30 { Series::new(label, points).marker(Marker::Circle) } else { Series::new(label, points) }
}
