//! Each term of the integral, as monopoles and dipoles at the points of a rule.

use super::cell_fields::CellFields;
use super::surroundings::Surroundings;
use crate::algebra::dot;
use crate::error::FormError;
use crate::own_field::OwnField;
use crate::physics::WallSide;
use crate::terms::volume_values;
use crate::total_field::FaceField;
use helmdg_fem_core::Rule;
use num_complex::Complex64;
use std::array::from_fn;

/// Points that each add a multiple of w, and of its derivatives along equally many axes. Outside the stable API.
#[doc(hidden)]
#[derive(Debug, Clone, Default)]
pub struct Radiators<const D: usize> {
    /// Where they are.
    pub points: Vec<[f64; D]>,
    /// Those axes, point by point.
    pub axes: Vec<[f64; D]>,
    /// Each point has a row for w, and then one for each axis. A row has the values of all solutions side by side.
    pub strengths: Vec<Complex64>,
}

impl<const D: usize> Radiators<D> {
    /// (w∇u − u∇w)·∇χ.
    pub(super) fn add_band(
        &mut self,
        fields: &CellFields<'_, D>,
        rule: &Rule<D>,
        surroundings: &Surroundings,
    ) -> Result<(), FormError> {
        let media = fields.solutions[0].media();
        let sampled = media.sample(fields.cell, rule)?;
        let slopes = surroundings.cutoff(media.mesh().cell_vertices(fields.cell)).slopes;
        let density = surroundings.medium.lightness.finv();
        let values = fields.values(rule);
        let fluxes = fields.fluxes(rule, &sampled);
        let width = fields.solutions.len();
        for (q, inverse) in sampled.mapped.inverses.iter().enumerate() {
            let axis: [f64; D] = from_fn(|c| sampled.mapped.weights[q] * dot(slopes, inverse.map(|row| row[c])));
            let along_axis = |index: usize| (0..D).map(|c| fluxes[c][index] * axis[c]).sum::<Complex64>();
            let row = q * width..(q + 1) * width;
            self.strengths.extend(row.clone().map(|index| density * along_axis(index)));
            self.strengths.extend(values[row].iter().map(|value| -value));
            self.axes.push(axis);
        }
        self.points.extend(sampled.mapped.points);
        Ok(())
    }

    /// ρ₀(1 − χ) f w, outside the layer.
    pub(super) fn add_outer_sources(
        &mut self,
        fields: &CellFields<'_, D>,
        rule: &Rule<D>,
        surroundings: &Surroundings,
    ) -> Result<(), FormError> {
        let media = fields.solutions[0].media();
        let sampled = media.sample(fields.cell, rule)?;
        let cutoff = surroundings.cutoff(media.mesh().cell_vertices(fields.cell));
        let weights = sampled.weighted(|q, _| {
            let is_physical = !media.domain().layer_contains(sampled.mapped.points[q]);
            f64::from(is_physical) * cutoff.outer_share(rule.quadrature.points[q]) / surroundings.medium.lightness
        });
        let width = fields.solutions.len();
        let mut strengths = vec![Complex64::ZERO; weights.len() * width];
        for (column, own) in fields.solutions.iter().enumerate() {
            for source in own.volume_sources() {
                for (q, value) in volume_values(media, source, &sampled)?.into_iter().enumerate() {
                    strengths[q * width + column] += weights[q] * value;
                }
            }
        }
        self.strengths.extend(strengths);
        self.points.extend(sampled.mapped.points);
        Ok(())
    }

    /// ρ₀ times (m − m₀) u w − (1/ρ − 1/ρ₀) ∇u·∇w. The second term has a dipole along each of so many `axes`.
    pub(super) fn add_contrast(
        &mut self,
        fields: &CellFields<'_, D>,
        rule: &Rule<D>,
        surroundings: &Surroundings,
        axes: usize,
    ) -> Result<(), FormError> {
        let media = fields.solutions[0].media();
        let background = surroundings.medium;
        let sampled = media.sample(fields.cell, rule)?;
        let width = fields.solutions.len();
        let mut values = fields.values(rule);
        let mut fluxes = if axes > 0 { Vec::from(fields.fluxes(rule, &sampled)) } else { Vec::new() };
        for (column, own) in fields.solutions.iter().enumerate().filter(|_| media.cells[fields.cell].is_scattered) {
            for (q, wave) in own.incident(fields.cell, &sampled.mapped.points).into_iter().enumerate() {
                values[q * width + column] += wave.value;
                (0..axes).for_each(|c| fluxes[c][q * width + column] += wave.flux[c]);
            }
        }
        let density = background.lightness.finv();
        for (q, at) in sampled.coefficients.iter().enumerate() {
            let weight = sampled.mapped.weights[q] * density;
            let of_value = weight * at.mass_beyond(background);
            let of_flux = weight * (background.lightness_ratio(&at.medium) - 1.0);
            let row = q * width..(q + 1) * width;
            self.strengths.extend(values[row.clone()].iter().map(|value| of_value * value));
            for c in 0..axes {
                self.strengths.extend(fluxes[c][row.clone()].iter().map(|flux| of_flux * flux));
                self.axes.push(from_fn(|i| f64::from(i == c)));
            }
        }
        self.points.extend(sampled.mapped.points);
        Ok(())
    }

    /// ρ₀ σ·n w − u ∇w·n.
    pub(super) fn add_wall(
        &mut self,
        solutions: &[OwnField<'_, D>],
        side: WallSide,
        surroundings: &Surroundings,
    ) -> Result<(), FormError> {
        let fields: Vec<_> = solutions.iter().map(|&own| FaceField::on_wall(own, side)).collect::<Result<_, _>>()?;
        let mapped = &fields[0].sampled.mapped;
        let density = surroundings.medium.lightness.finv();
        for (q, &weight) in mapped.weights.iter().enumerate() {
            self.strengths.extend(fields.iter().map(|field| weight * density * field.normal_fluxes[q]));
            self.strengths.extend(fields.iter().map(|field| -weight * field.values[q]));
        }
        self.points.extend(&mapped.points);
        self.axes.extend(&mapped.normals);
        Ok(())
    }
}
