//! The error that comes from drawing a smooth wall or interface with polynomial faces.
//!
//! No comparison of solutions sees it, since all of them share the shape. But such faces meet at small kinks, and the
//! angle θ of a kink tells how far they stray from the smooth surface: θh/12 on average, if they are flat.

use super::setting::Setting;
use super::snapshot::Snapshot;
use super::survey::Survey;
use crate::geometry::{cell_volume, length};
use crate::warning::Warning;
use helmdg_fem_core::face_direction;
use helmdg_ldg_forms::Scheme;
use helmdg_mesh::{Mesh, Side, inverse};
use std::array::from_fn;
use std::collections::HashMap;

/// Faces that meet at more than this angle, in radians, form a corner that is meant. An octagon has such corners.
const SHARP: f64 = 0.75;
/// Flat faces that meet at more than this are likelier a polygon than a coarse curve: one of up to 16 sides.
const POLYGON: f64 = 0.38;
/// Where a mesh file says that two lines or surfaces of the drawing meet, a corner of more than this is meant.
const DRAWN: f64 = 0.15;
/// A smaller angle is rounding.
const FLAT: f64 = 1e-9;

/// A face of the given mesh that stands for a piece of a smooth surface.
pub(super) struct Facet {
    /// The cell behind it.
    cell: usize,
    centre: [f64; 3],
    area: f64,
    /// Its mean distance from that surface.
    gap: f64,
    /// Whether it is more likely meant as it is drawn.
    is_polygon: bool,
}

pub(super) fn facets<const D: usize>(scheme: &Scheme<D>) -> Vec<Facet> {
    let mesh = scheme.problem().mesh();
    let faces: Vec<usize> = (0..mesh.face_count()).filter(|&face| scheme.reflects(face)).collect();
    let mut around: HashMap<u32, Vec<(usize, [f64; D])>> = HashMap::new();
    for &face in &faces {
        for (&vertex, normal) in mesh.face_vertices(face).iter().zip(corner_normals(mesh, face)) {
            around.entry(vertex).or_default().push((face, normal));
        }
    }
    // The side of a prism has several faces in one plane, and a coarse ball has none.
    let is_in_flat_side = |face: usize| {
        let normal = corner_normals(mesh, face)[0];
        let is_level = |&(other, theirs): &(usize, [f64; D])| other != face && angle(normal, theirs) < FLAT;
        mesh.face_vertices(face).iter().any(|vertex| around[vertex].iter().any(is_level))
    };
    let facet = |&face: &usize| {
        let own = corner_normals(mesh, face);
        // At each vertex, the widest kink. The rim of a surface has none that counts.
        let kink = |(vertex, &normal): (&u32, &[f64; D])| {
            let unmeant = |&(other, theirs): &(usize, [f64; D])| {
                let is_one_patch = mesh.face_patch(face).zip(mesh.face_patch(other)).is_none_or(|(a, b)| a == b);
                Some(angle(normal, theirs)).filter(|&angle| angle < if is_one_patch { SHARP } else { DRAWN })
            };
            let widest = around[vertex].iter().filter_map(unmeant).fold(0.0, f64::max);
            let on_rim = around[vertex].len() == 1 || around[vertex].iter().any(|other| unmeant(other).is_none());
            (widest > FLAT || !on_rim).then_some(widest)
        };
        let kinks: Vec<f64> = mesh.face_vertices(face).iter().zip(&own).filter_map(kink).collect();
        // A flat wall that ends in one shallow corner has no kink at its other vertices.
        let least = kinks.iter().copied().reduce(f64::min).filter(|&least| least > FLAT && kinks.len() > 1)?;
        let order = if own.iter().all(|&normal| angle(normal, own[0]) < FLAT) { 1 } else { mesh.wall_order() };
        // The remainder of interpolation at evenly spaced nodes gives 12, 60, 120, 250 and 440 for the orders 1 to 5.
        let gap = least * mesh.face_diameter(face) / (12.0 * (order as f64).powf(2.2));
        // Whoever made curved cells would have curved this face too, if it stood for a curve.
        (order == mesh.geometry_order()).then(|| Facet {
            cell: mesh.face_sides(face).0.cell,
            centre: from_fn(|i| if i < D { mesh.face_centre(face)[i] } else { 0.0 }),
            area: mesh.face_diameter(face).powi(D as i32 - 1) / if D == 2 { 1.0 } else { 3.0 },
            gap,
            is_polygon: order == 1 && least > POLYGON && (D == 2 || is_in_flat_side(face)),
        })
    };
    faces.iter().filter_map(facet).collect()
}

