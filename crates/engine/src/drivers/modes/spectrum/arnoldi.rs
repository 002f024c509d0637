//! Arnoldi's recurrence for the companion form of Σ tᵏPₖ: T(v₀, …, v_d₋₁) = (−P₀⁻¹ Σ Pₖ₊₁vₖ, v₀, …, v_d₋₂).
//!
//! Each product brings one new vector of unknowns. So all parts vₖ are kept as coordinates in one orthonormal basis, and the
//! memory does not grow with the degree d.

use super::dense::{eigenpairs, product, to_complex};
use super::krylov::KrylovRecurrence;
use super::orthonormal::Orthonormal;
use super::shifted::{COLUMNS, Shifted};
use faer::{Mat, MatRef};
use helmdg_solvers::SolverError;
use num_complex::Complex64;

pub(super) struct Arnoldi<'a, 'b> {
    shifted: &'a mut Shifted<'b>,
    degree: usize,
    directions: Orthonormal<Complex64>,
    /// The row i·d + k has the coordinate of vₖ along the direction i.
    basis: Orthonormal<Complex64>,
}

impl<'a, 'b> Arnoldi<'a, 'b> {
    pub fn new(shifted: &'a mut Shifted<'b>, width: usize, room: usize) -> Result<Self, SolverError> {
        let degree = shifted.series.len() - 1;
        let mut directions = Orthonormal::new(shifted.matrix.elements.size, room, false)?;
        directions.extend(to_complex(shifted.start(width).as_ref()), 0, None);
        let width = directions.len();
        let mut basis = Orthonormal::new(degree * width, width, false)?;
        basis.extend(Mat::from_fn(degree * width, width, |i, j| f64::from(i == degree * j).into()), 0, None);
        Ok(Self { shifted, degree, directions, basis })
    }

    /// Σ Pₖ₊₁vₖ, for some of the basis's vectors.
    fn load(&self, vectors: MatRef<'_, Complex64>) -> Mat<Complex64> {
        let width = vectors.ncols();
        let series = &self.shifted.series;
        let of_node = |direction: usize, column: usize| {
            let term =
                |k: usize| series[k + 1][column / width] * vectors[(direction * self.degree + k, column % width)];
            (0..self.degree).map(term).sum()
        };
        let coordinates = Mat::from_fn(self.directions.len(), series[0].len() * width, of_node);
        self.shifted.matrix.times(product(self.directions.vectors.as_ref(), coordinates.as_ref()).as_ref())
    }
}

impl KrylovRecurrence for Arnoldi<'_, '_> {
    fn tolerance(&self) -> f64 {
        1e-10
    }

    fn len(&self) -> usize {
        self.basis.len()
    }

    fn advance(&mut self, first: usize) -> Result<Mat<Complex64>, SolverError> {
        let degree = self.degree;
        let latest = self.basis.vectors.get(.., first..).to_owned();
        let mut solved = Mat::zeros(self.directions.vectors.nrows(), latest.ncols());
        for start in (0..latest.ncols()).step_by(COLUMNS) {
            let width = COLUMNS.min(latest.ncols() - start);
            let load = self.load(latest.subcols(start, width));
            solved.subcols_mut(start, width).copy_from(self.shifted.solve(width, |row, column| -load[(row, column)])?);
        }
        let first_parts = self.directions.extend(solved, 0, None);
        let rows = degree * self.directions.len();
        let images = Mat::from_fn(rows, latest.ncols(), |row, column| match row % degree {
            0 => first_parts[(row / degree, column)],
            _ if row < latest.nrows() => latest[(row - 1, column)],
            _ => Complex64::ZERO,
        });
        self.basis.vectors.resize_with(rows, self.basis.len(), |_, _| Complex64::ZERO);
        Ok(self.basis.extend(images, 0, None))
    }

    fn eigenpairs(&self, projected: MatRef<'_, Complex64>) -> Option<(Vec<Complex64>, Mat<Complex64>)> {
        eigenpairs(projected)
    }

    fn vectors(&self, coordinates: MatRef<'_, Complex64>) -> Mat<Complex64> {
        let parts = product(self.basis.vectors.as_ref(), coordinates);
        let first = Mat::from_fn(self.directions.len(), parts.ncols(), |row, at| parts[(row * self.degree, at)]);
        product(self.directions.vectors.as_ref(), first.as_ref())
    }
}
