//! Where the time of a solve went.

/// Where the time went, in seconds. Separate sources report the totals so far, and a tolerance those of all its solves.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
#[non_exhaustive]
pub struct Statistics {
    /// Materials, penalties, right-hand sides, and the blocks of cells that need quadrature.
    pub setup: f64,
    /// Ordering the unknowns and planning the factor.
    pub ordering: f64,
    /// Eliminating the cells' unknowns and factorising the rest.
    pub factorisation: f64,
    /// Substitution and refinement.
    pub solve: f64,
    /// The real floating-point operations of the built-in factorisation, at 8 for each complex multiply-add.
    pub flops: f64,
    /// How many systems were factorised.
    pub factorisations: usize,
    /// How many times the factor was applied.
    pub steps: usize,
    /// Whether the factor was in single precision.
    pub single_precision: bool,
}

impl Statistics {
    /// The totals of an `earlier` solve and this one, with this one's other figures.
    pub(crate) fn after(self, earlier: Self) -> Self {
        Self {
            setup: earlier.setup + self.setup,
            ordering: earlier.ordering + self.ordering,
            factorisation: earlier.factorisation + self.factorisation,
            solve: earlier.solve + self.solve,
            flops: earlier.flops + self.flops,
            factorisations: earlier.factorisations + self.factorisations,
            ..self
        }
    }
}
