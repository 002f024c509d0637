//! All eigenvalues of A(ω)x = 0 in a region of the complex plane. It knows elements and factors, but no physics.

mod arnoldi;
mod continuation;
mod dense;
mod elements;
mod krylov;
mod lanczos;
mod operator;
mod orthonormal;
mod rational;
mod region;
mod shifted;
mod tiling;

pub(super) use continuation::{Continuation, NEAR_POLE};
pub(super) use elements::{ElementSum, TieEntry};
pub(super) use operator::{MatrixFunction, SharedBlocks};
pub(super) use region::{Seam, Wedge};
pub(super) use shifted::COLUMNS;
pub(super) use tiling::{Eigenpair, LEAST_VECTORS, TileTally, Tiling, vectors_for};
