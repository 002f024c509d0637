//! The methods. Each is one file, and a [`Family`] here. Nothing else tells them apart by name.

mod fem;
mod formulation;
mod ldg1;
mod ldg2;
mod notation;
mod penalty;

pub(crate) use formulation::{Flux, Formulation, Space};
pub(crate) use notation::{CellNotation, FaceNotation, Functions, TermSum};
pub use penalty::{Penalty, PenaltyFace};
use std::fmt;

/// The three discretisations.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Family {
    /// LDG #1, whose numerical fluxes use ∇u.
    Ldg1,
    /// LDG #2, whose numerical fluxes use σ.
    Ldg2,
    /// Conforming finite elements.
    Fem,
}

impl Family {
    /// All families.
    pub const ALL: &[Self] = &[Self::Ldg1, Self::Ldg2, Self::Fem];

    pub(crate) fn formulation(self) -> &'static Formulation {
        match self {
            Self::Ldg1 => &ldg1::LDG1,
            Self::Ldg2 => &ldg2::LDG2,
            Self::Fem => &fem::FEM,
        }
    }

    /// Its name in a case file.
    pub fn name(self) -> &'static str {
        self.formulation().name
    }

    /// Whether its u is continuous from cell to cell.
    pub fn is_continuous(self) -> bool {
        match self.formulation().space {
            Space::Broken { .. } => false,
            Space::Continuous => true,
        }
    }

    /// The penalties that suit it; none if it has no use for any.
    pub fn default_penalty(self) -> Option<Penalty> {
        match self.formulation().space {
            Space::Broken { penalty, .. } => Some(penalty()),
            Space::Continuous => None,
        }
    }
}

/// Prints as in a case file: `ldg1`, `ldg2` or `fem`.
impl fmt::Display for Family {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.name())
    }
}

/// A family, a polynomial degree and penalties. The default is LDG #2 of degree 3 with upwind penalties.
#[derive(Debug, Clone)]
pub struct Method {
    family: Family,
    degree: usize,
    penalty: Penalty,
}

impl Method {
    /// A family with its default penalties: [`Penalty::balanced`] for #1, and [`Penalty::upwind`] for #2.
    pub fn new(family: Family, degree: usize) -> Self {
        Self { family, degree, penalty: family.default_penalty().unwrap_or_else(Penalty::upwind) }
    }

    /// LDG #1.
    pub fn ldg1(degree: usize) -> Self {
        Self::new(Family::Ldg1, degree)
    }

    /// LDG #2.
    pub fn ldg2(degree: usize) -> Self {
        Self::new(Family::Ldg2, degree)
    }

    /// Conforming elements, which have no penalties.
    pub fn fem(degree: usize) -> Self {
        Self::new(Family::Fem, degree)
    }

    /// Replaces the penalties.
    pub fn with_penalty(self, penalty: Penalty) -> Self {
        Self { penalty, ..self }
    }

    /// Replaces the degree.
    pub fn with_degree(self, degree: usize) -> Self {
        Self { degree, ..self }
    }

    /// The family.
    pub fn family(&self) -> Family {
        self.family
    }

    /// The degree of u, and of each component of σ.
    pub fn degree(&self) -> usize {
        self.degree
    }

    /// The penalties. Conforming elements ignore them.
    pub fn penalty(&self) -> &Penalty {
        &self.penalty
    }

    /// The highest degree in a `dimension`: 12 on triangles and 8 on tetrahedra. The lowest is 1.
    pub const fn highest_degree(dimension: usize) -> usize {
        if dimension == 2 { 12 } else { 8 }
    }
}

impl Default for Method {
    fn default() -> Self {
        Self::ldg2(3)
    }
}
