//! Files as people save them: text in any common encoding, CSV tables, and `.npy` arrays.

mod grid;
mod message;
mod npy;
mod number;
mod probes;
mod table;
#[cfg(test)]
pub(crate) mod tests;
mod text;

pub(crate) use grid::{Array, Grid};
pub(crate) use message::{InputError, Place, Source, did_you_mean, nearest, quoted, shortened};
pub(crate) use probes::{Probe, ProbeTable};
pub(crate) use text::{folded, read_text};
