//! What a run returns, as its JSON holds it and as it prints. A complex number is `[re, im]`.

mod convergence;
pub(crate) mod convergence_files;
mod mesh;
mod modes;
pub(crate) mod modes_files;
pub(crate) mod page;
mod roles;
mod run;

pub use convergence::{ConvergenceReport, ConvergenceRun};
pub use mesh::{GroupReport, MeshReport};
pub use modes::{ModeReport, ModesReport};
pub use roles::GroupRole;
pub use run::{RankReport, Report};
