//! The stored results of a run. They gather in a folder of their own, from which a killed run resumes, and replace
//! earlier results only when all are there.

mod earlier;
mod fingerprint;
mod names;
mod records;
mod unfinished;

pub(crate) use earlier::Earlier;
pub(crate) use records::{ChosenSetting, StoredStep};
pub(crate) use unfinished::Store;
