//! Polynomial bases, quadrature and piecewise polynomial fields on triangles and tetrahedra.
//!
//! ```
//! use helmdg_fem_core::{Field, mesh::Mesh};
//!
//! let mesh = Mesh::cuboid([0.0; 2], [1.0; 2], [4, 4])?;
//! let field = Field::interpolate(mesh, 3, |[x, y]| x * x * y);
//! assert!((field.at([0.3, 0.6]).unwrap() - 0.054).norm() < 1e-14);
//! # Ok::<(), helmdg_fem_core::mesh::MeshError>(())
//! ```
//!
//! Quadrature weights sum to 1, and orthonormal means with respect to the mean value over the simplex. The reference
//! cell, local faces and the dimension `D` are those of [`mesh::Mesh`]. Methods that take the index of a cell panic if it
//! is out of range.

mod basis;
mod count;
mod dual;
mod embedding;
mod field;
mod jacobi;
mod jet;
mod nodes;
mod numbering;
mod quadrature;
mod rules;

pub use basis::{Basis, Table};
pub use count::polynomial_count;
pub use embedding::{Embedding, Embeddings};
pub use faer;
pub use field::Field;
pub use helmdg_mesh as mesh;
pub use jet::{Jet, Smooth};
pub use num_complex::Complex64;
pub use numbering::NodeNumbering;
pub use quadrature::{Quadrature, oscillation_degree};
pub use rules::{Mapped, Rule, Rules, face_direction, face_weights};
