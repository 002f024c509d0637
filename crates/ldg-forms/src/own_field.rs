//! A solution as each cell solved for it: the scattered field in some, and the total field in the others.

use crate::algebra::apply;
use crate::blocks::{CellSamples, tabulated_flux};
use crate::load::Load;
use crate::physics::WaveValue;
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
        let mut values = self.in_orthonormal_basis(self.coefficients(cell));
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
        let incident = &self.load.incident;
        let mut waves: Vec<WaveValue<D>> = points.iter().map(|&x| incident.at(x)).collect();
        if self.media().cells[cell].is_faint {
            // Where a formula fails between the points that were solved with, the density is near enough the same.
            for (wave, at) in waves.iter_mut().zip(self.media().coefficients(cell, points).unwrap_or_default()) {
                wave.flux = wave.flux.map(|flux| flux * (at.medium.lightness / incident.medium.lightness));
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
        let terms = &self.form.terms;
        let mut coefficients = self.coefficients(cell);
        let count = coefficients.len();
        let traces = self.form.unknowns.own_traces(cell, self.solution, self.load.known.get(&cell));
        if self.media().cells[cell].is_simple {
            return tabulated_flux(terms, cell, &coefficients, &traces);
        }
        // The same samples made the cell's block, so they cannot be refused now.
        let Ok(samples) = CellSamples::new(terms, cell) else { return vec![f64::NAN.into(); D * count] };
        coefficients.extend(traces.into_iter().flatten());
        let flux = samples.flux(&coefficients);
        flux.chunks(count).flat_map(|component| self.in_orthonormal_basis(component.to_vec())).collect()
    }

    /// A field on the same mesh and of the same degree, from each cell's coefficients.
    pub fn scalar_field(self, fill: impl Fn(usize, &mut [Complex64]) + Sync) -> Field<D> {
        let scheme = &self.media().scheme;
        Field::from_cells(scheme.problem().mesh().clone(), scheme.method().degree(), fill)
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

    fn in_orthonormal_basis(self, coefficients: Vec<Complex64>) -> Vec<Complex64> {
        match self.media().scheme.rules.basis().to_orthonormal() {
            Some(change) => apply(change, &coefficients),
            None => coefficients,
        }
    }
}
