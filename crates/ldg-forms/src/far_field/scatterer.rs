//! The sources that make the same far field in the surrounding medium as the scatterer does.
//!
//! For w = exp(iκ₀ d·x) and the total field u, Green's formula turns Kirchhoff's integral into ρ₀ times
//!
//! (f, w) + ((m − m₀) u, w) − ((1/ρ − 1/ρ₀) ∇u, ∇w) + ⟨σ·n, w⟩ − ⟨u, ∇w·n⟩/ρ₀.
//!
//! An error in u counts here only in proportion to the contrast, so a faint echo keeps its digits.

use super::surroundings::Surroundings;
use crate::algebra::{along, apply};
use crate::error::FormError;
use crate::own_field::OwnField;
use crate::parallel::try_map;
use crate::physics::{Medium, SourceKind, WallSide};
use crate::terms::{Wall, point_source};
use helmdg_fem_core::{Basis, Table};
use num_complex::Complex64;
use std::array::from_fn;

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
    /// Its density.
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
        let by_band =
            Self { kappa: background.kappa, density: 1.0 / background.lightness, radiators: None, sensitivity: 1.0 };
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
        let orthonormal =
            Basis::orthonormal(media.scheme.method().degree()).tabulate(&media.scheme.cell_rule().quadrature.points);
        let mut radiators =
            try_map(cells.len(), |index| in_cell(own, cells[index], &orthonormal, background))?.concat();
        radiators.extend(try_map(walls.len(), |index| on_wall(own, walls[index], background))?.concat());
        for index in own.load.sources.clone() {
            if let Some(source) = point_source(media, index)? {
                let monopole = source.amplitude / background.lightness;
                radiators.push(Radiator { at: source.at, monopole, dipole: [Complex64::ZERO; D] });
            }
        }
        Ok(Self { radiators: Some(radiators), sensitivity, ..by_band })
    }
}

/// `orthonormal` is that basis at the points of the matrix's rule. With that rule, a material that jumps inside the cell
/// is the one that was solved for.
fn in_cell<const D: usize>(
    own: OwnField<'_, D>,
    cell: usize,
    orthonormal: &Table<D>,
    background: Medium,
) -> Result<Vec<Radiator<D>>, FormError> {
    let media = own.media();
    let rule = media.scheme.cell_rule();
    let sampled = media.sample(cell, rule)?;
    let coefficients = own.values(cell);
    let mut values = apply(orthonormal.values.as_ref(), &coefficients);
    let has_other_density = sampled.coefficients.iter().any(|at| at.medium.lightness != background.lightness);
    let mut flux: Vec<Vec<Complex64>> = match has_other_density {
        true => {
            own.flux(cell).chunks(coefficients.len()).map(|part| apply(orthonormal.values.as_ref(), part)).collect()
        }
        false => vec![vec![Complex64::ZERO; values.len()]; D],
    };
    if media.cells[cell].is_scattered {
        for (q, wave) in own.incident(cell, &sampled.mapped.points).into_iter().enumerate() {
            values[q] += wave.value;
            (0..D).for_each(|c| flux[c][q] += wave.flux[c]);
        }
    }
    let radiator = |q: usize| {
        let at = sampled.coefficients[q];
        let weight = sampled.mapped.weights[q] / background.lightness;
        let extra_mass = at.mass() - background.kappa.powi(2) * background.lightness;
        let extra_share = 1.0 - background.lightness / at.medium.lightness;
        Radiator {
            at: sampled.mapped.points[q],
            monopole: weight * extra_mass * values[q],
            dipole: from_fn(|c| weight * extra_share * flux[c][q]),
        }
    };
    Ok((0..values.len()).map(radiator).collect())
}

fn on_wall<const D: usize>(
    own: OwnField<'_, D>,
    side: WallSide,
    background: Medium,
) -> Result<Vec<Radiator<D>>, FormError> {
    let media = own.media();
    let rule = media.data_rule(side.cell, Some(side.local_face));
    let sampled = media.sample(side.cell, rule)?;
    let wall = Wall::new(media, side);
    let z = wall.coefficients(&sampled)?;
    let h = wall.load(&sampled, &own.load.incident)?;
    let values = apply(rule.table.values.as_ref(), &own.coefficients(side.cell));
    let constant = own.constant(side.cell);
    let radiator = |q: usize| {
        let at = sampled.mapped.points[q];
        let normal = sampled.mapped.normals[q];
        let mut value = values[q] + constant;
        let mut normal_flux = h[q] - z[q] * value;
        if media.cells[side.cell].is_scattered {
            let wave = own.load.incident.at(at);
            value += wave.value;
            normal_flux += along(wave.flux, normal);
        }
        let weight = sampled.mapped.weights[q];
        Radiator {
            at,
            monopole: weight * normal_flux / background.lightness,
            dipole: normal.map(|n| weight * value * n),
        }
    };
    Ok((0..values.len()).map(radiator).collect())
}
