//! Rough mass matrices of the face form. A curved cell counts as a straight one.

use crate::algebra::{apply, simplices_in_a_box};
use crate::discretisation::Discretisation;
use crate::load::Load;
use crate::own_field::OwnField;
use crate::terms::CellLoad;
use crate::unknowns::{FaceForm, SolutionColumn};
use helmdg_mesh::determinant;
use num_complex::Complex64;
use rayon::prelude::*;

/// The loads of this many cells are held at a time.
const BATCH_CELLS: usize = 1 << 11;

/// (w u, v), with a weight w for each cell. Vectors hold their columns side by side. Outside the stable API.
#[doc(hidden)]
pub struct MassMatrix<'a, const D: usize> {
    form: &'a FaceForm<D>,
    has_inertia: bool,
}

impl<'a, const D: usize> MassMatrix<'a, D> {
    /// That of the L2 norm.
    pub fn plain(discretisation: &'a Discretisation<D>) -> Self {
        Self { form: &discretisation.form, has_inertia: false }
    }

    /// With the weight |κ|²/ρ, and none in the layer.
    pub fn of_inertia(discretisation: &'a Discretisation<D>) -> Self {
        Self { form: &discretisation.form, has_inertia: true }
    }

    /// M x.
    pub fn times(&self, x: &[Complex64]) -> Vec<Complex64> {
        let width = self.form.width(x.len(), 0);
        let load = Load::foreign();
        let field =
            |column| OwnField { form: self.form, load: &load, solution: SolutionColumn { values: x, column, width } };
        self.load(width, &|cell, column| field(column).values(cell))
    }

    /// M g for some white noises g. `random` gives each index a number of the variance 1.
    pub fn noise(&self, width: usize, random: &(dyn Fn(u64) -> Complex64 + Sync)) -> Vec<Complex64> {
        self.load(width, &|cell, column| {
            let first = ((cell * width + column) as u64) << 8;
            let size = self.volume(cell).sqrt().recip();
            (first..).take(self.form.terms.scheme().cell_size(cell)).map(|index| random(index) * size).collect()
        })
    }

    /// For the fields that have these `values` in the orthonormal basis, by cell and column.
    fn load(&self, width: usize, values: &(dyn Fn(usize, usize) -> Vec<Complex64> + Sync)) -> Vec<Complex64> {
        let media = &self.form.terms.media;
        let cell_load = |cell: usize, column: usize| {
            let mut values = values(cell, column);
            if let Some(change) = media.scheme.element(cell).rules.basis().to_orthonormal() {
                values = apply(change.transpose(), &values);
            }
            let weight = self.weight(cell);
            values.iter_mut().for_each(|value| *value *= weight);
            // A load without a known part is never refused.
            self.form.unknowns.block_load(cell, &CellLoad { values, ..CellLoad::default() }).unwrap_or_default()
        };
        let mut rhs = vec![Complex64::ZERO; self.form.size() * width];
        for first in (0..media.cells.len()).step_by(BATCH_CELLS) {
            let cells = first..media.cells.len().min(first + BATCH_CELLS);
            let columns = |cell: usize| (0..width).map(|column| cell_load(cell, column)).collect::<Vec<_>>();
            for (cell, columns) in cells.clone().zip(cells.into_par_iter().map(columns).collect::<Vec<_>>()) {
                for (row, unknown) in self.form.cell_unknowns(cell).take(columns[0].len()).enumerate() {
                    rhs[unknown * width..].iter_mut().zip(&columns).for_each(|(sum, column)| *sum += column[row]);
                }
            }
        }
        rhs
    }

    /// w times the volume.
    fn weight(&self, cell: usize) -> f64 {
        let media = &self.form.terms.media;
        let medium = media.cells[cell].medium;
        let inertia = f64::from(!media.scheme.in_layer(cell)) * medium.kappa.norm_sqr() * medium.lightness_size();
        self.volume(cell) * if self.has_inertia { inertia } else { 1.0 }
    }

    fn volume(&self, cell: usize) -> f64 {
        let media = &self.form.terms.media;
        let jacobian = media.mesh().jacobian(cell, [1.0 / (D + 1) as f64; D]);
        determinant(&jacobian).abs() / simplices_in_a_box(D) * media.domain().cell_ring(cell)
    }
}
