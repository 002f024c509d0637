//! The choices that a caller has about a factorisation.

/// A way to factorise. Each falls back to the next when refinement stalls.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Strategy {
    /// LDLᵀ in single precision, refined in double: half the memory and arithmetic, and about three times the work
    /// for each right-hand side. Entries should be within a few decades of 1. It does not notice a singular matrix
    /// whose right-hand side is consistent.
    MixedLdlt,
    /// LDLᵀ in double precision.
    #[default]
    Ldlt,
    /// faer's sparse LU with row exchanges, on one thread. It takes ten times as long or more, and four times the memory.
    Lu,
}

/// How to factorise. The default starts with [`Strategy::Ldlt`], and has no limit on memory.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[must_use]
pub struct FactorOptions {
    pub(crate) strategy: Strategy,
    pub(crate) memory_limit: Option<usize>,
}

impl FactorOptions {
    /// The strategy to try first.
    pub fn strategy(self, strategy: Strategy) -> Self {
        Self { strategy, ..self }
    }

    /// Rules out the fallbacks whose [`Analysis::memory`](crate::Analysis::memory) is above this many bytes.
    pub fn memory_limit(self, bytes: usize) -> Self {
        Self { memory_limit: Some(bytes), ..self }
    }
}
