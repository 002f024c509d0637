//! The waves that enter and leave by a port.

use crate::algebra::add_product;
use crate::error::FormError;
use crate::own_field::OwnField;
use crate::terms::Wall;
use crate::total_field::total_values;
use num_complex::Complex64;

/// What passes through a port. Powers are time averages, per unit length in a plane problem.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct PortWaves {
    /// That of its group, or else the group's number.
    pub name: String,
    /// Of the plane wave that enters.
    pub incident_power: f64,
    /// Of all modes that leave.
    pub outgoing_power: f64,
    /// Of the plane wave that leaves, at the port.
    pub amplitude: Complex64,
}

impl PortWaves {
    pub(crate) fn of<const D: usize>(own: OwnField<'_, D>, port: usize) -> Result<Self, FormError> {
        let media = own.media();
        let duct = &media.ducts[port];
        let mut modal_amplitudes = vec![Complex64::ZERO; duct.coefficients.len()];
        let mut incoming = Complex64::ZERO;
        let mut integral = Complex64::ZERO;
        let mut area = 0.0;
        for (side, shape) in media.domain().port_sides(port).zip(&duct.modes.shapes) {
            let rule = media.scheme.face_rule(side.cell, side.local_face);
            let sampled = media.sample(side.cell, rule)?;
            incoming = Wall::new(media, side).incoming_amplitude(&sampled)?;
            let values = total_values(own, side.cell, rule, &sampled);
            let outgoing = sampled.weighted(|q, _| values[q] - incoming);
            add_product(&mut modal_amplitudes, shape.transpose(), &outgoing);
            integral += outgoing.iter().sum::<Complex64>();
            area += sampled.mapped.weights.iter().sum::<f64>();
        }
        let power = |z: &Complex64, amplitude: &Complex64| z.im * amplitude.norm_sqr() / (2.0 * media.omega);
        Ok(Self {
            name: media.domain().ports[port].name.clone(),
            incident_power: area * power(&duct.coefficients[0], &incoming),
            outgoing_power: duct.coefficients.iter().zip(&modal_amplitudes).map(|(z, a)| power(z, a)).sum(),
            amplitude: integral / area,
        })
    }
}
