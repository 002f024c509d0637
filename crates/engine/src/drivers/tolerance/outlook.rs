//! What one cell will add to the error, at any degree and after any number of bisections.
//!
//! What the cell cannot represent is its local error. The energy of that error also spreads. By reciprocity it changes a distant
//! value by its product with the error of the wave that would come from there, and such changes add up in phase. All errors are
//! relative to the field.

use super::bands::{Bands, rate_beside, steepness};
use std::iter::Sum;
use std::ops::Add;

/// The pollution of a symmetric Galerkin method, in units of its error energy.
const GALERKIN: f64 = 1.5;
/// The least share of that which an upwind flux has.
const UPWIND: f64 = 0.015;
/// The error at a source is taken for this many times its mean over the cell.
const PEAK: f64 = 2.5;
/// The longest edge of a cell says less than all of how its bands shrink with it.
const SHRINKING: f64 = 0.9;
/// What a corner's strength sends out, fitted to the exact solutions of wedges.
const CORNER: f64 = 0.15;
/// The local error of the degree below may be this many times the tolerance, since it is known how that falls.
pub(super) const LOCAL_LEEWAY: f64 = 2.5;
/// The share of a local error that lies in the low degrees, unless the flux is upwind.
const LEAK: f64 = 0.7;
/// An error that falls only as a power of the degree is held this far below the tolerance.
pub(super) const MARGIN: f64 = 3.0;

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Outlook {
    /// Its longest edge.
    pub size: f64,
    /// The wave number times that.
    pub phase: f64,
    /// Of the field without the part of its corner.
    pub bands: Bands,
    /// About the size of the waves in it.
    pub amplitude: f64,
    /// Whether the bands fall like a power, for no known reason.
    pub is_slow: bool,
    pub is_upwind: bool,
    /// Whether the bands are those of a solution, and not of an assumed wave.
    pub is_seen: bool,
    /// Its share of the measure in which the error is controlled.
    pub share: f64,
    /// What the square of its local error counts for at a probe.
    pub probe_weight: f64,
    /// What the mean square of the error's gradient adds to the drift of the waves.
    pub drift_weight: f64,
    /// The error far away from a source of density 1 in it.
    pub source_weight: f64,
    pub corner: Option<Corner>,
    pub point_source: Option<NearSource>,
    pub roughness: Option<Roughness>,
}

/// A part of the field that is singular on the cell, like r^α.
#[derive(Debug, Clone, Copy)]
pub(super) struct Corner {
    /// α.
    pub exponent: f64,
    /// Its bands are this times a power of the degree.
    pub strength: f64,
    /// That of a wave from far away.
    pub echo: f64,
}

/// A point source in or beside the cell. A distant value has the error that a wave from there has at the source.
#[derive(Debug, Clone, Copy)]
pub(super) struct NearSource {
    /// From the source to the nearest place where the error is controlled.
    pub clearance: f64,
    pub weight: f64,
}

/// A material that the cell's quadrature does not follow.
#[derive(Debug, Clone, Copy)]
pub(super) struct Roughness {
    /// What that adds to the drift, and what it scatters.
    pub drift: f64,
    pub scatter: f64,
    /// At which it was seen.
    pub degree: usize,
}

/// Errors that add up by their squares, and others that add up in phase.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct ErrorSum {
    pub square: f64,
    pub coherent: f64,
}

impl ErrorSum {
    pub fn total(self) -> f64 {
        self.square.sqrt() + self.coherent
    }

    pub fn times(self, factor: f64) -> Self {
        Self { square: self.square * factor * factor, coherent: self.coherent * factor }
    }
}

impl Add for ErrorSum {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { square: self.square + other.square, coherent: self.coherent + other.coherent }
    }
}

impl Sum for ErrorSum {
    fn sum<I: Iterator<Item = Self>>(shares: I) -> Self {
        shares.fold(Self::default(), Self::add)
    }
}

impl Corner {
    /// Its band of a degree, over its strength.
    pub fn band(exponent: f64, degree: usize) -> f64 {
        (degree as f64 + 1.0).powf(-2.0 * exponent - 2.5)
    }
}

