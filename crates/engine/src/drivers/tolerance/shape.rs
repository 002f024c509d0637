//! The error that comes from drawing a smooth wall or interface with polynomial faces.
//!
//! No comparison of solutions sees it, since all of them share the shape. But such faces meet at small kinks, and the
//! angle θ of a kink tells how far they stray from the smooth surface: θh/12 on average, if they are flat.

use super::setting::children;
use crate::geometry::{cell_volume, length};
use crate::solution::Solution;
use helmdg_fem_core::face_direction;
use helmdg_ldg_forms::Scheme;
use helmdg_mesh::{Mesh, Side, inverse};
use std::array::from_fn;
use std::collections::HashMap;

/// Faces that meet at more than this angle, in radians, form a corner that is meant. An octagon has such corners.
const SHARP: f64 = 0.75;
/// A smaller angle is rounding.
const FLAT: f64 = 1e-9;

/// A face of the given mesh that stands for a piece of a smooth surface.
pub(super) struct Facet {
    face: usize,
    /// Its mean distance from that surface.
    gap: f64,
}

pub(super) fn facets<const D: usize>(scheme: &Scheme<D>) -> Vec<Facet> {
    let mesh = scheme.problem().mesh();
    let faces: Vec<usize> = (0..mesh.face_count()).filter(|&face| scheme.reflects(face)).collect();
    let mut normals: HashMap<u32, Vec<[f64; D]>> = HashMap::new();
    for &face in &faces {
        for (&vertex, normal) in mesh.face_vertices(face).iter().zip(corner_normals(mesh, face)) {
            normals.entry(vertex).or_default().push(normal);
        }
    }
    let facet = |&face: &usize| {
        let own = corner_normals(mesh, face);
        // At each vertex, the widest kink. The rim of a surface has none that counts.
        let kink = |(vertex, &normal): (&u32, &[f64; D])| {
            let angles = || normals[vertex].iter().map(|&other| angle(normal, other));
            let widest = angles().filter(|&angle| angle < SHARP).fold(0.0, f64::max);
            let on_rim = normals[vertex].len() == 1 || angles().any(|angle| angle >= SHARP);
            (widest > FLAT || !on_rim).then_some(widest)
        };
        let kinks: Vec<f64> = mesh.face_vertices(face).iter().zip(&own).filter_map(kink).collect();
        // A flat wall that ends in one shallow corner has no kink at its other vertices.
        let least = kinks.iter().copied().reduce(f64::min).filter(|&least| least > FLAT && kinks.len() > 1)?;
        let order = if own.iter().all(|&normal| angle(normal, own[0]) < FLAT) { 1 } else { mesh.wall_order() };
        // The remainder of interpolation at evenly spaced nodes gives 12, 60, 120, 250 and 440 for the orders 1 to 5.
        Some(Facet { face, gap: least * mesh.face_diameter(face) / (12.0 * (order as f64).powf(2.2)) })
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
}

/// The error of a solution on the given `mesh` refined `level` times.
///
/// Moving a mirror by δ changes the wave that it reflects by 2kδ, and that change crosses the domain. For long waves,
/// the size of the surface takes the place of 1/k.
pub(super) fn error<const D: usize>(
    facets: &[Facet],
    mesh: &Mesh<D>,
    level: usize,
    solution: &Solution<D>,
) -> ShapeError<D> {
    let exact = ShapeError { error: 0.0, at: [0.0; D] };
    if facets.is_empty() {
        return exact;
    }
    let field = solution.field();
    let fine = solution.mesh();
    let energy = |cell: usize| match solution.in_layer(cell) {
        true => 0.0,
        false => cell_volume(fine, cell) * field.coefficients(cell).iter().map(|c| c.norm_sqr()).sum::<f64>(),
    };
    let area = |facet: &Facet| mesh.face_diameter(facet.face).powi(D as i32 - 1) / if D == 2 { 1.0 } else { 3.0 };
    let total_area: f64 = facets.iter().map(area).sum();
    let radius = (total_area / (2.0 * std::f64::consts::PI * (D - 1) as f64)).powf(1.0 / (D - 1) as f64);
    let physical = (0..fine.cell_count()).filter(|&cell| !solution.in_layer(cell));
    let volume: f64 = physical.clone().map(|cell| cell_volume(fine, cell)).sum();
    let total: f64 = physical.map(energy).sum();
    let square = |facet: &Facet| {
        let cell = mesh.face_sides(facet.face).0.cell;
        let children = cell * children::<D>(level)..(cell + 1) * children::<D>(level);
        let k = solution.wavenumber(children.start).hypot(1.0 / radius);
        // The field vanishes at a soft wall although the waves do not, so the mean of the domain is the least.
        let intensity = (children.map(energy).sum::<f64>() / cell_volume(mesh, cell) / total).max(1.0 / volume);
        (2.0 * k * facet.gap).powi(2) * intensity * area(facet) * volume.powf(1.0 / D as f64) / 4.0
    };
    let squares: Vec<f64> = facets.iter().map(square).collect();
    let worst = (0..facets.len()).max_by(|&a, &b| squares[a].total_cmp(&squares[b])).filter(|_| total > 0.0);
    let error = squares.iter().sum::<f64>().sqrt().min(1.0);
    worst.map_or(exact, |worst| ShapeError { error, at: mesh.face_centre(facets[worst].face) })
}