/// The unit normals of a face at its vertices.
fn corner_normals<const D: usize>(mesh: &Mesh<D>, face: usize) -> [[f64; D]; D] {
    let Side { cell, local_face } = mesh.face_sides(face).0;
    from_fn(|corner| {
        let vertex = corner + usize::from(corner >= local_face);
        let inverse = inverse(&mesh.jacobian(cell, from_fn(|axis| f64::from(axis + 1 == vertex))));
        let direction = face_direction::<D>(local_face);
        let normal: [f64; D] = from_fn(|c| (0..D).map(|a| direction[a] * inverse[a][c]).sum());
        normal.map(|x| x / length(normal))
    })
}

/// The angle between two planes, whichever way their normals point.
fn angle<const D: usize>(a: [f64; D], b: [f64; D]) -> f64 {
    let chord = length::<D>(from_fn(|i| a[i] - b[i])).min(length::<D>(from_fn(|i| a[i] + b[i])));
    2.0 * (chord / 2.0).asin()
}

/// What the drawing of the surfaces adds to the error.
#[derive(Clone, Copy)]
pub(super) struct ShapeError<const D: usize> {
    /// Relative; zero if all surfaces are drawn exactly.
    pub error: f64,
    /// The centre of the face that adds most to it.
    pub at: [f64; D],
    /// The same for the faces that are taken for a polygon, if they stand for a curve after all.
    polygon_error: f64,
    polygon_at: [f64; D],
}

impl<const D: usize> ShapeError<D> {
    pub fn polygon_warning(&self, tolerance: f64) -> Option<Warning> {
        (self.polygon_error > tolerance)
            .then(|| Warning::Polygon { error: self.polygon_error, at: self.polygon_at.to_vec() })
    }
}

/// The error of a solution, each of whose cells lies in a `given_cell`.
///
/// Moving a mirror by δ changes the wave that it reflects by 2kδ, and that change crosses the domain. For long waves,
/// the size of the surface takes the place of 1/k.
pub(super) fn error<const D: usize>(
    facets: &[Facet],
    survey: &Survey<D>,
    setting: &Setting<D>,
    given_cell: impl Fn(usize) -> usize,
    snapshot: &Snapshot,
) -> ShapeError<D> {
    let mut behind: HashMap<usize, CellField> = facets.iter().map(|facet| (facet.cell, CellField::default())).collect();
    let mut whole = CellField::default();
    for cell in (0..setting.degrees.len()).filter(|_| !facets.is_empty()) {
        let volume = cell_volume(setting.mesh(), cell);
        let energy = volume * snapshot.band_squares::<D>(cell, setting.degrees[cell]).0.iter().sum::<f64>();
        for sums in behind.get_mut(&given_cell(cell)).into_iter().chain((!survey.in_layer[cell]).then_some(&mut whole))
        {
            sums.volume += volume;
            sums.energy += energy;
            sums.wavenumber = survey.facts[cell].wavenumber;
        }
    }
    let total_area: f64 = facets.iter().map(|facet| facet.area).sum();
    let radius = (total_area / (2.0 * std::f64::consts::PI * (D - 1) as f64)).powf(1.0 / (D - 1) as f64);
    let square = |facet: &Facet| {
        let own = &behind[&facet.cell];
        let k = own.wavenumber.hypot(1.0 / radius);
        // The field vanishes at a soft wall although the waves do not, so the mean of the domain is the least.
        let intensity = (own.energy / own.volume / whole.energy).max(1.0 / whole.volume);
        (2.0 * k * facet.gap).powi(2) * intensity * facet.area * whole.volume.powf(1.0 / D as f64) / 4.0
    };
    let of_kind = |is_polygon: bool| {
        let facets = facets.iter().filter(|facet| facet.is_polygon == is_polygon && whole.energy > 0.0);
        let worst = facets.clone().max_by(|a, b| square(a).total_cmp(&square(b)));
        (facets.map(square).sum::<f64>().abs().sqrt().min(1.0), from_fn(|i| worst.map_or(0.0, |facet| facet.centre[i])))
    };
    let (error, at) = of_kind(false);
    let (polygon_error, polygon_at) = of_kind(true);
    ShapeError { error, at, polygon_error, polygon_at }
}

#[derive(Default)]
struct CellField {
    volume: f64,
    /// The integral of |u|².
    energy: f64,
    wavenumber: f64,
}
