//! One angle for each of some directions.

use std::f64::consts::TAU;

use crate::outputs::solve_report::FarFieldValue;

const X: usize = 0;
const Y: usize = 1;
const Z: usize = 2;

/// How the directions of a plot are told apart.
pub(crate) struct AngleMeasure {
    /// In radians.
    pub of: fn(&[f64]) -> f64,
    /// What it is measured from.
    pub reference: &'static str,
    /// Whether the directions lie in one plane of the axes, so that the angle says all.
    pub is_plane: bool,
}

impl AngleMeasure {
    pub fn suiting(values: &[FarFieldValue]) -> Self {
        let is_normal_to =
            |axis: usize| values.iter().all(|value| value.direction.get(axis).is_none_or(|part| part.abs() < 1e-9));
        let normal = [Z, Y, X].into_iter().find(|&axis| is_normal_to(axis));
        let (of, reference): (fn(&[f64]) -> f64, _) = match normal {
            Some(Z) => (azimuth, "from +x towards +y"),
            Some(Y) => (|d| azimuth(&[d[X], d[Z]]), "from +x towards +z"),
            Some(_) => (|d| azimuth(&[d[Y], d[Z]]), "from +y towards +z"),
            None => (|d| d[X].clamp(-1.0, 1.0).acos(), "to the +x axis"),
        };
        Self { of, reference, is_plane: normal.is_some() }
    }
}

/// The angle from +x in the xy-plane, from 0 up to 2π.
pub(crate) fn azimuth(direction: &[f64]) -> f64 {
    direction[Y].atan2(direction[X]).rem_euclid(TAU)
}
