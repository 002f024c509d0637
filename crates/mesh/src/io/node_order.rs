//! The orders in which file formats list the nodes of a simplex.
//!
//! Gmsh and VTK both list the vertices, the nodes inside each edge, those inside each face, and then the interior.
//! The inside of a face or cell is a smaller simplex that is listed in the same way.

use crate::lattice::Weights;

/// A format's order and direction of the edges and faces of a tetrahedron. A triangle has the first three edges.
pub(crate) struct NodeOrder {
    edges: [[usize; 2]; 6],
    faces: [[usize; 3]; 4],
}

pub(crate) const GMSH: NodeOrder = NodeOrder {
    edges: [[0, 1], [1, 2], [2, 0], [3, 0], [3, 2], [3, 1]],
    faces: [[0, 2, 1], [0, 1, 3], [0, 3, 2], [3, 1, 2]],
};

pub(crate) const VTK: NodeOrder = NodeOrder {
    edges: [[0, 1], [1, 2], [2, 0], [0, 3], [1, 3], [2, 3]],
    faces: [[0, 1, 3], [2, 3, 1], [0, 3, 2], [0, 2, 1]],
};

impl NodeOrder {
    /// The nodes of a line, triangle or tetrahedron in the format's order.
    pub fn nodes(&self, dimension: usize, order: usize) -> Vec<Weights> {
        let mut nodes = Vec::new();
        self.list(&[0, 1, 2, 3][..=dimension], order, [0; 4], &mut nodes);
        nodes
    }

    /// As [`NodeOrder::nodes`], for a cell that is turned inside out by swapping two of its vertices.
    pub fn mirrored_nodes(&self, dimension: usize, order: usize) -> Vec<Weights> {
        self.nodes(dimension, order).into_iter().map(|[a, b, c, d]| [a, c, b, d]).collect()
    }

    /// Appends `base` plus each way to share `order` among `corners`.
    fn list(&self, corners: &[usize], order: usize, base: Weights, nodes: &mut Vec<Weights>) {
        let raised = |mut weights: Weights, corner: usize, by: usize| {
            weights[corner] += by;
            weights
        };
        if order == 0 {
            return nodes.push(base);
        }
        nodes.extend(corners.iter().map(|&corner| raised(base, corner, order)));
        for &[from, to] in &self.edges[..corners.len() * (corners.len() - 1) / 2] {
            nodes.extend((1..order).map(|step| raised(raised(base, corners[from], order - step), corners[to], step)));
        }
        let mut inside = |part: &[usize]| {
            if let Some(rest) = order.checked_sub(part.len()) {
                self.list(part, rest, part.iter().fold(base, |base, &corner| raised(base, corner, 1)), nodes);
            }
        };
        if corners.len() == 4 {
            self.faces.iter().for_each(|face| inside(face));
        }
        if corners.len() > 2 {
            inside(corners);
        }
    }
}
