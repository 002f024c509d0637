//! What drives the field from inside the domain.

use super::{Axle, Value};
use std::array::from_fn;

/// What drives the field, besides boundary values.
#[derive(Debug, Clone)]
pub struct Source<const D: usize> {
    pub(crate) kind: SourceKind<D>,
    /// The amplitude, or f itself.
    pub(crate) strength: Value<D>,
    /// In 2D, the third coordinate of its place or direction.
    pub(crate) z: f64,
    /// In a revolved problem, the angle by which its place or direction is then turned.
    pub(crate) azimuth: f64,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum SourceKind<const D: usize> {
    Point { at: [f64; D] },
    PlaneWave { direction: [f64; D] },
    Volume,
}

impl<const D: usize> Source<D> {
    /// f = amplitude·δ(x − at). An amplitude that is a function is evaluated at that point.
    pub fn point(at: [f64; D], amplitude: impl Into<Value<D>>) -> Self {
        Self::new(SourceKind::Point { at }, amplitude.into())
    }

    /// The incident wave amplitude·exp(−iκ d·x), where d is `direction` scaled to length 1, and κ is that of the
    /// medium along the open boundary. An amplitude that is a function is evaluated at the origin.
    pub fn plane_wave(direction: [f64; D], amplitude: impl Into<Value<D>>) -> Self {
        Self::new(SourceKind::PlaneWave { direction }, amplitude.into())
    }

    /// f itself.
    pub fn volume(value: impl Into<Value<D>>) -> Self {
        Self::new(SourceKind::Volume, value.into())
    }

    /// As [`point`](Self::point), with three coordinates, as a [revolved](crate::Problem::revolve) problem has.
    pub fn point_in_space(at: [f64; 3], amplitude: impl Into<Value<D>>) -> Self {
        Self { z: if D == 2 { at[2] } else { 0.0 }, ..Self::point(from_fn(|i| at[i]), amplitude) }
    }

    /// As [`plane_wave`](Self::plane_wave), with three coordinates.
    pub fn plane_wave_in_space(direction: [f64; 3], amplitude: impl Into<Value<D>>) -> Self {
        Self { z: if D == 2 { direction[2] } else { 0.0 }, ..Self::plane_wave(from_fn(|i| direction[i]), amplitude) }
    }

    fn new(kind: SourceKind<D>, strength: Value<D>) -> Self {
        Self { kind, strength, z: 0.0, azimuth: 0.0 }
    }

    /// Restates it by a place or direction in the mesh's half plane, and an angle. A second time changes nothing.
    pub(super) fn turn_into_plane(&mut self, axle: &Axle) {
        let (SourceKind::Point { at: vector } | SourceKind::PlaneWave { direction: vector }) = &mut self.kind else {
            return;
        };
        let (in_plane, azimuth) = axle.meridian([vector[0], vector[1], std::mem::take(&mut self.z)]);
        *vector = in_plane;
        self.azimuth += azimuth;
    }

    pub(crate) fn is_plane_wave(&self) -> bool {
        matches!(self.kind, SourceKind::PlaneWave { .. })
    }
}
