//! The kinds of flaw, and what is said about each.

use std::fmt;

use crate::error::point;

/// Something that makes a valid mesh stand for another domain than the one that was likely meant.
///
/// It prints as one line with the count, the place and the remedy. Faces are counted on both sides of a contact.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Flaw {
    /// Boundary faces coincide in pairs, but have nodes of their own. A thin wall may be meshed so on purpose.
    #[non_exhaustive]
    UnmergedFaces {
        /// How many.
        count: usize,
        /// The middle of one.
        at: Vec<f64>,
    },
    /// Boundary faces lie against others with different corners: there are hanging nodes, or two meshes of one surface.
    #[non_exhaustive]
    UnmatchedFaces {
        /// How many.
        count: usize,
        /// A point of one.
        at: Vec<f64>,
    },
    /// Boundary faces lie inside other cells.
    #[non_exhaustive]
    Overlap {
        /// How many.
        count: usize,
        /// A point of one.
        at: Vec<f64>,
    },
    /// A file's group of faces lists elements that are no face of a cell. They are not among its members.
    #[non_exhaustive]
    DroppedElements {
        /// The group's number.
        tag: i64,
        /// The group's name; empty if it has none.
        name: String,
        /// How many the file lists.
        count: usize,
        /// The middle of one.
        at: Vec<f64>,
    },
    /// A file's `$Periodic` section links faces, which the mesh leaves apart.
    #[non_exhaustive]
    SkippedPeriodic {
        /// The number of links, between points, curves or surfaces of the geometry.
        links: usize,
        /// The middle of a linked face; of any boundary face, if the file does not list their nodes.
        at: Vec<f64>,
    },
    /// A file of format 2 names groups, but puts no element in any: what Gmsh writes with `Mesh.SaveAll`.
    #[non_exhaustive]
    EmptiedGroups {
        /// The number of groups.
        count: usize,
    },
}

const JOIN: &str = "join the parts (in Gmsh, with BooleanFragments or Coherence) and mesh again";
const OR_WALL: &str = "or, if a thin wall is meant, name the faces of both its sides as walls";

impl fmt::Display for Flaw {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let counted = |count: usize, noun: &str| format!("{count} {noun}{}", if count == 1 { "" } else { "s" });
        match self {
            Self::UnmergedFaces { count, at } => write!(
                formatter,
                "parts of the mesh touch without sharing nodes at {}, as at {}, so no sound passes there; {JOIN}, \
                 {OR_WALL}",
                counted(*count, "face"),
                point(at)
            ),
            Self::UnmatchedFaces { count, at } => write!(
                formatter,
                "parts of the mesh touch with faces that do not match (hanging nodes, or a surface meshed twice) at {}, \
                 as at {}, so no sound passes there; {JOIN}, {OR_WALL}",
                counted(*count, "face"),
                point(at)
            ),
            Self::Overlap { count, at } => write!(
                formatter,
                "parts of the mesh overlap, with {} inside other cells, as at {}, and neither part feels the other \
                 there; cut an obstacle out (in Gmsh, with BooleanDifference), or {JOIN}",
                counted(*count, "boundary face"),
                point(at)
            ),
            Self::DroppedElements { tag, name, count, at } => write!(
                formatter,
                "group {} loses {} that no cell has as a face, as at {}; embed its curves or surfaces in the domain \
                 (in Gmsh, with BooleanFragments, `Curve In Surface` or `Surface In Volume`) and mesh again",
                if name.is_empty() { tag.to_string() } else { format!("'{}'", name.escape_debug()) },
                counted(*count, "element"),
                point(at)
            ),
            Self::SkippedPeriodic { links, at } => write!(
                formatter,
                "the mesh file's $Periodic section, with {}, is skipped, so linked faces such as the one at {} are \
                 ordinary walls; name each pair of sides in a boundary entry of the type periodic, or give them the \
                 wall that is meant, such as a hard one for a plane of symmetry",
                counted(*links, "link"),
                point(at)
            ),
            Self::EmptiedGroups { count } => write!(
                formatter,
                "the mesh file names {} but puts no element in any, as Gmsh does in format 2 with Mesh.SaveAll \
                 (-save_all, or \"Save all elements\"); save it without SaveAll, or in format 4.1",
                counted(*count, "group")
            ),
        }
    }
}
