//! Materials that give off energy, and porous models outside their range.

use super::doubt::{Doubt, DoubtKind};
use crate::error::Entry;
use crate::terms::Media;

pub(super) fn doubts<const D: usize>(media: &Media<D>) -> Vec<Doubt> {
    let domain = media.domain();
    let materials = &domain.problem.materials;
    let mut doubts = vec![None; materials.len()];
    let mut is_settled = vec![false; materials.len()];
    for (cell, own) in media.cells.iter().enumerate() {
        let Some(index) = domain.material_of(cell).filter(|&index| !is_settled[index]) else { continue };
        let material = &materials[index];
        let entry = Entry::Material(index);
        doubts[index] = if material.is_porous() {
            let objection = material.objection(entry, media.omega, media.mesh().cell_centre(cell));
            objection.map(|text| Doubt::new(DoubtKind::ModelOutOfRange, Some(entry), format!("in {entry}, {text}")))
        } else {
            own.is_active.then(|| Doubt::new(DoubtKind::ActiveMaterial, Some(entry), active_text(entry)))
        };
        is_settled[index] = doubts[index].is_some() || material.is_uniform();
    }
    doubts.into_iter().flatten().collect()
}

fn active_text(entry: Entry) -> String {
    format!(
        "{entry} gives off energy; check the signs of its imaginary parts: for exp(+iωt) a passive material has Im ρ ≤ 0 \
         and Im ρc² ≥ 0, and for exp(−iωt) the opposite"
    )
}
