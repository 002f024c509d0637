//! Straight and curved triangle and tetrahedron meshes, with Gmsh input and VTU output.

mod cuboid;
mod error;
mod geometry;
mod group;
mod lattice;
mod locate;
mod matrix;
mod mesh;
mod topology;
mod transform;

pub use error::MeshError;
pub use geometry::{MAX_GEOMETRY_ORDER, ShapeTable};
pub use group::Group;
pub use locate::Location;
pub use matrix::{determinant, inverse};
pub use mesh::{Mesh, Side};
