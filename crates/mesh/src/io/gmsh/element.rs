//! Gmsh's element types.

use super::cursor::MshCursor;
use super::node_places::node_places;
use super::{GmshError, GmshErrorKind};
use crate::io::node_order::GMSH;
use crate::io::split::{NodeLayout, Shape};
use crate::lattice::{self, Weights};

/// The type numbers of one shape.
struct TypeNumbers {
    shape: Shape,
    /// By order, from 1.
    complete: &'static [i64],
    /// Of the elements with nodes on their edges only, by order, from 2. A simplex of order 2 is both.
    incomplete: &'static [i64],
}

/// The simplices come first, by dimension.
const TYPES: [TypeNumbers; 8] = [
    TypeNumbers { shape: Shape::Point, complete: &[15], incomplete: &[] },
    TypeNumbers { shape: Shape::Line, complete: &[1, 8, 26, 27, 28, 62, 63, 64, 65, 66], incomplete: &[] },
    TypeNumbers {
        shape: Shape::Triangle,
        complete: &[2, 9, 21, 23, 25, 42, 43, 44, 45, 46],
        incomplete: &[9, 20, 22, 24, 52, 53, 54, 55, 56],
    },
    TypeNumbers {
        shape: Shape::Tetrahedron,
        complete: &[4, 11, 29, 30, 31, 71, 72, 73, 74, 75],
        incomplete: &[11, 137, 32, 33, 79, 80, 81, 82, 83],
    },
    TypeNumbers {
        shape: Shape::Quadrilateral,
        complete: &[3, 10, 36, 37, 38, 47, 48, 49, 50, 51],
        incomplete: &[16, 39, 40, 41, 57, 58, 59, 60, 61],
    },
    TypeNumbers {
        shape: Shape::Hexahedron,
        complete: &[5, 12, 92, 93, 94, 95, 96, 97, 98],
        incomplete: &[17, 99, 100, 101, 102, 103, 104, 105],
    },
    TypeNumbers {
        shape: Shape::Prism,
        complete: &[6, 13, 90, 91, 106, 107, 108, 109, 110],
        incomplete: &[18, 111, 112, 113, 114, 115, 116, 117],
    },
    TypeNumbers {
        shape: Shape::Pyramid,
        complete: &[7, 14, 118, 119, 120, 121, 122, 123, 124],
        incomplete: &[19, 125, 126, 127, 128, 129, 130, 131],
    },
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct ElementType {
    pub shape: Shape,
    pub dimension: usize,
    pub order: usize,
    pub node_count: usize,
}

/// Gmsh's number for a complete simplex.
pub(super) fn type_number(dimension: usize, order: usize) -> i64 {
    TYPES[dimension].complete[order - 1]
}

impl ElementType {
    /// Reads a type number, and refuses those of polygons, polyhedra and other special elements.
    pub fn read(cursor: &mut MshCursor) -> Result<Self, GmshError> {
        let number = cursor.int("an element type")?;
        Self::of(number).ok_or_else(|| {
            if !(1..=140).contains(&number) {
                return cursor.expected("an element type", number);
            }
            let message = format!(
                "the mesh has elements of a special kind (element type {number}); mesh it again with triangles, \
                 quadrilaterals, tetrahedra, hexahedra, prisms or pyramids"
            );
            cursor.error_at(cursor.mark, GmshErrorKind::UnsupportedElement, message)
        })
    }

    pub fn layout(self) -> NodeLayout {
        NodeLayout::new(self.shape, self.order, node_places(self.shape, self.order), self.node_count)
    }

    fn of(number: i64) -> Option<Self> {
        let position = |types: &[i64]| types.iter().position(|&known| known == number);
        let new = |shape: Shape, order, node_count| Self { shape, dimension: shape.dimension(), order, node_count };
        let complete = |&TypeNumbers { shape, complete, .. }: &TypeNumbers| {
            let order = position(complete)? + 1;
            Some(new(shape, order, complete_count(shape, order)))
        };
        let incomplete = |&TypeNumbers { shape, incomplete, .. }: &TypeNumbers| {
            let order = position(incomplete)? + 2;
            Some(new(shape, order, shape.corners().len() + shape.edges().len() * (order - 1)))
        };
        TYPES.iter().find_map(complete).or_else(|| TYPES.iter().find_map(incomplete))
    }
}

fn complete_count(shape: Shape, order: usize) -> usize {
    let along_edge = order + 1;
    match shape {
        Shape::Quadrilateral => along_edge.pow(2),
        Shape::Hexahedron => along_edge.pow(3),
        Shape::Prism => along_edge * lattice::count(2, order),
        Shape::Pyramid => (1..=along_edge).map(|side| side * side).sum(),
        _ => lattice::count(shape.dimension(), order),
    }
}

/// Puts the nodes of one type of simplex in lattice order.
pub(super) struct Arrangement {
    layout: NodeLayout,
    /// The nodes of the complete simplex, in the file's order.
    weights: Vec<Weights>,
}

impl Arrangement {
    pub fn new(kind: ElementType) -> Self {
        Self { layout: kind.layout(), weights: GMSH.nodes(kind.dimension, kind.order) }
    }

    /// Fills `nodes` from the file's list. The cell's local vertex v is vertex `source[v]` of that list.
    pub fn arrange<const D: usize>(
        &self,
        points: impl Iterator<Item = [f64; D]>,
        source: [usize; 4],
        nodes: &mut Vec<[f64; D]>,
    ) {
        nodes.resize(self.weights.len(), [0.0; D]);
        let place = |(weights, point): (&Weights, _)| nodes[lattice::index(D, source.map(|v| weights[v]))] = point;
        if self.layout.is_complete() {
            self.weights.iter().zip(points).for_each(place);
        } else {
            self.weights.iter().zip(self.layout.completed(points.collect())).for_each(place);
        }
    }
}
