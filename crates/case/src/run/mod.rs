//! Runs a case: solves its problem at each frequency, has its outputs measured, and stores them.

mod batches;
mod converge;
mod difference;
mod explain;
mod log;
mod mesh_info;
mod meshing;
mod modes;
mod plans;
mod ranks;
mod roles;
mod setup;
mod step;
mod sweep;
mod warnings;

pub use converge::Study;
pub(crate) use converge::converge;
pub use log::Event;
pub use mesh_info::mesh_info;
pub use modes::ModeOptions;
pub(crate) use modes::modes;
pub(crate) use sweep::sweep;
