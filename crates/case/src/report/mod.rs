//! The results of a run, as its JSON holds them. A complex number is `[re, im]`.

mod convergence;
mod mesh;
mod run;
mod solve;

pub use convergence::{ConvergenceReport, ConvergenceRun};
pub use mesh::{GroupReport, MeshReport};
pub use run::{RankReport, Report};
pub(crate) use solve::frequency_label;
pub use solve::{ErrorReport, FarFieldValue, NormReport, ProbeValue, SolveReport};
