//! The direct solver of one machine: a multifrontal LDLᵀ, with a sparse LU to fall back on.

mod analysis;
mod dense_lu;
mod entries;
mod factor;
mod frontal_lu;
mod inverse;
mod ldlt;
mod lu;
mod multifrontal;
mod options;
mod ordering;
mod partial;
mod substitution;
mod supernodes;

pub use analysis::Analysis;
pub(crate) use dense_lu::DenseLu;
pub use entries::MatrixEntries;
pub use factor::{Factor, solve};
pub(crate) use frontal_lu::FrontalLu;
pub(crate) use inverse::Inverse;
pub(crate) use lu::SparseLu;
pub use options::{FactorOptions, Strategy};
pub(crate) use partial::PartialLdlt;