impl Outlook {
    /// That of all its parts together, once they have this `share` of its size.
    pub fn divided<const D: usize>(&self, share: f64) -> Self {
        let smoothness = if self.is_slow { 2 } else { usize::MAX };
        let shrink = |corner: Corner| {
            let factor = share.powf(corner.exponent);
            // The parts at the corner have only some of the cell's measure, which `source_weight` still stands for.
            Corner { strength: corner.strength * factor * share, echo: corner.echo * factor * share, ..corner }
        };
        let smoothen =
            |it: Roughness| Roughness { drift: it.drift * share, scatter: it.scatter * share.powf(1.5), ..it };
        Self {
            size: self.size * share,
            phase: self.phase * share,
            bands: self.bands.shrunk(if self.is_seen { share.powf(SHRINKING) } else { share }, smoothness),
            corner: self.corner.map(shrink),
            roughness: self.roughness.map(smoothen),
            ..*self
        }
    }

    /// What must be below the tolerance at a degree: the error of the degree below, which the estimate compares it with, and
    /// several times those errors that a degree hardly changes.
    pub fn bound(&self, degree: usize) -> ErrorSum {
        let slow = self.singular(degree) + self.rough(degree);
        let leeway = if self.is_upwind { LOCAL_LEEWAY } else { LEAK.recip() };
        let below = self.tail_square(degree - 1);
        let in_cell = (below / (leeway * leeway)).max(self.tail_square(degree) * MARGIN * MARGIN);
        let local = ErrorSum { square: self.share * in_cell + self.probe_weight * below, coherent: 0.0 };
        local + self.smooth(degree - 1) + slow.times(MARGIN)
    }

    fn tail_square(&self, degree: usize) -> f64 {
        let of_corner = |it: Corner| (it.strength * Corner::band(it.exponent, degree + 1)).powi(2) * 1.5;
        self.bands.tail(degree).powi(2) + self.corner.map_or(0.0, of_corner)
    }

    /// The local error at a degree, over the change from the degree below.
    pub fn local_rate(&self, degree: usize) -> f64 {
        let [below, own] = [degree - 1, degree].map(|degree| self.tail_square(degree));
        if below > own { (own / (below - own)).sqrt().min(1.5) } else { f64::from(own > 0.0) }
    }

    /// What spreads from a field whose bands fall fast.
    pub fn smooth(&self, degree: usize) -> ErrorSum {
        if self.is_slow { ErrorSum::default() } else { self.pollution(degree) }
    }

    /// What spreads from the smooth part of the field, and from a point source.
    fn pollution(&self, degree: usize) -> ErrorSum {
        let of_wave = self.phase.max(1.0) / (3 * (2 * degree + 1)) as f64;
        let of_method =
            if self.is_upwind { of_wave.max(self.bands.rate(degree).powi(2)).clamp(UPWIND, 1.0) } else { 1.0 };
        let energy = GALERKIN * of_method * (self.bands.tail(degree) / self.size).powi(2) * steepness(degree + 1);
        let scatter = if energy > 0.0 { self.source_weight * energy / self.amplitude } else { 0.0 };
        let at_source = |NearSource { clearance, weight }| {
            let of_wave = Bands::of_wave(PEAK, self.phase).tail(degree);
            weight * (of_wave + rate_beside(clearance / self.size).powi(degree as i32 + 1))
        };
        let square = scatter.powi(2) + self.point_source.map_or(0.0, at_source).powi(2);
        ErrorSum { square, coherent: self.drift_weight * energy }
    }

    /// What spreads from a corner, or from a singularity of an unknown kind.
    pub fn singular(&self, degree: usize) -> ErrorSum {
        let of_corner = |Corner { exponent, strength, echo }| {
            let fall = (degree as f64 + 0.5).powf(-4.0 * exponent);
            ErrorSum { square: 0.0, coherent: CORNER * self.source_weight * strength * echo * fall / self.size.powi(2) }
        };
        self.corner.map_or_else(ErrorSum::default, of_corner)
            + if self.is_slow { self.pollution(degree).times(1.0 + degree as f64 / 4.0) } else { ErrorSum::default() }
    }

    /// What the quadrature of a rough material leaves.
    pub fn rough(&self, degree: usize) -> ErrorSum {
        let Some(Roughness { drift, scatter, degree: seen }) = self.roughness else { return ErrorSum::default() };
        ErrorSum { square: scatter * scatter, coherent: drift }.times(((seen + 1) as f64 / (degree + 1) as f64).powi(2))
    }
}
