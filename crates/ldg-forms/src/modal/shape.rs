//! What tells a true mode from one of the penalties or of the layer.

use crate::algebra::{apply, simplices_in_a_box};
use crate::own_field::OwnField;
use crate::parallel::try_map;
use crate::recovery::Recovery;
use crate::trust::sample;
use helmdg_mesh::{Side, determinant};
use num_complex::Complex64;

/// The jumps are measured on this many faces, or more.
const LEAST_FACES: usize = 512;

/// Integrals of a field. Outside the stable API.
#[doc(hidden)]
#[derive(Debug, Clone, Copy, Default)]
pub struct ShapeTraits {
    /// ∫|κu|²/ρ outside the layer.
    pub energy: f64,
    /// Σ ‖[[u]]‖²/(ρh) there, over that.
    pub jumps: f64,
    /// The mean of |κu|²/ρ in the layer over that outside it.
    pub in_layer: f64,
}

impl ShapeTraits {
    /// Those of a field.
    pub fn of<const D: usize>(recovery: &Recovery<D>) -> Self {
        let own = recovery.own_field();
        let media = own.media();
        let is_continuous = media.scheme.method().family().is_continuous();
        // Outside the layer, and in it.
        let mut volumes = [0.0; 2];
        let mut energies = [0.0; 2];
        for cell in 0..media.cells.len() {
            let volume = determinant(&media.mesh().jacobian(cell, [0.25; D])).abs() / simplices_in_a_box(D)
                * media.domain().cell_ring(cell);
            let mean_square: f64 = own.values(cell).iter().map(Complex64::norm_sqr).sum();
            let part = usize::from(media.domain().in_layer(cell));
            volumes[part] += volume;
            energies[part] += volume * mean_square * media.cells[cell].medium.mass().norm();
        }
        let faces: Vec<_> = sample(media.mesh().face_count(), LEAST_FACES).filter(|_| !is_continuous).collect();
        let jumps = try_map(faces.len(), |pick| Ok(faces[pick].stands_for * jump(own, faces[pick].index)));
        Self {
            energy: energies[0],
            jumps: jumps.iter().flatten().sum::<f64>() / energies[0],
            in_layer: if volumes[1] > 0.0 { energies[1] / volumes[1] * volumes[0] / energies[0] } else { 0.0 },
        }
    }
}

/// ‖[[u]]‖²/(ρh), where two cells outside the layer meet at a face.
fn jump<const D: usize>(own: OwnField<'_, D>, face: usize) -> f64 {
    let media = own.media();
    let (first, Some(second)) = media.mesh().face_sides(face) else { return 0.0 };
    let cells = [first.cell, second.cell];
    if media.domain().wall_kind(face).is_some() || cells.iter().any(|&cell| media.domain().in_layer(cell)) {
        return 0.0;
    }
    let rule = |side: Side| media.scheme.face_rule(side.cell, side.local_face);
    let [inner, outer] =
        [first, second].map(|side| apply(rule(side).table.values.as_ref(), &own.coefficients(side.cell)));
    let weights = media.domain().map(rule(first), first.cell).weights;
    let square: f64 = (0..weights.len()).map(|q| weights[q] * (inner[q] - outer[q]).norm_sqr()).sum();
    let [one, other] = cells.map(|cell| media.cells[cell].medium.lightness_size());
    square * one.min(other) / media.mesh().face_diameter(face)
}
