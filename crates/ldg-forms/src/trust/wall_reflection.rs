//! What an absorbing boundary sends back, from the field that meets it.

use super::face::{FaceIntegrals, LEAST_FACES, Reflection};
use super::field::FieldError;
use super::sample::sample;
use crate::own_field::OwnField;
use crate::scheme::WallFace;

/// Of the domain's mean square. What a boundary sends back of a field below this hardly matters.
const QUIET: f64 = 1e-3;

/// That of the piece of the absorbing boundary that reflects most.
pub(super) fn from_walls<const D: usize>(own: OwnField<'_, D>, field: &FieldError) -> Option<Reflection<D>> {
    let patches = &own.media().scheme.outline().open_patches;
    patches.iter().filter_map(|patch| from_patch(own, field, patch)).max_by(|a, b| a.share.total_cmp(&b.share))
}

/// The condition is exact for a plane wave that meets it head on. It reflects (1 − cos θ)/(1 + cos θ) at the angle θ,
/// which the gradient along the wall shows, and H/(H + 4iκ) where the wall has the curvature H.
fn from_patch<const D: usize>(own: OwnField<'_, D>, field: &FieldError, patch: &[usize]) -> Option<Reflection<D>> {
    let media = own.media();
    let outline = media.scheme.outline();
    let mut total = FaceIntegrals::default();
    let mut phase_square = 0.0;
    let mut steepest = 0.0;
    let mut worst_wall = patch[0];
    for index in sample(patch.len(), LEAST_FACES).map(|pick| patch[pick.index]) {
        let side = outline.walls[index].side;
        let face = FaceIntegrals::of(own, &outline.walls[index], field.unit);
        total.area += face.area;
        total.value += face.value;
        total.square += face.square;
        total.slope_square += face.slope_square;
        phase_square += media.wavenumber(side.cell).powi(2) * face.square;
        if face.slope_square / face.area > steepest {
            steepest = face.slope_square / face.area;
            worst_wall = index;
        }
    }
    if !phase_square.is_normal() {
        return None;
    }
    let sine = (total.slope_square / phase_square).sqrt();
    let cosine = (1.0 - sine * sine).max(0.0).sqrt();
    // Across a narrow outlet no wave travels at an angle, and only the part of the field that varies is sent back.
    let varying = (1.0 - total.value.norm_sqr() / (total.square * total.area)).max(0.0).sqrt();
    let oblique = ((1.0 - cosine) / (1.0 + cosine)).min(varying * sine / 2.0);

    // Corners count too, and a sample would miss them.
    let ridges = outline.faces(patch).flat_map(|wall| &wall.ridges);
    let inner_ridges = ridges.filter(|ridge| outline.walls[ridge.other].is_bare_opening());
    let turn: f64 = inner_ridges.map(|ridge| ridge.angle * ridge.length / 2.0).sum();
    let round_axis = |wall: &WallFace<D>| {
        media.domain().axle.map_or(0.0, |axle| wall.area * wall.normal[axle.across] / wall.centre[axle.across])
    };
    let turn = turn + outline.faces(patch).map(round_axis).sum::<f64>();
    let curvature = turn.abs() / outline.faces(patch).map(|wall| wall.area).sum::<f64>();
    let curved = curvature / curvature.hypot(4.0 * (phase_square / total.square).sqrt());
    let loudness = (total.square / (total.square + QUIET * field.mean_square() * total.area)).sqrt();
    Some(Reflection { share: loudness * oblique.hypot(curved).min(1.0), at: outline.walls[worst_wall].centre })
}
