//! Where the field at a point comes from: the mesh, or what radiates out of it.

use super::surroundings::{Surroundings, outer_vertices, shell_faces};
use crate::algebra::{distance, dot, norm};
use crate::error::{FormError, Place};
use crate::parallel::try_map;
use crate::physics::Domain;
use crate::unknowns::FaceForm;
use std::array::from_fn;

/// Where a point lies. Outside the stable API.
#[doc(hidden)]
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub enum Whereabouts {
    /// The field there is `sign` times that at a point of the mesh, which is the point itself or its image.
    Meshed {
        /// That point.
        at: [f64; 3],
        /// −1 behind a soft mirror.
        sign: f64,
    },
    /// In the layer, or beyond the mesh.
    #[default]
    Exterior,
}

impl Whereabouts {
    pub(crate) fn of_all<const D: usize>(form: &FaceForm<D>, points: &[[f64; 3]]) -> Result<Vec<Self>, FormError> {
        let domain = form.terms.media.domain();
        let all = try_map(points.len(), |index| Self::of(domain, points[index]))?;
        if !all.contains(&Self::Exterior) {
            return Ok(all);
        }
        Surroundings::of(form).map_err(|error| match error {
            FormError::NoFarField(cause) => FormError::NoExterior(cause),
            other => other,
        })?;
        let shell = Shell::of(domain);
        try_map(points.len(), |index| {
            let point = points[index];
            let (at, _) = domain.meridian(domain.mirrors.to_front(point).point(point));
            if all[index] == Self::Exterior && domain.mesh().locate(at).is_empty() && shell.is_in_hole(at) {
                let place = Place(&point[..domain.problem.space_dimension()]);
                let cause = format!("the point{place} is inside an obstacle; move it into the fluid");
                return Err(FormError::NoExterior(cause));
            }
            Ok(all[index])
        })
    }

    fn of<const D: usize>(domain: &Domain<D>, point: [f64; 3]) -> Result<Self, FormError> {
        if !point.iter().all(|x| x.is_finite()) || (domain.problem.space_dimension() == 2 && point[2] != 0.0) {
            let cause = format!("the point {point:?} must be finite, and have z = 0 in a plane problem");
            return Err(FormError::NoExterior(cause));
        }
        let is_meshed = |point: [f64; 3]| {
            let (at, _) = domain.meridian(point);
            !domain.layer_contains(at) && !domain.mesh().locate(at).is_empty()
        };
        if is_meshed(point) {
            return Ok(Self::Meshed { at: point, sign: 1.0 });
        }
        let image = domain.mirrors.to_front(point);
        let at = image.point(point);
        Ok(if at != point && is_meshed(at) { Self::Meshed { at, sign: image.sign } } else { Self::Exterior })
    }
}

/// The corners of the faces that end the mesh.
struct Shell<const D: usize> {
    outer: Vec<[[f64; D]; D]>,
    of_holes: Vec<[[f64; D]; D]>,
}

impl<const D: usize> Shell<D> {
    fn of(domain: &Domain<D>) -> Self {
        let mesh = domain.mesh();
        let is_outer = outer_vertices(domain);
        let mut shell = Self { outer: Vec::new(), of_holes: Vec::new() };
        for vertices in shell_faces(domain).map(|face| mesh.face_vertices(face)) {
            let faces = if is_outer[vertices[0] as usize] { &mut shell.outer } else { &mut shell.of_holes };
            faces.push(from_fn(|corner| mesh.vertex(vertices[corner] as usize)));
        }
        shell
    }

    /// The way from a point outside the mesh to its nearest face crosses no other.
    fn is_in_hole(&self, point: [f64; D]) -> bool {
        let to_hole = self.of_holes.iter().map(|face| distance_to_face(face, point)).fold(f64::INFINITY, f64::min);
        to_hole.is_finite() && self.outer.iter().all(|face| distance_to_face(face, point) > to_hole)
    }
}

fn distance_to_face<const D: usize>(corners: &[[f64; D]; D], point: [f64; D]) -> f64 {
    let to_edges = (0..D).map(|corner| distance_to_edge(corners[corner], corners[(corner + 1) % D], point));
    let to_edges = to_edges.fold(f64::INFINITY, f64::min);
    let &[origin, first, second] = &corners[..] else { return to_edges };
    let [a, b, offset]: [[f64; D]; 3] = [first, second, point].map(|end| from_fn(|i| end[i] - origin[i]));
    // The foot of the point is origin + s·a + t·b.
    let gram = dot(a, a) * dot(b, b) - dot(a, b).powi(2);
    let s = (dot(b, b) * dot(a, offset) - dot(a, b) * dot(b, offset)) / gram;
    let t = (dot(a, a) * dot(b, offset) - dot(a, b) * dot(a, offset)) / gram;
    let is_over_face = s >= 0.0 && t >= 0.0 && s + t <= 1.0;
    if is_over_face { norm::<D>(from_fn(|i| offset[i] - s * a[i] - t * b[i])) } else { to_edges }
}

fn distance_to_edge<const D: usize>(start: [f64; D], end: [f64; D], point: [f64; D]) -> f64 {
    let edge: [f64; D] = from_fn(|i| end[i] - start[i]);
    let share = (dot(edge, from_fn(|i| point[i] - start[i])) / dot(edge, edge)).clamp(0.0, 1.0);
    distance(from_fn(|i| start[i] + share * edge[i]), point)
}
