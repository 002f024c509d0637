//! Where the nodes of one type of element lie, and how they shape it.
//!
//! An element's map is that of its corners, which gives straight edges, plus an interpolant of its nodes' offsets.

use super::shape::{MAX_CORNERS, Shape};
use crate::matrix::{add_scaled, difference};

/// A node's reference coordinates times the order.
pub(crate) type LatticePoint = [usize; 3];

/// A node's share in a value.
struct NodeShare {
    node: usize,
    share: f64,
}

pub(crate) struct NodeLayout {
    pub shape: Shape,
    pub order: usize,
    /// The nodes of the complete element, from the corners on.
    nodes: Vec<LatticePoint>,
    /// The position in `nodes` of each point of the cube's lattice that is a node.
    positions: Vec<usize>,
    /// The weights of the corners at each node.
    weights: Vec<[f64; MAX_CORNERS]>,
    /// For each of the last nodes, which an incomplete element lacks, the nodes on the edges that give its offset.
    blends: Vec<Vec<NodeShare>>,
}

impl NodeLayout {
    /// A file lists the first `listed` of the `nodes`: all, or those on the edges.
    pub fn new(shape: Shape, order: usize, nodes: Vec<LatticePoint>, listed: usize) -> Self {
        let reference = |node: &LatticePoint| node.map(|steps| steps as f64 / order as f64);
        let mut positions = vec![0; (order + 1).pow(3)];
        for (position, &node) in nodes.iter().enumerate() {
            positions[cube_index(node, order)] = position;
        }
        let weights = nodes.iter().map(|node| shape.weights(reference(node))).collect();
        let mut layout = Self { shape, order, nodes, positions, weights, blends: Vec::new() };
        layout.blends = layout.nodes[listed..].iter().map(|node| layout.edge_shares(reference(node))).collect();
        layout
    }

    pub fn is_complete(&self) -> bool {
        self.blends.is_empty()
    }

    pub fn position(&self, node: LatticePoint) -> usize {
        self.positions[cube_index(node, self.order)]
    }

    /// The positions of the nodes on the polygon between some corners.
    pub fn nodes_on(&self, polygon: &[usize]) -> impl Iterator<Item = usize> {
        let share = |node: usize| polygon.iter().map(|&corner| self.weights[node][corner]).sum::<f64>();
        (0..self.nodes.len()).filter(move |&node| share(node) > 1.0 - 1e-9)
    }

    /// Where a node would be if the edges were straight, seen from the first corner.
    pub fn straight_node<const D: usize>(&self, points: &[[f64; D]], node: usize) -> [f64; D] {
        weighted(&points[..self.shape.corners().len()], self.weights[node])
    }

    /// How far each node of the complete element is from its straight position, given the points that a file lists.
    pub fn offsets<const D: usize>(&self, points: &[[f64; D]]) -> Vec<[f64; D]> {
        let offset = |node: usize| difference(difference(points[node], points[0]), self.straight_node(points, node));
        let mut offsets = Vec::with_capacity(self.nodes.len());
        offsets.extend((0..points.len()).map(offset));
        for shares in &self.blends {
            offsets.push(combined(&offsets, shares));
        }
        offsets
    }

    /// The points of the complete element, given those that a file lists.
    pub fn completed<const D: usize>(&self, mut points: Vec<[f64; D]>) -> Vec<[f64; D]> {
        for (node, offset) in self.offsets(&points).into_iter().enumerate().skip(points.len()) {
            let from_first = add_scaled(self.straight_node(&points, node), 1.0, offset);
            points.push(add_scaled(points[0], 1.0, from_first));
        }
        points
    }

    /// The offset at a point of an edge.
    pub fn on_edge<const D: usize>(&self, offsets: &[[f64; D]], reference: [f64; 3]) -> [f64; D] {
        combined(offsets, &self.edge_shares(reference))
    }

    /// The offset at any point, by the Lagrange polynomials. Of a pyramid, they serve only the base.
    ///
    /// That of a node is the product over the faces of Π_{r<m} (d − r)/(r + 1), where the point is at the depth d below
    /// the face and the node at the depth m, both in steps of the lattice.
    pub fn interpolate<const D: usize>(&self, offsets: &[[f64; D]], reference: [f64; 3]) -> [f64; D] {
        let size = self.order as f64;
        let depths = self.shape.depths(reference.map(|x| size * x), size);
        let factor = |(depth, steps): (f64, f64)| -> f64 {
            (0..steps as usize).map(|r| (depth - r as f64) / (r + 1) as f64).product()
        };
        let lagrange = |node: &LatticePoint| -> f64 {
            let of_node = self.shape.depths(node.map(|steps| steps as f64), size);
            depths.into_iter().zip(of_node).map(factor).product()
        };
        self.nodes.iter().zip(offsets).fold([0.0; D], |sum, (node, &offset)| add_scaled(sum, lagrange(node), offset))
    }

    /// Blends the edges' offsets d into Σ φₐφᵦ/s · d(t)/(t(1 − t)), with t = (1 + (φᵦ − φₐ)/s)/2.
    ///
    /// The φ are the corners' weights, and s sums those of the edge and of the triangles along it. On a face the result
    /// depends on that face alone: it is a polynomial of the element's order on a triangle, and Coons's patch on a square.
    fn edge_shares(&self, reference: [f64; 3]) -> Vec<NodeShare> {
        let weights = self.shape.weights(reference);
        let corners = self.shape.corners();
        let order = self.order as f64;
        let mut shares = Vec::new();
        for &[a, b] in self.shape.edges().iter().filter(|&&[a, b]| weights[a] * weights[b] > 0.0) {
            let is_along = |polygon: &&&[usize]| polygon.len() == 3 && polygon.contains(&a) && polygon.contains(&b);
            let beside = self.shape.polygons().iter().filter(is_along).copied().flatten();
            let others: f64 = beside.filter(|&&corner| corner != a && corner != b).map(|&corner| weights[corner]).sum();
            let sum = weights[a] + weights[b] + others;
            let along = order * 0.5 * (1.0 + (weights[b] - weights[a]) / sum);
            for step in 1..self.order {
                let node = std::array::from_fn(|i| (self.order - step) * corners[a][i] + step * corners[b][i]);
                let t = step as f64 / order;
                let others = (1..self.order).filter(|&other| other != step).map(|other| other as f64);
                let lagrange: f64 = others.map(|other| (along - other) / (step as f64 - other)).product();
                let share = weights[a] * weights[b] / sum * lagrange / (t * (1.0 - t));
                shares.push(NodeShare { node: self.position(node), share });
            }
        }
        shares
    }
}

/// The weighted mean of some corners, seen from the first. That keeps its digits in a mesh far from the origin.
pub(super) fn weighted<const D: usize>(corners: &[[f64; D]], weights: [f64; MAX_CORNERS]) -> [f64; D] {
    let terms = corners.iter().zip(weights);
    terms.fold([0.0; D], |sum, (&corner, weight)| add_scaled(sum, weight, difference(corner, corners[0])))
}

fn combined<const D: usize>(offsets: &[[f64; D]], shares: &[NodeShare]) -> [f64; D] {
    shares.iter().fold([0.0; D], |sum, term| add_scaled(sum, term.share, offsets[term.node]))
}

fn cube_index([i, j, k]: LatticePoint, order: usize) -> usize {
    i + (order + 1) * (j + (order + 1) * k)
}
