//! `[sweep]`: how near the interpolated frequencies are to their own solves.

use super::method::read_tolerance;
use crate::syntax::{CaseEntry, CaseWriter, Result, number_text};

#[derive(Clone, Copy, Debug)]
pub(crate) struct SweepSettings {
    pub tolerance: f64,
}

impl SweepSettings {
    pub fn read(entry: &CaseEntry) -> Result<Self> {
        Ok(Self { tolerance: read_tolerance(&entry.section(&["tolerance"])?.required("tolerance", "1e-4")?)? })
    }

    pub fn write(&self, writer: &mut CaseWriter) {
        writer.heading("[sweep]");
        writer.key("tolerance", number_text(self.tolerance));
    }
}
