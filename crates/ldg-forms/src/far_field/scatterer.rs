//! The sources that make the same far field in the surrounding medium as the scatterer does.
//!
//! For w = exp(iκ₀ d·x) and the total field u, Green's formula turns Kirchhoff's integral into ρ₀ times
//!
//! (f, w) + ((m − m₀) u, w) − ((1/ρ − 1/ρ₀) ∇u, ∇w) + ⟨σ·n, w⟩ − ⟨u, ∇w·n⟩/ρ₀.
//!
//! An error in u counts here only in proportion to the contrast, so a faint echo keeps its digits.

use super::surroundings::Surroundings;
use crate::error::FormError;
use crate::own_field::OwnField;
use crate::parallel::try_map;
use crate::physics::{Medium, SourceKind, WallSide};
use crate::terms::point_source;
use crate::total_field::{FaceField, total_fluxes, total_values};
use num_complex::Complex64;

/// Beyond this, the contrast makes the error in u larger and not smaller.
const STRONG_CONTRAST: f64 = 0.5;

/// Beyond this many points in its cells, a scatterer costs more time and memory than it is worth.
const MOST_POINTS: usize = 1 << 17;

/// What radiates. Outside the stable API.
#[doc(hidden)]
#[derive(Debug, Clone)]
pub struct Scatterer<const D: usize> {
    /// The wave number of the surrounding medium.
    pub kappa: Complex64,
    /// The size of its density.
    pub density: f64,
    /// None where the [`FarFieldBand`](crate::FarFieldBand) is better.
    pub radiators: Option<Vec<Radiator<D>>>,
    /// From 0 to 1: how much of an error in the field reaches the far field.
    pub sensitivity: f64,
}

/// It adds monopole·w − dipole·∇w to Kirchhoff's integral. Outside the stable API.
#[doc(hidden)]
#[derive(Debug, Clone, Copy)]
pub struct Radiator<const D: usize> {
    /// Where it is.
    pub at: [f64; D],
    /// The factor of w.
    pub monopole: Complex64,
    /// The factor of −∇w.
    pub dipole: [Complex64; D],
}

impl<const D: usize> Scatterer<D> {
    /// The band is better for a strong contrast, a fixed wall, whose flux is less accurate than u, and data
    /// that may fill the domain.
    pub(crate) fn of(own: OwnField<'_, D>) -> Result<Self, FormError> {
        let media = own.media();
        let domain = media.domain();
        let surroundings = Surroundings::of(own.form)?;
        let background = surroundings.medium;
        let by_band = Self {
            kappa: background.kappa,
            density: background.lightness_size().recip(),
            radiators: None,
            sensitivity: 1.0,
        };
        let is_inner =
            |side: &WallSide| media.mesh().face_vertices(side.face).iter().all(|&at| surroundings.inside[at as usize]);
        let walls: Vec<WallSide> =
            own.form.edge_cells.iter().flat_map(|&cell| domain.walls(cell)).filter(is_inner).collect();
        let differs = |&cell: &usize| !media.cells[cell].is_uniform || !media.cells[cell].medium.matches(&background);
        let cells: Vec<usize> = (0..media.cells.len()).filter(differs).collect();
        let has_volume_source =
            own.load.sources.clone().any(|index| domain.problem.sources[index].kind == SourceKind::Volume);
        if domain.problem.has_exact() || has_volume_source || walls.iter().any(|side| side.kind.is_fixed()) {
            return Ok(by_band);
        }
        let mut largest_contrast = 0f64;
        for &cell in &cells {
            let at_centre = media.coefficients(cell, &[media.mesh().cell_centre(cell)])?[0].medium;
            largest_contrast = largest_contrast
                .max(at_centre.contrast(&background))
                .max(media.cells[cell].medium.contrast(&background));
            if largest_contrast > STRONG_CONTRAST {
                return Ok(by_band);
            }
        }

        let sensitivity = if walls.is_empty() { largest_contrast / STRONG_CONTRAST } else { 1.0 };
        if cells.len() * media.scheme.cell_rule().quadrature.points.len() > MOST_POINTS {
            return Ok(by_band);
        }
        let mut radiators = try_map(cells.len(), |index| in_cell(own, cells[index], background))?.concat();
        radiators.extend(try_map(walls.len(), |index| on_wall(own, walls[index], background))?.concat());
        for index in own.load.sources.clone() {
            if let Some(source) = point_source(media, index, own.load.incident.harmonic())? {
                let monopole = source.amplitude / background.lightness;
                radiators.push(Radiator { at: source.at, monopole, dipole: [Complex64::ZERO; D] });
            }
        }
        Ok(Self { radiators: Some(radiators), sensitivity, ..by_band })
    }
}

/// With the matrix's rule, a material that jumps inside the cell is the one that was solved for.
fn in_cell<const D: usize>(
    own: OwnField<'_, D>,
    cell: usize,
    background: Medium,
) -> Result<Vec<Radiator<D>>, FormError> {
    let rule = own.media().scheme.cell_rule();
    let sampled = own.media().sample(cell, rule)?;
    let values = total_values(own, cell, rule, &sampled);
    let fluxes = match sampled.coefficients.iter().any(|at| at.medium.lightness != background.lightness) {
        true => total_fluxes(own, cell, rule, &sampled),
        false => vec![[Complex64::ZERO; D]; values.len()],
    };
    let radiator = |q: usize| {
        let at = sampled.coefficients[q];
        let weight = sampled.mapped.weights[q] / background.lightness;
        let extra_share = 1.0 - background.lightness_ratio(&at.medium);
        Radiator {
            at: sampled.mapped.points[q],
            monopole: weight * at.mass_beyond(background) * values[q],
            dipole: fluxes[q].map(|flux| weight * extra_share * flux),
        }
    };
    Ok((0..values.len()).map(radiator).collect())
}

fn on_wall<const D: usize>(
    own: OwnField<'_, D>,
    side: WallSide,
    background: Medium,
) -> Result<Vec<Radiator<D>>, FormError> {
    let FaceField { sampled, values, normal_fluxes } = FaceField::on_wall(own, side)?;
    let radiator = |q: usize| {
        let weight = sampled.mapped.weights[q];
        Radiator {
            at: sampled.mapped.points[q],
            monopole: weight * normal_fluxes[q] / background.lightness,
            dipole: sampled.mapped.normals[q].map(|n| weight * values[q] * n),
        }
    };
    Ok((0..values.len()).map(radiator).collect())
}
