//! The endless duct beyond a port, at one frequency.

use crate::algebra::I;
use crate::physics::Medium;
use crate::scheme::PortModes;
use num_complex::Complex64;
use std::sync::Arc;

/// Each mode φ leaves by σ·n + z⟨u, φ⟩φ = 0. So the port is a wall with the z of the last mode, which serves all later
/// ones, and a correction for each earlier one.
pub(crate) struct Duct {
    pub modes: Arc<PortModes>,
    /// The z of each mode: i√(κ² − μ²)/ρ.
    pub coefficients: Vec<Complex64>,
}

impl Duct {
    pub fn new(modes: Arc<PortModes>, medium: Medium) -> Self {
        let coefficient = |&eigenvalue: &f64| {
            let along = if eigenvalue == 0.0 { medium.kappa } else { (medium.kappa.powi(2) - eigenvalue).sqrt() };
            // The root that travels outwards, or that decays.
            I * medium.lightness * if along.im > along.re { -along } else { along }
        };
        Self { coefficients: modes.eigenvalues.iter().map(coefficient).collect(), modes }
    }

    /// The z of the wall.
    pub fn local_coefficient(&self) -> Complex64 {
        self.coefficients[self.coefficients.len() - 1]
    }
}
