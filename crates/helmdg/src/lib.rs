//! A fast solver for the Helmholtz equation at large wave number,
//!
//! −div(∇u/ρ) − (κ²/ρ) u = f,  κ = (ω/c)(1 − iη),
//!
//! by two absolutely stable local discontinuous Galerkin methods or by conforming elements, of any degree, on
//! triangles and tetrahedra. The time factor is exp(+iωt).
//!
//! ```
//! use helmdg::{Layer, Mesh, Method, Problem, Source};
//!
//! let mesh = Mesh::cuboid([-1.0; 2], [1.0; 2], [16, 16])?;
//! let problem = Problem::new(mesh).layer(Layer::boxed(0.25)).source(Source::point([0.0, 0.0], 1.0));
//! let solution = helmdg::solve(&problem, 20.0, &Method::ldg2(5))?;
//! // The Green's function −(i/4) H₀⁽²⁾(kr), at kr = 10.
//! let expected = helmdg::Complex64::new(-0.0139178, 0.0614839);
//! assert!((solution.at([0.3, 0.4])? - expected).norm() < 1e-4);
//! # Ok::<(), helmdg::Error>(())
//! ```
//!
//! [`solve`] is the one-call form of [`Solver`], which also serves sweeps and many sources, and can choose the degree
//! for a [`tolerance`](Solver::tolerance). [`case`] runs case files, as the `helmdg` command does.
//!
//! # Conventions
//!
//! - The dimension `D` is 2 or 3. Any consistent units will do; ω is in radians per unit of time, and memory in bytes.
//! - Cells, sources and other entries are counted from 0.
//! - Bad input gives an [`Error`], and a doubtful result a [`Warning`]. Nothing is printed.
//! - Work runs on the current rayon pool. Build with `--release`: the solver is far slower without it.

pub use helmdg_analysis::{self as analysis, AnalysisError, Errors, Norms, PlaneWave, RadialBessel};
#[doc(inline)]
pub use helmdg_case as case;
pub use helmdg_engine::{
    Backend, Cause, Error, GroupMeasures, Mode, ModeDoubt, ModeSearch, Modes, MumpsOptions, Plan, Prepared, RankError,
    RankFailure, RankPlan, Ranks, Reading, Shortfall, Solution, Solutions, Solver, SolverError, Statistics, Sweep,
    Warning, dispersion, solve,
};
pub use helmdg_fem_core::{self as fem_core, Field, Jet, Smooth};
pub use helmdg_ldg_forms::{
    Boundary, Doubt, DoubtKind, Entry, Family, FormError, GroupId, Layer, Material, Method, Penalty, PenaltyFace,
    Pores, Porous, PortWaves, PowerBudget, Problem, Quantity, Revolution, Samples, Source, Spectrum, SpectrumError,
    Value,
};
pub use helmdg_mesh::{self as mesh, AnyMesh, Flaw, GmshError, Importer, Mesh, MeshError, read_gmsh};
pub use num_complex::Complex64;
pub use sprs;

#[cfg(doctest)]
#[doc = include_str!("../../../docs/library.md")]
struct LibraryPage;
