//! What drives the field from inside the domain.

use super::Value;

/// What drives the field, besides boundary values.
#[derive(Debug, Clone)]
pub struct Source<const D: usize> {
    pub(crate) kind: SourceKind<D>,
    /// The amplitude, or f itself.
    pub(crate) strength: Value<D>,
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
        Self { kind: SourceKind::Point { at }, strength: amplitude.into() }
    }

    /// The incident wave amplitude·exp(−iκ d·x), where d is `direction` scaled to length 1, and κ is that of the
    /// medium along the open boundary. An amplitude that is a function is evaluated at the origin.
    pub fn plane_wave(direction: [f64; D], amplitude: impl Into<Value<D>>) -> Self {
        Self { kind: SourceKind::PlaneWave { direction }, strength: amplitude.into() }
    }

    /// f itself.
    pub fn volume(value: impl Into<Value<D>>) -> Self {
        Self { kind: SourceKind::Volume, strength: value.into() }
    }

    pub(crate) fn is_plane_wave(&self) -> bool {
        matches!(self.kind, SourceKind::PlaneWave { .. })
    }
}
