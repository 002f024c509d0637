//! Files as people save them: text in any common encoding, CSV tables, and `.npy` arrays.

mod grid;
mod message;
mod npy;
mod number;
mod probes;
mod spelling;
mod table;
#[cfg(test)]
pub(crate) mod tests;
mod text;

pub(crate) use grid::{Grid, GridValues};
pub(crate) use message::{InputError, InputText, TextPlace, did_you_mean, nearest, quoted, shortened};
pub(crate) use probes::{Probe, ProbeTable};
pub(crate) use spelling::folded;
pub(crate) use text::{decode, read_text};
