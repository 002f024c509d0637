//! The wave number of a discrete plane wave.

mod unit_cell;

use crate::error::Error;
use faer::Col;
use faer::linalg::solvers::Solve;
use helmdg_analysis::AnalysisError;
use helmdg_ldg_forms::{FormError, Method};
use helmdg_mesh::unit_vector;
use num_complex::Complex64;
use std::f64::consts::{FRAC_PI_2, PI};
use unit_cell::UnitCell;

const MOST_STEPS: usize = 25;

/// The ratio k_h/k, where exp(−i k_h d·x) times a periodic function solves the discrete equations on the unbounded
/// [box mesh](helmdg_mesh::Mesh::cuboid), whose squares or cubes have the side h = 1. `direction` is d, of any length.
///
/// Over a distance L, the phase of the wave is off by kL(Re k_h/k − 1), and its amplitude is multiplied by
/// exp(kL Im k_h/k). The penalties must not depend on the place.
///
/// ```
/// use helmdg_engine::{dispersion, forms::Method};
///
/// // Along an axis, linear elements have cos(k_h h) = (6 − 2(kh)²)/(6 + (kh)²).
/// let ratio = dispersion(&Method::fem(1), 1.0, [1.0, 0.0])?;
/// assert!((ratio - f64::acos(4.0 / 7.0)).norm() < 1e-12);
/// # Ok::<(), helmdg_engine::Error>(())
/// ```
///
/// # Errors
/// [`Error::NoWave`] if the mesh is so coarse that no discrete wave resembles the true one. Otherwise, if `kh` is not
/// positive and finite, the direction is zero or not finite, or the method is not valid.
pub fn dispersion<const D: usize>(method: &Method, kh: f64, direction: [f64; D]) -> Result<Complex64, Error> {
    if !(kh > 0.0 && kh.is_finite()) {
        return Err(FormError::Frequency(kh).into());
    }
    let direction = unit_vector(direction).ok_or_else(|| AnalysisError::Direction(direction.to_vec()))?;
    let no_wave = Error::NoWave { kh, degree: method.degree() };
    // Past this, whatever root lies near k is an alias of a longer wave.
    if direction.iter().any(|x| kh * x.abs() > PI * (method.degree() as f64 + 1.0)) {
        return Err(no_wave);
    }
    let cell = UnitCell::new(method, kh, direction)?;
    let is_physical = |root: &Complex64| {
        (root.re - kh).abs() < FRAC_PI_2.min(kh / 2.0) && root.im < 1e-11 * kh && root.im > -kh.min(PI)
    };
    // In a stop band the root leaves the real axis, and only a start off that axis finds it.
    let starts = [0.0, 0.02, 0.2, 0.7].map(|damping| Complex64::new(kh, -damping * kh.min(1.0)));
    starts.into_iter().filter_map(|start| root(&cell, start)).find(is_physical).map(|root| root / kh).ok_or(no_wave)
}

/// The relative error in the wave number of conforming elements: (p!/(2p)!)² (kh)^2p / (2(2p + 1)), after Ainsworth.
pub(crate) fn dispersion_error(degree: usize, kh: f64) -> f64 {
    let product: f64 = (degree + 1..=2 * degree).map(|i| kh / i as f64).product();
    product * product / (4 * degree + 2) as f64
}

/// A wave number at which the Bloch matrix is singular, by Newton's method on the reciprocal of the response to a
/// plane-wave source. That response is mostly the physical wave, even where another branch crosses it.
fn root(cell: &UnitCell, mut wavenumber: Complex64) -> Option<Complex64> {
    let mut waves = cell.plane_wave_loads(wavenumber);
    let mut last_step = f64::INFINITY;
    for _ in 0..MOST_STEPS {
        let factor = cell.bloch_matrix(wavenumber).partial_piv_lu();
        let [right, left] = cell.plane_wave_loads(wavenumber);
        let responses = [factor.solve(&right), factor.solve_transpose(&left)].map(normalised);
        // A pivot of exactly zero spoils the responses, but then the last ones are as good.
        if responses.iter().all(|response| response.is_all_finite()) {
            waves = responses;
        }
        let step = cell.newton_step(wavenumber, &waves);
        wavenumber -= step;
        let size = step.norm() / wavenumber.norm();
        if size < 1e-14 || (size < 1e-10 && size > last_step / 4.0) {
            return Some(wavenumber);
        }
        last_step = Some(size).filter(|size| size.is_finite())?;
    }
    None
}

fn normalised(vector: Col<Complex64>) -> Col<Complex64> {
    let norm = vector.norm_l2();
    Col::from_fn(vector.nrows(), |i| vector[i] / norm)
}
