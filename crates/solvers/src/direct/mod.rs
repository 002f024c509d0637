//! The direct solver of one machine: a multifrontal LDLᵀ, with a sparse LU to fall back on.

mod analysis;
mod entries;
mod factor;
mod inverse;
mod ldlt;
mod lu;
mod multifrontal;
mod options;
mod ordering;
mod substitution;
mod supernodes;

pub use analysis::Analysis;
pub use entries::MatrixEntries;
pub use factor::{Factor, solve};
pub use options::{FactorOptions, Strategy};
