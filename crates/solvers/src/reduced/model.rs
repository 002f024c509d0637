//! The family, projected on a basis that grows.
//!
//! The projection is Vᴴ A V. Unlike the symmetric Vᵀ A V, it takes energy wherever A does, so it has few false resonances.

use super::basis::OrthonormalBasis;
use super::family::MatrixFamily;
use super::full::{FullSystem, InnerProduct};
use super::loads::LoadFamily;
use super::products::{DenseView, combinations, inner_products, side_by_side};
use faer::{Mat, MatRef};
use num_complex::Complex64;

/// The number of gauges. With eight, one estimate in a thousand is below half of the norm.
pub(super) const GAUGES: usize = 8;
/// A vector with a smaller share that is new brings only rounding.
const NEW_SHARE: f64 = 1e-13;

/// Its equations are tested by the gauges, and below those by the basis.
pub(super) struct ReducedModel {
    pub family: MatrixFamily,
    pub loads: LoadFamily,
    pub basis: OrthonormalBasis,
    /// A load of noise, which drives every mode. It is one more column at each point.
    noise: Vec<Complex64>,
    /// Fᴴ M g, for the factor F at the centre and some noises g. The mean square of their products with r is ‖F r‖².
    gauges: Vec<Complex64>,
    /// Each column is the projection of a term, column by column.
    pub terms: Mat<Complex64>,
    /// The projections of the loads' basis, and last that of the noise.
    pub tested_loads: Mat<Complex64>,
    /// Those of the two mass matrices.
    pub norm: Mat<Complex64>,
    pub inertia: Mat<Complex64>,
}

impl ReducedModel {
    /// With an empty basis. The `full` system must have the factor of the centre.
    pub fn new(family: MatrixFamily, loads: LoadFamily, full: &mut dyn FullSystem) -> Option<Self> {
        let noise = full.noise(InnerProduct::Inertia, 1);
        let gauges = full.precondition(full.noise(InnerProduct::Norm, GAUGES), true)?;
        let gauges = gauges.iter().map(Complex64::conj).collect();
        let mut basis = OrthonormalBasis::default();
        basis.set_rows(noise.len());
        let [terms, tested_loads, norm, inertia] = std::array::from_fn(|_| Mat::new());
        let mut model = Self { family, loads, basis, noise, gauges, terms, tested_loads, norm, inertia };
        model.tested_loads = model.test_loads(side_by_side(&model.gauges, GAUGES));
        Some(model)
    }

    /// The projection of a matrix, from the column that it is stored as.
    pub fn unfolded(stored: &Mat<Complex64>, column: usize, size: usize) -> DenseView<'_> {
        MatRef::from_column_major_slice(stored.col_as_slice(column), GAUGES + size, size)
    }

    /// Adds what is new in some vectors. Returns whether there was any.
    pub fn extend(&mut self, vectors: Vec<Complex64>, full: &dyn FullSystem) -> bool {
        let old = self.basis.width();
        let new = self.basis.extend(vectors, NEW_SHARE);
        if new.is_empty() {
            return false;
        }
        let count = self.basis.width() - old;
        self.terms = self.bordered_terms(&new, count);
        let below = self.test_loads(side_by_side(&new, count));
        let above = &self.tested_loads;
        self.tested_loads = Mat::from_fn(above.nrows() + count, above.ncols(), |row, column| {
            row.checked_sub(above.nrows()).map_or_else(|| above[(row, column)], |row| below[(row, column)])
        });
        let bordered = |matrix: &Mat<Complex64>, product: InnerProduct| {
            let weighted = full.mass_times(product, &new);
            let beside = inner_products(self.basis.vectors(), side_by_side(&weighted, count));
            Mat::from_fn(old + count, old + count, |row, column| {
                match (row.checked_sub(old), column.checked_sub(old)) {
                    (_, Some(new)) => beside[(row, new)],
                    (Some(new), None) => beside[(column, new)].conj(),
                    (None, None) => matrix[(row, column)],
                }
            })
        };
        self.norm = bordered(&self.norm, InnerProduct::Norm);
        self.inertia = bordered(&self.inertia, InnerProduct::Inertia);
        true
    }

    /// b − A x for some pairs of a point and a column, where x has these `coefficients`.
    pub fn residuals(&self, pairs: &[(usize, usize)], coefficients: DenseView<'_>) -> Vec<Complex64> {
        let width = pairs.len();
        let is_noise = |column: usize| column == self.loads.column_count();
        let given: Vec<_> =
            pairs.iter().map(|&(point, column)| (point, if is_noise(column) { 0 } else { column })).collect();
        let mut residuals = self.loads.vectors(&given);
        for place in (0..width).filter(|&place| is_noise(pairs[place].1)) {
            residuals.chunks_exact_mut(width).zip(&self.noise).for_each(|(row, value)| row[place] = *value);
        }
        if self.basis.width() > 0 {
            let points: Vec<usize> = pairs.iter().map(|&(point, _)| point).collect();
            self.family.subtract_products(&points, &combinations(self.basis.vectors(), coefficients), &mut residuals);
        }
        residuals
    }

    fn test_loads(&self, tests: DenseView<'_>) -> Mat<Complex64> {
        let given = self.loads.tested_by(tests);
        let noise = inner_products(tests, side_by_side(&self.noise, 1));
        Mat::from_fn(tests.ncols(), given.ncols() + 1, |row, column| match column < given.ncols() {
            true => given[(row, column)],
            false => noise[(row, 0)],
        })
    }

    /// The terms, with the rows and columns of the last `count` vectors of the basis, which are `new`.
    fn bordered_terms(&self, new: &[Complex64], count: usize) -> Mat<Complex64> {
        let size = self.basis.width();
        let old = size - count;
        let products =
            self.family.project([side_by_side(&self.gauges, GAUGES), self.basis.vectors()], side_by_side(new, count));
        let mut terms = Mat::zeros((GAUGES + size) * size, products.len());
        for (term, [beside, adjoint]) in products.iter().enumerate() {
            let below = adjoint.subrows(GAUGES, size);
            for (column, entries) in terms.col_as_slice_mut(term).chunks_exact_mut(GAUGES + size).enumerate() {
                if let Some(new) = column.checked_sub(old) {
                    entries.copy_from_slice(beside.col_as_slice(new));
                    continue;
                }
                let (above, rest) = entries.split_at_mut(GAUGES + old);
                above.copy_from_slice(&self.terms.col_as_slice(term)[column * above.len()..][..above.len()]);
                rest.iter_mut().enumerate().for_each(|(new, entry)| *entry = below[(column, new)].conj());
            }
        }
        terms
    }
}
