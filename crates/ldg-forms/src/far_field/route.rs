//! Chooses the cells and walls that radiate.
//!
//! For a solution w of the surrounding medium, Kirchhoff's integral over the band is ∫ (w∇u − u∇w)·∇χ. With the total
//! field u, Green's formula turns it into ρ₀ times
//!
//! (f, w) + ((m − m₀) u, w) − ((1/ρ − 1/ρ₀) ∇u, ∇w) + ⟨σ·n, w⟩ − ⟨u, ∇w·n⟩/ρ₀.
//!
//! An error in u counts there only in proportion to the contrast, so a faint echo keeps its digits.

use super::surroundings::{Surroundings, radiating_walls};
use crate::error::FormError;
use crate::own_field::OwnField;
use crate::physics::WallSide;

/// Beyond this, the contrast makes the error in u larger and not smaller.
const STRONG_CONTRAST: f64 = 0.5;

/// Beyond this many points in its cells, a scatterer costs more time than it is worth.
const MOST_POINTS: usize = 1 << 17;

/// One term of the integral.
#[derive(Clone, Copy)]
pub(super) enum RadiatingPart {
    /// A cell of the band.
    Band {
        cell: usize,
    },
    /// The volume sources in a cell that the band does not enclose.
    OuterSources {
        cell: usize,
    },
    /// A cell of another medium.
    Contrast {
        cell: usize,
        has_other_density: bool,
    },
    Wall(WallSide),
}

impl RadiatingPart {
    pub fn cell(self) -> usize {
        match self {
            Self::Band { cell } | Self::OuterSources { cell } | Self::Contrast { cell, .. } => cell,
            Self::Wall(side) => side.cell,
        }
    }

    /// At each of its points.
    pub fn dipoles(self, dimension: usize) -> usize {
        match self {
            Self::Band { .. } | Self::Wall(_) => 1,
            Self::OuterSources { .. } => 0,
            Self::Contrast { has_other_density, .. } => dimension * usize::from(has_other_density),
        }
    }
}

pub(super) struct Route {
    pub parts: Vec<RadiatingPart>,
    pub is_band: bool,
    /// From 0 to 1: how much of an error in the field reaches the far field.
    pub sensitivity: f64,
}

impl Route {
    pub fn by_band<const D: usize>(own: OwnField<'_, D>, surroundings: &Surroundings) -> Self {
        let mesh = own.media().mesh();
        let inner_vertices = |cell: usize| surroundings.count_inside(mesh.cell_vertices(cell));
        let in_band = (0..mesh.cell_count()).filter(|&cell| (1..=D).contains(&inner_vertices(cell)));
        let mut parts: Vec<RadiatingPart> = in_band.map(|cell| RadiatingPart::Band { cell }).collect();
        if own.volume_sources().next().is_some() {
            let is_in_layer = |&vertex: &u32| own.media().domain().layer_contains(mesh.vertex(vertex as usize));
            let is_outer =
                |&cell: &usize| inner_vertices(cell) <= D && !mesh.cell_vertices(cell).iter().all(is_in_layer);
            parts.extend((0..mesh.cell_count()).filter(is_outer).map(|cell| RadiatingPart::OuterSources { cell }));
        }
        Self { parts, is_band: true, sensitivity: 1.0 }
    }

    /// None where the band is better: for a strong contrast, a fixed wall, whose flux is less accurate than u, and data
    /// that may fill the domain.
    pub fn by_scatterer<const D: usize>(
        own: OwnField<'_, D>,
        surroundings: &Surroundings,
    ) -> Result<Option<Self>, FormError> {
        let media = own.media();
        let mesh = media.mesh();
        let background = surroundings.medium;
        let is_inner = |side: &WallSide| surroundings.count_inside(mesh.face_vertices(side.face)) == D;
        let walls: Vec<WallSide> = radiating_walls(own.form).filter(is_inner).collect();
        let differs = |&cell: &usize| !media.cells[cell].is_uniform || !media.cells[cell].medium.matches(&background);
        let cells: Vec<usize> = (0..media.cells.len()).filter(differs).collect();
        if media.domain().problem.has_exact()
            || own.volume_sources().next().is_some()
            || walls.iter().any(|side| side.kind.is_fixed())
            || cells.iter().map(|&cell| media.scheme.cell_rule(cell).quadrature.points.len()).sum::<usize>()
                > MOST_POINTS
        {
            return Ok(None);
        }
        let mut largest_contrast = 0f64;
        let mut parts = Vec::new();
        for cell in cells {
            let at_centre = media.coefficients(cell, &[mesh.cell_centre(cell)])?[0].medium;
            let slowest = media.cells[cell].medium;
            largest_contrast = largest_contrast.max(at_centre.contrast(&background)).max(slowest.contrast(&background));
            if largest_contrast > STRONG_CONTRAST {
                return Ok(None);
            }
            let inside = media.sample(cell, media.scheme.cell_rule(cell))?.coefficients;
            let has_other_density = inside.iter().any(|at| at.medium.lightness != background.lightness);
            parts.push(RadiatingPart::Contrast { cell, has_other_density });
        }
        parts.sort_by_key(|part| part.dipoles(D));
        let sensitivity = if walls.is_empty() { largest_contrast / STRONG_CONTRAST } else { 1.0 };
        parts.extend(walls.into_iter().map(RadiatingPart::Wall));
        Ok(Some(Self { parts, is_band: false, sensitivity }))
    }
}
