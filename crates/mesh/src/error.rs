//! Why a mesh cannot be built.

use crate::lattice::MAX_GEOMETRY_ORDER;

/// Why a mesh cannot be built. Cells and vertices are counted from 0, in the order in which they were given.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum MeshError {
    /// The list of cells is empty.
    #[error("the mesh has no cells")]
    NoCells,
    /// The list of vertex indices ends in the middle of a cell.
    #[error("{indices} vertex indices do not make whole cells of {per_cell} vertices")]
    #[non_exhaustive]
    PartialCell {
        /// The length of the list.
        indices: usize,
        /// The number of vertices of a cell.
        per_cell: usize,
    },
    /// A cell names a vertex that does not exist.
    #[error("cell {cell} uses vertex {vertex}, but there are {count} vertices, counted from 0")]
    #[non_exhaustive]
    UnknownVertex {
        /// The cell.
        cell: usize,
        /// The index that is out of range.
        vertex: usize,
        /// The number of vertices.
        count: usize,
    },
    /// A coordinate is infinite or not a number.
    #[error("a node of the mesh is at {}; coordinates must be finite", point(.at))]
    #[non_exhaustive]
    NotFinite {
        /// The coordinates.
        at: Vec<f64>,
    },
    /// A cell has no area or volume, or one that floating-point numbers cannot hold.
    #[error(
        "the cell at {} is flat, or too small or large to compute with; check the scale, or mesh that region again",
        point(.at)
    )]
    #[non_exhaustive]
    Degenerate {
        /// The cell.
        cell: usize,
        /// Its centre.
        at: Vec<f64>,
    },
    /// More than two cells meet in one face.
    #[error(
        "more than two cells share the face at {}; remove the regions that overlap (in Gmsh, with BooleanFragments)",
        point(.at)
    )]
    #[non_exhaustive]
    Branching {
        /// One of the cells.
        cell: usize,
        /// The centre of the face.
        at: Vec<f64>,
    },
    /// Two cells lie on the same side of the face that they share.
    #[error(
        "the mesh is tangled: two cells overlap on the same side of the face at {}; mesh that region again",
        point(.at)
    )]
    #[non_exhaustive]
    Overlapping {
        /// One of the cells.
        cell: usize,
        /// The centre of the face.
        at: Vec<f64>,
    },
    /// The Jacobian determinant of a curved cell vanishes or changes sign.
    #[error(
        "the curved cell at {} is tangled: it folds over itself; use smaller cells there or a lower geometry order \
         (in Gmsh, try Mesh.HighOrderOptimize = 2)",
        point(.at)
    )]
    #[non_exhaustive]
    Tangled {
        /// The cell.
        cell: usize,
        /// Its centre.
        at: Vec<f64>,
    },
    /// A box has no cells along an axis.
    #[error("the box has 0 cells along {axis}; give at least 1")]
    #[non_exhaustive]
    EmptyAxis {
        /// `x`, `y` or `z`.
        axis: char,
    },
    /// A box has no extent along an axis.
    #[error("the box runs from {min} to {max} along {axis}; both must be finite, and max greater than min")]
    #[non_exhaustive]
    BadExtent {
        /// `x`, `y` or `z`.
        axis: char,
        /// The lower end.
        min: f64,
        /// The upper end.
        max: f64,
    },
    /// The mesh has more cells or vertices than its 32-bit indices hold.
    #[error("the mesh would have {count} {what}, and the limit is {limit}; use fewer cells and a higher degree")]
    #[non_exhaustive]
    TooLarge {
        /// `cells` or `vertices`.
        what: &'static str,
        /// How many there would be, saturating.
        count: u128,
        /// How many there may be.
        limit: usize,
    },
    /// A scale factor is not a positive number.
    #[error("the scale is {0}; it must be positive and finite")]
    BadScale(f64),
    /// A geometry order is out of range.
    #[error("the geometry order is {0}; it must be from 1 to {MAX_GEOMETRY_ORDER}")]
    BadOrder(usize),
}

/// A coordinate as messages print it: to six significant digits, but at least four decimals, which map coordinates need.
#[doc(hidden)]
pub fn rounded_coordinate(x: f64) -> f64 {
    let text = if x.abs() < 100.0 { format!("{x:.5e}") } else { format!("{x:.4}") };
    text.parse().unwrap_or(x)
}

/// Enough to find the place in a viewer.
pub(crate) fn point(coordinates: &[f64]) -> String {
    let rounded = |&x: &f64| format!("{:?}", rounded_coordinate(x));
    format!("({})", coordinates.iter().map(rounded).collect::<Vec<_>>().join(", "))
}
