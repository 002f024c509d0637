use num_complex::Complex64;
use std::fmt;

/// A part of a [`Problem`](crate::Problem) or [`Method`](crate::Method). Indices count from 0: the first
/// source prints as `source[0]`, as in a case file.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Entry {
    /// A material, in the order added.
    Material(usize),
    /// A boundary condition, in the order added.
    Boundary(usize),
    /// A source, in the order added.
    Source(usize),
    /// The perfectly matched layer.
    Layer,
    /// The exact solution.
    Exact,
    /// The penalties.
    Penalty,
    /// The axis that the mesh is turned about.
    Revolution,
    /// A group that a solution is to be measured on.
    Measurement,
}

impl fmt::Display for Entry {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Material(index) => write!(formatter, "material[{index}]"),
            Self::Boundary(index) => write!(formatter, "boundary[{index}]"),
            Self::Source(index) => write!(formatter, "source[{index}]"),
            Self::Layer => write!(formatter, "the layer (pml)"),
            Self::Exact => write!(formatter, "the exact solution"),
            Self::Penalty => write!(formatter, "the penalty"),
            Self::Revolution => write!(formatter, "the revolution"),
            Self::Measurement => write!(formatter, "the group to measure"),
        }
    }
}

/// Which of an entry's values a [`FormError`] is about.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Quantity {
    /// A material's speed.
    Speed,
    /// A material's density.
    Density,
    /// A material's loss.
    Loss,
    /// The penalty β.
    Beta,
    /// The penalty δ.
    Delta,
    /// The only value of a boundary, a source, the layer or the exact solution.
    Value,
    /// A parameter of a porous material. The error names it by its key in a case file.
    Porous,
}

/// Why a problem cannot be discretised. It prints as its [`entry`](Self::entry), if it has one, and its
/// [`reason`](Self::reason).
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[error("{}{}", self.entry().map_or(String::new(), |entry| format!("{entry}: ")), self.reason())]
#[non_exhaustive]
pub enum FormError {
    /// The angular frequency is zero, negative or not finite.
    Frequency(f64),
    /// The sizes in the problem are too large or too small to multiply.
    #[non_exhaustive]
    Range {
        /// The angular frequency.
        omega: f64,
    },
    /// The polynomial degree is out of range.
    #[non_exhaustive]
    Degree {
        /// The degree asked for.
        degree: usize,
        /// The highest one in this dimension.
        highest: usize,
    },
    /// The list of the cells' degrees does not fit the mesh.
    #[non_exhaustive]
    DegreeCount {
        /// Its length.
        degrees: usize,
        /// The number of cells.
        cells: usize,
    },
    /// An entry names a group that the mesh does not have.
    #[non_exhaustive]
    UnknownGroup {
        /// The entry.
        entry: Entry,
        /// Which of the entry's groups it is, counted from 0.
        position: usize,
        /// "cells" or "faces".
        kind: &'static str,
        /// The name or number given.
        name: String,
        /// The nearest name, and the groups that there are.
        hint: String,
    },
    /// A number or function has a value that it may not have.
    #[non_exhaustive]
    Value {
        /// The entry.
        entry: Entry,
        /// Which of its values.
        quantity: Quantity,
        /// What the message calls it.
        name: &'static str,
        /// The value.
        value: Complex64,
        /// Where it has it; empty for a plain number.
        at: Vec<f64>,
        /// What it should be.
        requirement: &'static str,
    },
    /// No material gives a speed to some cells, though one is required.
    #[non_exhaustive]
    NoSpeed {
        /// The group of the first such cell, or its place.
        region: String,
        /// The material that covers it, if one does.
        entry: Option<Entry>,
    },
    /// An entry does not fit the mesh or another entry.
    #[non_exhaustive]
    Conflict {
        /// The entry.
        entry: Entry,
        /// The cause and the remedy.
        reason: String,
    },
    /// The far field is not defined for this problem.
    NoFarField(String),
    /// A point in the layer or beyond the mesh has no field that radiates to it.
    NoExterior(String),
}

impl FormError {
    /// The entry at fault, if it is a single one.
    pub fn entry(&self) -> Option<Entry> {
        match self {
            Self::UnknownGroup { entry, .. } | Self::Value { entry, .. } | Self::Conflict { entry, .. } => Some(*entry),
            Self::NoSpeed { entry, .. } => *entry,
            _ => None,
        }
    }

    /// Which value of that entry is at fault, if a value is.
    pub fn quantity(&self) -> Option<Quantity> {
        if let Self::Value { quantity, .. } = self { Some(*quantity) } else { None }
    }

