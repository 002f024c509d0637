//! Pairs the faces of two sides of a mesh, one of which is a translate of the other.

use std::array::from_fn;
use std::collections::HashMap;

use crate::error::point;
use crate::matrix::{add_scaled, determinant, difference, dot, norm};
use crate::mesh::Mesh;
use crate::topology::Side;

/// Points coincide within this share of a face's diameter.
const LEEWAY: f64 = 1e-4;
/// Faces are sorted along this direction, which no row of a regular mesh is across.
const SLANT: [f64; 3] = [0.743_294, 0.525_731, 0.413_667];
/// The weights of a face's vertices at which its shape is compared.
const SAMPLES: [[f64; 3]; 9] = [
    [0.11, 0.89, 0.0],
    [0.37, 0.63, 0.0],
    [0.58, 0.42, 0.0],
    [0.83, 0.17, 0.0],
    [0.0, 0.29, 0.71],
    [0.66, 0.0, 0.34],
    [0.21, 0.32, 0.47],
    [0.53, 0.34, 0.13],
    [0.14, 0.67, 0.19],
];

/// How two sets of outer faces lie on each other. Outside the stable API.
#[derive(Debug, Clone, PartialEq)]
pub struct Translation<const D: usize> {
    /// From the first set to the second.
    pub shift: [f64; D],
    /// One for each face of the first set.
    pub pairs: Vec<FacePair<D>>,
}

/// A face and its translate. Outside the stable API.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct FacePair<const D: usize> {
    /// That of the first set, and that of the second.
    pub faces: [usize; 2],
    /// For each vertex of the first face, the position of its translate among those of the second.
    pub order: [usize; D],
}

/// Why two sets of faces are not the opposite sides of a periodic cell. Outside the stable API.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub enum Mismatch {
    /// A face has cells on both sides.
    #[error("the face at {} is inside the mesh, and only outer faces can be periodic", point(.0))]
    Interior(Vec<f64>),
    /// A face is in both sets.
    #[error("both have the face at {}; name two opposite sides of the mesh", point(.0))]
    Shared(Vec<f64>),
    /// The boxes round the two sets differ.
    #[error(
        "one spans {} and the other {}, so the second is no translate of the first; name two opposite sides of the \
         mesh, and give each direction an entry of its own",
        point(&.0[0]),
        point(&.0[1])
    )]
    Extent([Vec<f64>; 2]),
    /// A face has no translate, or one of another shape.
    #[error("the face at {} has no match at {}; {}", point(at), point(expected), gmsh_remedy(shift))]
    Unmatched {
        /// The middle of the face.
        at: Vec<f64>,
        /// Where its translate should be.
        expected: Vec<f64>,
        /// From the first set to the second.
        shift: Vec<f64>,
    },
    /// The cells of two matching faces lie on the same side of them.
    #[error("at {} both face the same way; name two opposite sides of the mesh", point(.0))]
    SameSide(Vec<f64>),
}

fn gmsh_remedy(shift: &[f64]) -> String {
    let kind = if shift.len() == 2 { "Curve" } else { "Surface" };
    // Gmsh wants many digits, but not those of rounding.
    let size = shift.iter().fold(0f64, |size, x| size.max(x.abs()));
    let tidy = |x: f64| if x.abs() < 1e-10 * size { 0.0 } else { format!("{x:.9e}").parse().unwrap_or(x) };
    let [x, y, z] = from_fn(|axis| shift.get(axis).map_or(0.0, |&x| tidy(x)));
    format!(
        "both sides need the same mesh: in Gmsh, add `Periodic {kind} {{second}} = {{first}} Translate {{{x}, {y}, \
         {z}}};` with the tags of the two sides' {}s, and mesh again",
        kind.to_lowercase()
    )
}

impl<const D: usize> Translation<D> {
    /// Finds the shift from the `first` faces to the `second`, and pairs them. Neither set may be empty.
    ///
    /// # Errors
    /// Unless the two sets are the same but for the shift, with the mesh on opposite sides of them.
    pub fn between(mesh: &Mesh<D>, first: &[usize], second: &[usize]) -> Result<Self, Mismatch> {
        check_outer_and_apart(mesh, first, second)?;
        let shift = shift_between(mesh, first, second)?;
        let unmatched = |face: usize, sign: f64| {
            let at = mesh.face_centre(face);
            Mismatch::Unmatched {
                at: at.to_vec(),
                expected: add_scaled(at, sign, shift).to_vec(),
                shift: shift.to_vec(),
            }
        };
        let height = |x: [f64; D]| dot(x, from_fn(|axis| SLANT[axis]));
        let mut sorted: Vec<(f64, usize)> = second.iter().map(|&face| (height(mesh.face_centre(face)), face)).collect();
        sorted.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut is_taken = vec![false; sorted.len()];
        let mut pairs = Vec::with_capacity(first.len());
        for &face in first {
            let target = height(add_scaled(mesh.face_centre(face), 1.0, shift));
            let leeway = LEEWAY * mesh.face_diameter(face);
            let near = sorted.partition_point(|other| other.0 < target - leeway)
                ..sorted.partition_point(|other| other.0 <= target + leeway);
            let matches = near.filter(|&at| !is_taken[at]);
            let mut matches = matches.filter_map(|at| Some((at, FacePair::new(mesh, [face, sorted[at].1], shift)?)));
            let (at, pair) = matches.next().ok_or_else(|| unmatched(face, 1.0))?;
            if !pair.faces_apart(mesh, shift) {
                return Err(Mismatch::SameSide(mesh.face_centre(face).to_vec()));
            }
            is_taken[at] = true;
            pairs.push(pair);
        }
        match is_taken.iter().position(|&taken| !taken) {
            Some(at) => Err(unmatched(sorted[at].1, -1.0)),
            None => Ok(Self { shift, pairs }),
        }
    }
}

