//! The field on a wall.

use crate::algebra::{along, apply};
use crate::own_field::OwnField;
use crate::scheme::WallFace;
use num_complex::Complex64;
use std::array::from_fn;

/// So many faces of a boundary are looked at, or more of a large one.
pub(super) const LEAST_FACES: usize = 64;

/// A share of the outgoing amplitude that comes back. Outside the stable API.
#[doc(hidden)]
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Reflection<const D: usize> {
    /// From 0 to 1.
    pub share: f64,
    /// The face that sends back most.
    pub at: [f64; D],
}

/// Integrals over a face, of the field divided by a unit.
#[derive(Default)]
pub(super) struct FaceIntegrals {
    pub area: f64,
    pub value: Complex64,
    pub square: f64,
    /// Of the gradient along the face, and across it.
    pub slope_square: f64,
    pub normal_square: f64,
}

impl FaceIntegrals {
    pub fn of<const D: usize>(own: OwnField<'_, D>, wall: &WallFace<D>, unit: f64) -> Self {
        let cell = wall.side.cell;
        let scheme = &own.media().scheme;
        // A few points of many faces are enough.
        let rule = scheme.element(wall.side.cell).rules.face(wall.side.local_face, 3);
        let mapped = scheme.domain.map(rule, cell);
        let coefficients: Vec<Complex64> = own.coefficients(cell).iter().map(|c| c / unit).collect();
        let values = apply(rule.table.values.as_ref(), &coefficients);
        let derivatives = rule.table.derivatives.each_ref().map(|table| apply(table.as_ref(), &coefficients));
        let mut sums = Self::default();
        for (q, &weight) in mapped.weights.iter().enumerate() {
            let gradient: [Complex64; D] =
                from_fn(|c| (0..D).map(|a| derivatives[a][q] * mapped.inverses[q][a][c]).sum());
            let across = along(gradient, mapped.normals[q]);
            let slope_square: f64 = (0..D).map(|c| (gradient[c] - across * mapped.normals[q][c]).norm_sqr()).sum();
            sums.area += weight;
            sums.value += weight * values[q];
            sums.square += weight * values[q].norm_sqr();
            let round_axis =
                scheme.domain.axle.map_or(0.0, |axle| own.media().order as f64 / axle.radius(mapped.points[q]));
            sums.slope_square += weight * (slope_square + (round_axis * values[q]).norm_sqr());
            sums.normal_square += weight * across.norm_sqr();
        }
        sums
    }
}