    /// The cause and the remedy, without the entry: for a caller that has its own way to say where the fault is.
    pub fn reason(&self) -> String {
        match self {
            Self::Frequency(omega) => {
                format!("the wave number k (or angular frequency ω) is {omega}; it must be positive and finite")
            }
            Self::Range { omega } => format!(
                "at ω = {omega:e} the wave number, density and cell size leave the range of numbers; check their units"
            ),
            Self::Degree { degree, highest } => {
                format!("the degree is {degree}; it must be from 1 to {highest} on this mesh")
            }
            Self::DegreeCount { degrees, cells } => {
                format!("the method has {degrees} degrees for a mesh of {cells} cells; give one for each cell")
            }
            Self::UnknownGroup { kind, name, hint, .. } => format!("the mesh has no group of {kind} '{name}'; {hint}"),
            Self::Value { name, value, at, requirement, .. } => {
                format!("{name} is {}{}; it must be {requirement}", ShortNumber(*value), Place(at))
            }
            Self::NoSpeed { region, .. } => {
                format!("{region} has no speed; with a frequency, every cell needs a material with one")
            }
            Self::Conflict { reason, .. } => reason.clone(),
            Self::NoFarField(cause) => format!("there is no far field: {cause}"),
            Self::NoExterior(cause) => format!("there is no exterior field: {cause}"),
        }
    }

    pub(crate) fn conflict(entry: Entry, reason: impl Into<String>) -> Self {
        Self::Conflict { entry, reason: reason.into() }
    }
}

/// A value of an entry, which is to be checked.
#[derive(Clone, Copy)]
pub(crate) struct Subject {
    entry: Entry,
    quantity: Quantity,
    name: &'static str,
}

impl Subject {
    pub fn new(entry: Entry, quantity: Quantity, name: &'static str) -> Self {
        Self { entry, quantity, name }
    }

    pub fn refusal(self, value: Complex64, at: &[f64], requirement: &'static str) -> FormError {
        let Self { entry, quantity, name } = self;
        FormError::Value { entry, quantity, name, value, at: at.to_vec(), requirement }
    }

    pub fn positive(self, value: impl Into<Complex64>, at: &[f64]) -> Result<f64, FormError> {
        let value = value.into();
        real(value).filter(|&real| real > 0.0).ok_or_else(|| self.refusal(value, at, "real, positive and finite"))
    }

    /// An imaginary part that is only rounding is dropped.
    pub fn positive_real_part(self, value: Complex64, at: &[f64]) -> Result<Complex64, FormError> {
        if value.is_finite() && value.re > 0.0 {
            return Ok(real(value).map_or(value, Complex64::from));
        }
        Err(self.refusal(value, at, "finite, with a positive real part"))
    }

    pub fn not_negative(self, value: Complex64, at: &[f64]) -> Result<f64, FormError> {
        real(value).filter(|&real| real >= 0.0).ok_or_else(|| self.refusal(value, at, "real, finite and not negative"))
    }

    pub fn finite(self, value: Complex64, at: &[f64]) -> Result<(), FormError> {
        if value.is_finite() { Ok(()) } else { Err(self.refusal(value, at, "finite")) }
    }
}

/// The real part, if it is finite and the imaginary part is only rounding.
pub(crate) fn real(value: Complex64) -> Option<f64> {
    (value.re.is_finite() && value.im.abs() <= 1e-12 * value.re.abs()).then_some(value.re)
}

pub(crate) struct ShortNumber(pub Complex64);

impl fmt::Display for ShortNumber {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            Complex64 { re, im } if im == 0.0 || !re.is_finite() => write!(formatter, "{}", rounded(re)),
            Complex64 { im, .. } if !im.is_finite() => write!(formatter, "{im}"),
            Complex64 { re, im } => write!(formatter, "{}{:+}i", rounded(re), rounded(im)),
        }
    }
}

/// Prints as " at (x, y)", or as nothing without coordinates.
pub(crate) struct Place<'a>(pub &'a [f64]);

impl fmt::Display for Place<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let coordinates: Vec<String> = self.0.iter().map(|&x| helmdg_mesh::rounded_coordinate(x).to_string()).collect();
        if coordinates.is_empty() { Ok(()) } else { write!(formatter, " at ({})", coordinates.join(", ")) }
    }
}

/// To six significant digits.
pub(crate) fn rounded(value: f64) -> f64 {
    format!("{value:.5e}").parse().unwrap_or(value)
}
