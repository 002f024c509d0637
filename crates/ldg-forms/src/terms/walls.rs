//! A wall's law at points. All but a fixed wall have the form σ·n + z u = h.

use super::Media;
use crate::algebra::along;
use crate::error::{FormError, Quantity, Subject};
use crate::physics::{Coefficients, Fluid, Incident, Sampled, WallLaw, WallSide};
use num_complex::Complex64;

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
        let Sampled { mapped, coefficients } = sampled;
        let mut z: Vec<Complex64> = match self.side.kind.law {
            WallLaw::Fixed => return Ok(vec![Complex64::ZERO; coefficients.len()]),
            WallLaw::Driven { coefficient, .. } => coefficients.iter().map(|at| coefficient(self.fluid(at))).collect(),
            WallLaw::Passive { coefficient } => {
                let values = self.values(&mapped.points, &mapped.normals, coefficients)?;
                let at_point = |q: usize| {
                    coefficient(self.fluid(&coefficients[q]), values[q]).map_err(|unfit| {
                        let subject =
                            Subject::new(self.media.domain().wall_entry(self.side.face), Quantity::Value, unfit.name);
                        subject.refusal(values[q], &mapped.points[q], unfit.requirement)
                    })
                };
                (0..values.len()).map(at_point).collect::<Result<_, _>>()?
            }
        };
        for q in 0..z.len() {
            z[q] *= coefficients[q].area(mapped.normals[q]);
        }
        Ok(z)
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
        let values = self.values(&mapped.points, &mapped.normals, coefficients)?;
        let at_point = |q: usize| {
            let area = coefficients[q].area(mapped.normals[q]);
            let own = match self.side.kind.law {
                WallLaw::Driven { load, .. } => load(self.fluid(&coefficients[q]), values[q]) * area,
                WallLaw::Passive { .. } | WallLaw::Fixed => Complex64::ZERO,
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
            Some(value) => self.media.evaluate(domain.wall_entry(self.side.face), value, points, normals, coefficients),
            None => Ok(vec![Complex64::ZERO; points.len()]),
        }
    }

    /// A wall in the layer meets an incident wave that fades as an outgoing one does, so the layer's far side
    /// scatters nothing.
    fn fading(&self, x: [f64; D]) -> f64 {
        self.media.domain().layer.as_ref().map_or(1.0, |layer| self.media.layer_strength.fading(layer.depth(x)))
    }
}
