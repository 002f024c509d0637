//! Materials that lose their cells or their values to a default.

use super::doubt::{Doubt, DoubtKind};
use crate::error::Entry;
use crate::physics::{Domain, Material};

/// A speed above this is in physical units, so a density of 1 is not the reference of the others.
const PHYSICAL_SPEED: f64 = 20.0;
/// Nor is it beside a density above this.
const PHYSICAL_DENSITY: f64 = 100.0;

pub(super) fn doubts<const D: usize>(domain: &Domain<D>) -> Vec<Doubt> {
    let materials = &domain.problem.materials;
    let cover = &domain.material_cover;
    let in_use: Vec<usize> = (0..materials.len()).filter(|&index| cover.is_used[index]).collect();
    let with_density = in_use.iter().copied().find(|&index| materials[index].has_own_density());
    let has_dense_material = in_use.iter().any(|&index| materials[index].constant_density() > Some(PHYSICAL_DENSITY));
    let needs_density = domain.problem.boundaries.iter().position(|placed| placed.condition.kind.needs_density);
    let mut replaced_by = vec![0; materials.len()];
    let mut replaces = vec![Vec::new(); materials.len()];
    for pair in &cover.replacements {
        replaced_by[pair.earlier] = pair.later;
        replaces[pair.later].push(pair.earlier);
    }
    let mut doubts = Vec::new();
    for (index, material) in materials.iter().enumerate() {
        let entry = Entry::Material(index);
        if !cover.is_used[index] {
            let text = format!(
                "{entry} has no effect: {} replaces it, and a later material replaces an earlier one whole; list the \
                 general material first, or give each its regions",
                Entry::Material(replaced_by[index])
            );
            doubts.push(Doubt::new(DoubtKind::ErasedMaterial, Some(entry), text));
            continue;
        }
        let replaced =
            |gives: fn(&Material<D>) -> bool| replaces[index].iter().copied().find(|&at| gives(&materials[at]));
        let is_physical =
            domain.problem.speed_required || material.constant_speed().is_some_and(|c| c > PHYSICAL_SPEED);
        let speed_giver = replaced(Material::has_own_speed).filter(|_| !material.has_speed());
        let density_giver =
            replaced(Material::has_own_density).or(with_density.filter(|_| is_physical || has_dense_material));
        let user = needs_density.filter(|_| is_physical && !material.has_density() && density_giver.is_none());
        if let Some(user) = user.map(Entry::Boundary) {
            let text = format!("{entry} gives no density, so it has 1, and {user} depends on it; give it a density");
            doubts.push(Doubt::new(DoubtKind::MissingProperty, Some(entry), text));
        }
        for (name, giver) in [("speed", speed_giver), ("density", density_giver.filter(|_| !material.has_density()))] {
            let Some(giver) = giver.map(Entry::Material) else { continue };
            let text = format!("{entry} gives no {name}, so it has 1, and not that of {giver}; give it a {name}");
            doubts.push(Doubt::new(DoubtKind::MissingProperty, Some(entry), text));
        }
    }
    doubts
}
