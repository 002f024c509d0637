//! Straight and curved triangle and tetrahedron meshes, with Gmsh input and VTU output.
//!
//! A [`Mesh`] comes from [`Mesh::cuboid`], from your own lists with [`Mesh::new`], or from a file with [`read_gmsh`].
//! An [`Importer`] opens CAD files and other programs' meshes.
//! A [`Bisection`] refines it locally.
//! The dimension `D` is 2 or 3, and lengths have no fixed unit. Cells, faces and vertices are counted from 0.
//!
//! ```
//! use helmdg_mesh::{Mesh, VtuWriter};
//! use std::f64::consts::{FRAC_PI_2, PI};
//!
//! // A quarter of the ring 1 < r < 2, bent from a rectangle in polar coordinates.
//! let mesh = Mesh::cuboid([1.0, 0.0], [2.0, FRAC_PI_2], [2, 6])?
//!     .curved(4, |[r, angle]| [r * angle.cos(), r * angle.sin()])?
//!     .refined()?;
//! assert_eq!(mesh.cell_count(), 96);
//! assert!((mesh.measure() - 0.75 * PI).abs() < 1e-7);
//!
//! let found = mesh.locate([1.2, 0.9])[0];
//! assert!((mesh.map(found.cell, found.reference)[0] - 1.2).abs() < 1e-12);
//!
//! let mut file = Vec::new();
//! VtuWriter::new(&mesh, 4).cell_scalar("diameter", |cell| mesh.cell_diameter(cell)).write(&mut file)?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod bisection;
mod bounds;
mod cuboid;
mod error;
mod flaws;
mod group;
mod io;
mod lattice;
mod locate;
mod maps;
mod matrix;
mod measure;
mod mesh;
mod outline;
mod refine;
mod simplices;
mod topology;
mod translation;

pub use bisection::Bisection;
pub use error::{MeshError, rounded_coordinate};
pub use flaws::Flaw;
pub use group::Group;
pub use io::{
    AnyMesh, FileKind, GmshError, GmshErrorKind, ImportedMesh, Importer, VtuWriter, parse_gmsh, read_gmsh, write_gmsh,
};
pub use lattice::MAX_GEOMETRY_ORDER;
pub use locate::Location;
pub use maps::ShapeTable;
pub use matrix::{determinant, inverse, unit_vector};
pub use measure::Quality;
pub use mesh::Mesh;
pub use refine::{Grading, Lineage};
pub use topology::Side;
#[doc(hidden)]
pub use translation::{FacePair, Mismatch, Translation};
