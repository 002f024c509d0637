//! Fluids, and the law that gives their coefficients at a frequency.

use super::{Samples, Value};
use crate::algebra::I;
use crate::error::{Entry, FormError, Quantity, Subject};
use crate::groups::{GroupId, Owners, find_groups};
use helmdg_mesh::Mesh;
use num_complex::Complex64;
use std::ops::{Div, Mul, Sub};

/// A fluid: by default everywhere, with speed 1, density 1 and no loss. Its values must be real.
#[derive(Debug, Clone)]
pub struct Material<const D: usize> {
    regions: Option<Vec<GroupId>>,
    speed: Option<Value<D>>,
    density: Value<D>,
    loss: Value<D>,
}

impl<const D: usize> Default for Material<D> {
    fn default() -> Self {
        Self { regions: None, speed: None, density: 1.0.into(), loss: 0.0.into() }
    }
}

impl<const D: usize> Material<D> {
    /// Limits the material to groups of cells.
    pub fn regions(self, regions: impl IntoIterator<Item = impl Into<GroupId>>) -> Self {
        Self { regions: Some(regions.into_iter().map(Into::into).collect()), ..self }
    }

    /// The speed of sound c.
    pub fn speed(self, speed: impl Into<Value<D>>) -> Self {
        Self { speed: Some(speed.into()), ..self }
    }

    /// The density ρ.
    pub fn density(self, density: impl Into<Value<D>>) -> Self {
        Self { density: density.into(), ..self }
    }

    /// The loss factor η ≥ 0, in κ = (ω/c)(1 − iη).
    pub fn loss(self, loss: impl Into<Value<D>>) -> Self {
        Self { loss: loss.into(), ..self }
    }

    pub(crate) fn has_speed(&self) -> bool {
        self.speed.is_some()
    }

    /// Whether it is given by numbers alone.
    pub(crate) fn is_constant(&self) -> bool {
        self.speed.iter().chain([&self.density, &self.loss]).all(|value| value.constant().is_some())
    }

    /// The medium at each sample.
    pub(crate) fn media(&self, entry: Entry, samples: &Samples<'_, D>) -> Result<Vec<Medium>, FormError> {
        let speeds = self.speed.as_ref().unwrap_or(&1.0.into()).evaluate(samples);
        let densities = self.density.evaluate(samples);
        let losses = self.loss.evaluate(samples);
        let medium = |(q, x): (usize, &[f64; D])| {
            let speed = Subject::new(entry, Quantity::Speed, "the speed").positive(speeds[q], x)?;
            let density = Subject::new(entry, Quantity::Density, "the density").positive(densities[q], x)?;
            let loss = Subject::new(entry, Quantity::Loss, "the loss").not_negative(losses[q], x)?;
            Ok(Medium { lightness: 1.0 / density, kappa: wavenumber(samples.omega, speed.into(), loss.into()) })
        };
        samples.points.iter().enumerate().map(medium).collect()
    }
}

/// κ = (ω/c)(1 − iη), for any kind of number: `helmdg-case` takes its derivatives with this. Outside the stable API.
#[doc(hidden)]
pub fn wavenumber<T>(omega: f64, speed: T, loss: T) -> T
where
    T: From<Complex64> + Sub<Output = T> + Mul<Output = T> + Div<Output = T>,
{
    T::from(omega.into()) / speed * (T::from(Complex64::ONE) - T::from(I) * loss)
}

/// A material at one point and frequency.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub(crate) struct Medium {
    /// 1/ρ.
    pub lightness: f64,
    pub kappa: Complex64,
}

impl Medium {
    /// That of a cell without a material.
    pub fn unit(omega: f64) -> Self {
        Self { lightness: 1.0, kappa: omega.into() }
    }

    /// Whether the two are the same but for rounding.
    pub fn matches(&self, other: &Self) -> bool {
        (self.lightness / other.lightness - 1.0).abs() < 1e-13
            && (self.kappa - other.kappa).l1_norm() < 1e-13 * other.kappa.re
    }
}

/// The material of each cell: the last one that covers it.
pub(super) fn assign<const D: usize>(materials: &[Material<D>], mesh: &Mesh<D>) -> Result<Owners, FormError> {
    let mut owners = Owners::none(mesh.cell_count());
    for (index, material) in materials.iter().enumerate() {
        let Some(regions) = &material.regions else {
            owners.set_all(index);
            continue;
        };
        for group in find_groups(mesh, D, regions, Entry::Material(index))? {
            group.members().iter().for_each(|&cell| owners.set(cell as usize, index));
        }
    }
    Ok(owners)
}
