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
use std::sync::Arc;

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
    cell_degrees: Option<Arc<[u8]>>,
    /// Whether a search chose those for one mesh, so that another mesh may do without them.
    is_chosen: bool,
    penalty: Penalty,
}

impl Method {
    /// A family with its default penalties: [`Penalty::balanced`] for #1, and [`Penalty::upwind`] for #2.
    pub fn new(family: Family, degree: usize) -> Self {
        let penalty = family.default_penalty().unwrap_or_else(Penalty::upwind);
        Self { family, degree, cell_degrees: None, is_chosen: false, penalty }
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

    /// Replaces the degree, in all cells.
    pub fn with_degree(self, degree: usize) -> Self {
        Self { degree, cell_degrees: None, ..self }
    }

    /// Gives each cell of the mesh, in turn, a degree of its own. The cells at a port, and those at periodic faces, all get
    /// the highest of theirs.
    pub fn with_cell_degrees(self, degrees: impl IntoIterator<Item = usize>) -> Self {
        let degrees: Arc<[u8]> = degrees.into_iter().map(|degree| degree.try_into().unwrap_or(u8::MAX)).collect();
        let highest = degrees.iter().max().map_or(self.degree, |&highest| highest.into());
        Self { degree: highest, cell_degrees: Some(degrees), is_chosen: false, ..self }
    }

    /// The same, but a mesh with another number of cells gets the highest in all. Outside the stable API.
    #[doc(hidden)]
    pub fn with_chosen_degrees(self, degrees: impl IntoIterator<Item = usize>) -> Self {
        Self { is_chosen: true, ..self.with_cell_degrees(degrees) }
    }

    /// Those for a mesh of this many cells, which they may not fit.
    pub(crate) fn cell_degrees(&self, cells: usize) -> Option<&[u8]> {
        self.cell_degrees.as_deref().filter(|degrees| !self.is_chosen || degrees.len() == cells)
    }

    /// The mean over a mesh's cells of a function of their degree. Outside the stable API.
    #[doc(hidden)]
    pub fn mean_over_cells(&self, cells: usize, of_degree: impl Fn(usize) -> f64) -> f64 {
        match self.cell_degrees(cells).filter(|degrees| !degrees.is_empty()) {
            Some(degrees) => degrees.iter().map(|&degree| of_degree(degree.into())).sum::<f64>() / degrees.len() as f64,
            None => of_degree(self.degree),
        }
    }

    /// The family.
    pub fn family(&self) -> Family {
        self.family
    }

    /// The degree of u, and of each component of σ: the highest, where cells have their own.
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
