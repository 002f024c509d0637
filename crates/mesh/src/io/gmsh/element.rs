//! Gmsh's element types.

use super::cursor::MshCursor;
use super::{GmshError, GmshErrorKind};
use crate::io::node_order::GMSH;
use crate::lattice::{self, MAX_GEOMETRY_ORDER, Weights};
use crate::matrix::{add_scaled, difference};

const POINT: i64 = 15;

/// The types of lines, triangles and tetrahedra, by order.
const COMPLETE: [[i64; MAX_GEOMETRY_ORDER]; 3] = [
    [1, 8, 26, 27, 28, 62, 63, 64, 65, 66],
    [2, 9, 21, 23, 25, 42, 43, 44, 45, 46],
    [4, 11, 29, 30, 31, 71, 72, 73, 74, 75],
];

/// The types of triangles and tetrahedra with nodes on their edges only, from order 3.
const INCOMPLETE: [[i64; MAX_GEOMETRY_ORDER - 2]; 2] =
    [[20, 22, 24, 52, 53, 54, 55, 56], [137, 32, 33, 79, 80, 81, 82, 83]];

/// A type of simplex.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct ElementType {
    pub dimension: usize,
    pub order: usize,
    pub node_count: usize,
}

/// Gmsh's number for a complete simplex.
pub(super) fn type_number(dimension: usize, order: usize) -> i64 {
    COMPLETE[dimension - 1][order - 1]
}

impl ElementType {
    /// Reads a type number, and refuses all but those of simplices.
    pub fn read(cursor: &mut MshCursor) -> Result<Self, GmshError> {
        let number = cursor.int("an element type")?;
        Self::of(number).ok_or_else(|| {
            let name = match number {
                3 | 10 | 16 | 36..=41 | 47..=51 | 57..=61 => "quadrilaterals",
                5 | 12 | 17 | 92..=105 => "hexahedra",
                6 | 13 | 18 | 90 | 91 | 106..=117 => "prisms",
                7 | 14 | 19 | 118..=131 => "pyramids",
                1..=140 => "elements of a special kind",
                _ => return cursor.expected("an element type", number),
            };
            let message = format!(
                "the mesh has {name} (element type {number}), and only triangles and tetrahedra are supported; \
                 mesh it again without Recombine, and with Mesh.RecombineAll = 0 and Mesh.SubdivisionAlgorithm = 0"
            );
            cursor.error_at(cursor.mark, GmshErrorKind::UnsupportedElement, message)
        })
    }

    fn of(number: i64) -> Option<Self> {
        let position = |types: &[i64]| types.iter().position(|&known| known == number);
        let complete = |dimension: usize| {
            let order = position(&COMPLETE[dimension - 1])? + 1;
            Some(Self { dimension, order, node_count: lattice::count(dimension, order) })
        };
        let incomplete = |dimension: usize| {
            let order = position(&INCOMPLETE[dimension - 2])? + 3;
            Some(Self { dimension, order, node_count: dimension + 1 + 3 * (dimension - 1) * (order - 1) })
        };
        let point = (number == POINT).then_some(Self { dimension: 0, order: 1, node_count: 1 });
        point.or_else(|| (1..=3).find_map(complete)).or_else(|| (2..=3).find_map(incomplete))
    }
}

/// Puts the nodes of one type of cell in lattice order.
pub(super) struct Arrangement {
    order: usize,
    listed: Vec<Weights>,
    /// The nodes that an incomplete cell lacks.
    missing: Vec<Weights>,
}

impl Arrangement {
    pub fn new(kind: ElementType) -> Self {
        let mut listed = GMSH.nodes(kind.dimension, kind.order);
        let missing = listed.split_off(kind.node_count);
        Self { order: kind.order, listed, missing }
    }

    /// Fills `nodes` from the file's list. The cell's local vertex v is vertex `source[v]` of that list.
    pub fn arrange<const D: usize>(
        &self,
        points: impl Iterator<Item = [f64; D]>,
        source: [usize; 4],
        nodes: &mut Vec<[f64; D]>,
    ) {
        let slot = |weights: Weights| lattice::index(D, source.map(|v| weights[v]));
        nodes.resize(self.listed.len() + self.missing.len(), [0.0; D]);
        self.listed.iter().zip(points).for_each(|(&weights, point)| nodes[slot(weights)] = point);
        for &weights in &self.missing {
            nodes[slot(weights)] = self.blend(weights, |on_edge| nodes[slot(on_edge)]);
        }
    }

    /// The straight position plus Σ over the edges of λₐλᵦ·d(t)/(t(1 − t)), where t = (1 + λᵦ − λₐ)/2 and d is the edge's
    /// offset from its chord. This is a polynomial of the cell's order, and on a face it depends on that face alone.
    fn blend<const D: usize>(&self, weights: Weights, node: impl Fn(Weights) -> [f64; D]) -> [f64; D] {
        let order = self.order as f64;
        let lambda = weights.map(|weight| weight as f64 / order);
        let corner = |v: usize| node(self.listed[v]);
        let mut shift = (1..=D).fold([0.0; D], |sum, v| add_scaled(sum, lambda[v], difference(corner(v), corner(0))));
        for (a, b) in (1..=D).flat_map(|b| (0..b).map(move |a| (a, b))) {
            let along = order * 0.5 * (1.0 + lambda[b] - lambda[a]);
            for step in 1..self.order {
                let mut on_edge = [0; 4];
                on_edge[a] = self.order - step;
                on_edge[b] = step;
                let t = step as f64 / order;
                let offset = add_scaled(difference(node(on_edge), corner(a)), -t, difference(corner(b), corner(a)));
                let others = (1..self.order).filter(|&other| other != step).map(|other| other as f64);
                let lagrange: f64 = others.map(|other| (along - other) / (step as f64 - other)).product();
                shift = add_scaled(shift, lambda[a] * lambda[b] * lagrange / (t * (1.0 - t)), offset);
            }
        }
        add_scaled(corner(0), 1.0, shift)
    }
}
