//! The coefficients of the equation at points.

use crate::algebra::I;
use crate::error::{finite, positive};
use crate::stretch::Stretch;
use crate::{Discretisation, Entry, FormError, Samples, Scheme, Value};
use helmdg_fem_core::{Jet, Mapped};
use num_complex::Complex64;

/// κ = (ω/c)(1 − iη), for any kind of number: `helmdg-case` takes its derivatives with this. Outside the stable API.
#[doc(hidden)]
pub fn wavenumber<T>(omega: f64, speed: T, loss: T) -> T
where
    T: From<Complex64> + std::ops::Sub<Output = T> + std::ops::Mul<Output = T> + std::ops::Div<Output = T>,
{
    T::from(omega.into()) / speed * (T::from(Complex64::ONE) - T::from(I) * loss)
}

/// The material at a point.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub(crate) struct Medium {
    /// 1/ρ.
    pub lightness: f64,
    pub kappa: Complex64,
}

impl Medium {
    pub fn matches(&self, other: &Self) -> bool {
        (self.lightness / other.lightness - 1.0).abs() < 1e-13
            && (self.kappa - other.kappa).l1_norm() < 1e-13 * other.kappa.re
    }
}

/// The A and m of −div(A∇u) − m u = f at a point.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Coefficients<const D: usize> {
    pub medium: Medium,
    pub stretch: Option<Stretch<D>>,
}

impl<const D: usize> Coefficients<D> {
    pub fn mass(&self) -> Complex64 {
        self.medium.kappa.powi(2)
            * self.medium.lightness
            * self.stretch.map_or(Complex64::ONE, |stretch| stretch.volume())
    }

    /// A for the `exponent` 1, and A⁻¹ for −1.
    pub fn tensor(&self, exponent: i32) -> [[Complex64; D]; D] {
        let Some(stretch) = self.stretch else {
            let diagonal = self.medium.lightness.powi(exponent);
            return std::array::from_fn(|i| std::array::from_fn(|j| (diagonal * f64::from(i == j)).into()));
        };
        let factor = (self.medium.lightness * stretch.volume()).powi(exponent);
        stretch.power(-2 * exponent).map(|row| row.map(|entry| entry * factor))
    }

    /// σ = A∇u.
    pub fn flux(&self, gradient: [Complex64; D]) -> [Complex64; D] {
        self.tensor(1).map(|row| (0..D).map(|j| row[j] * gradient[j]).sum())
    }

    /// What the layer multiplies a face's area by.
    pub fn area(&self, normal: [f64; D]) -> Complex64 {
        self.stretch.map_or(Complex64::ONE, |stretch| stretch.area(normal))
    }
}

impl<const D: usize> Scheme<D> {
    /// Whether a cell's material is given by numbers alone.
    pub(crate) fn has_plain_material(&self, cell: usize) -> bool {
        self.material_of(cell).map(|index| &self.problem.materials[index]).is_none_or(|material| {
            material.speed.iter().chain([&material.density, &material.loss]).all(|value| value.constant().is_some())
        })
    }

    pub(crate) fn media(&self, omega: f64, cell: usize, points: &[[f64; D]]) -> Result<Vec<Medium>, FormError> {
        let Some(index) = self.material_of(cell) else {
            return Ok(vec![Medium { lightness: 1.0, kappa: omega.into() }; points.len()]);
        };
        let (material, entry, centre) =
            (&self.problem.materials[index], Entry::Material(index), self.mesh().cell_centre(cell));
        // A formula that jumps at a face is read on this cell's side.
        let inside: Vec<[f64; D]> =
            points.iter().map(|x| std::array::from_fn(|i| x[i] + 1e-11 * (centre[i] - x[i]))).collect();
        let samples = Samples { points: &inside, normals: &[], omega, kappa: &[] };
        let speeds = material.speed.as_ref().unwrap_or(&1.0.into()).evaluate(&samples);
        let (densities, losses) = (material.density.evaluate(&samples), material.loss.evaluate(&samples));
        let medium = |(q, x): (usize, &[f64; D])| {
            let (speed, density) =
                (positive(entry, "the speed", speeds[q], x)?, positive(entry, "the density", densities[q], x)?);
            let loss = losses[q];
            if !(loss.re >= 0.0 && loss.re.is_finite() && loss.im.abs() <= 1e-12 * loss.re) {
                let requirement = "real, finite and not negative";
                return Err(FormError::Value { entry, name: "the loss", value: loss, at: x.to_vec(), requirement });
            }
            Ok(Medium { lightness: 1.0 / density, kappa: omega / speed * (1.0 - I * loss.re) })
        };
        points.iter().enumerate().map(medium).collect()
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
        self.coefficients
            .iter()
            .enumerate()
            .map(|(q, coefficients)| function(q, coefficients) * self.mapped.weights[q])
            .collect()
    }
}

