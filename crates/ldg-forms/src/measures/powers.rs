//! The time average of the power that one cell, face or source takes or gives.

use super::penalties;
use crate::error::FormError;
use crate::half_plane::HalfPlane;
use crate::own_field::OwnField;
use crate::physics::{SourceKind, WallSide};
use crate::terms::{add_volume_load, point_source, volume_values};
use crate::total_field::{FaceField, total_fluxes, total_values};
use num_complex::Complex64;
use std::collections::BTreeSet;

/// What a wall takes. What reaches one in the layer has been counted for the layer.
pub(super) fn of_wall<const D: usize>(own: OwnField<'_, D>, side: WallSide) -> Result<f64, FormError> {
    let media = own.media();
    if media.domain().layer_contains(media.mesh().face_centre(side.face)) {
        return Ok(0.0);
    }
    Ok(outflow(own, &FaceField::on_wall(own, side)?))
}

/// What a cell's material takes, or the layer.
pub(super) fn of_cell<const D: usize>(own: OwnField<'_, D>, cell: usize) -> Result<f64, FormError> {
    let media = own.media();
    if media.domain().in_layer(cell) {
        return of_layer_cell(own, cell);
    }
    if media.cells[cell].is_uniform && media.cells[cell].medium.is_lossless() {
        return Ok(0.0);
    }
    let rule = media.scheme.cell_rule(cell);
    let sampled = media.sample(cell, rule)?;
    let values = total_values(own, cell, rule, &sampled);
    let mut power = -sampled.weighted(|q, at| at.mass() * values[q].norm_sqr()).iter().sum::<Complex64>().im;
    if sampled.coefficients.iter().any(|at| at.medium.lightness.im != 0.0) {
        let fluxes = total_fluxes(own, cell, rule, &sampled);
        let flux_square = |q: usize| fluxes[q].iter().map(Complex64::norm_sqr).sum::<f64>();
        power -= sampled.weighted(|q, at| at.medium.lightness.finv() * flux_square(q)).iter().sum::<Complex64>().im;
    }
    Ok(power / (2.0 * media.omega))
}

/// The field in the layer is not physical, so a cell there takes what enters it from outside the layer.
fn of_layer_cell<const D: usize>(own: OwnField<'_, D>, cell: usize) -> Result<f64, FormError> {
    let domain = own.media().domain();
    let mut power = 0.0;
    // In a periodic cell, two cells may meet at more than one face.
    let others: BTreeSet<usize> = (0..=D).filter_map(|local_face| domain.neighbour(cell, local_face)).collect();
    for other in others.into_iter().filter(|&other| !domain.in_layer(other)) {
        for back in (0..=D).filter(|&back| domain.neighbour(other, back) == Some(cell)) {
            power += outflow(own, &FaceField::inside(own, other, back)?);
        }
    }
    domain.walls(cell).try_fold(power, |power, side| Ok(power - of_wall(own, side)?))
}

/// What the sources of a solution give, or the f of its exact solution.
pub(super) fn of_sources<const D: usize>(own: OwnField<'_, D>) -> Result<f64, FormError> {
    let media = own.media();
    let physical_cells = || (0..media.cells.len()).filter(|&cell| !media.domain().in_layer(cell));
    let mut sum = Complex64::ZERO;
    for index in own.load.sources.clone() {
        if let Some(source) = point_source(media, index, own.load.incident.harmonic())? {
            let places = media.scheme.source_locations(index);
            let value: Complex64 =
                places.iter().map(|place| HalfPlane::of_part(own).value(place.cell, place.reference)).sum();
            sum += source.amplitude * value.conj() / places.len() as f64;
        } else if media.scheme.problem().sources[index].kind == SourceKind::Volume {
            for cell in physical_cells() {
                let rule = media.data_rule(cell, None);
                let sampled = media.sample(cell, rule)?;
                let f = sampled.weigh(&volume_values(media, index, &sampled)?);
                sum += tested(&f, &total_values(own, cell, rule, &sampled));
            }
        }
    }
    for cell in physical_cells().filter(|_| media.scheme.problem().has_exact()) {
        let mut load = vec![Complex64::ZERO; media.scheme.cell_size(cell)];
        add_volume_load(media, cell, &[], &mut load)?;
        sum += tested(&load, &own.coefficients(cell)) + media.scheme.tested_by_one(&load) * own.constant(cell).conj();
    }
    Ok((sum.im - penalties::near_point_sources(own)?) / (2.0 * media.omega))
}

fn outflow<const D: usize>(own: OwnField<'_, D>, field: &FaceField<D>) -> f64 {
    tested(&field.sampled.weigh(&field.values), &field.normal_fluxes).im / (2.0 * own.media().omega)
}

/// Σ a·b̄.
fn tested(a: &[Complex64], b: &[Complex64]) -> Complex64 {
    a.iter().zip(b).map(|(a, b)| a * b.conj()).sum()
}
