//! The four-sided faces of solids, and how each is cut into two triangles.

use std::array::from_fn;
use std::f64::consts::TAU;

use super::element::ShapedElement;
use super::list::{ElementList, face_key};
use super::shape::MAX_FACES;
use crate::matrix::{difference, dot, norm};
use crate::simplices::NONE;

/// A corner that is wider, in radians, is cut if that leaves narrower ones.
const WIDE: f64 = 2.6;

/// Angles that differ by less are equal, so that rounding decides nothing.
const SAME_ANGLE: f64 = 0.01;

/// A face of order 1 is warped if it leaves its plane by more than this fraction of its size. A lower limit would raise
/// the order of meshes whose coordinates have few digits.
const WARPED: f64 = 1e-4;

/// The same for a face of a higher order.
const OFF_PLANE: f64 = 1e-9;

/// How the diagonal of a face runs, apart from the offsets of a curved face.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Course<const D: usize> {
    /// Along its chord, which keeps the simplices of a straight element straight.
    Chord,
    /// Through the middle of the face, which keeps the shape of a face that is not flat.
    Mapped,
    /// As the edge of the triangles across the face, whose middle lies this far off.
    Given([f64; D]),
}

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Diagonal<const D: usize> {
    /// The corner of the face that it starts from: 0 or 1.
    pub start: usize,
    pub course: Course<D>,
}

pub(super) struct QuadFace<const D: usize> {
    /// The nodes, in their order round the face.
    pub corners: [u32; 4],
    /// The second is `NONE` if no other element has this face.
    pub elements: [u32; 2],
    pub diagonal: Diagonal<D>,
    /// Whether triangles of the file lie on the face, and leave no choice of the diagonal.
    pub is_fixed: bool,
    /// Whether it is a curved part of a wall or an interface, whose shape must be kept.
    pub is_drawn: bool,
}

impl<const D: usize> QuadFace<D> {
    /// The nodes at the ends of the diagonal.
    pub fn ends(&self) -> [u32; 2] {
        [self.corners[self.diagonal.start], self.corners[self.diagonal.start + 2]]
    }
}

pub(super) struct QuadFaces<const D: usize> {
    pub faces: Vec<QuadFace<D>>,
    /// For each polygon of each solid, its position in `faces`; `NONE` unless it has four distinct corners.
    of_elements: Vec<[u32; MAX_FACES]>,
}

/// A polygon as one element sees it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct PolygonSide {
    key: [u32; 4],
    element: u32,
    polygon: u8,
}

impl<const D: usize> QuadFaces<D> {
    pub fn new(list: &ElementList<D>) -> Self {
        let mut quads = Self { faces: Vec::new(), of_elements: vec![[NONE; MAX_FACES]; list.elements.len()] };
        let sides = if D == 3 { sorted_sides(list) } else { Vec::new() };
        let shared = || sides.chunk_by(|a, b| a.key == b.key);
        let is_quad = |same: &&[PolygonSide]| same[0].key[3] != NONE;
        let open_triangles: Vec<_> =
            shared().filter(|same| same.len() == 1 && !is_quad(same)).map(|same| same[0]).collect();
        for same in shared().filter(is_quad) {
            for side in same {
                quads.of_elements[side.element as usize][side.polygon as usize] = quads.faces.len() as u32;
            }
            quads.faces.push(cut(list, same, &open_triangles));
        }
        quads
    }

    /// The position of an element's polygon among the faces, if it has four sides.
    pub fn index(&self, element: usize, polygon: usize) -> Option<usize> {
        Some(self.of_elements[element][polygon]).filter(|&face| face != NONE).map(|face| face as usize)
    }

    pub fn indices(&self, element: usize) -> impl Iterator<Item = usize> {
        (0..MAX_FACES).filter_map(move |polygon| self.index(element, polygon))
    }
}

fn sorted_sides<const D: usize>(list: &ElementList<D>) -> Vec<PolygonSide> {
    let mut sides = Vec::new();
    for element in 0..list.elements.len() {
        let nodes = list.nodes(element);
        for (polygon, corners) in (0..).zip(list.layout(element).shape.polygons()) {
            let key = face_key(corners.iter().map(|&corner| nodes[corner]));
            sides.push(PolygonSide { key, element: element as u32, polygon });
        }
    }
    sides.sort_unstable();
    sides
}

