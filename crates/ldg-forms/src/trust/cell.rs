//! What the decay of a cell's coefficients says of the polynomials that it lacks.

use crate::own_field::OwnField;
use crate::terms::Terms;
use helmdg_fem_core::polynomial_count;
use num_complex::Complex64;

/// The slowest fall from one degree to the next that is believed.
const SLOWEST: f64 = 0.8;
/// The pollution of a symmetric Galerkin method, in units of its error energy.
const GALERKIN: f64 = 1.5;
/// The least share of that which an upwind flux has, in a smooth field and at a corner.
const UPWIND_SMOOTH: f64 = 0.015;
const UPWIND_CORNER: f64 = 0.4;

/// Mean squares over a cell, of a field divided by some `unit`.
pub(super) struct CellError {
    pub field: f64,
    pub gradient: f64,
    pub error: f64,
    /// That of the gradient, as far as it pollutes.
    pub gradient_error: f64,
}

impl CellError {
    pub fn of<const D: usize>(own: OwnField<'_, D>, cell: usize, unit: f64) -> Self {
        Self::of_values(&own.form.terms, cell, &own.values(cell), unit)
    }

    /// From the coefficients in the orthonormal basis.
    pub fn of_values<const D: usize>(terms: &Terms<D>, cell: usize, values: &[Complex64], unit: f64) -> Self {
        let media = &terms.media;
        let degree = media.scheme.cell_degree(cell);
        let start = |degree: usize| degree.checked_sub(1).map_or(0, |below| polynomial_count(D, below));
        let band = |n: usize| values[start(n)..start(n + 1)].iter().map(|c| (c / unit).norm_sqr()).sum::<f64>();
        let diameter = media.mesh().cell_diameter(cell);
        // |∇P|²/|P|² for Legendre's polynomial of degree n, on an edge of this length.
        let steepness = |n: usize| 4.0 * (4 * n * n).saturating_sub(1) as f64 / (diameter * diameter);

        let field = (0..=degree).map(band).sum();
        let next = (degree + 1) as f64;
        // That of a wave; the mean says nothing of the decay where the field is nearly constant.
        let least_rate = (media.wavenumber(cell) * diameter / 5.2 / next).powi(2);
        let seen = match degree {
            1 => band(1) / field,
            2 => band(2) / band(1),
            // Two degrees at a time, since a symmetric field may have every other one missing.
            _ => (band(degree) + band(degree - 1)) / (band(degree - 1) + band(degree - 2)),
        };
        let rate = (seen * (degree as f64 / next).powi(2)).max(least_rate).min(SLOWEST * SLOWEST);
        let error = band(degree) * rate / (1.0 - rate);
        let upwind = upwind_share(terms, cell);
        let mut gradient_error = GALERKIN * upwind.max(UPWIND_SMOOTH) * error * steepness(degree + 1);
        if media.scheme.outline().corner_cells.binary_search(&cell).is_ok() {
            // What the wave does not explain of the last band falls only as a power of the degree.
            let singular = band(degree) * (1.0 - least_rate / rate).max(0.0);
            gradient_error += upwind.max(UPWIND_CORNER) * singular * steepness(degree) * degree as f64;
        }
        Self { field, gradient: (1..=degree).map(|n| band(n) * steepness(n)).sum(), error, gradient_error }
    }
}

/// In an upwind cell, a wave's error is of one order more in kh.
fn upwind_share<const D: usize>(terms: &Terms<D>, cell: usize) -> f64 {
    let scheme = terms.scheme();
    if !terms.is_upwind(cell) {
        return 1.0;
    }
    let phase = terms.media.wavenumber(cell) * scheme.mesh().cell_diameter(cell);
    (phase / (3 * (2 * scheme.cell_degree(cell) + 1)) as f64).min(1.0)
}
