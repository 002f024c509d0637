//! The source that an incident wave is to a faint scatterer, whose unknown is the scattered field too.
//!
//! With the extra flux G = (1/ρ − 1/ρ₀)∇u_i, that source is f = (m − m₀) u_i + div G.

use super::{Media, integrate};
use crate::algebra::{add_product, along};
use crate::error::FormError;
use crate::physics::{Incident, Sampled};
use num_complex::Complex64;

/// Adds ((m − m₀) u_i, v) − (G, ∇v).
pub(crate) fn add_contrast_load<const D: usize>(
    media: &Media<D>,
    cell: usize,
    incident: &Incident<D>,
    load: &mut [Complex64],
) -> Result<(), FormError> {
    if !media.cells[cell].is_faint || incident.is_zero() {
        return Ok(());
    }
    // With the matrix's rule, a material that jumps inside the cell is the same on both sides of the equation.
    let rule = if media.cells[cell].is_uniform { media.data_rule(cell, None) } else { media.scheme.cell_rule(cell) };
    let inside = media.sample(cell, rule)?;
    let background = incident.medium;
    let waves: Vec<_> = inside.mapped.points.iter().map(|&x| incident.at(x)).collect();
    integrate(load, rule, &inside.weighted(|q, at| at.mass_beyond(background) * waves[q].value));
    if inside.coefficients.iter().all(|at| at.medium.lightness == background.lightness) {
        return Ok(());
    }
    for (c, gradient) in rule.gradients(&inside.mapped).iter().enumerate() {
        let negated = inside.weighted(|q, at| (1.0 - at.medium.lightness_ratio(&background)) * waves[q].flux[c]);
        add_product(load, gradient.transpose(), &negated);
    }
    Ok(())
}

/// G·n at the points of a face; none if it is zero.
pub(crate) fn extra_normal_flux<const D: usize>(side: &Sampled<D>, incident: &Incident<D>) -> Option<Vec<Complex64>> {
    let excess = |q: usize| side.coefficients[q].medium.lightness_ratio(&incident.medium) - 1.0;
    let points = 0..side.coefficients.len();
    let normal_flux = |q: usize| excess(q) * along(incident.at(side.mapped.points[q]).flux, side.mapped.normals[q]);
    points
        .clone()
        .any(|q| side.coefficients[q].medium.lightness != incident.medium.lightness)
        .then(|| points.map(normal_flux).collect())
}
