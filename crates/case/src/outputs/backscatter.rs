//! `far_field = "backscatter"`: what the case must have for it, and its plot.

use helmdg_plot::{Axis, LinePlot, PlotError};

use super::layout::angles::AngleMeasure;
use super::layout::curves::{CURVES, marked_if_sparse, sorted, spread};
use super::output::Site;
use super::solve_report::{FarFieldValue, SolveReport, frequency_label};
use crate::input::InputError;
use crate::syntax::Origin;

/// The number of directions of each solve.
pub(super) fn direction_count<const D: usize>(site: &mut Site<D>, origin: &Origin) -> Result<usize, InputError> {
    let waves = site.sources.plane_wave_count();
    if waves == 0 {
        return Err(origin.error(
            "backscatter is opposite to a plane wave, and the case has none; add a plane-wave source, or give directions",
        ));
    }
    if site.separate_sources && waves < site.sources.count() {
        return Err(origin.error(
            "with separate_sources, backscatter needs a plane wave in each solve, but some sources are of another type; \
             remove them, or give directions",
        ));
    }
    if !site.separate_sources && waves > 1 {
        (site.warn)(format!(
            "{origin} is the backscatter of {waves} plane waves that sound together, so each direction has the echoes \
             of all and no target strength; for the echo of each alone, set separate_sources = true"
        ));
    }
    Ok(if site.separate_sources { 1 } else { waves })
}

/// The `level` against the direction in which the wave travels, with a curve for each frequency.
pub(super) fn against_angle(
    solves: &[SolveReport],
    axis: &str,
    level: fn(&FarFieldValue) -> Option<f64>,
) -> Option<Result<String, PlotError>> {
    let steps: Vec<&[SolveReport]> = solves.chunk_by(|a, b| a.source < b.source).collect();
    let values = |step: &'_ [SolveReport]| step.iter().flat_map(|solve| solve.far_field.clone()).collect::<Vec<_>>();
    let first = values(steps.first()?);
    if first.len() < 2 {
        return None;
    }
    let AngleMeasure { of: angle, reference, .. } = AngleMeasure::suiting(&first);
    let across = Axis::linear(format!("direction of the incident wave {reference} [deg]"));
    let mut plot = LinePlot::new(across, Axis::linear(axis)).title("Backscatter");
    for &step in spread(&steps, CURVES) {
        let sample = |value: &FarFieldValue| {
            let incident: Vec<f64> = value.direction.iter().map(|x| 0.0 - x).collect();
            [angle(&incident).to_degrees(), level(value).unwrap_or(f64::NAN)]
        };
        let label = frequency_label(step[0].omega, step[0].frequency);
        plot = plot.series(marked_if_sparse(label, sorted(values(step).iter().map(sample))));
    }
    Some(plot.svg())
}
