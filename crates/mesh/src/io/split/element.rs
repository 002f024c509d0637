//! One element as a shape in space.

use super::layout::{LatticePoint, NodeLayout, weighted};
use super::shape::Shape;
use crate::bounds::BoundingBox;
use crate::matrix::{add_scaled, difference, dot, magnitude, norm};
use crate::simplices::rounding;

/// Corners are ranked by their height along this direction, which no edge of a regular grid is at right angles to.
const UP: [f64; 3] = [1.0, 0.754_877_666_246_693, 0.569_840_290_998_053];

/// The fraction of a curved edge whose chord stands for the tangent at its end.
const SHORT: f64 = 1e-3;

/// Its points are seen from its first corner.
pub(super) struct ShapedElement<'a, const D: usize> {
    pub layout: &'a NodeLayout,
    pub shape: Shape,
    /// The node at each corner. A collapsed element repeats some.
    pub corners: &'a [u32],
    /// Of the listed nodes, as the file has them.
    points: Vec<[f64; D]>,
    /// Of all nodes; empty if the edges and faces are not curved.
    offsets: Vec<[f64; D]>,
    /// A smaller offset is none.
    rounding: f64,
}

impl<'a, const D: usize> ShapedElement<'a, D> {
    pub fn new(layout: &'a NodeLayout, nodes: &'a [u32], points: &[[f64; D]]) -> Self {
        let shape = layout.shape;
        let corners = &nodes[..shape.corners().len()];
        let points: Vec<_> = nodes.iter().map(|&node| points[node as usize]).collect();
        let size = magnitude(BoundingBox::around(points[..corners.len()].iter().copied()).extent());
        let rounding = rounding(size, points[0]);
        let mut offsets = if layout.order > 1 { layout.offsets(&points) } else { Vec::new() };
        if offsets.iter().all(|&offset| magnitude(offset) <= rounding) {
            offsets.clear();
        }
        Self { layout, shape, corners, points, offsets, rounding }
    }

    pub fn is_curved(&self) -> bool {
        !self.offsets.is_empty()
    }

    pub fn is_curved_on(&self, polygon: &[usize]) -> bool {
        self.is_curved() && self.layout.nodes_on(polygon).any(|node| magnitude(self.offsets[node]) > self.rounding)
    }

    pub fn is_collapsed(&self) -> bool {
        (0..self.corners.len()).any(|corner| self.first_alias(corner) != corner)
    }

    /// The first corner that has the same node.
    pub fn first_alias(&self, corner: usize) -> usize {
        self.corners.iter().position(|&node| node == self.corners[corner]).unwrap_or(corner)
    }

    /// Whether two corners have these two nodes, in either order.
    pub fn joins(&self, [a, b]: [usize; 2], nodes: [u32; 2]) -> bool {
        [self.corners[a], self.corners[b]] == nodes || [self.corners[b], self.corners[a]] == nodes
    }

    pub fn edge_between(&self, nodes: [u32; 2]) -> Option<[usize; 2]> {
        self.shape.edges().iter().copied().find(|&edge| self.joins(edge, nodes))
    }

    /// Orders all corners of the mesh, in a way that no translation changes.
    pub fn compare(&self, a: usize, b: usize) -> std::cmp::Ordering {
        let height = |corner: usize| dot(self.points[corner], std::array::from_fn(|axis| UP[axis]));
        height(a).total_cmp(&height(b)).then(self.corners[a].cmp(&self.corners[b]))
    }

    /// A point of the element in the mesh's coordinates.
    pub fn in_mesh(&self, point: [f64; D]) -> [f64; D] {
        add_scaled(self.points[0], 1.0, point)
    }

    pub fn corner(&self, corner: usize) -> [f64; D] {
        difference(self.points[corner], self.points[0])
    }

    pub fn node(&self, node: usize) -> [f64; D] {
        let offset = self.offsets.get(node).copied().unwrap_or([0.0; D]);
        add_scaled(self.layout.straight_node(&self.points, node), 1.0, offset)
    }

    /// Where a point would be if the edges were straight.
    pub fn straight(&self, reference: [f64; 3]) -> [f64; D] {
        weighted(&self.points[..self.corners.len()], self.shape.weights(reference))
    }

    /// How far the straight element's map leads the line between two reference points off its chord, in the middle.
    pub fn sag(&self, from: [f64; 3], to: [f64; 3]) -> [f64; D] {
        let middle = self.straight(add_scaled(from, 0.5, difference(to, from)));
        add_scaled(middle, -0.5, add_scaled(self.straight(from), 1.0, self.straight(to)))
    }

    pub fn offset(&self, reference: [f64; 3]) -> [f64; D] {
        if self.is_curved() { self.layout.interpolate(&self.offsets, reference) } else { [0.0; D] }
    }

    pub fn offset_of(&self, node: LatticePoint) -> [f64; D] {
        self.offsets.get(self.layout.position(node)).copied().unwrap_or([0.0; D])
    }

    /// The offset at the fraction `t` of an edge.
    pub fn offset_along(&self, [a, b]: [usize; 2], t: f64) -> [f64; D] {
        if !self.is_curved() {
            return [0.0; D];
        }
        let [from, to] = [a, b].map(|corner| self.shape.mean(&[corner]));
        self.layout.on_edge(&self.offsets, add_scaled(from, t, difference(to, from)))
    }

    /// The unit vector along which an edge leaves its first corner.
    pub fn tangent(&self, [a, b]: [usize; 2]) -> [f64; D] {
        let chord = add_scaled(self.offset_along([a, b], SHORT), SHORT, difference(self.points[b], self.points[a]));
        chord.map(|x| x / norm(chord))
    }
}
