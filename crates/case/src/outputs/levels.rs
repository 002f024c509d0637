//! `reference_pressure`, and the levels in decibels that other outputs give.

use std::f64::consts::SQRT_2;
use std::path::Path;

use num_complex::Complex64;

use super::output::{Gauge, Output, Site};
use crate::input::InputError;
use crate::syntax::{CaseEntry, CaseWriter, Section, number_text};

/// The reference pressure in air, in pascals.
const IN_AIR: f64 = 2e-5;

#[derive(Clone, Debug)]
pub(super) struct LevelOutput {
    pub reference_pressure: f64,
}

impl Output for LevelOutput {
    fn keys() -> &'static [&'static str] {
        &["reference_pressure"]
    }

    fn read(section: &Section, _folder: &Path) -> Result<Self, InputError> {
        Ok(Self { reference_pressure: section.optional("reference_pressure", CaseEntry::positive)?.unwrap_or(IN_AIR) })
    }

    fn write(&self, writer: &mut CaseWriter) {
        writer.defaulted("reference_pressure", number_text(self.reference_pressure), number_text(IN_AIR));
    }

    fn gauge<const D: usize>(&self, _site: &mut Site<D>) -> Result<Option<Box<dyn Gauge<D>>>, InputError> {
        Ok(None)
    }
}

/// 20·log₁₀(|value|/reference), unless the value is 0.
pub(super) fn decibels(value: Complex64, reference: f64) -> Option<f64> {
    Some(20.0 * (value.norm() / reference).log10()).filter(|level| level.is_finite())
}

/// The level of the root mean square of a pressure with this `amplitude`.
pub(super) fn sound_level(amplitude: Complex64, reference_pressure: f64) -> Option<f64> {
    decibels(amplitude, SQRT_2 * reference_pressure)
}
