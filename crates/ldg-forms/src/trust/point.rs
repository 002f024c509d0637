//! What is known of the error at one point.

use super::cell::CellError;
use crate::algebra::distance;
use crate::error::Entry;
use crate::half_plane::HalfPlane;
use crate::physics::{Harmonic, SourceKind};
use crate::terms::{Taper, point_source};
use helmdg_mesh::Location;
use num_complex::Complex64;
use std::f64::consts::PI;

/// Distances from a source, in spacings of the points of a cell: nearer than this is on it, and further is far.
const ON_SOURCE: f64 = 1e-3;
const FAR_FROM_SOURCE: f64 = 8.0;
/// In units of the field in the point's cells.
const MOST_MISSED: f64 = 10.0;
/// The error at a point is taken for this many times its mean over the cell.
const PEAK: f64 = 2.0;

/// Absolute sizes round a point. Outside the stable API.
#[doc(hidden)]
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct PointAssessment {
    /// What its cells cannot represent.
    pub local: f64,
    /// The root mean square there of the field that was solved for, which pollution is a share of.
    pub amplitude: f64,
    /// The point source that it lies on.
    pub source: Option<Entry>,
    /// Whether it lies on a thin wall.
    pub is_divided: bool,
}

impl PointAssessment {
    /// `places` are those of the point in all cells that touch it, before it is turned into this half `plane`.
    pub(crate) fn of<const D: usize>(plane: &HalfPlane<'_, D>, point: [f64; D], places: &[Location<D>]) -> Self {
        let own = plane.symmetric_part();
        let media = own.media();
        let domain = media.domain();
        let mut assessment = Self { local: 0.0, amplitude: 0.0, source: None, is_divided: domain.wall_divides(places) };
        let mut spacing = 0f64;
        for place in places {
            let values = plane.values(place.cell);
            let unit = values.iter().map(Complex64::l1_norm).fold(f64::MIN_POSITIVE, f64::max);
            let squares = CellError::of_values(&own.form.terms, place.cell, &values, unit);
            assessment.local += PEAK * unit * squares.error.sqrt() / places.len() as f64;
            assessment.amplitude += unit * squares.field.sqrt() / places.len() as f64;
            let side = domain.mesh().cell_diameter(place.cell) / (D as f64).sqrt();
            spacing = spacing.max(side / media.scheme.cell_degree(place.cell) as f64);
        }
        for index in own.load.sources.clone() {
            let SourceKind::Point { at } = domain.problem.sources[index].kind else { continue };
            let turn = plane.azimuth - domain.problem.sources[index].azimuth;
            let gap = domain
                .axle
                .map_or(distance(at, point), |axle| distance(axle.turned(at, 0.0), axle.turned(point, turn)));
            let spacings = gap / spacing;
            let taper = Taper::of(media, index);
            if spacings > FAR_FROM_SOURCE && taper.is_none() {
                continue;
            }
            if spacings < ON_SOURCE {
                assessment.source = Some(Entry::Source(index));
            }
            // The load was made from this amplitude, so it cannot be refused now.
            let source = point_source(media, index, Harmonic::default()).ok().flatten();
            let density = media.cells[domain.source_places[index][0].cell].medium.lightness_size().recip();
            let strength = density * source.map_or(0.0, |source| source.amplitude.norm());
            let dimension = if domain.axle.is_some() { 3 } else { D };
            let mut missed = missed_peak(dimension, spacings.max(ON_SOURCE), spacing);
            if let Some((taper, axle)) = taper.zip(domain.axle) {
                let along_ring = (gap / (axle.radius(at) * taper.blur())).powi(2);
                let off_ring = taper.start * distance(at, point) / axle.radius(at);
                missed += (-along_ring - off_ring).exp() / (4.0 * PI * gap.max(ON_SOURCE * spacing));
            }
            // Behind a wall, the source may hardly be heard.
            assessment.local = assessment.local.max((strength * missed).min(MOST_MISSED * assessment.amplitude));
        }
        assessment
    }
}

/// What polynomials miss of the field of a unit source, so many `spacings` from it. Their coefficients do not show it,
/// so this is fitted to Green's function.
fn missed_peak(dimension: usize, spacings: f64, spacing: f64) -> f64 {
    match dimension {
        2 => (1.0 + 0.25 / spacings).ln() * (-0.7 * spacings).exp() / (2.0 * PI),
        _ => (-1.5 * spacings).exp() / (4.0 * PI * spacings * spacing),
    }
}
