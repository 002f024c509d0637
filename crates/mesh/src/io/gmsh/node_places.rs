//! The order in which Gmsh lists the nodes of an element of any shape.
//!
//! It lists the corners, the nodes inside each edge, those inside each face, and then the interior. The inside of a face
//! or solid is a smaller one that is listed in the same way, but that of a prism is a triangle of lines.

use std::array::from_fn;

use crate::io::node_order::GMSH;
use crate::io::split::{LatticePoint, Shape};

/// The nodes of the complete element.
pub(super) fn node_places(shape: Shape, order: usize) -> Vec<LatticePoint> {
    if shape.is_simplex() {
        return GMSH.nodes(shape.dimension(), order).into_iter().map(|[_, i, j, k]| [i, j, k]).collect();
    }
    if order == 0 {
        return vec![[0; 3]];
    }
    // The point that lies i steps from the corner `from` towards `a`, and j steps towards `b`.
    let stepped = |corners: [usize; 3], i: usize, j: usize| -> LatticePoint {
        let [from, a, b] = corners.map(|corner| shape.corners()[corner]);
        from_fn(|axis| order * from[axis] + i * a[axis] + j * b[axis] - (i + j) * from[axis])
    };
    let mut nodes: Vec<_> = shape.corners().iter().map(|corner| corner.map(|x| order * x)).collect();
    for &[from, to] in shape.edges() {
        nodes.extend((1..order).map(|step| stepped([from, to, to], step, 0)));
    }
    for polygon in shape.polygons() {
        let face = if polygon.len() == 3 { Shape::Triangle } else { Shape::Quadrilateral };
        let frame = [polygon[0], polygon[1], polygon[polygon.len() - 1]];
        nodes.extend(inside(face, order).into_iter().map(|[i, j, _]| stepped(frame, i, j)));
    }
    match shape {
        Shape::Quadrilateral => {}
        Shape::Prism => {
            let heights = inside(Shape::Line, order);
            for [i, j, _] in inside(Shape::Triangle, order) {
                nodes.extend(heights.iter().map(|&[k, _, _]| [i, j, k]));
            }
        }
        _ => nodes.extend(inside(shape, order)),
    }
    nodes
}

/// The nodes that are one step or more inside a shape.
fn inside(shape: Shape, order: usize) -> Vec<LatticePoint> {
    let lost = if matches!(shape, Shape::Triangle | Shape::Pyramid) { 3 } else { 2 };
    let smaller = order.checked_sub(lost).map(|order| node_places(shape, order)).unwrap_or_default();
    smaller.into_iter().map(|node| node.map(|steps| steps + 1)).collect()
}
