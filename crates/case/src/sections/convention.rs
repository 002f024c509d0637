//! `convention`: the time factor. The engine works in exp(+iωt), so values of the other are conjugated on their way in
//! and out.

use num_complex::Complex64;

use crate::syntax::{CaseWriter, Result, Section, string_text};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Convention {
    #[default]
    Plus,
    Minus,
}

impl Convention {
    pub fn read(top: &Section) -> Result<Self> {
        let choices = [Self::Plus, Self::Minus].map(|convention| (convention.name(), convention));
        Ok(top.optional("convention", |entry| entry.choice(&choices))?.unwrap_or_default())
    }

    pub fn write(self, writer: &mut CaseWriter) {
        writer.defaulted("convention", string_text(self.name()), string_text(Self::default().name()));
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Plus => "exp(+iwt)",
            Self::Minus => "exp(-iwt)",
        }
    }

    /// Takes a value from this convention to the engine's, or back.
    pub fn convert(self, value: Complex64) -> Complex64 {
        if self == Self::Minus { value.conj() } else { value }
    }

    /// One of the engine's values as a report holds it: `[re, im]`, and never with an imaginary part of −0.
    pub fn pair(self, value: Complex64) -> [f64; 2] {
        [value.re, self.convert(value).im + 0.0]
    }
}
