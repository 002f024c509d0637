//! Incident waves.
//!
//! Cells of the surrounding medium solve for the scattered field, so the incident wave gathers no error on its way.
//! All other cells solve for the total field, so they need not resolve a wavelength that is not theirs.

use crate::algebra::{I, dot};
use crate::error::Place;
use crate::medium::{Coefficients, Medium};
use crate::problem::SourceKind;
use crate::{Discretisation, Entry, FormError, Recovery};
use helmdg_mesh::unit_vector;
use num_complex::Complex64;
use std::ops::Range;

/// A sum of plane waves.
#[derive(Debug, Clone, Default)]
pub(crate) struct Incident<const D: usize> {
    medium: Medium,
    waves: Vec<([f64; D], Complex64)>,
}

impl<const D: usize> Incident<D> {
    pub fn is_zero(&self) -> bool {
        self.waves.is_empty()
    }

    /// u and σ.
    pub fn at(&self, x: [f64; D]) -> (Complex64, [Complex64; D]) {
        let (mut value, mut flux, slope) = (Complex64::ZERO, [Complex64::ZERO; D], -I * self.medium.kappa);
        for &(direction, amplitude) in &self.waves {
            let wave = amplitude * (slope * dot(direction, x)).exp();
            value += wave;
            (0..D).for_each(|c| flux[c] += slope * self.medium.lightness * direction[c] * wave);
        }
        (value, flux)
    }
}

impl<const D: usize> Discretisation<D> {
    pub(crate) fn mark_scattered_cells(&mut self) -> Result<(), FormError> {
        let is_wave = |source: &crate::Source<D>| matches!(source.0, SourceKind::PlaneWave { .. });
        let Some(entry) = self.scheme.problem.sources.iter().position(is_wave).map(Entry::Source) else {
            return Ok(());
        };
        let open_cells = (0..self.cells.len()).filter(|&cell| self.scheme.is_open(cell));
        let background = self.common_medium(open_cells).map_err(|cell| {
            let reason = match cell.map(|cell| self.scheme.mesh().cell_centre(cell)) {
                Some(centre) => format!(
                    "a plane wave needs a uniform medium along the absorbing boundaries and in the layer, but it differs{}",
                    Place(&centre)
                ),
                None => "a plane wave needs an absorbing boundary or a layer (pml) to enter by".to_owned(),
            };
            FormError::conflict(entry, reason)
        })?;
        self.cells.iter_mut().for_each(|cell| cell.scattered = cell.uniform && cell.medium.matches(&background));
        self.background = Some(background);
        Ok(())
    }

    /// The medium that these cells share; otherwise the first that differs, or none if there are no cells.
    pub(crate) fn common_medium(&self, cells: impl Iterator<Item = usize>) -> Result<Medium, Option<usize>> {
        let mut cells = cells.peekable();
        let medium = self.cells[*cells.peek().ok_or(None)?].medium;
        cells
            .find(|&cell| !self.cells[cell].uniform || !self.cells[cell].medium.matches(&medium))
            .map_or(Ok(medium), |cell| Err(Some(cell)))
    }

    /// The local faces at which a cell's scattered field meets a total one.
    pub(crate) fn interface_faces(&self, cell: usize) -> impl Iterator<Item = usize> {
        let mesh = self.scheme.mesh();
        (0..=D).filter(move |&local_face| {
            let face = mesh.cell_faces(cell)[local_face] as usize;
            self.cells[cell].scattered && self.scheme.condition(face).is_none() && {
                let (first, second) = mesh.face_sides(face);
                second.is_some_and(|second| self.cells[first.cell].scattered != self.cells[second.cell].scattered)
            }
        })
    }

    pub(crate) fn incident(&self, sources: Range<usize>) -> Result<Incident<D>, FormError> {
        let mut incident = Incident { medium: self.background.unwrap_or_default(), waves: Vec::new() };
        for index in sources {
            if let SourceKind::PlaneWave { direction, amplitude } = &self.scheme.problem.sources[index].0 {
                let coefficients = [Coefficients { medium: incident.medium, stretch: None }];
                let amplitude = self.evaluate((Entry::Source(index), amplitude), (&[[0.0; D]], &[]), &coefficients)?[0];
                incident.waves.extend(unit_vector(*direction).map(|direction| (direction, amplitude)));
            }
        }
        Ok(incident)
    }
}

impl<const D: usize> Recovery<D> {
    /// The amplitude of the incident wave, if there is exactly one.
    pub fn incident_amplitude(&self) -> Option<Complex64> {
        if let [(_, amplitude)] = self.load.incident.waves[..] { Some(amplitude) } else { None }
    }
}