/// The face that has these sides. The `open_triangles` are those that only one element has.
fn cut<const D: usize>(list: &ElementList<D>, sides: &[PolygonSide], open_triangles: &[PolygonSide]) -> QuadFace<D> {
    let element = list.place(sides[0].element as usize);
    let polygon = element.shape.polygons()[sides[0].polygon as usize];
    let corners: [u32; 4] = from_fn(|k| element.corners[polygon[k]]);
    let elements = [sides[0].element, sides.get(1).map_or(NONE, |side| side.element)];
    // The triangle at corner k has the diagonal from k to k + 2.
    let triangle = |k: usize| face_key((k..k + 3).map(|k| corners[k % 4]));

    let across = |k: usize| {
        let found = open_triangles.binary_search_by_key(&triangle(k), |side| side.key).ok()?;
        let start = k % 2;
        let neighbour = list.place(open_triangles[found].element as usize);
        let edge = neighbour.edge_between([corners[start], corners[start + 2]])?;
        let shift = difference(neighbour.offset_along(edge, 0.5), element.offset(element.shape.mean(polygon)));
        Some(Diagonal { start, course: if shift == [0.0; D] { Course::Chord } else { Course::Given(shift) } })
    };
    if sides.len() == 1
        && let Some(diagonal) = (0..4).find_map(across)
    {
        return QuadFace { corners, elements, diagonal, is_fixed: true, is_drawn: true };
    }

    let named_start = (0..4).find(|&k| list.is_named(triangle(k))).map(|k| k % 2);
    let region = |side: &PolygonSide| list.elements[side.element as usize].region;
    let is_inside_region = matches!(sides, [first, second] if region(first) == region(second));
    let is_seen = !is_inside_region || named_start.is_some() || list.is_named(sides[0].key);
    let is_curved = element.is_curved_on(polygon);
    let limit = if list.order() == 1 { WARPED } else { OFF_PLANE };
    let is_bent = (is_seen || is_curved) && warp(&element, polygon) > limit;
    let diagonal = Diagonal {
        start: named_start.unwrap_or_else(|| free_start(&element, polygon)),
        course: if is_bent { Course::Mapped } else { Course::Chord },
    };
    QuadFace { corners, elements, diagonal, is_fixed: named_start.is_some(), is_drawn: is_seen && is_curved && is_bent }
}

/// The diagonal from the lowest corner, unless it leaves a wide corner whole.
///
/// With such diagonals on all faces, every element has a fan from its own lowest corner.
/// Both rules look at the face's shape alone, so that they cut its translates alike.
fn free_start<const D: usize>(element: &ShapedElement<D>, polygon: &[usize]) -> usize {
    let normal = unit_normal(element, polygon);
    let angle = |k: usize| {
        let [next, previous] = [1, 3].map(|step| element.tangent([polygon[k], polygon[(k + step) % 4]]));
        dot(cross(next, previous), normal).atan2(dot(next, previous)).rem_euclid(TAU)
    };
    let widest_left = |start: usize| angle(1 - start).max(angle(3 - start));
    let start = (0..4).min_by(|&a, &b| element.compare(polygon[a], polygon[b])).unwrap_or(0) % 2;
    let widest = widest_left(start);
    if widest > WIDE && widest_left(1 - start) < widest - SAME_ANGLE { 1 - start } else { start }
}

/// How far the nodes of a face leave its plane, as a fraction of its size.
fn warp<const D: usize>(element: &ShapedElement<D>, polygon: &[usize]) -> f64 {
    let normal = unit_normal(element, polygon);
    let height = |node: usize| dot(difference(element.node(node), element.corner(polygon[0])), normal).abs();
    let [first, second] = diagonals(element, polygon).map(norm);
    element.layout.nodes_on(polygon).map(height).fold(0.0, f64::max) / first.max(second)
}

fn diagonals<const D: usize>(element: &ShapedElement<D>, polygon: &[usize]) -> [[f64; D]; 2] {
    from_fn(|start| difference(element.corner(polygon[start + 2]), element.corner(polygon[start])))
}

fn unit_normal<const D: usize>(element: &ShapedElement<D>, polygon: &[usize]) -> [f64; D] {
    let [first, second] = diagonals(element, polygon);
    let normal = cross(first, second);
    normal.map(|x| x / norm(normal))
}

/// For D = 3.
fn cross<const D: usize>(a: [f64; D], b: [f64; D]) -> [f64; D] {
    from_fn(|i| a[(i + 1) % D] * b[(i + 2) % D] - a[(i + 2) % D] * b[(i + 1) % D])
}
