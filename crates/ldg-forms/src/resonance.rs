//! How near a closed domain is to one of its eigenfrequencies.

use crate::algebra::apply;
use crate::load::CellLoad;
use crate::{Load, Recovery};
use num_complex::Complex64;

impl<const D: usize> Recovery<D> {
    /// The relative distance |ω − ω₀|/ω from the eigenfrequency ω₀ whose mode dominates this solution. It is large if no
    /// mode does, and NaN if the solution is zero.
    ///
    /// A small residual says nothing near a resonance, so this takes one step of inverse iteration: `solve` is called
    /// once, with one right-hand side of the face form, and returns its solution.
    ///
    /// # Errors
    /// Those of `solve`.
    ///
    /// # Panics
    /// If `solve` returns a vector of another length.
    pub fn resonance_distance<E>(
        &self,
        solve: impl FnOnce(&[Complex64]) -> Result<Vec<Complex64>, E>,
    ) -> Result<f64, E> {
        let response = solve(&self.mass_load())?;
        assert_eq!(response.len(), self.equations.face_form_size(), "`solve` must return one solution");
        let load = Load { sources: 0..0, incident: Default::default(), known: Default::default() };
        // The response is larger than u by ω²/|ω² − ω₀²|.
        Ok(self.mass_norm() / Self::new(self.equations.clone(), load, response, 0).mass_norm() / 2.0)
    }

    /// The right-hand side for f ≈ (|κ|²/ρ) u, with u less any incident wave.
    fn mass_load(&self) -> Vec<Complex64> {
        let equations = &self.equations;
        let mut rhs = vec![Complex64::ZERO; equations.face_form_size()];
        for cell in 0..equations.cells.len() {
            let mut values = self.in_orthonormal_basis(self.coefficients(cell));
            if let Some(change) = equations.scheme.rules.basis().to_orthonormal() {
                values = apply(change.transpose(), &values);
            }
            let weight = self.mass_weight(cell);
            values.iter_mut().for_each(|value| *value *= weight);
            let values = equations.in_face_form(cell, &CellLoad { values, ..CellLoad::default() }).unwrap_or_default();
            equations.cell_unknowns(cell).zip(values).for_each(|(unknown, value)| rhs[unknown] += value);
        }
        rhs
    }

    /// The norm of u with the same weight.
    fn mass_norm(&self) -> f64 {
        let squares =
            |cell| self.in_orthonormal_basis(self.coefficients(cell)).iter().map(|c| c.norm_sqr()).sum::<f64>();
        (0..self.equations.cells.len()).map(|cell| self.mass_weight(cell) * squares(cell)).sum::<f64>().sqrt()
    }

    fn mass_weight(&self, cell: usize) -> f64 {
        let medium = self.equations.cells[cell].medium;
        let jacobian = self.equations.scheme.mesh().jacobian(cell, [1.0 / (D + 1) as f64; D]);
        medium.kappa.norm_sqr() * medium.lightness * helmdg_mesh::determinant(&jacobian).abs()
            / if D == 2 { 2.0 } else { 6.0 }
    }
}