impl<const D: usize> Discretisation<D> {
    pub(crate) fn sample(&self, cell: usize, mapped: Mapped<D>) -> Result<Sampled<D>, FormError> {
        Ok(Sampled { coefficients: self.coefficients(cell, &mapped.points)?, mapped })
    }

    pub(crate) fn coefficients(&self, cell: usize, points: &[[f64; D]]) -> Result<Vec<Coefficients<D>>, FormError> {
        let data = &self.cells[cell];
        let media =
            if data.uniform { vec![data.medium; points.len()] } else { self.scheme.media(self.omega, cell, points)? };
        let layer = self.scheme.layer.as_ref().filter(|_| self.scheme.in_layer(cell));
        let stretch = |x: [f64; D]| layer.map(|layer| layer.stretch(x, self.layer_strength));
        Ok(media.into_iter().zip(points).map(|(medium, &x)| Coefficients { medium, stretch: stretch(x) }).collect())
    }

    /// A source's or a boundary's value, which must be finite.
    pub(crate) fn evaluate(
        &self,
        (entry, value): (Entry, &Value<D>),
        (points, normals): (&[[f64; D]], &[[f64; D]]),
        coefficients: &[Coefficients<D>],
    ) -> Result<Vec<Complex64>, FormError> {
        let kappa: Vec<Complex64> = coefficients.iter().map(|at| at.medium.kappa).collect();
        let values = value.evaluate(&Samples { points, normals, omega: self.omega, kappa: &kappa });
        values.iter().zip(points).try_for_each(|(&value, x)| finite(entry, "the value", value, x))?;
        Ok(values)
    }

    /// The exact solution, which must be finite; empty if there is none.
    pub(crate) fn exact_jets(
        &self,
        points: &[[f64; D]],
        coefficients: &[Coefficients<D>],
    ) -> Result<Vec<Jet<D>>, FormError> {
        let Some(exact) = &self.scheme.problem.exact else { return Ok(Vec::new()) };
        let kappa: Vec<Complex64> = coefficients.iter().map(|at| at.medium.kappa).collect();
        let mut jets = vec![Jet::default(); points.len()];
        exact(&Samples { points, normals: &[], omega: self.omega, kappa: &kappa }, &mut jets);
        for (jet, x) in jets.iter().zip(points) {
            finite(Entry::Exact, "u", jet.value, x)?;
            finite(Entry::Exact, "a derivative of u", jet.gradient.iter().sum::<Complex64>() + jet.laplacian, x)?;
        }
        Ok(jets)
    }

    /// The problem's exact solution at points of a cell; empty if there is none.
    ///
    /// # Errors
    /// If it is not finite there, or the material has a value that it may not have.
    pub fn exact(&self, cell: usize, points: &[[f64; D]]) -> Result<Vec<ExactValue<D>>, FormError> {
        let coefficients = self.coefficients(cell, points)?;
        let jets = self.exact_jets(points, &coefficients)?.into_iter().zip(&coefficients);
        Ok(jets.map(|(jet, at)| ExactValue { jet, coefficient: at.tensor(1) }).collect())
    }
}

/// The exact solution at a point.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct ExactValue<const D: usize> {
    /// u and its derivatives.
    pub jet: Jet<D>,
    /// The A of σ = A∇u: the identity over ρ, and in the layer that times the stretch.
    pub coefficient: [[Complex64; D]; D],
}
