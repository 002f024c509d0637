//! A block Krylov method on the inverted problem T, run until it has every eigenvalue in a region.
//!
//! With TV = VH + WB, the system (T − θ)X = V₁ for the random start V₁ is solved with the residual B(H − θ)⁻¹E₁. An
//! eigenvalue θ that H lacks would leave its share of V₁ in that residual. So where the residual is far smaller, none is
//! missing; and if it is so on a region's outline, and all eigenvalues of H inside have converged, it is so inside too.

use super::dense::{first_of_inverse, product};
use faer::{Mat, MatRef};
use helmdg_solvers::SolverError;
use num_complex::Complex64;

/// The residual on the outline. An eigenvector's share of a start is about one over the root of its length.
const COMPLETE: f64 = 1e-6;

/// How the basis is made and kept.
pub(super) trait KrylovRecurrence {
    /// The relative residual of a Ritz pair that has converged.
    fn tolerance(&self) -> f64;

    /// The number of vectors.
    fn len(&self) -> usize;

    /// Applies T to those from the `first` on, adds what is new in their images, and returns the images' coordinates.
    fn advance(&mut self, first: usize) -> Result<Mat<Complex64>, SolverError>;

    fn eigenpairs(&self, projected: MatRef<'_, Complex64>) -> Option<(Vec<Complex64>, Mat<Complex64>)>;

    /// The vectors of unknowns that have these coordinates.
    fn vectors(&self, coordinates: MatRef<'_, Complex64>) -> Mat<Complex64>;
}

pub(super) struct KrylovGoal<'a> {
    pub outline: Vec<Complex64>,
    pub is_wanted: &'a dyn Fn(Complex64) -> bool,
    /// No fewer vectors can do.
    pub least_vectors: usize,
    pub most_vectors: usize,
}

/// The wanted pairs that have converged.
pub(super) struct RitzPairs {
    pub values: Vec<Complex64>,
    pub coordinates: Mat<Complex64>,
    pub is_complete: bool,
}

pub(super) fn converge(recurrence: &mut dyn KrylovRecurrence, goal: &KrylovGoal<'_>) -> Result<RitzPairs, SolverError> {
    let width = recurrence.len();
    // H above B.
    let mut projected = Mat::<Complex64>::zeros(width, 0);
    let mut open = goal.outline.clone();
    let mut next_check = goal.least_vectors;
    loop {
        let first = projected.ncols();
        let images = recurrence.advance(first)?;
        let done = first + images.ncols();
        projected.resize_with(images.nrows(), done, |_, _| Complex64::ZERO);
        projected.subcols_mut(first, images.ncols()).copy_from(&images);
        let is_last = done == recurrence.len() || recurrence.len() + width > goal.most_vectors;
        if done < next_check && !is_last {
            continue;
        }
        next_check = done + done / 16;
        while open.first().is_some_and(|&value| shifted_residual(projected.as_ref(), value, width) < COMPLETE) {
            open.remove(0);
        }
        if open.is_empty() || is_last {
            let mut pairs = ritz_pairs(recurrence, projected.as_ref(), goal);
            pairs.is_complete &= open.is_empty();
            if pairs.is_complete || is_last {
                return Ok(pairs);
            }
            next_check = done + done / 10;
        }
    }
}

/// ‖B(H − θ)⁻¹E₁‖.
fn shifted_residual(projected: MatRef<'_, Complex64>, value: Complex64, width: usize) -> f64 {
    let (square, below) = projected.split_at_row(projected.ncols());
    let mut shifted = square.to_owned();
    (0..shifted.ncols()).for_each(|index| shifted[(index, index)] -= value);
    product(below, first_of_inverse(shifted, width).as_ref()).norm_l2()
}

fn ritz_pairs(recurrence: &dyn KrylovRecurrence, projected: MatRef<'_, Complex64>, goal: &KrylovGoal<'_>) -> RitzPairs {
    let (square, below) = projected.split_at_row(projected.ncols());
    let Some((values, vectors)) = projected.is_all_finite().then(|| recurrence.eigenpairs(square)).flatten() else {
        return RitzPairs { values: Vec::new(), coordinates: Mat::zeros(projected.nrows(), 0), is_complete: false };
    };
    let residuals = product(below, vectors.as_ref());
    let size = |index: usize| values[index].norm() * vectors.col(index).norm_l2();
    let wanted = (0..values.len()).filter(|&index| (goal.is_wanted)(values[index]));
    let (good, poor): (Vec<usize>, Vec<usize>) =
        wanted.partition(|&index| residuals.col(index).norm_l2() <= recurrence.tolerance() * size(index));
    // One more product with T costs nothing, and damps the steep part of the error.
    let picked = Mat::from_fn(values.len(), good.len(), |row, at| vectors[(row, good[at])] / size(good[at]));
    RitzPairs {
        values: good.iter().map(|&index| values[index]).collect(),
        coordinates: product(projected, picked.as_ref()),
        is_complete: poor.is_empty(),
    }
}
