//! Fluids, and the law that gives their coefficients at a frequency.

use super::{Samples, Value};
use crate::algebra::I;
use crate::error::{Entry, FormError, Quantity, Subject};
use crate::groups::{GroupId, Owners, find_groups};
use helmdg_mesh::Mesh;
use num_complex::Complex64;
use std::collections::BTreeSet;
use std::ops::{Div, Mul, Sub};

/// A fluid: by default everywhere, with speed 1, density 1 and no loss. Its values must be real.
#[derive(Debug, Clone)]
pub struct Material<const D: usize> {
    regions: Option<Vec<GroupId>>,
    speed: Option<Value<D>>,
    density: Option<Value<D>>,
    loss: Value<D>,
}

impl<const D: usize> Default for Material<D> {
    fn default() -> Self {
        Self { regions: None, speed: None, density: None, loss: 0.0.into() }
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
        Self { density: Some(density.into()), ..self }
    }

    /// The loss factor η ≥ 0, in κ = (ω/c)(1 − iη).
    pub fn loss(self, loss: impl Into<Value<D>>) -> Self {
        Self { loss: loss.into(), ..self }
    }

    pub(crate) fn has_speed(&self) -> bool {
        self.speed.is_some()
    }

    pub(crate) fn has_density(&self) -> bool {
        self.density.is_some()
    }

    /// Whether its speed is other than the default.
    pub(crate) fn has_own_speed(&self) -> bool {
        self.speed.as_ref().is_some_and(|speed| speed.constant() != Some(Complex64::ONE))
    }

    /// Whether its density is other than the default.
    pub(crate) fn has_own_density(&self) -> bool {
        self.density.as_ref().is_some_and(|density| density.constant() != Some(Complex64::ONE))
    }

    pub(crate) fn constant_density(&self) -> Option<f64> {
        Some(self.density.as_ref()?.constant()?.re)
    }

    pub(crate) fn constant_speed(&self) -> Option<f64> {
        Some(self.speed.as_ref()?.constant()?.re)
    }

    /// Whether it is given by numbers alone.
    pub(crate) fn is_constant(&self) -> bool {
        self.speed.iter().chain(&self.density).chain([&self.loss]).all(|value| value.constant().is_some())
    }

    /// The medium at each sample.
    pub(crate) fn media(&self, entry: Entry, samples: &Samples<'_, D>) -> Result<Vec<Medium>, FormError> {
        let speeds = self.speed.as_ref().unwrap_or(&1.0.into()).evaluate(samples);
        let densities = self.density.as_ref().unwrap_or(&1.0.into()).evaluate(samples);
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

    /// The larger of the relative changes in m = κ²/ρ and in 1/ρ from a `background`.
    pub fn contrast(&self, background: &Self) -> f64 {
        let lightness = self.lightness / background.lightness;
        ((self.kappa / background.kappa).powi(2) * lightness - 1.0).norm().max((lightness - 1.0).abs())
    }

    /// Whether the two are the same but for rounding.
    pub fn matches(&self, other: &Self) -> bool {
        (self.lightness / other.lightness - 1.0).abs() < 1e-13
            && (self.kappa - other.kappa).l1_norm() < 1e-13 * other.kappa.re
    }
}

/// Which materials have which cells.
pub(crate) struct MaterialCover {
    /// For each cell, the last one that covers it.
    pub owners: Owners,
    /// For each material, whether it has a cell.
    pub is_used: Vec<bool>,
    pub replacements: BTreeSet<Replacement>,
}

/// A material takes some cells from another.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Replacement {
    pub earlier: usize,
    pub later: usize,
}

pub(super) fn assign<const D: usize>(materials: &[Material<D>], mesh: &Mesh<D>) -> Result<MaterialCover, FormError> {
    let mut owners = Owners::none(mesh.cell_count());
    let mut replacements = BTreeSet::new();
    for (later, material) in materials.iter().enumerate() {
        let mut take = |cell: usize| {
            if let Some(earlier) = owners.get(cell).filter(|&earlier| earlier != later) {
                replacements.insert(Replacement { earlier, later });
            }
            owners.set(cell, later);
        };
        match &material.regions {
            None => (0..mesh.cell_count()).for_each(take),
            Some(regions) => {
                let groups = find_groups(mesh, D, regions, Entry::Material(later))?;
                groups.iter().flat_map(|group| group.members()).for_each(|&cell| take(cell as usize));
            }
        }
    }
    let mut is_used = vec![false; materials.len()];
    (0..mesh.cell_count()).filter_map(|cell| owners.get(cell)).for_each(|owner| is_used[owner] = true);
    Ok(MaterialCover { owners, is_used, replacements })
}
