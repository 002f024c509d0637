//! What is kept of an interpolation.

use super::basis::OrthonormalBasis;
use super::products::add_combinations;
use faer::Mat;
use num_complex::Complex64;
use rayon::prelude::*;

/// What is known of one interpolated solution x, relative to its norm.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Appraisal {
    /// An estimate from above of its error.
    pub error: f64,
    /// Its residual, after the factor at the centre is applied to that.
    pub residual: f64,
    /// The norm of A⁻¹ M x, which is large at a resonance.
    pub response: f64,
}

/// The solutions of all columns at one point.
pub(super) struct AcceptedPoint {
    /// On the first vectors of the basis.
    pub coefficients: Mat<Complex64>,
    pub appraisals: Vec<Appraisal>,
}

/// The solutions at those points that met the tolerance.
pub struct Interpolant {
    pub(super) basis: OrthonormalBasis,
    pub(super) points: Vec<Option<AcceptedPoint>>,
    pub(super) peak_bytes: usize,
}

impl Interpolant {
    /// Whether a point met the tolerance.
    pub fn has(&self, point: usize) -> bool {
        self.points[point].is_some()
    }

    /// The size of its basis.
    pub fn vector_count(&self) -> usize {
        self.basis.width()
    }

    /// About the bytes that it took to make, beside the families and the factor.
    pub fn peak_bytes(&self) -> usize {
        self.peak_bytes
    }

    /// The bytes that this holds.
    pub fn bytes(&self) -> usize {
        let entries = self.points.iter().flatten().map(|it| it.coefficients.nrows() * it.coefficients.ncols());
        self.basis.bytes() + size_of::<Complex64>() * entries.sum::<usize>()
    }

    /// For each of some `points`, the solution of each column; none if it missed the tolerance.
    pub fn solutions(&self, points: &[usize]) -> Vec<Vec<(Vec<Complex64>, Appraisal)>> {
        let accepted = || points.iter().map(|&point| self.points[point].as_ref());
        let columns: Vec<&[Complex64]> = (accepted().flatten())
            .flat_map(|it| (0..it.appraisals.len()).map(|column| it.coefficients.col_as_slice(column)))
            .collect();
        let coefficients = Mat::from_fn(self.basis.width(), columns.len(), |row, column| {
            columns[column].get(row).copied().unwrap_or_default()
        });
        let mut joint = Mat::zeros(self.basis.vectors().nrows(), columns.len());
        add_combinations(joint.as_mut(), 1.0, self.basis.vectors(), coefficients.as_ref());
        let vectors: Vec<_> = (0..columns.len()).into_par_iter().map(|it| joint.col_as_slice(it).to_vec()).collect();
        let mut vectors = vectors.into_iter();
        let of_point = |point: Option<&AcceptedPoint>| {
            let appraisals = point.map_or(&[][..], |point| &point.appraisals);
            appraisals.iter().zip(&mut vectors).map(|(&appraisal, vector)| (vector, appraisal)).collect()
        };
        accepted().map(of_point).collect()
    }
}
