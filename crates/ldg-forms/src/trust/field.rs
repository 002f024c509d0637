//! The error of the discretisation, from a sample of the cells.
//!
//! Each cell lacks some polynomials: the local error. Its energy E also spreads, as pollution. By reciprocity that changes
//! a value by E over the energy that passes through the domain, which for a wave is the drift of its phase.

use super::cell::CellError;
use super::sample::{Pick, sample};
use crate::algebra::{distance, simplices_in_a_box};
use crate::own_field::OwnField;
use crate::physics::SourceKind;
use crate::terms::Media;
use helmdg_mesh::determinant;
use rayon::prelude::*;

const LEAST_CELLS: usize = 384;
const LEAST_CORNER_CELLS: usize = 96;
/// In diameters of a cell. The error of cells this near a point source stays there.
const NEAR_SOURCE: f64 = 1.5;

/// Integrals over the domain, of the field divided by `unit`.
#[derive(Default)]
pub(super) struct FieldError {
    /// The size of the field, so that no square leaves the range of numbers.
    pub unit: f64,
    volume: f64,
    field: f64,
    error: f64,
    /// Of (|∇u|² + |κu|²)/ρ.
    energy: f64,
    error_energy: f64,
    layer_error_energy: f64,
    /// Of the squares of each cell's error energy, over its mean square.
    scatter: f64,
    /// The cell outside the layer with the most error energy.
    pub worst_cell: usize,
}

impl FieldError {
    pub fn of<const D: usize>(own: OwnField<'_, D>) -> Self {
        let media = own.media();
        let mesh = media.mesh();
        let sources = &media.domain().problem.sources[own.load.sources.clone()];
        let is_near_source = |cell: usize| {
            let centre = mesh.cell_centre(cell);
            let reach = NEAR_SOURCE * mesh.cell_diameter(cell);
            sources.iter().any(|source| matches!(source.kind, SourceKind::Point { at } if distance(at, centre) < reach))
        };
        let corners = &media.scheme.outline().corner_cells;
        let others = sample(mesh.cell_count(), LEAST_CELLS).filter(|pick| corners.binary_search(&pick.index).is_err());
        let at_corners =
            sample(corners.len(), LEAST_CORNER_CELLS).map(|pick| Pick { index: corners[pick.index], ..pick });
        let all: Vec<Pick> = others.chain(at_corners).collect();
        let mut picks: Vec<Pick> =
            all.par_iter().with_min_len(1024).copied().filter(|pick| !is_near_source(pick.index)).collect();
        // Where sources are everywhere, their cells are all that there is to judge.
        if picks.iter().all(|pick| media.domain().in_layer(pick.index)) {
            picks = all;
        }
        let unit = picks.iter().map(|pick| own.size(pick.index)).fold(f64::MIN_POSITIVE, f64::max);
        let errors: Vec<CellError> =
            picks.par_iter().with_min_len(64).map(|pick| CellError::of(own, pick.index, unit)).collect();

        let mut sums = Self { unit, ..Self::default() };
        let mut most = 0.0;
        for (&Pick { index: cell, stands_for }, squares) in picks.iter().zip(errors) {
            let volume = determinant(&mesh.jacobian(cell, [0.25; D])).abs() / simplices_in_a_box(D)
                * media.domain().cell_ring(cell);
            let weight = volume * media.cells[cell].medium.lightness_size();
            let error_energy = weight * squares.gradient_error * layer_weight(media, cell);
            if media.domain().in_layer(cell) {
                sums.layer_error_energy += stands_for * error_energy;
                continue;
            }
            if error_energy > most {
                most = error_energy;
                sums.worst_cell = cell;
            }
            sums.volume += stands_for * volume;
            sums.field += stands_for * volume * squares.field;
            sums.error += stands_for * volume * squares.error;
            sums.energy += stands_for * weight * (squares.gradient + media.wavenumber(cell).powi(2) * squares.field);
            sums.error_energy += stands_for * error_energy;
            sums.scatter += stands_for * error_energy * ratio(error_energy, squares.field);
        }
        sums
    }

    /// Over the unit squared.
    pub fn mean_square(&self) -> f64 {
        ratio(self.field, self.volume)
    }

    /// Relative to the field.
    pub fn local(&self) -> f64 {
        ratio(self.error, self.field).sqrt()
    }

    /// Relative to the field, whose waves stay in the domain for this `phase`.
    pub fn pollution(&self, phase: f64) -> f64 {
        ratio(self.error_energy * (1.0 + phase), self.energy)
    }

    /// Relative to the field: what the errors in the layer send back.
    pub fn layer_pollution(&self) -> f64 {
        ratio(self.layer_error_energy, self.energy)
    }

    /// The strength f of a point source that radiates as much as the errors of all cells do.
    pub fn scatter(&self) -> f64 {
        self.unit * self.scatter.sqrt()
    }
}

/// The layer makes a change across it cheap and one along it dear, and an error has some of both.
fn layer_weight<const D: usize>(media: &Media<D>, cell: usize) -> f64 {
    let layer = media.domain().layer.as_ref().filter(|_| media.domain().in_layer(cell));
    layer.map_or(1.0, |layer| layer.stretch(media.mesh().cell_centre(cell), &media.layer_strength).softest().sqrt())
}

/// Zero where there is no field to compare with.
pub(super) fn ratio(numerator: f64, denominator: f64) -> f64 {
    if denominator > 0.0 { numerator / denominator } else { 0.0 }
}
