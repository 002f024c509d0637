//! Files as people save them: text in any common encoding, CSV tables, and `.npy` arrays.

mod grid;
mod grid_table;
mod message;
mod npy;
mod number;
mod numbered;
mod probe_layout;
mod probes;
mod row;
mod spectrum;
mod spectrum_header;
mod spectrum_layout;
#[cfg(test)]
mod spectrum_tests;
mod spectrum_titles;
mod spelling;
mod table;
#[cfg(test)]
pub(crate) mod tests;
mod text;
mod titles;
mod values;

pub(crate) use grid::{Grid, parse_grid, read_grid};
pub(crate) use grid_table::ValueRange;
pub(crate) use message::{InputError, InputText, TextPlace, did_you_mean, nearest, quoted, shortened};
pub(crate) use probes::{Probe, ProbeTable};
pub(crate) use spectrum::SpectrumTable;
pub(crate) use spelling::folded;
pub(crate) use text::{decode, read_text};
#[cfg(test)]
pub(crate) use values::GridValues;
