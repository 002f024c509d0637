//! The solutions of the small system at one point, and bounds on their errors.
//!
//! With the factor F of the centre, the error is (F A)⁻¹ F r. The gauges measure F r. (F A)⁻¹ is about 1 + offset·A⁻¹M,
//! which is large near a resonance. The small system knows that norm if its basis has every mode, and the residual of the
//! noise shows whether it has.

use super::model::{GAUGES, ReducedModel};
use super::products::{DenseView, length, times};
use crate::direct::DenseLu;
use faer::{Mat, Par};
use num_complex::Complex64;
use rayon::prelude::*;

/// The matrices of so many points are summed in one pass over the terms.
const POINTS_AT_ONCE: usize = 4;
/// Steps of the power method, from the solution for the noise.
const POWERS: usize = 2;

/// Its matrices have a column for each load, and a last one for the noise.
pub(super) struct ReducedAnswer {
    pub point: usize,
    /// On the vectors that the basis had then.
    pub coefficients: Mat<Complex64>,
    /// The products of each residual with the gauges.
    pub gauged: Mat<Complex64>,
    /// For each load.
    pub bounds: Vec<ErrorBound>,
    /// ‖F r‖ of the noise.
    pub noise_residual: f64,
}

/// All but the last are relative to the solution, and 0 if that is.
#[derive(Clone, Copy)]
pub(super) struct ErrorBound {
    /// ‖F r‖.
    pub residual: f64,
    /// The error that a larger basis would mend, and that which it would not.
    pub of_basis: f64,
    pub of_family: f64,
    /// ‖A⁻¹ M x‖.
    pub response: f64,
}

impl ReducedAnswer {
    /// At some `points`, where all points have these `offsets`.
    pub fn at(model: &ReducedModel, offsets: &[f64], points: &[usize]) -> Vec<Self> {
        let solve = |points: &[usize]| {
            let weights: Vec<Vec<Complex64>> =
                points.iter().map(|&point| model.family.weights(point).collect()).collect();
            let weights = Mat::from_fn(model.terms.ncols(), points.len(), |term, place| weights[place][term]);
            let matrices = times(model.terms.as_ref(), weights.as_ref());
            let matrix = |place: usize| ReducedModel::unfolded(&matrices, place, model.basis.width());
            let answer = |(place, &point): (usize, &usize)| Self::new(model, point, offsets[point], matrix(place));
            points.iter().enumerate().map(answer).collect::<Vec<_>>()
        };
        points.par_chunks(POINTS_AT_ONCE).flat_map_iter(solve).collect()
    }

    fn new(model: &ReducedModel, point: usize, offset: f64, matrix: DenseView<'_>) -> Self {
        let count = model.loads.column_count();
        let (gauge_rows, square) = matrix.split_at_row(GAUGES);
        let lu = DenseLu::new(square.to_owned(), Par::Seq);
        let divide = |rhs: DenseView<'_>| lu.divide(rhs, Par::Seq);
        let loads = tested_loads(model, point);
        let coefficients = divide(loads.subrows(GAUGES, square.nrows()));
        let explained = times(gauge_rows, coefficients.as_ref());
        let gauged = Mat::from_fn(GAUGES, count + 1, |row, column| loads[(row, column)] - explained[(row, column)]);

        let largest = |column: usize| coefficients.col(column).iter().map(Complex64::l1_norm).fold(0.0, f64::max);
        // Scaled to size 1, no square leaves the range of numbers.
        let units: Vec<f64> = (0..=count).map(|column| largest(column).max(f64::MIN_POSITIVE)).collect();
        let scaled = Mat::from_fn(square.nrows(), count + 1, |row, column| coefficients[(row, column)] / units[column]);
        let respond = |x: DenseView<'_>| divide(times(model.inertia.as_ref(), x).as_ref());
        let sizes = norms(model, scaled.as_ref());
        let responses = respond(scaled.as_ref());
        let response_sizes = norms(model, responses.as_ref());
        let mut iterate = responses.subcols(count, 1).to_owned();
        let mut greatest_response = response_sizes[count] / sizes[count];
        for _ in 1..POWERS {
            let next = respond(iterate.as_ref());
            greatest_response =
                greatest_response.max(norms(model, next.as_ref())[0] / norms(model, iterate.as_ref())[0]);
            iterate = next;
        }
        let sensitivities = divide(scaled.subcols(0, count));
        let gauge = |column: usize, unit: f64| {
            (gauged.col(column).iter().map(|value| (value / unit).norm_sqr()).sum::<f64>() / GAUGES as f64).sqrt()
        };
        let bound = |column: usize| {
            if loads.col(column).iter().all(|&value| value == Complex64::ZERO) {
                return ErrorBound { residual: 0.0, of_basis: 0.0, of_family: 0.0, response: 0.0 };
            }
            let residual = gauge(column, units[column]) / sizes[column];
            let response = response_sizes[column] / sizes[column];
            let sensitivity = length(sensitivities.col_as_slice(column)) / length(scaled.col_as_slice(column));
            ErrorBound {
                residual,
                of_basis: residual * (1.0 + offset.abs() * greatest_response.max(response)),
                of_family: model.family.misfit(point) * sensitivity,
                response,
            }
        };
        Self { point, bounds: (0..count).map(bound).collect(), noise_residual: gauge(count, 1.0), coefficients, gauged }
    }
}

/// The projections of a point's loads and of the noise.
fn tested_loads(model: &ReducedModel, point: usize) -> Mat<Complex64> {
    let pairs: Vec<(usize, usize)> = (0..model.loads.column_count()).map(|column| (point, column)).collect();
    let mut coefficients = model.loads.coefficients(&pairs);
    let (rows, columns) = coefficients.shape();
    coefficients.resize_with(rows + 1, columns + 1, |row, column| f64::from((row, column) == (rows, columns)).into());
    times(model.tested_loads.as_ref(), coefficients.as_ref())
}

/// Of the vectors with these coefficients.
fn norms(model: &ReducedModel, coefficients: DenseView<'_>) -> Vec<f64> {
    let weighted = times(model.norm.as_ref(), coefficients);
    let square = |column: usize| -> f64 {
        coefficients.col(column).iter().zip(weighted.col(column).iter()).map(|(x, y)| (x.conj() * y).re).sum()
    };
    (0..coefficients.ncols()).map(|column| square(column).max(0.0).sqrt()).collect()
}
