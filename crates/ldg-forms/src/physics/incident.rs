//! Incident waves.

use super::mirrors::Mirrors;
use super::{Axle, Harmonic, Medium};
use crate::algebra::{I, dot, in_space};
use num_complex::Complex64;

/// A sum of plane waves.
#[derive(Debug, Clone, Default)]
pub(crate) struct Incident<const D: usize> {
    pub medium: Medium,
    pub waves: Vec<IncidentWave<D>>,
    pub view: IncidentView,
}

/// What is meant by the waves' value at a point of the mesh.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) enum IncidentView {
    /// Their value there. In a revolved problem, each is seen in the plane that it travels in.
    #[default]
    Plain,
    /// The coefficient of one harmonic on the ring through that point.
    Harmonic(Axle, Harmonic),
    /// Their value where that point is once it is turned by this angle.
    Turned(Axle, f64),
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct IncidentWave<const D: usize> {
    /// A unit vector.
    pub direction: [f64; D],
    /// At the origin.
    pub amplitude: Complex64,
    /// In a revolved problem, the angle by which the direction is turned.
    pub azimuth: f64,
    /// It is the image of another in a mirror.
    is_reflection: bool,
}

/// u and σ at a point.
#[derive(Debug, Clone, Copy)]
pub(crate) struct WaveValue<const D: usize> {
    pub value: Complex64,
    pub flux: [Complex64; D],
}

impl<const D: usize> Incident<D> {
    /// Adds a wave, and its reflections.
    pub fn add(&mut self, direction: [f64; D], amplitude: Complex64, azimuth: f64, mirrors: &Mirrors) {
        let direction = in_space(direction);
        for (index, image) in mirrors.images_of_wave(direction).iter().enumerate() {
            self.waves.push(IncidentWave {
                direction: std::array::from_fn(|i| image.direction(direction)[i]),
                amplitude: amplitude * image.factor(-self.medium.kappa, direction),
                azimuth,
                is_reflection: index > 0,
            });
        }
    }

    /// One for each source.
    pub fn given(&self) -> impl Iterator<Item = &IncidentWave<D>> {
        self.waves.iter().filter(|wave| !wave.is_reflection)
    }

    /// The harmonic that is solved for. A problem that is not revolved has only the order 0.
    pub fn harmonic(&self) -> Harmonic {
        if let IncidentView::Harmonic(_, harmonic) = self.view { harmonic } else { Harmonic::default() }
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
        for wave in &self.waves {
            let WaveValue { value, flux } = self.view.of(wave, slope, x);
            sum.value += value;
            for c in 0..D {
                sum.flux[c] += self.medium.lightness * flux[c];
            }
        }
        sum
    }
}

impl IncidentView {
    /// One wave exp(`slope`·d·x), with its gradient for the flux.
    #[inline]
    fn of<const D: usize>(self, wave: &IncidentWave<D>, slope: Complex64, x: [f64; D]) -> WaveValue<D> {
        let IncidentWave { mut direction, amplitude, azimuth, .. } = *wave;
        match self {
            Self::Plain => {}
            Self::Turned(axle, angle) => direction[axle.across] *= (angle - azimuth).cos(),
            Self::Harmonic(Axle { along, across, .. }, harmonic) => {
                let on_axis = amplitude * (slope * direction[along] * x[along]).exp();
                let radial_wavenumber = I * slope * direction[across];
                let [value, derivative] = harmonic.of_wave(radial_wavenumber * x[across], azimuth);
                let mut flux = [on_axis * value * slope * direction[along]; D];
                flux[across] = on_axis * derivative * radial_wavenumber;
                return WaveValue { value: on_axis * value, flux };
            }
        }
        let value = amplitude * (slope * dot(direction, x)).exp();
        WaveValue { value, flux: direction.map(|part| slope * part * value) }
    }
}
