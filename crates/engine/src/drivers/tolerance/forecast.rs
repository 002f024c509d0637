//! What the bound on the error will be at a setting that has not been tried.

use super::estimate::Estimate;
use super::setting::Setting;
use crate::dispersion::{dispersion, dispersion_error};
use helmdg_ldg_forms::{Method, Resolution};

/// The forecast before any solve, from the given mesh's `resolution`. The discrete wave number is computed only where
/// it could decide whether the error is below `target`; elsewhere a closed form for conforming elements stands in.
pub(super) fn from_waves<const D: usize>(
    method: &Method,
    resolution: &Resolution,
    setting: Setting,
    target: f64,
) -> f64 {
    // The bound is about the error of the degree below.
    let degree = setting.degree - 1;
    let phase = phase_per_cell::<D>(resolution, setting.level);
    // The first term of a plane wave that polynomials miss, with factors fitted to typical directions.
    let approximation = 0.4 * (1..=degree + 1).map(|n| phase / 5.2 / n as f64).product::<f64>();
    // Squares with the same diagonal stand in for cubes, whose Bloch problem can cost as much as a small solve.
    let kh = phase / std::f64::consts::SQRT_2;
    let measured = || dispersion(&method.clone().with_degree(degree), kh, [0.92, 0.38]).ok();
    let drift = (approximation <= target).then(measured).flatten();
    let drift = drift.map_or_else(|| dispersion_error(degree, kh), |ratio| (ratio - 1.0).norm());
    approximation.hypot(0.15 * setting.degree as f64 * resolution.phase_across * drift).min(1.0)
}

/// The wave number times the diameter of a typical cell.
fn phase_per_cell<const D: usize>(resolution: &Resolution, level: usize) -> f64 {
    resolution.typical_kh * (D as f64).sqrt() / 2f64.powi(level as i32)
}

/// How the error is falling at a setting that has been tried.
pub(super) struct Trend {
    setting: Setting,
    error: f64,
    rate: f64,
    /// The α of error ∝ degree^−α, if the error falls too slowly for a smooth solution.
    order: Option<f64>,
}

impl Trend {
    pub fn new<const D: usize>(resolution: &Resolution, setting: Setting, estimate: &Estimate) -> Self {
        let degree = setting.degree as f64;
        let rate = estimate.rate;
        let smooth_rate = phase_per_cell::<D>(resolution, setting.level) / 4.0 / degree;
        let order = rate.ln() / (degree / (degree + 1.0)).ln();
        let is_slow = order < 5.0 && rate > f64::max(0.4, 1.5 * smooth_rate);
        // A crack is the worst that a corner can do, and has the order 2.
        Self { setting, error: estimate.bound, rate, order: is_slow.then_some(order.max(2.0)) }
    }

    pub fn is_slow(&self) -> bool {
        self.order.is_some()
    }

    pub fn at(&self, setting: Setting) -> f64 {
        let refinements = (setting.level - self.setting.level) as f64;
        let from = self.setting.degree as f64;
        let to = setting.degree as f64;
        self.error
            * match self.order {
                // At a corner, doubling the degree gains as much as two refinements.
                Some(order) => (from / to).powf(order) * 0.5f64.powf(refinements * order / 2.0),
                // A refinement gains the order of the method, but no more than doubling the degree would.
                None => {
                    let by_order = self.rate.powf(to - from) * 0.5f64.powf(refinements * (to + 1.0));
                    by_order.max(self.rate.max(0.2).powf(to * refinements.exp2() - from) * f64::from(refinements > 0.0))
                }
            }
    }
}
