//! A known solution, from which a problem may take its data.

use super::Samples;
use helmdg_fem_core::Jet;
use num_complex::Complex64;

pub(crate) type ExactFunction<const D: usize> = dyn Fn(&Samples<'_, D>, &mut [Jet<D>]) + Send + Sync;

/// The exact solution at a point.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct ExactValue<const D: usize> {
    /// u and its derivatives.
    pub jet: Jet<D>,
    /// The A of σ = A∇u: the identity over ρ, and in the layer that times the stretch.
    pub coefficient: [[Complex64; D]; D],
}
