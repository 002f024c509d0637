//! Incident waves.

use super::Medium;
use crate::algebra::{I, dot};
use num_complex::Complex64;

/// A sum of plane waves.
#[derive(Debug, Clone, Default)]
pub(crate) struct Incident<const D: usize> {
    pub medium: Medium,
    pub waves: Vec<IncidentWave<D>>,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct IncidentWave<const D: usize> {
    /// A unit vector.
    pub direction: [f64; D],
    /// At the origin.
    pub amplitude: Complex64,
}

/// u and σ at a point.
#[derive(Debug, Clone, Copy)]
pub(crate) struct WaveValue<const D: usize> {
    pub value: Complex64,
    pub flux: [Complex64; D],
}

impl<const D: usize> Incident<D> {
    pub fn add(&mut self, direction: [f64; D], amplitude: Complex64) {
        self.waves.push(IncidentWave { direction, amplitude });
    }

    pub fn is_zero(&self) -> bool {
        self.waves.is_empty()
    }

    /// The sum of the waves' sizes at a point.
    pub fn envelope(&self, x: [f64; D]) -> f64 {
        self.waves
            .iter()
            .map(|wave| wave.amplitude.norm() * (self.medium.kappa.im * dot(wave.direction, x)).exp())
            .sum()
    }

    pub fn at(&self, x: [f64; D]) -> WaveValue<D> {
        let slope = -I * self.medium.kappa;
        let mut sum = WaveValue { value: Complex64::ZERO, flux: [Complex64::ZERO; D] };
        for &IncidentWave { direction, amplitude } in &self.waves {
            let wave = amplitude * (slope * dot(direction, x)).exp();
            sum.value += wave;
            for c in 0..D {
                sum.flux[c] += slope * self.medium.lightness * direction[c] * wave;
            }
        }
        sum
    }
}
