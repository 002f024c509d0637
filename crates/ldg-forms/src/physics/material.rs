//! Fluids, and the cells that they fill.

use super::porous::Air;
use super::{Medium, Porous, Samples, Value};
use crate::error::{Entry, FormError, Quantity, Subject};
use crate::groups::{GroupId, Owners, find_groups};
use helmdg_mesh::Mesh;
use num_complex::Complex64;
use std::collections::BTreeSet;

/// A fluid: by default everywhere, with speed 1, density 1 and no loss.
///
/// Speed and density may be complex, with a positive real part. Im c > 0 and Im ρ < 0 damp.
#[derive(Debug, Clone)]
pub struct Material<const D: usize> {
    regions: Option<Vec<GroupId>>,
    speed: Option<Value<D>>,
    density: Option<Value<D>>,
    loss: Value<D>,
    porous: Option<Porous>,
}

impl<const D: usize> Default for Material<D> {
    fn default() -> Self {
        Self { regions: None, speed: None, density: None, loss: 0.0.into(), porous: None }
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

    /// Makes it a porous material. Its speed and density must then be given, as those of the gas in the pores.
    pub fn porous(self, model: Porous) -> Self {
        Self { porous: Some(model), ..self }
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

    pub(crate) fn is_porous(&self) -> bool {
        self.porous.is_some()
    }

    pub(super) fn values(&self) -> impl Iterator<Item = &Value<D>> {
        self.speed.iter().chain(&self.density).chain([&self.loss])
    }

    /// Whether it is known to be the same everywhere.
    pub(crate) fn is_uniform(&self) -> bool {
        self.values().all(Value::is_uniform)
    }

    /// The medium at each sample.
    pub(crate) fn media(&self, entry: Entry, samples: &Samples<'_, D>) -> Result<Vec<Medium>, FormError> {
        let speeds = self.speed.as_ref().unwrap_or(&1.0.into()).evaluate(samples);
        let densities = self.density.as_ref().unwrap_or(&1.0.into()).evaluate(samples);
        let losses = self.loss.evaluate(samples);
        let medium = |(q, x): (usize, &[f64; D])| {
            let loss = Subject::new(entry, Quantity::Loss, "the loss").not_negative(losses[q], x)?;
            let Some(porous) = &self.porous else {
                let speed = Subject::new(entry, Quantity::Speed, "the speed").positive_real_part(speeds[q], x)?;
                let density =
                    Subject::new(entry, Quantity::Density, "the density").positive_real_part(densities[q], x)?;
                return Ok(Medium::new(samples.omega, speed, density, loss));
            };
            let fluid = porous.model().fluid(air(entry, speeds[q], densities[q], x)?, samples.omega);
            Ok(Medium::new(samples.omega, fluid.speed, fluid.density, loss))
        };
        samples.points.iter().enumerate().map(medium).collect()
    }

    /// Why its porous model does not hold at a point.
    pub(crate) fn objection(&self, entry: Entry, omega: f64, x: [f64; D]) -> Option<String> {
        let model = self.porous.as_ref()?.model();
        let samples = Samples { points: &[x], normals: &[], omega, kappa: &[] };
        let speed = self.speed.as_ref()?.evaluate(&samples)[0];
        let density = self.density.as_ref()?.evaluate(&samples)[0];
        model.objection(air(entry, speed, density, &x).ok()?, omega)
    }

    fn check(&self, entry: Entry) -> Result<(), FormError> {
        let Some(porous) = &self.porous else { return Ok(()) };
        if !(self.has_speed() && self.has_density()) {
            let reason = "a porous material needs the speed and the density of the gas in its pores; give both";
            return Err(FormError::conflict(entry, reason));
        }
        porous.check(entry)
    }
}

fn air(entry: Entry, speed: Complex64, density: Complex64, at: &[f64]) -> Result<Air, FormError> {
    Ok(Air {
        speed: Subject::new(entry, Quantity::Speed, "the speed of the gas in the pores").positive(speed, at)?,
        density: Subject::new(entry, Quantity::Density, "the density of the gas in the pores").positive(density, at)?,
    })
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
        material.check(Entry::Material(later))?;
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
