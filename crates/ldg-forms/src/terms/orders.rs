//! The harmonics that the sources of a revolved problem are split into. Their number rises with the degree, so that a
//! comparison of degrees shows what is left out.

use super::Media;
use crate::physics::{Axle, Harmonic, SourceKind};
use helmdg_mesh::unit_vector;
use std::f64::consts::FRAC_PI_2;
use std::ops::Range;

/// A source with less than this of a harmonic has none of it.
const NO_SHARE: f64 = 1e-13;

/// How a point source's series is ended. That series does not converge on the source's own ring, and a sudden end would
/// spoil all of the ring. A smooth one only blurs the source, about as far as its cells do.
#[derive(Clone, Copy)]
pub(crate) struct Taper {
    /// Up to this order, nothing is taken away. It is beyond all that radiate.
    pub start: f64,
    length: f64,
    steepness: f64,
}

impl Taper {
    /// None unless this is a point source off the axis.
    pub fn of<const D: usize>(media: &Media<D>, source: usize) -> Option<Self> {
        let SourceKind::Point { at } = media.domain().problem.sources[source].kind else { return None };
        let radius = media.domain().axle.filter(|axle| !axle.holds(at))?.radius(at);
        let cell = media.domain().source_places[source][0].cell;
        let degree = media.scheme.cell_degree(cell) as f64;
        let phase = media.wavenumber(cell) * radius;
        let points_to_axis = radius * degree / media.mesh().cell_diameter(cell);
        let length = (3.5 * points_to_axis).min(8.0 * degree + phase) + degree / 2.0 + 2.0;
        Some(Self {
            start: phase + 1.5 * phase.cbrt() + degree / 2.0,
            length,
            steepness: (length.sqrt() + 1.5).min(5.0 + degree / 2.0),
        })
    }

    pub fn weight(self, order: usize) -> f64 {
        let step = |t: f64| libm::erf(self.steepness * (t - 0.5));
        let t = ((order as f64 - self.start) / self.length).clamp(0.0, 1.0);
        (step(1.0) - step(t)) / (step(1.0) - step(0.0))
    }

    /// The angle over which it blurs the source.
    pub fn blur(self) -> f64 {
        2.0 * self.steepness / self.length
    }

    fn highest_order(self) -> usize {
        (self.start + self.length) as usize
    }
}

/// Those that some `sources` drive, in rising order. Plane waves are followed out to this `radius`.
pub(crate) fn harmonics<const D: usize>(media: &Media<D>, sources: Range<usize>, radius: f64) -> Vec<Harmonic> {
    let mut harmonics = vec![Harmonic::default()];
    let Some(axle) = media.domain().axle else { return harmonics };
    let reach =
        |index: usize| (media.domain().problem.sources[index].azimuth, highest_order(media, axle, index, radius));
    let off_axis: Vec<(f64, usize)> = sources.map(reach).filter(|&(_, highest)| highest > 0).collect();
    for order in 1..=off_axis.iter().map(|&(_, highest)| highest).max().unwrap_or(0) {
        // Sources in one plane through the axis need no sine about it.
        let cosine = Harmonic { order, phase: order as f64 * off_axis[0].0 };
        let sine = Harmonic { order, phase: cosine.phase + FRAC_PI_2 };
        let is_driven = |harmonic: &Harmonic| {
            off_axis
                .iter()
                .any(|&(azimuth, highest)| order <= highest && harmonic.at(azimuth).abs() > NO_SHARE * order as f64)
        };
        harmonics.extend([cosine, sine].into_iter().filter(is_driven));
    }
    harmonics
}

/// The largest radius of anything that scatters a plane wave. Beyond it, the wave is added exactly.
pub(crate) fn scatterer_radius<const D: usize>(media: &Media<D>) -> f64 {
    let Some(axle) = media.domain().axle.filter(|_| media.domain().problem.has_plane_wave()) else { return 0.0 };
    let mesh = media.mesh();
    let others = (0..mesh.cell_count()).filter(|&cell| !media.cells[cell].is_scattered || media.cells[cell].is_faint);
    let walls = media.scheme.outline().walls.iter().filter(|wall| !wall.side.kind.is_open && !wall.is_exit());
    let walls = walls.filter(|wall| !media.domain().is_mirror(wall.side.face));
    let of_cells = others.map(|cell| (mesh.cell_vertices(cell), cell));
    let of_walls = walls.map(|wall| (mesh.face_vertices(wall.side.face), wall.side.cell));
    let reach = |(vertices, cell): (&[u32], usize)| {
        let bulge = if mesh.is_curved(cell) { mesh.cell_diameter(cell) / 8.0 } else { 0.0 };
        vertices.iter().map(|&vertex| axle.radius(mesh.vertex(vertex as usize)) + bulge).fold(0.0, f64::max)
    };
    of_cells.chain(of_walls).map(reach).fold(0.0, f64::max)
}

fn highest_order<const D: usize>(media: &Media<D>, axle: Axle, source: usize, radius: f64) -> usize {
    let SourceKind::PlaneWave { direction } = media.domain().problem.sources[source].kind else {
        return Taper::of(media, source).map_or(0, Taper::highest_order);
    };
    let sine = unit_vector(direction).map_or(0.0, |direction| axle.radius(direction));
    let phase = media.background.map_or(0.0, |medium| medium.kappa.norm()) * sine * radius;
    // A small body scatters the order 1 as strongly as the order 0, and both as the square of its size.
    let negligible = 10f64.powf(-2.5 - 0.75 * media.scheme.method().degree() as f64) * phase.min(1.0).powi(2);
    let is_last = |&order: &usize| libm::jn(order as i32 + 1, phase).abs() <= negligible;
    if sine < NO_SHARE { 0 } else { (phase.min(1e6) as usize..).find(is_last).unwrap_or(0) }
}
