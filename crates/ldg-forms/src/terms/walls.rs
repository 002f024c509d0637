//! A wall's law at points. All but a fixed wall have the form σ·n + z u = h, apart from what their links add.

use super::{Duct, Media};
use crate::algebra::{I, along};
use crate::error::{FormError, Quantity, Subject};
use crate::physics::{Coefficients, Fluid, Incident, Sampled, Unfit, WallLaw, WallSide};
use num_complex::Complex64;

/// Values that differ by less than this share are the same.
const EVEN: f64 = 1e-6;

/// One side of a wall at one frequency.
pub(crate) struct Wall<'a, const D: usize> {
    media: &'a Media<D>,
    side: WallSide,
}

impl<'a, const D: usize> Wall<'a, D> {
    pub fn new(media: &'a Media<D>, side: WallSide) -> Self {
        Self { media, side }
    }

    /// The z of the term z⟨u, v⟩.
    pub fn coefficients(&self, sampled: &Sampled<D>) -> Result<Vec<Complex64>, FormError> {
        let coefficients = &sampled.coefficients;
        let z = match self.side.kind.law {
            WallLaw::Fixed | WallLaw::Sheet { .. } | WallLaw::Periodic { .. } => {
                return Ok(vec![Complex64::ZERO; coefficients.len()]);
            }
            WallLaw::Driven { coefficient, .. } => coefficients.iter().map(|at| coefficient(self.fluid(at))).collect(),
            WallLaw::Passive { coefficient } => self.by_values(coefficient, sampled)?,
            WallLaw::Port => vec![self.duct().local_coefficient(); coefficients.len()],
        };
        Ok(stretched(z, sampled))
    }

    /// The y of a sheet; empty for any other wall.
    pub fn sheet_admittances(&self, sampled: &Sampled<D>) -> Result<Vec<Complex64>, FormError> {
        let WallLaw::Sheet { admittance } = self.side.kind.law else { return Ok(Vec::new()) };
        Ok(stretched(self.by_values(admittance, sampled)?, sampled))
    }

    /// The amplitude of the plane wave that enters by a port.
    pub fn incoming_amplitude(&self, sampled: &Sampled<D>) -> Result<Complex64, FormError> {
        let domain = self.media.domain();
        let Sampled { mapped, coefficients } = sampled;
        let first_centre = self.media.mesh().face_centre(domain.ports[self.port()].faces[0]);
        let amplitude = self.values(&[first_centre], &mapped.normals[..1], &coefficients[..1])?[0];
        let values = self.values(&mapped.points, &mapped.normals, coefficients)?;
        if values.iter().any(|value| (value - amplitude).norm() > EVEN * amplitude.norm()) {
            let reason = "the value of a port is the amplitude of a plane wave, so it cannot vary across the port";
            return Err(FormError::conflict(domain.wall_entry(self.side.face), reason));
        }
        Ok(amplitude)
    }

    /// What a link's functions are to be tested with on the right-hand side: the exact solution, or minus the incident
    /// wave. Empty if there is neither.
    pub fn link_data(&self, sampled: &Sampled<D>, incident: &Incident<D>) -> Result<Vec<Complex64>, FormError> {
        let points = &sampled.mapped.points;
        if self.scatters() && !incident.is_zero() {
            return Ok(points.iter().map(|&x| -incident.at(x).value * self.fading(x)).collect());
        }
        Ok(self.media.exact_jets(points, &sampled.coefficients)?.iter().map(|jet| jet.value).collect())
    }

    /// Whether it may have a right-hand side.
    pub fn is_driven(&self, incident: &Incident<D>) -> bool {
        let domain = self.media.domain();
        domain.problem.has_exact() || domain.wall_drives(self.side.face) || (self.scatters() && !incident.is_zero())
    }

