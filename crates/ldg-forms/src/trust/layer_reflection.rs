//! What comes back from the far side of the layer, from the field that gets there.
//!
//! A wave at the angle θ crosses the layer with the complex phase ℓ cos θ. So the field at the far side, beside that where
//! the layer starts, tells θ, and θ tells what comes back.

use super::cell::CellError;
use super::face::{FaceIntegrals, LEAST_FACES, Reflection};
use super::field::{FieldError, ratio};
use super::sample::sample;
use crate::algebra::{I, distance};
use crate::own_field::OwnField;
use crate::physics::WallKind;
use crate::scheme::{LayerColumn, WallFace};
use num_complex::Complex64;

/// Of the domain's mean square. A place with less than this hardly matters.
const QUIET: f64 = 1e-2;
/// What an absorbing wall typically reflects.
const OPEN_BACKING: f64 = 0.15;
/// The number of angles that are tried.
const ANGLES: u32 = 32;

pub(super) fn from_layer<const D: usize>(own: OwnField<'_, D>, field: &FieldError) -> Option<Reflection<D>> {
    let media = own.media();
    let layer = media.domain().layer.as_ref()?;
    let outline = media.scheme.outline();
    let phase = media.layer_strength.phase_across();
    let columns = sample(outline.layer_columns.len(), LEAST_FACES).map(|pick| &outline.layer_columns[pick.index]);
    let with_entering = |column: &LayerColumn| {
        let entering = CellError::of(own, column.entry_cell, field.unit).field + QUIET * field.mean_square();
        (&outline.walls[column.wall], entering)
    };
    let columns: Vec<(&WallFace<D>, f64)> = columns.map(with_entering).collect();
    let &(loudest, _) = columns.iter().max_by(|(_, a), (_, b)| a.total_cmp(b))?;
    let reflection = |&(wall, entering): &(&WallFace<D>, f64)| {
        let kind = wall.side.kind;
        let face = FaceIntegrals::of(own, wall, field.unit);
        let arriving = match kind.is_fixed() {
            true => face.normal_square / media.far_side_wavenumber(wall.side.cell).powi(2),
            false => face.square,
        };
        let survival = ratio(arriving / face.area, entering).min(1.0);
        // To be back within a distance x of where it set out, a wave must cross the layer with cos θ ≥ 4L/x or so.
        let least_cosine = 4.0 * layer.thickness / distance(wall.centre, loudest.centre);
        let in_reach = if layer.is_channel() { 1.0 } else { (2.0 * phase.im * least_cosine.min(1.0)).exp() };
        let share = match wall.is_far_side() {
            true => grazing_share(survival, phase, kind).unwrap_or(survival / 4.0).min(in_reach),
            // The mesh ends before the layer does. A wave comes back as much weaker again as it arrived.
            false => survival * if kind.is_open { OPEN_BACKING } else { 1.0 },
        };
        Reflection { share, at: wall.centre }
    };
    let sampled: Vec<Reflection<D>> = columns.iter().map(reflection).collect();
    let mean_square = sampled.iter().map(|column| column.share.powi(2)).sum::<f64>() / sampled.len() as f64;
    let worst = sampled.iter().max_by(|a, b| a.share.total_cmp(&b.share))?;
    Some(Reflection { share: mean_square.sqrt(), at: worst.at })
}

/// What comes back of the most grazing wave of which no more than this share of |u|² survives; none if less survives
/// than of any wave. On a fixed wall, the slope over κs stands for u.
fn grazing_share(survival: f64, phase: Complex64, backing: &WallKind) -> Option<f64> {
    let entering_for_one = |cosine: f64| {
        let even = (phase * cosine).cos();
        let odd = (phase * cosine).sin() / cosine;
        match backing {
            _ if backing.is_fixed() => odd,
            _ if backing.is_open => even + I * odd,
            _ => even,
        }
    };
    let mut cosines = (1..=ANGLES).map(|step| f64::from(step) / f64::from(ANGLES));
    let cosine = cosines.find(|&cosine| survival * entering_for_one(cosine).norm_sqr() >= 1.0)?;
    let at_backing = if backing.is_open { (1.0 - cosine) / (1.0 + cosine) } else { 1.0 };
    Some(at_backing * (2.0 * phase.im * cosine).exp())
}
