use crate::basis::dubiner;
use crate::{Basis, Mapped, Table, polynomial_count};
use faer::Mat;
use helmdg_mesh::Mesh;
use num_complex::Complex64;
use rayon::prelude::*;
use std::sync::Arc;

/// A complex function that is a polynomial in the reference coordinates of each cell, and may jump between cells.
#[derive(Clone)]
pub struct Field<const D: usize> {
    mesh: Arc<Mesh<D>>,
    degree: usize,
    /// Where cells have degrees of their own. Each still has room for the highest.
    cell_degrees: Option<Arc<[u8]>>,
    coefficients: Vec<Complex64>,
}

impl<const D: usize> Field<D> {
    /// A field whose coefficients in [`Basis::orthonormal`] are written, cell by cell and in parallel, by `fill`.
    pub fn from_cells(
        mesh: impl Into<Arc<Mesh<D>>>,
        degree: usize,
        fill: impl Fn(usize, &mut [Complex64]) + Sync,
    ) -> Self {
        Self::from_cells_of_degrees(mesh.into(), degree, None, fill)
    }

    /// The same where each cell has a degree of its own, up to `degree`. Outside the stable API.
    #[doc(hidden)]
    pub fn from_cells_of_degrees(
        mesh: Arc<Mesh<D>>,
        degree: usize,
        cell_degrees: Option<Arc<[u8]>>,
        fill: impl Fn(usize, &mut [Complex64]) + Sync,
    ) -> Self {
        let mut field = Self { mesh, degree, cell_degrees, coefficients: Vec::new() };
        let size = polynomial_count(D, degree);
        let mut coefficients = vec![Complex64::ZERO; field.mesh.cell_count() * size];
        let cells = coefficients.par_chunks_mut(size).enumerate();
        cells.for_each(|(cell, coefficients)| fill(cell, &mut coefficients[..field.cell_size(cell)]));
        field.coefficients = coefficients;
        field
    }

    /// The continuous interpolant of a function at the nodes of [`Basis::nodal`].
    pub fn interpolate<T: Into<Complex64>>(
        mesh: impl Into<Arc<Mesh<D>>>,
        degree: usize,
        function: impl Fn([f64; D]) -> T + Sync,
    ) -> Self {
        let mesh = mesh.into();
        let basis = Basis::nodal(degree);
        Self::from_cells(mesh.clone(), basis.degree(), |cell, coefficients| {
            for (node, weights) in basis.nodes().iter().zip(basis.to_orthonormal().iter().flat_map(|m| m.col_iter())) {
                let value = function(mesh.map(cell, *node)).into();
                coefficients.iter_mut().zip(weights.iter()).for_each(|(sum, weight)| *sum += value * weight);
            }
        })
    }

    /// The mesh.
    pub fn mesh(&self) -> &Arc<Mesh<D>> {
        &self.mesh
    }

    /// The polynomial degree: the highest, where cells have degrees of their own.
    pub fn degree(&self) -> usize {
        self.degree
    }

    /// The degree in one cell.
    pub fn cell_degree(&self, cell: usize) -> usize {
        self.cell_degrees.as_ref().map_or(self.degree, |degrees| degrees[cell].into())
    }

    fn cell_size(&self, cell: usize) -> usize {
        polynomial_count(D, self.cell_degree(cell))
    }

    /// A cell's coefficients in the [`Basis::orthonormal`] of the field's degree. Those above the cell's own are zero.
    pub fn coefficients(&self, cell: usize) -> &[Complex64] {
        let size = polynomial_count(D, self.degree);
        &self.coefficients[cell * size..][..size]
    }

    /// The value at a point: the mean over the cells that touch it, or none outside the mesh.
    pub fn at(&self, point: [f64; D]) -> Option<Complex64> {
        let places = self.mesh.locate(point);
        let sum: Complex64 = places.iter().map(|place| self.in_cell(place.cell, place.reference)).sum();
        (!places.is_empty()).then(|| sum / places.len() as f64)
    }

    /// The value at reference coordinates of a cell.
    pub fn in_cell(&self, cell: usize, reference: [f64; D]) -> Complex64 {
        dubiner(self.cell_degree(cell), &reference)
            .iter()
            .zip(self.coefficients(cell))
            .map(|(dual, value)| value * dual.value)
            .sum()
    }

    /// The values in a cell at the points of a table of the orthonormal basis, of the cell's degree or higher.
    ///
    /// # Panics
    /// If the table is of a lower degree.
    pub fn values(&self, cell: usize, table: &Table<D>) -> Vec<Complex64> {
        self.combine(cell, &table.values)
    }

    /// The gradients in a cell at the points of such a table, where `mapped` has the cell's geometry at those points.
    ///
    /// # Panics
    /// If the table is of a lower degree, or has fewer points than `mapped`.
    pub fn gradients(&self, cell: usize, table: &Table<D>, mapped: &Mapped<D>) -> Vec<[Complex64; D]> {
        let derivatives: [_; D] = std::array::from_fn(|a| self.combine(cell, &table.derivatives[a]));
        let gradient = |(point, inverse): (usize, &[[f64; D]; D])| {
            std::array::from_fn(|c| (0..D).map(|a| derivatives[a][point] * inverse[a][c]).sum())
        };
        mapped.inverses.iter().enumerate().map(gradient).collect()
    }

    fn combine(&self, cell: usize, functions: &Mat<f64>) -> Vec<Complex64> {
        let mut values = vec![Complex64::ZERO; functions.nrows()];
        let count = values.len();
        let column = |function: usize| &functions.col_as_slice(function)[..count];
        // Four functions at a time, so that the sums are loaded and stored less often.
        let (fours, rest) = self.coefficients(cell)[..self.cell_size(cell)].as_chunks::<4>();
        for (index, four) in fours.iter().enumerate() {
            let [a, b, c, d] = [0, 1, 2, 3].map(|offset| column(4 * index + offset));
            for (q, sum) in values.iter_mut().enumerate() {
                *sum = *sum + four[0] * a[q] + four[1] * b[q] + four[2] * c[q] + four[3] * d[q];
            }
        }
        for (function, coefficient) in (4 * fours.len()..).zip(rest) {
            values.iter_mut().zip(column(function)).for_each(|(sum, value)| *sum += coefficient * value);
        }
        values
    }
}

impl<const D: usize> std::fmt::Debug for Field<D> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "Field of degree {} on {} cells", self.degree, self.mesh.cell_count())
    }
}
