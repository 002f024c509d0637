//! Local discontinuous Galerkin and conforming discretisations of the Helmholtz equation
//!
//! −div(∇u/ρ) − (κ²/ρ) u = f,  σ = ∇u/ρ,  κ = (ω/c)(1 − iη),
//!
//! with the time factor exp(+iωt). A [`Problem`] and a [`Method`] make a [`Scheme`], and a frequency makes that a
//! [`Discretisation`]. It gives the equations in two forms: the matrix of Feng and Xing's paper, and a dense block for
//! each cell on its own unknowns and those of its faces, which is much cheaper to factorise. This crate solves neither.
//!
//! ```
//! use helmdg_ldg_forms::{Discretisation, Method, Penalty, Problem, Scheme, mesh::Mesh};
//!
//! let problem = Problem::new(Mesh::cuboid([-0.5; 2], [0.5; 2], [4, 4])?);
//! let scheme = Scheme::new(&problem, &Method::ldg2(1).with_penalty(Penalty::paper()))?;
//! let matrix = Discretisation::new(scheme, 10.0)?.assembled_matrix()?;
//! assert_eq!(matrix.shape(), (288, 288));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! To solve the second form, the face form, with a solver of your own:
//!
//! | step | with |
//! | --- | --- |
//! | number the unknowns | [`Discretisation::group_sizes`] and [`Discretisation::cell_groups`] |
//! | add up the matrix | [`CellBlocks::fill`] |
//! | make a right-hand side | [`Discretisation::load`] |
//! | turn its solution into u and σ | [`Recovery`] |
//!
//! Methods that take the index of a cell, face or source panic if it is out of range.

mod algebra;
mod assembled;
mod blocks;
mod cell_blocks;
mod discretisation;
mod doubts;
mod error;
mod far_field;
mod groups;
mod half_plane;
mod hints;
mod load;
mod mass;
mod measures;
mod methods;
mod modal;
mod own_field;
mod parallel;
mod physics;
mod recovery;
mod resolution;
mod resonance;
mod scheme;
mod superposition;
mod terms;
mod total_field;
mod trust;
mod unknowns;
mod variation;

pub use algebra::{scattered, symmetric_eigenpairs};
pub use cell_blocks::CellBlocks;
pub use discretisation::Discretisation;
pub use doubts::{Doubt, DoubtKind};
pub use error::{Entry, FormError, Quantity};
pub use far_field::{Emission, FarFieldBand, Radiators, Whereabouts};
pub use groups::GroupId;
pub use helmdg_fem_core as fem_core;
pub use helmdg_mesh as mesh;
pub use hints::{CellFacts, SingularRidge};
pub use load::Load;
pub use mass::MassMatrix;
pub use measures::{GroupIntegrals, PortWaves, PowerBudget};
pub use methods::{Family, Method, Penalty, PenaltyFace};
pub use modal::{ShapeTraits, Sketch, Tuning};
pub use num_complex::Complex64;
pub use physics::{
    Boundary, ExactValue, Harmonic, Layer, Material, MirrorImage, Pores, Porous, Problem, Revolution, Samples, Source,
    Spectrum, SpectrumError, Value, wavenumber,
};
pub use recovery::Recovery;
pub use resolution::Resolution;
pub use scheme::Scheme;
pub use sprs;
pub use superposition::{Superposition, TurnedPoint};
pub use trust::{Assessment, PointAssessment, Reflection};
pub use unknowns::GroupTie;
pub use variation::Variation;
