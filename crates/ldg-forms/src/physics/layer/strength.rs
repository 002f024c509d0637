//! How strongly the layer damps.

/// The most that a wave's logarithm falls on its way through, unless the cap is lifted.
const GREATEST_DECAY: f64 = 16.0;

#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct LayerStrength {
    /// The logarithm of the factor by which the longest wave falls on its way through.
    decay: f64,
    /// −Im s at the far side.
    pub stretch: f64,
}

impl LayerStrength {
    /// A stronger layer lets less come back from its far side, but needs more points to follow the decay.
    ///
    /// `phase` is the thickness times the least wave number in the layer.
    pub fn new(points_across: f64, phase: f64, is_capped: bool) -> Self {
        let cap = if is_capped { GREATEST_DECAY } else { f64::INFINITY };
        let decay = (2.0 + 0.35 * points_across).min(cap);
        Self { decay, stretch: 3.0 * decay / phase }
    }

    /// The share of an outgoing wave that is left at a `depth`, which is a share of the thickness.
    pub fn fading(&self, depth: f64) -> f64 {
        (-self.decay * depth.max(0.0).powi(3)).exp()
    }
}
