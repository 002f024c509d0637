use num_complex::Complex64;

/// A function's value and derivatives at one point.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Jet<const D: usize> {
    /// u.
    pub value: Complex64,
    /// ∇u.
    pub gradient: [Complex64; D],
    /// Δu.
    pub laplacian: Complex64,
}

impl<const D: usize> Default for Jet<D> {
    fn default() -> Self {
        Self { value: Complex64::ZERO, gradient: [Complex64::ZERO; D], laplacian: Complex64::ZERO }
    }
}

/// A function that knows its derivatives. Closures from a point to a [`Jet`] are such functions.
pub trait Smooth<const D: usize>: Send + Sync {
    /// The value and derivatives at a point.
    fn jet(&self, point: [f64; D]) -> Jet<D>;
}

impl<const D: usize, F: Fn([f64; D]) -> Jet<D> + Send + Sync> Smooth<D> for F {
    fn jet(&self, point: [f64; D]) -> Jet<D> {
        self(point)
    }
}
