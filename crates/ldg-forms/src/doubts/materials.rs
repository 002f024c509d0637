//! Materials that lose their cells or their values to a default.

use super::doubt::{Doubt, DoubtKind};
use crate::error::Entry;
use crate::physics::{Domain, Material};

/// A speed above this is in physical units, so a density of 1 is not the reference of the others.
const PHYSICAL_SPEED: f64 = 20.0;

pub(super) fn doubts<const D: usize>(domain: &Domain<D>) -> Vec<Doubt> {
    let materials = &domain.problem.materials;
    if materials.len() < 2 {
        return Vec::new();
    }
    let cover = &domain.material_cover;
    let in_use: Vec<usize> = (0..materials.len()).filter(|&index| cover.is_used[index]).collect();
    let with_density = in_use.iter().copied().find(|&index| materials[index].has_own_density());
    let mut doubts = Vec::new();
    for (index, material) in materials.iter().enumerate() {
        let entry = Entry::Material(index);
        if !cover.is_used[index] {
            let later = cover.replacements.iter().find(|pair| pair.earlier == index).map_or(index, |pair| pair.later);
            let text = format!(
                "{entry} has no effect: {} replaces it, and a later material replaces an earlier one whole; list the \
                 general material first, or give each its regions",
                Entry::Material(later)
            );
            doubts.push(Doubt::new(DoubtKind::ErasedMaterial, Some(entry), text));
            continue;
        }
        let replaced = |gives: fn(&Material<D>) -> bool| {
            let mut earlier = cover.replacements.iter().filter(|pair| pair.later == index).map(|pair| pair.earlier);
            earlier.find(|&earlier| gives(&materials[earlier]))
        };
        let is_physical =
            domain.problem.speed_required || material.constant_speed().is_some_and(|c| c > PHYSICAL_SPEED);
        let speed_giver = replaced(Material::has_own_speed).filter(|_| !material.has_speed());
        let density_giver = replaced(Material::has_own_density).or(with_density.filter(|_| is_physical));
        for (name, giver) in [("speed", speed_giver), ("density", density_giver.filter(|_| !material.has_density()))] {
            let Some(giver) = giver.map(Entry::Material) else { continue };
            let text = format!("{entry} gives no {name}, so it has 1, and not that of {giver}; give it a {name}");
            doubts.push(Doubt::new(DoubtKind::MissingProperty, Some(entry), text));
        }
    }
    doubts
}
