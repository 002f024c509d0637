use crate::wording::bytes;
use helmdg_analysis::AnalysisError;
use helmdg_ldg_forms::FormError;
use helmdg_mesh::{GmshError, MeshError};
use helmdg_solvers::SolverError;
use helmdg_solvers::distributed::RankError;

/// Why a problem was not solved, or a solution has no answer to a question.
///
/// The errors of meshes and of exact solutions convert to it, so that `?` serves a whole program.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The problem or the method is not valid.
    #[error(transparent)]
    Problem(#[from] FormError),
    /// The mesh could not be made or refined.
    #[error(transparent)]
    Mesh(#[from] MeshError),
    /// A Gmsh file was refused.
    #[error(transparent)]
    Gmsh(#[from] GmshError),
    /// The wave number or the direction of a wave is not valid.
    #[error(transparent)]
    Analysis(#[from] AnalysisError),
    /// The solve needs more memory than it may take.
    #[error(
        "the solve needs about {} of memory, but the limit is {}; use fewer cells or a lower degree",
        bytes(*needed as f64),
        bytes(*limit as f64)
    )]
    #[non_exhaustive]
    TooLarge {
        /// The estimated peak, in bytes.
        needed: usize,
        /// The limit, in bytes.
        limit: usize,
    },
    /// The linear system could not be solved.
    #[error("{0}{hint}", hint = resonance_hint(.0))]
    Solver(#[from] SolverError),
    /// A point lies outside the mesh.
    #[error("the point {0:?} is outside the mesh")]
    Outside(Vec<f64>),
    /// A tolerance is not between 0 and 1.
    #[error("the tolerance is {0}; it must be a relative error above 0 and below 1, such as 1e-4")]
    Tolerance(f64),
    /// The band, the count or the least quality of a search for modes is not valid.
    #[error("{0}")]
    ModeSearch(String),
    /// No discrete wave resembles the true one.
    #[error("at kh = {kh}, degree {degree} carries no wave that resembles the true one; lower kh, or raise the degree")]
    #[non_exhaustive]
    NoWave {
        /// The wave number times the side of a box.
        kh: f64,
        /// The polynomial degree.
        degree: usize,
    },
    /// Errors were asked for, but the problem has no exact solution.
    #[error("errors need an exact solution, and the problem has none")]
    NoExactSolution,
}

impl Error {
    /// Whether the input was refused, as opposed to a solve that failed.
    pub fn is_refusal(&self) -> bool {
        match self {
            Self::Solver(error) => matches!(error, SolverError::TooLarge { .. }),
            _ => true,
        }
    }

    /// The same error for a process that holds these bytes beside what was asked for.
    pub(crate) fn beside(self, held: usize) -> Self {
        match self {
            Self::TooLarge { needed, limit } => {
                Self::TooLarge { needed: needed.saturating_add(held), limit: limit.saturating_add(held) }
            }
            other => other,
        }
    }
}

impl From<RankError> for Error {
    fn from(error: RankError) -> Self {
        Self::Solver(error.into())
    }
}

fn resonance_hint(error: &SolverError) -> &'static str {
    match error {
        SolverError::Singular | SolverError::PoorResidual { .. } => {
            ". If the domain is closed and nothing in it absorbs, this is a resonance: change the frequency a little. \
             Otherwise look for a wall that gives off energy, and for cells, densities or penalties that differ by many \
             powers of ten"
        }
        _ => "",
    }
}
