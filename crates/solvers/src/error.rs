use crate::rank_error::RankError;

/// Why a system was not solved.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum SolverError {
    /// The matrix has a different number of rows and columns.
    #[error("the matrix is {rows} by {columns}; it must be square")]
    NotSquare {
        /// Its rows.
        rows: usize,
        /// Its columns.
        columns: usize,
    },
    /// An entry differs from its mirror image.
    #[error("entry ({row}, {column}) differs from entry ({column}, {row}); give both triangles of a symmetric matrix")]
    NotSymmetric {
        /// The entry's row, from 0.
        row: usize,
        /// The entry's column, from 0.
        column: usize,
    },
    /// The matrix or a right-hand side holds NaN or an infinity.
    #[error("the matrix or a right-hand side holds a value that is not finite")]
    NotFinite,
    /// The right-hand sides do not match the matrix.
    #[error("the right-hand sides hold {given} values, where {expected} are expected")]
    WrongLength {
        /// The number of values given.
        given: usize,
        /// Unknowns times right-hand sides.
        expected: usize,
    },
    /// An element lists a group that does not exist, or lists one twice.
    #[error("element {element} lists group {group}, which does not exist or is listed twice")]
    InvalidGroup {
        /// The element.
        element: usize,
        /// The group.
        group: usize,
    },
    /// The system has more unknowns or entries than the solver's 32-bit indices can count.
    #[error("a system of {unknowns} unknowns is too large for 32-bit indices")]
    TooLarge {
        /// Its unknowns.
        unknowns: usize,
    },
    /// The operating system refused memory.
    #[error("out of memory: a request for {bytes} bytes was refused")]
    OutOfMemory {
        /// The size of the request.
        bytes: usize,
    },
    /// The system has no solution, or more than one, to working precision.
    #[error("the matrix is singular to working precision")]
    Singular,
    /// Refinement did not reach an acceptable residual.
    #[error("the relative residual stays at {residual:.1e}; the matrix is singular or nearly so")]
    PoorResidual {
        /// The best ‖b − Ax‖/‖b‖ reached.
        residual: f64,
    },
    /// A factor in single precision was not accurate enough, and the memory limit rules out one in double precision.
    #[error(
        "the factor in single precision is too inexact for this system, and one in double precision needs {} MB more \
         than the memory limit allows; raise the limit, or solve a smaller system",
        .missing.div_ceil(1_000_000)
    )]
    #[non_exhaustive]
    SinglePrecisionStalled {
        /// The bytes by which the limit falls short.
        missing: usize,
    },
    /// MPI or MUMPS failed.
    #[error(transparent)]
    Ranks(#[from] RankError),
}
