//! What is measured on groups and ports.

use helmdg_ldg_forms::{GroupIntegrals, PortWaves};
use num_complex::Complex64;

/// The total field on a group of faces or cells. Of a group that reaches into the layer, the first three leave out that
/// part, unless it is all.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct GroupMeasures {
    /// Its length, area or volume.
    pub measure: f64,
    /// The mean of u.
    pub mean: Complex64,
    /// The mean of |u|².
    pub mean_square: f64,
    /// The time average of the power that it takes out of the sound field, per unit length in a plane problem. It is
    /// negative for a driver. Sources in a region do not count.
    pub power: f64,
}

impl GroupMeasures {
    pub(crate) fn of(GroupIntegrals { measure, value, square, power }: GroupIntegrals) -> Self {
        Self { measure, mean: value / measure, mean_square: square / measure, power }
    }
}

/// In decibels, if exactly one port is driven and some power leaves by another.
pub(crate) fn transmission_loss(ports: &[PortWaves]) -> Option<f64> {
    let (driven, others): (Vec<&PortWaves>, Vec<&PortWaves>) = ports.iter().partition(|port| port.incident_power > 0.0);
    let [inlet] = driven[..] else { return None };
    let transmitted: f64 = others.iter().map(|port| port.outgoing_power).sum();
    Some(10.0 * (inlet.incident_power / transmitted).log10()).filter(|loss| loss.is_finite())
}
