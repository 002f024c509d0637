//! The geometry of one boundary face.

use std::array::from_fn;

use crate::maps::Affine;
use crate::matrix::{add_scaled, apply, difference, dot, inverse, norm};
use crate::simplices::Simplices;
use crate::topology::Side;

/// Each step towards the foot of a point gains the ratio of its height to the radius of curvature.
const PROJECTION_STEPS: usize = 12;

/// A face of a cell, straight or curved. Points on it are given by the cell's reference coordinates.
#[derive(Clone, Copy)]
pub(crate) struct OuterFacet<'a, const D: usize> {
    pub simplices: &'a Simplices<D>,
    pub side: Side,
}

/// Where the perpendicular from a point meets a face, or the face's continuation.
pub(crate) struct Foot<const D: usize> {
    /// Outward, and of length 1.
    pub normal: [f64; D],
    /// How far the point lies outside the face; negative inside.
    pub height: f64,
    /// About how far the foot lies beyond the face's rim.
    pub overhang: f64,
    /// The reference coordinates of the point itself, to first order in the height.
    pub reference: [f64; D],
}

impl<const D: usize> OuterFacet<'_, D> {
    /// The cell's local vertex that is corner `corner` of the face.
    fn local_vertex(&self, corner: usize) -> usize {
        corner + usize::from(corner >= self.side.local_face)
    }

    pub fn vertices(&self) -> [u32; D] {
        from_fn(|corner| self.simplices.cell_vertices(self.side.cell)[self.local_vertex(corner)])
    }

    pub fn diameter(&self) -> f64 {
        self.simplices.diameter(&self.vertices())
    }

    /// The point that has these weights of the face's corners.
    pub fn reference(&self, weights: [f64; D]) -> [f64; D] {
        let mut barycentric = [0.0; 4];
        (0..D).for_each(|corner| barycentric[self.local_vertex(corner)] = weights[corner]);
        from_fn(|axis| barycentric[axis + 1])
    }

    pub fn middle(&self) -> [f64; D] {
        self.reference([1.0 / D as f64; D])
    }

    /// The point that has the weight `share` of one corner, and equal weights of the others.
    pub fn towards(&self, corner: usize, share: f64) -> [f64; D] {
        self.reference(from_fn(|other| if other == corner { share } else { (1.0 - share) / (D - 1) as f64 }))
    }

    pub fn point(&self, reference: [f64; D]) -> [f64; D] {
        self.simplices.evaluate(self.side.cell, reference).point
    }

    /// Outward, and of length 1.
    pub fn normal(&self, reference: [f64; D]) -> [f64; D] {
        self.normal_from(&inverse(&self.simplices.evaluate(self.side.cell, reference).jacobian))
    }

    /// Against the gradient of the opposite vertex's barycentric coordinate.
    fn normal_from(&self, gradients: &[[f64; D]; D]) -> [f64; D] {
        let outward = match self.side.local_face {
            0 => from_fn(|axis| gradients.iter().map(|gradient| gradient[axis]).sum()),
            vertex => gradients[vertex - 1].map(|x| -x),
        };
        let length = norm(outward);
        outward.map(|x| x / length)
    }

    /// None if the foot is far beyond the face.
    pub fn foot(&self, point: [f64; D]) -> Option<Foot<D>> {
        let cell = self.side.cell;
        let Affine { origin, .. } = self.simplices.affine(cell);
        let target = difference(point, origin);
        let mut reference = self.middle();
        for _ in 0..PROJECTION_STEPS {
            let value = self.simplices.evaluate_from_origin(cell, reference);
            let gradients = inverse(&value.jacobian);
            let normal = self.normal_from(&gradients);
            let miss = difference(target, value.point);
            let height = dot(miss, normal);
            let step = apply(&gradients, add_scaled(miss, -height, normal));
            reference = add_scaled(reference, 1.0, step);
            let least_weight = self.least_weight(reference);
            if least_weight < -1.0 {
                return None;
            }
            if !self.simplices.is_curved(cell) || norm(step) < 1e-7 {
                return Some(Foot {
                    normal,
                    height,
                    overhang: (-least_weight).max(0.0) * self.diameter(),
                    reference: add_scaled(reference, height, apply(&gradients, normal)),
                });
            }
        }
        None
    }

    fn least_weight(&self, reference: [f64; D]) -> f64 {
        let weight = |vertex: usize| match vertex {
            0 => 1.0 - reference.iter().sum::<f64>(),
            _ => reference[vertex - 1],
        };
        (0..D).map(|corner| weight(self.local_vertex(corner))).fold(f64::INFINITY, f64::min)
    }
}