    /// h.
    pub fn load(&self, sampled: &Sampled<D>, incident: &Incident<D>) -> Result<Vec<Complex64>, FormError> {
        let Sampled { mapped, coefficients } = sampled;
        let z = self.coefficients(sampled)?;
        if self.media.domain().problem.has_exact() {
            let jets = self.media.exact_jets(&mapped.points, coefficients)?;
            let normal_flux = |q: usize| along(coefficients[q].flux(jets[q].gradient), mapped.normals[q]);
            return Ok((0..z.len()).map(|q| normal_flux(q) + z[q] * jets[q].value).collect());
        }
        let values = match self.side.kind.is_port() {
            true => vec![self.incoming_amplitude(sampled)?; z.len()],
            false => self.values(&mapped.points, &mapped.normals, coefficients)?,
        };
        let at_point = |q: usize| {
            let area = coefficients[q].area(mapped.normals[q]);
            let own = match self.side.kind.law {
                WallLaw::Driven { load, .. } => load(self.fluid(&coefficients[q]), values[q]) * area,
                WallLaw::Port => 2.0 * I * coefficients[q].medium.kappa * coefficients[q].medium.lightness * values[q],
                WallLaw::Passive { .. } | WallLaw::Sheet { .. } | WallLaw::Fixed | WallLaw::Periodic { .. } => {
                    Complex64::ZERO
                }
            };
            if !self.scatters() {
                return own;
            }
            let wave = incident.at(mapped.points[q]);
            own - (along(wave.flux, mapped.normals[q]) * area + z[q] * wave.value) * self.fading(mapped.points[q])
        };
        Ok((0..z.len()).map(at_point).collect())
    }

    /// What the cell's unknown field equals on a fixed wall.
    pub fn fixed_values(
        &self,
        points: &[[f64; D]],
        normals: &[[f64; D]],
        incident: &Incident<D>,
    ) -> Result<Vec<Complex64>, FormError> {
        let coefficients = self.media.coefficients(self.side.cell, points)?;
        if self.media.domain().problem.has_exact() {
            return Ok(self.media.exact_jets(points, &coefficients)?.iter().map(|jet| jet.value).collect());
        }
        let mut values = self.values(points, normals, &coefficients)?;
        if self.scatters() {
            values.iter_mut().zip(points).for_each(|(value, &x)| *value -= incident.at(x).value * self.fading(x));
        }
        Ok(values)
    }

    /// Whether its law holds for the total field, while the cell's unknown is the scattered one.
    fn scatters(&self) -> bool {
        !self.side.kind.is_open && self.media.cells[self.side.cell].is_scattered
    }

    /// Which port it belongs to, if it is one.
    fn port(&self) -> usize {
        self.media.domain().ports.iter().position(|port| port.side_of(self.side.face).is_some()).unwrap_or_default()
    }

    fn duct(&self) -> &Duct {
        &self.media.ducts[self.port()]
    }

    /// What a `law` makes of its value at each point.
    fn by_values(
        &self,
        law: fn(Fluid, Complex64) -> Result<Complex64, Unfit>,
        Sampled { mapped, coefficients }: &Sampled<D>,
    ) -> Result<Vec<Complex64>, FormError> {
        let entry = self.media.domain().wall_entry(self.side.face);
        let values = self.values(&mapped.points, &mapped.normals, coefficients)?;
        let at_point = |q: usize| {
            law(self.fluid(&coefficients[q]), values[q]).map_err(|Unfit { name, requirement }| {
                Subject::new(entry, Quantity::Value, name).refusal(values[q], &mapped.points[q], requirement)
            })
        };
        (0..values.len()).map(at_point).collect()
    }

    fn fluid(&self, at: &Coefficients<D>) -> Fluid {
        Fluid { omega: self.media.omega, medium: at.medium }
    }

    /// The value that the problem gives it.
    fn values(
        &self,
        points: &[[f64; D]],
        normals: &[[f64; D]],
        coefficients: &[Coefficients<D>],
    ) -> Result<Vec<Complex64>, FormError> {
        let domain = self.media.domain();
        match domain.wall_value(self.side.face) {
            // What drives a wall is the same all round the axis.
            Some(value) if self.media.order == 0 || self.side.kind.is_passive() => {
                self.media.evaluate(domain.wall_entry(self.side.face), value, points, normals, coefficients)
            }
            _ => Ok(vec![Complex64::ZERO; points.len()]),
        }
    }

    /// A wall in the layer meets an incident wave that fades as an outgoing one does, so the layer's far side
    /// scatters nothing.
    fn fading(&self, x: [f64; D]) -> f64 {
        self.media.domain().layer.as_ref().map_or(1.0, |layer| self.media.layer_strength.fading(layer.depth(x)))
    }
}

/// Coefficients times what the layer does to the area.
fn stretched<const D: usize>(mut values: Vec<Complex64>, sampled: &Sampled<D>) -> Vec<Complex64> {
    for q in 0..values.len() {
        values[q] *= sampled.coefficients[q].area(sampled.mapped.normals[q]);
    }
    values
}
