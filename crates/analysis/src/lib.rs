//! Exact Helmholtz solutions, error norms, orders of convergence and far fields.
//!
//! ```
//! use helmdg_analysis::fem_core::{Field, Smooth};
//! use helmdg_analysis::{RadialBessel, errors, mesh::Mesh, observed_order};
//!
//! let exact = RadialBessel::new(10.0)?;
//! let [coarse, fine] = [20, 40].map(|m| {
//!     let mesh = Mesh::cuboid([-0.5; 2], [0.5; 2], [m, m]).unwrap();
//!     let interpolant = Field::interpolate(mesh, 1, |x| exact.jet(x).value);
//!     (1.0 / m as f64, errors(&interpolant, None, &exact, 10.0).absolute.h1)
//! });
//! assert!((observed_order(coarse, fine) - 1.0).abs() < 0.01);
//! # Ok::<(), helmdg_analysis::AnalysisError>(())
//! ```
//!
//! The time factor is exp(+iωt), so outgoing waves are exp(−ikr).

mod error;
mod exact;
mod far_field;
mod norms;
// Shared with `helmdg-engine`, and outside the stable API.
#[doc(hidden)]
pub mod radiation;

pub use error::AnalysisError;
pub use exact::{PlaneWave, RadialBessel};
pub use far_field::FarField;
pub use helmdg_fem_core as fem_core;
pub use helmdg_mesh as mesh;
pub use norms::{Errors, Expected, Norms, best_possible_h1, errors, errors_against, observed_order, weighted_errors};
pub use num_complex::Complex64;
