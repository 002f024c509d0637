//! The modes of a problem: the complex frequencies at which it has a field without a source.

mod band;
mod census;
mod degrees;
mod echoes;
mod mode;
mod request;
mod selection;
mod sift;
mod spectrum;
mod strip;

pub(crate) use degrees::{find, plan};
pub use mode::{Mode, Modes};
pub use request::ModeSearch;