impl<const D: usize> FacePair<D> {
    /// None unless the second face is the first one shifted, point by point.
    fn new(mesh: &Mesh<D>, faces: [usize; 2], shift: [f64; D]) -> Option<Self> {
        let leeway = LEEWAY * mesh.face_diameter(faces[0]);
        let coincide = |from: [f64; D], to: [f64; D]| norm(difference(add_scaled(from, 1.0, shift), to)) <= leeway;
        let [from, to] = faces.map(|face| corners(mesh, face));
        let mut order = [0; D];
        for corner in 0..D {
            order[corner] = to.iter().position(|&other| coincide(from[corner], other))?;
        }
        let pair = Self { faces, order };
        let sides = faces.map(|face| mesh.face_sides(face).0);
        let has_same_shape = |sample: &[f64; 3]| {
            let weights: [f64; D] = from_fn(|corner| sample[corner]);
            coincide(face_point(mesh, sides[0], weights), face_point(mesh, sides[1], pair.on_second(weights)))
        };
        let is_straight = sides.iter().all(|side| !mesh.is_curved(side.cell));
        let mut samples = SAMPLES.iter().filter(|sample| D == 3 || sample[2] == 0.0);
        (is_straight || samples.all(has_same_shape)).then_some(pair)
    }

    /// From the weights of the first face's vertices at a point, those of the second's at its translate.
    pub fn on_second(&self, weights: [f64; D]) -> [f64; D] {
        let mut moved = [0.0; D];
        (0..D).for_each(|corner| moved[self.order[corner]] = weights[corner]);
        moved
    }

    /// Whether the two cells would lie on opposite sides of the face, if one were moved to the other.
    fn faces_apart(&self, mesh: &Mesh<D>, shift: [f64; D]) -> bool {
        let [first, second] = self.faces.map(|face| mesh.cell_centre(mesh.face_sides(face).0.cell));
        let corners = corners(mesh, self.faces[0]);
        let is_in_front = |x: [f64; D]| determinant(&corners.map(|corner| difference(corner, x))) > 0.0;
        is_in_front(first) != is_in_front(add_scaled(second, -1.0, shift))
    }
}

fn corners<const D: usize>(mesh: &Mesh<D>, face: usize) -> [[f64; D]; D] {
    from_fn(|corner| mesh.vertex(mesh.face_vertices(face)[corner] as usize))
}

/// The point of a face whose vertices have these weights.
fn face_point<const D: usize>(mesh: &Mesh<D>, side: Side, weights: [f64; D]) -> [f64; D] {
    // Reference coordinate i is the weight of local vertex i + 1.
    let weight = |vertex: usize| match vertex == side.local_face {
        true => 0.0,
        false => weights[vertex - usize::from(vertex > side.local_face)],
    };
    mesh.map(side.cell, from_fn(|axis| weight(axis + 1)))
}

fn check_outer_and_apart<const D: usize>(mesh: &Mesh<D>, first: &[usize], second: &[usize]) -> Result<(), Mismatch> {
    let mut sets = HashMap::new();
    for (set, &face) in first.iter().map(|face| (0, face)).chain(second.iter().map(|face| (1, face))) {
        if !mesh.is_outer(face) {
            return Err(Mismatch::Interior(mesh.face_centre(face).to_vec()));
        }
        if sets.insert(face, set).is_some_and(|earlier| earlier != set) {
            return Err(Mismatch::Shared(mesh.face_centre(face).to_vec()));
        }
    }
    Ok(())
}

/// The shift between the boxes round the two sets, which hardly depends on how either is meshed.
fn shift_between<const D: usize>(mesh: &Mesh<D>, first: &[usize], second: &[usize]) -> Result<[f64; D], Mismatch> {
    let bounds = |faces: &[usize]| {
        let mut low = [f64::INFINITY; D];
        let mut high = [f64::NEG_INFINITY; D];
        for corner in faces.iter().flat_map(|&face| corners(mesh, face)) {
            low = from_fn(|axis| low[axis].min(corner[axis]));
            high = from_fn(|axis| high[axis].max(corner[axis]));
        }
        (low, difference(high, low))
    };
    let (from, extent) = bounds(first);
    let (to, other_extent) = bounds(second);
    // Two meshes of one curved side may have their outermost vertices a part of a face apart.
    let largest = first.iter().chain(second).map(|&face| mesh.face_diameter(face)).fold(0.0, f64::max);
    if norm(difference(extent, other_extent)) > largest / 4.0 {
        return Err(Mismatch::Extent([extent.to_vec(), other_extent.to_vec()]));
    }
    Ok(difference(to, from))
}
