//! How the layer stretches its coordinate. At the share t of its thickness L, that is moved by L·a·t³·exp(γt).
//!
//! In a layer that is far thinner than the wavelength, the coordinate must grow from the size of the domain to that of
//! the wave. A field that spreads, like log r or 1/r, is smooth in t if it does so geometrically: γ > 0.

use num_complex::Complex64;

/// The most that a wave's logarithm falls on its way through, unless the cap is lifted.
const GREATEST_DECAY: f64 = 16.0;
/// The largest −Im a. Any more shift comes from γ.
const GREATEST_AMOUNT: f64 = 16.0;
/// Re a over −Im a, where γ is large. A real stretch also weakens what does not travel.
const REAL_SHARE: f64 = 0.3;

#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct LayerStrength {
    /// The thickness times the least wave number in the layer.
    phase: f64,
    /// a.
    amount: Complex64,
    /// γ.
    growth: f64,
}

impl LayerStrength {
    /// A stronger layer lets less come back from its far side, but needs more points to follow the decay.
    pub fn decay_for(points_across: f64, is_capped: bool) -> f64 {
        (2.0 + 0.35 * points_across).min(if is_capped { GREATEST_DECAY } else { f64::INFINITY })
    }

    /// A wave's logarithm falls by `decay` on its way through.
    pub fn new(decay: f64, phase: f64, is_channel: bool) -> Self {
        let whole = decay / phase;
        let growth = if is_channel { 0.0 } else { (whole / GREATEST_AMOUNT).ln().max(0.0) };
        let real_share = REAL_SHARE * (1.0 - (-growth).exp());
        Self { phase, amount: Complex64::new(real_share, -1.0) * whole * (-growth).exp(), growth }
    }

    /// The same with its shift times a factor.
    pub fn times(self, factor: f64) -> Self {
        Self { amount: self.amount * factor, ..self }
    }

    /// How far the coordinate is moved at a `depth`, both as shares of the thickness.
    pub fn shift(&self, depth: f64) -> Complex64 {
        let t = depth.max(0.0);
        self.amount * t.powi(3) * self.rise(t)
    }

    /// The stretch s: one plus the derivative of the shift.
    pub fn factor(&self, depth: f64) -> Complex64 {
        let t = depth.max(0.0);
        let growth = if t <= 1.0 { self.growth } else { 0.0 };
        1.0 + self.amount * (t * t * (3.0 + growth * t) * self.rise(t))
    }

    /// Whether it is so thin that its coordinate grows geometrically.
    pub fn is_short(&self) -> bool {
        self.growth > 0.0
    }

    /// The complex phase of a wave that crosses the layer head on.
    pub fn phase_across(&self) -> Complex64 {
        self.phase_to(1.0)
    }

    /// The same up to a `depth`.
    pub fn phase_to(&self, depth: f64) -> Complex64 {
        self.phase * (depth + self.shift(depth))
    }

    /// The share of an outgoing wave that is left at a `depth`.
    pub fn fading(&self, depth: f64) -> f64 {
        (self.phase * self.shift(depth).im).exp()
    }

    /// exp(γt). It stops at the far side, which a mesh may reach beyond.
    fn rise(&self, t: f64) -> f64 {
        if self.growth == 0.0 { 1.0 } else { (self.growth * t.min(1.0)).exp() }
    }
}
