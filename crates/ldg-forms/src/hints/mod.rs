//! What a search for a good mesh must know of the equations: where they may be singular, and what an error in each cell weighs.

mod cell_facts;
mod ridges;

pub use cell_facts::CellFacts;
pub use ridges::SingularRidge;
pub(crate) use ridges::singular_ridges;
