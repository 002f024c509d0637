//! The coefficients of the equation at points.

use super::Medium;
use super::layer::Stretch;
use helmdg_fem_core::Mapped;
use num_complex::Complex64;
use std::array::from_fn;

/// The A and m of −div(A∇u) − m u = f at a point.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Coefficients<const D: usize> {
    pub medium: Medium,
    pub stretch: Option<Stretch<D>>,
    pub hoop: Option<Hoop>,
}

/// The direction round the axis of a revolved problem.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Hoop {
    /// What the layer multiplies the radius by.
    pub stretch: Complex64,
    /// The order over the radius.
    pub wavenumber: f64,
}

impl<const D: usize> Coefficients<D> {
    /// Outside the layer, and with no change round an axis.
    pub fn plain(medium: Medium) -> Self {
        Self { medium, stretch: None, hoop: None }
    }

    /// m. It takes in the part of the stiffness that is round the axis.
    pub fn mass(&self) -> Complex64 {
        let volume = self.stretch.map_or(Complex64::ONE, |stretch| self.volume(stretch));
        let Some(Hoop { stretch, wavenumber }) = self.hoop else { return self.medium.mass() * volume };
        (self.medium.mass() - self.medium.lightness * (wavenumber / stretch).powi(2)) * volume
    }

    /// m less what it would be in a `background` medium.
    pub fn mass_beyond(&self, background: Medium) -> Complex64 {
        self.mass() - Self { medium: background, ..*self }.mass()
    }

    /// A.
    pub fn tensor(&self) -> [[Complex64; D]; D] {
        self.tensor_power(1)
    }

    /// A⁻¹.
    pub fn inverse_tensor(&self) -> [[Complex64; D]; D] {
        self.tensor_power(-1)
    }

    /// σ = A∇u.
    pub fn flux(&self, gradient: [Complex64; D]) -> [Complex64; D] {
        self.tensor().map(|row| (0..D).map(|j| row[j] * gradient[j]).sum())
    }

    /// What the layer multiplies a face's area by.
    pub fn area(&self, normal: [f64; D]) -> Complex64 {
        self.stretch.map_or(Complex64::ONE, |stretch| self.with_hoop(stretch.area(normal)))
    }

    /// What it multiplies a volume by.
    fn volume(&self, stretch: Stretch<D>) -> Complex64 {
        self.with_hoop(stretch.volume())
    }

    fn with_hoop(&self, measure: Complex64) -> Complex64 {
        self.hoop.map_or(measure, |hoop| measure * hoop.stretch)
    }

    /// A = (det S/ρ) S⁻², for the stretch S.
    fn tensor_power(&self, exponent: i32) -> [[Complex64; D]; D] {
        let Some(stretch) = self.stretch else {
            let diagonal = if exponent < 0 { self.medium.lightness.finv() } else { self.medium.lightness };
            return from_fn(|i| from_fn(|j| diagonal * f64::from(i == j)));
        };
        let factor = (self.medium.lightness * self.volume(stretch)).powi(exponent);
        stretch.power(-2 * exponent).map(|row| row.map(|entry| entry * factor))
    }
}

/// A rule on a cell or one of its faces, with the coefficients there.
pub(crate) struct Sampled<const D: usize> {
    pub mapped: Mapped<D>,
    pub coefficients: Vec<Coefficients<D>>,
}

impl<const D: usize> Sampled<D> {
    /// The quadrature weights times a function of the point's index and coefficients.
    pub fn weighted(&self, function: impl Fn(usize, &Coefficients<D>) -> Complex64) -> Vec<Complex64> {
        let points = self.coefficients.iter().enumerate();
        points.map(|(q, coefficients)| function(q, coefficients) * self.mapped.weights[q]).collect()
    }

    /// The quadrature weights times a value for each point.
    pub fn weigh(&self, values: &[Complex64]) -> Vec<Complex64> {
        self.weighted(|q, _| values[q])
    }
}
