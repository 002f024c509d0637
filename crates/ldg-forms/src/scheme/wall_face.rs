//! The geometry of one side of a wall.

use crate::algebra::{distance, dot, norm, simplices_in_a_box};
use crate::physics::{Domain, WallSide};
use arrayvec::ArrayVec;
use helmdg_fem_core::face_direction;
use helmdg_mesh::{Mesh, determinant, inverse};
use std::array::from_fn;

/// Up to this depth, the layer has taken under a third of a wave.
const SHALLOW: f64 = 0.3;
/// A wall from this depth on is the layer's far side.
const FAR_SIDE: f64 = 0.9;
/// A wall faces the layer if its normal has this much along the stretch.
const FACING: f64 = 0.3;

pub(crate) struct WallFace<const D: usize> {
    pub side: WallSide,
    pub centre: [f64; D],
    pub normal: [f64; D],
    pub area: f64,
    /// It has a cell on one side only.
    pub is_outer: bool,
    /// It lies in the plane of a mirror.
    pub in_mirror: bool,
    /// How far into the layer it lies, as a share of the thickness.
    pub depth: f64,
    /// It stands across the way of the waves in the layer, and not along it.
    pub faces_layer: bool,
    /// Where it meets other outer faces.
    pub ridges: ArrayVec<Ridge, 3>,
}

#[derive(Clone, Copy)]
pub(crate) struct Ridge {
    pub other: usize,
    pub ends: [u32; 2],
    /// Between the normals; positive where the domain is convex.
    pub angle: f64,
    /// 1 in 2D.
    pub length: f64,
}

impl<const D: usize> WallFace<D> {
    pub fn new(domain: &Domain<D>, side: WallSide) -> Self {
        let mesh = domain.mesh();
        let on_face = from_fn(|axis| if axis + 1 == side.local_face { 0.0 } else { 1.0 / D as f64 });
        let jacobian = mesh.jacobian(side.cell, on_face);
        let inverse = inverse(&jacobian);
        let outward: [f64; D] = from_fn(|c| dot(face_direction(side.local_face), inverse.map(|row| row[c])));
        let normal = outward.map(|x| x / norm(outward));
        let centre = mesh.map(side.cell, on_face);
        let layer = domain.layer.as_ref();
        let depth = layer.map_or(f64::NEG_INFINITY, |layer| layer.depth(centre));
        let slope = layer.map_or(0.0, |layer| {
            let step = 1e-3;
            (depth - layer.depth(from_fn(|i| centre[i] - step * layer.thickness * normal[i]))) / step
        });
        Self {
            side,
            centre,
            normal,
            area: D as f64 * determinant(&jacobian).abs() / simplices_in_a_box(D) * norm(outward),
            is_outer: mesh.is_outer(side.face),
            in_mirror: domain.mirrors.hold(mesh, side.face),
            depth,
            faces_layer: depth > 0.0 && slope.abs() > FACING,
            ridges: ArrayVec::new(),
        }
    }

    /// The two vertices of each of its ridges, in rising order. In 2D they are the same.
    pub fn ridge_ends(&self, mesh: &Mesh<D>) -> [[u32; 2]; D] {
        let vertices = mesh.face_vertices(self.side.face);
        from_fn(|corner| {
            let [a, b] = [vertices[corner], vertices[(corner + D - 2) % D]];
            [a.min(b), a.max(b)]
        })
    }

    /// Whether it is at the very end of the layer.
    pub fn is_far_side(&self) -> bool {
        self.is_outer && self.faces_layer && self.depth > FAR_SIDE
    }

    /// Whether waves reach it only through much of the layer.
    pub fn is_behind_layer(&self) -> bool {
        self.faces_layer && self.depth > SHALLOW
    }

    /// Whether unbounded space is meant to lie beyond it.
    pub fn is_exit(&self) -> bool {
        self.is_outer && (self.side.kind.is_open || self.is_behind_layer())
    }

    /// Whether it is an absorbing boundary with no layer before it.
    pub fn is_bare_opening(&self) -> bool {
        self.is_outer && self.side.kind.is_open && self.depth <= SHALLOW
    }
}

/// Gives the outer faces their ridges.
pub(super) fn join<const D: usize>(walls: &mut [WallFace<D>], mesh: &Mesh<D>) {
    let mut ends: Vec<([u32; 2], usize)> = Vec::new();
    for (index, wall) in walls.iter().enumerate().filter(|(_, wall)| wall.is_outer) {
        ends.extend(wall.ridge_ends(mesh).map(|vertices| (vertices, index)));
    }
    ends.sort_unstable();
    for shared in ends.chunk_by(|(a, _), (b, _)| a == b) {
        let &[(vertices, first), (_, second)] = shared else { continue };
        let [from, to] = vertices.map(|vertex| mesh.vertex(vertex as usize));
        let length = if D == 2 { 1.0 } else { distance(from, to) };
        let [a, b] = [&walls[first], &walls[second]];
        let spreading: f64 = (0..D).map(|i| (b.centre[i] - a.centre[i]) * (b.normal[i] - a.normal[i])).sum();
        let angle = 2.0 * (distance(a.normal, b.normal) / 2.0).min(1.0).asin().copysign(spreading);
        walls[first].ridges.push(Ridge { other: second, ends: vertices, angle, length });
        walls[second].ridges.push(Ridge { other: first, ends: vertices, angle, length });
    }
}
