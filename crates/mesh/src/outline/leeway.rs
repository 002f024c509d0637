//! How far the true wall may lie from the faces that stand for it.
//!
//! A mesh does not hold its geometry. But a smooth wall has no kinks, so the small kinks between faces measure what
//! the faces miss of it.

use super::facet::OuterFacet;
use crate::matrix::{difference, dot, norm};

/// Straight faces that meet at a greater angle, in radians, form a true corner. A circle of seven edges has none.
const STRAIGHT_CORNER: f64 = 0.95;

/// The same for curved faces, which follow a smooth wall far more closely.
const CURVED_CORNER: f64 = 0.25;

/// A smaller angle is rounding.
const FLAT: f64 = 1e-6;

/// A face that turns further gains no leeway by it, or points that are plainly outside would be accepted.
const WIDEST_TURN: f64 = 1.0 / 3.0;

/// The greatest leeway, in diameters of the face.
const MOST: f64 = 0.25;

/// How far the true wall may lie from a face, on either side.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Leeway {
    pub outward: f64,
    pub inward: f64,
}

impl Leeway {
    pub fn scaled(self, factor: f64) -> Self {
        Self { outward: factor * self.outward, inward: factor * self.inward }
    }
}

/// Where a face ends: a vertex in 2D, and an edge in 3D.
struct Rim {
    /// The lowest and the highest.
    vertices: [u32; 2],
    facet: usize,
    /// The face's corner that is not on it.
    opposite: usize,
}

/// How a face meets its neighbour.
#[derive(Clone, Copy)]
struct Kink {
    neighbour: usize,
    angle: f64,
    /// Of the arc through the middles of both faces; positive where the mesh is convex.
    curvature: f64,
}

/// The leeway of each of a mesh's boundary faces.
pub(super) fn estimate<const D: usize>(facets: &[OuterFacet<D>]) -> Vec<Leeway> {
    let kinks = kinks(facets);
    let of_facet = |(index, facet): (usize, &OuterFacet<D>)| match facet.simplices.wall_order {
        1 => of_straight_face(facet.diameter(), index, &kinks),
        _ => of_curved_face(facet, kinks[index]),
    };
    facets.iter().enumerate().map(of_facet).collect()
}

/// A face of diameter h misses a wall of curvature κ by up to κh²/6. This allows κh²/4, since κ is an estimate.
fn of_straight_face<const D: usize>(diameter: f64, index: usize, kinks: &[[Option<Kink>; D]]) -> Leeway {
    let smooth = |index: usize| kinks[index].into_iter().flatten().filter(|kink| kink.angle < STRAIGHT_CORNER);
    // Three vertices in a line belong to a straight wall.
    if D == 2 && smooth(index).any(|kink| kink.angle < FLAT) {
        return Leeway::default();
    }
    // A triangle of a cylinder may lie in one plane with its neighbours, and only they show the curvature.
    let neighbours = || smooth(index).filter(|_| D == 3).flat_map(|kink| smooth(kink.neighbour));
    let towards = |sign: f64| {
        let curvature = smooth(index).chain(neighbours()).map(|kink| sign * kink.curvature).fold(0.0, f64::max);
        (curvature * diameter / 4.0).min(MOST) * diameter
    };
    Leeway { outward: towards(1.0), inward: towards(-1.0) }
}

/// A face of order q, across which the normal turns by θ, misses the wall by less than h(θ/4)^q, on either side. Unevenly
/// placed nodes miss it by more, which the kinks show.
fn of_curved_face<const D: usize>(facet: &OuterFacet<D>, kinks: [Option<Kink>; D]) -> Leeway {
    if !facet.simplices.is_curved(facet.side.cell) {
        return Leeway::default();
    }
    let middle = facet.normal(facet.middle());
    let to_corners = (0..D).map(|corner| angle(middle, facet.normal(facet.towards(corner, 1.0))));
    let turn = 2.0 * to_corners.fold(0.0, f64::max);
    if turn < FLAT {
        return Leeway::default();
    }
    let by_order = (turn.min(WIDEST_TURN) / 4.0).powi(facet.simplices.order as i32);
    let smooth = kinks.into_iter().flatten().map(|kink| kink.angle).filter(|&angle| angle < CURVED_CORNER);
    let by_kinks = smooth.fold(0.0, f64::max) / 4.0;
    let either_side = by_order.max(by_kinks) * facet.diameter();
    Leeway { outward: either_side, inward: either_side }
}

/// For each face, the kink opposite each corner; none where more than two faces meet.
fn kinks<const D: usize>(facets: &[OuterFacet<D>]) -> Vec<[Option<Kink>; D]> {
    let mut rims = Vec::with_capacity(D * facets.len());
    for (facet, corners) in facets.iter().map(OuterFacet::vertices).enumerate() {
        for opposite in 0..D {
            let lowest = corners[usize::from(opposite == 0)];
            let highest = corners[D - 1 - usize::from(opposite == D - 1)];
            rims.push(Rim { vertices: [lowest, highest], facet, opposite });
        }
    }
    rims.sort_unstable_by_key(|rim| rim.vertices);
    let normal = |rim: &Rim| facets[rim.facet].normal(facets[rim.facet].towards(rim.opposite, 0.0));
    let centre = |rim: &Rim| facets[rim.facet].simplices.centre(&facets[rim.facet].vertices());
    let mut kinks = vec![[None; D]; facets.len()];
    for same in rims.chunk_by(|a, b| a.vertices == b.vertices) {
        let [first, second] = same else { continue };
        let [from, to] = [first, second].map(normal);
        let across = difference(centre(second), centre(first));
        let angle = angle(from, to);
        let curvature = (angle / norm(across)).copysign(dot(difference(to, from), across));
        kinks[first.facet][first.opposite] = Some(Kink { neighbour: second.facet, angle, curvature });
        kinks[second.facet][second.opposite] = Some(Kink { neighbour: first.facet, angle, curvature });
    }
    kinks
}

/// Between two unit vectors. The chord keeps the digits of a small one.
fn angle<const D: usize>(a: [f64; D], b: [f64; D]) -> f64 {
    2.0 * (0.5 * norm(difference(a, b))).min(1.0).asin()
}
