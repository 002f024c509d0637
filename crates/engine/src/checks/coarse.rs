//! A mesh that is too coarse: some cell cannot hold its wave, or the phase error adds up across the domain.

use crate::dispersion::dispersion_error;
use crate::warning::Warning;
use helmdg_ldg_forms::{Method, Resolution};

const MOST_REFINEMENTS: usize = 60;

pub(super) fn coarse_mesh<const D: usize>(degree: usize, resolution: &Resolution) -> Option<Warning> {
    let will_do = |other: usize, refinements: usize| {
        let shrink = 0.5f64.powi(refinements as i32);
        let points = resolution.points_per_wavelength * other as f64 / degree as f64 / shrink;
        let phase_error = dispersion_error(other, resolution.typical_kh * shrink) * resolution.phase_across;
        points >= 2.0 + 4.0 / other as f64 && phase_error < 0.5
    };
    (!will_do(degree, 0)).then(|| Warning::Coarse {
        points_per_wavelength: resolution.points_per_wavelength,
        degree: (degree..=Method::highest_degree(D)).find(|&other| will_do(other, 0)),
        refinements: (1..MOST_REFINEMENTS).find(|&count| will_do(degree, count)).unwrap_or(MOST_REFINEMENTS),
    })
}
