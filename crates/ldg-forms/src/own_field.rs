//! A solution as each cell solved for it: the scattered field in some, and the total field in the others.

use crate::algebra::apply;
use crate::blocks::{CellSamples, tabulated_flux};
use crate::load::Load;
use crate::physics::{Incident, SourceKind, WaveValue};
use crate::terms::Media;
use crate::unknowns::{FaceForm, SolutionColumn};
use helmdg_fem_core::Field;
use num_complex::Complex64;
use rayon::prelude::*;

#[derive(Clone, Copy)]
pub(crate) struct OwnField<'a, const D: usize> {
    pub form: &'a FaceForm<D>,
    pub load: &'a Load<D>,
    pub solution: SolutionColumn<'a>,
}

impl<'a, const D: usize> OwnField<'a, D> {
    pub fn media(self) -> &'a Media<D> {
        &self.form.terms.media
    }

    /// u in the orthonormal basis.
    pub fn values(self, cell: usize) -> Vec<Complex64> {
        let mut values = self.in_orthonormal_basis(cell, self.coefficients(cell));
        values[0] += self.constant(cell);
        values
    }

    /// u in the scheme's basis, less its [`constant`](Self::constant).
    pub fn coefficients(self, cell: usize) -> Vec<Complex64> {
        self.form.unknowns.coefficients(cell, self.solution, self.load.known.get(&cell))
    }

    /// The part of u that a small closed domain has everywhere.
    pub fn constant(self, cell: usize) -> Complex64 {
        self.form.unknowns.constant(cell, self.solution)
    }

    /// What the incident wave adds to u and σ at points of a cell that solves for the scattered field.
    pub fn incident(self, cell: usize, points: &[[f64; D]]) -> Vec<WaveValue<D>> {
        self.waves(&self.load.incident, cell, points)
    }

    /// The same for another view of that wave.
    pub fn waves(self, incident: &Incident<D>, cell: usize, points: &[[f64; D]]) -> Vec<WaveValue<D>> {
        let mut waves: Vec<WaveValue<D>> = points.iter().map(|&x| incident.at(x)).collect();
        if self.media().cells[cell].is_faint {
            // Where a formula fails between the points that were solved with, the density is near enough the same.
            for (wave, at) in waves.iter_mut().zip(self.media().coefficients(cell, points).unwrap_or_default()) {
                wave.flux = wave.flux.map(|flux| flux * at.medium.lightness_ratio(&incident.medium));
            }
        }
        waves
    }

    /// About the largest |u| in a cell.
    pub fn size(self, cell: usize) -> f64 {
        self.coefficients(cell).iter().map(Complex64::l1_norm).fold(self.constant(cell).l1_norm(), f64::max)
    }

    /// The σ of (A⁻¹σ, τ) = (∇u, τ) + ⟨û − u, τ·n⟩ in the orthonormal basis, component by component.
    pub fn flux(self, cell: usize) -> Vec<Complex64> {
        self.flux_of(cell, self.coefficients(cell), self.traces(cell))
    }

    /// The same for any [`coefficients`](Self::coefficients) and [`traces`](Self::traces).
    pub fn flux_of(self, cell: usize, coefficients: Vec<Complex64>, traces: Vec<Vec<Complex64>>) -> Vec<Complex64> {
        if self.media().cells[cell].is_simple {
            return tabulated_flux(&self.form.terms, cell, &coefficients, &traces);
        }
        let flux = self.general_flux(cell, coefficients, traces);
        flux.chunks(flux.len() / D).flat_map(|part| self.in_orthonormal_basis(cell, part.to_vec())).collect()
    }

    /// σ in the scheme's basis.
    pub fn flux_coefficients(self, cell: usize) -> Vec<Complex64> {
        if !self.media().cells[cell].is_simple {
            return self.general_flux(cell, self.coefficients(cell), self.traces(cell));
        }
        let scheme = &self.media().scheme;
        let flux = self.flux(cell);
        let Some(at_nodes) = &scheme.element(cell).tables.orthonormal_at_nodes else { return flux };
        flux.chunks(scheme.cell_size(cell)).flat_map(|part| apply(at_nodes.as_ref(), part)).collect()
    }

    fn general_flux(
        self,
        cell: usize,
        mut coefficients: Vec<Complex64>,
        traces: Vec<Vec<Complex64>>,
    ) -> Vec<Complex64> {
        // The same samples made the cell's block, so they cannot be refused now.
        let Ok(samples) = CellSamples::new(&self.form.terms, cell) else {
            return vec![f64::NAN.into(); D * coefficients.len()];
        };
        coefficients.extend(traces.into_iter().flatten());
        samples.flux(&coefficients)
    }

    /// The û of each face that has its own, less the [`constant`](Self::constant).
    pub fn traces(self, cell: usize) -> Vec<Vec<Complex64>> {
        self.form.unknowns.own_traces(cell, self.solution, self.load.known.get(&cell))
    }

    /// The indices of its volume sources.
    pub fn volume_sources(self) -> impl Iterator<Item = usize> {
        let sources = &self.media().domain().problem.sources;
        self.load.sources.clone().filter(|&index| sources[index].kind == SourceKind::Volume)
    }

    /// A field on the same mesh and of the same degrees, from each cell's coefficients.
    pub fn scalar_field(self, fill: impl Fn(usize, &mut [Complex64]) + Sync) -> Field<D> {
        let scheme = &self.media().scheme;
        let mesh = scheme.problem().mesh().clone();
        Field::from_cells_of_degrees(mesh, scheme.method().degree(), scheme.degrees.clone(), fill)
    }

    /// Fields from each cell's coefficients, component by component. A cell that gives none is left at zero.
    pub fn vector_field(self, in_cell: impl Fn(usize) -> Vec<Complex64> + Sync + Send) -> [Field<D>; D] {
        let cells: Vec<Vec<Complex64>> = (0..self.media().cells.len()).into_par_iter().map(in_cell).collect();
        std::array::from_fn(|c| {
            self.scalar_field(|cell, target| {
                if let Some(component) = cells[cell].chunks(target.len()).nth(c) {
                    target.copy_from_slice(component);
                }
            })
        })
    }

    fn in_orthonormal_basis(self, cell: usize, coefficients: Vec<Complex64>) -> Vec<Complex64> {
        match self.media().scheme.element(cell).rules.basis().to_orthonormal() {
            Some(change) => apply(change, &coefficients),
            None => coefficients,
        }
    }
}
