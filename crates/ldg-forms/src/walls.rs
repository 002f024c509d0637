//! Boundary conditions. All but Dirichlet's have the form σ·n + z u = h.

use crate::algebra::{I, along};
use crate::medium::{Coefficients, Sampled};
use crate::problem::Condition;
use crate::scattering::Incident;
use crate::{Discretisation, Entry, FormError};
use num_complex::Complex64;

impl<const D: usize> Discretisation<D> {
    /// The z of the term z⟨u, v⟩ at the points of a wall.
    pub(crate) fn wall_coefficient(
        &self,
        face: usize,
        condition: Condition,
        side: &Sampled<D>,
    ) -> Result<Vec<Complex64>, FormError> {
        let mut values = match condition {
            Condition::Absorbing => {
                side.coefficients.iter().map(|at| I * at.medium.kappa * at.medium.lightness).collect()
            }
            Condition::Impedance => {
                self.wall_value(face, &side.mapped.points, &side.mapped.normals, &side.coefficients)?
            }
            _ => return Ok(vec![Complex64::ZERO; side.coefficients.len()]),
        };
        for (q, z) in values.iter_mut().enumerate() {
            if condition == Condition::Impedance {
                if !z.inv().is_finite() {
                    let (entry, at) =
                        (Entry::Boundary(self.scheme.boundary_of(face).unwrap_or(0)), side.mapped.points[q].to_vec());
                    let requirement = "other than zero; a wall with no impedance is soft";
                    return Err(FormError::Value { entry, name: "the impedance", value: *z, at, requirement });
                }
                *z = I * self.omega / *z;
            }
            *z *= side.coefficients[q].area(side.mapped.normals[q]);
        }
        Ok(values)
    }

    /// Whether a wall of this cell may have a right-hand side.
    pub(crate) fn wall_is_driven(
        &self,
        cell: usize,
        face: usize,
        condition: Condition,
        incident: &Incident<D>,
    ) -> bool {
        let value = self.scheme.boundary_of(face).map(|index| &self.scheme.problem.boundaries[index].1.value);
        self.scheme.problem.has_exact()
            || (condition != Condition::Impedance && value.is_some_and(|value| !value.is_zero()))
            || (condition != Condition::Absorbing && self.cells[cell].scattered && !incident.is_zero())
    }

    /// The h at the points of a wall.
    pub(crate) fn wall_load(
        &self,
        (cell, face, condition): (usize, usize, Condition),
        side: &Sampled<D>,
        incident: &Incident<D>,
    ) -> Result<Vec<Complex64>, FormError> {
        let (points, normals, coefficients) = (&side.mapped.points, &side.mapped.normals, &side.coefficients);
        let z = self.wall_coefficient(face, condition, side)?;
        if self.scheme.problem.has_exact() {
            let jets = self.exact_jets(points, coefficients)?.into_iter().enumerate();
            return Ok(jets
                .map(|(q, jet)| along(coefficients[q].flux(jet.gradient), normals[q]) + z[q] * jet.value)
                .collect());
        }
        let mut values = self.wall_value(face, points, normals, coefficients)?;
        for (q, h) in values.iter_mut().enumerate() {
            let (area, lightness) = (coefficients[q].area(normals[q]), coefficients[q].medium.lightness);
            *h *= match condition {
                Condition::Impedance => Complex64::ZERO,
                Condition::Velocity => -I * self.omega * area,
                _ => lightness * area,
            };
            if condition != Condition::Absorbing && self.cells[cell].scattered {
                let (value, flux) = incident.at(points[q]);
                *h -= (along(flux, normals[q]) * area + z[q] * value) * self.layer_damping(points[q]);
            }
        }
        Ok(values)
    }

    /// What the unknown field of a cell equals at points of a Dirichlet wall.
    pub(crate) fn dirichlet_values(
        &self,
        (cell, face): (usize, usize),
        (points, normals): (&[[f64; D]], &[[f64; D]]),
        incident: &Incident<D>,
    ) -> Result<Vec<Complex64>, FormError> {
        let coefficients = self.coefficients(cell, points)?;
        if self.scheme.problem.has_exact() {
            return Ok(self.exact_jets(points, &coefficients)?.iter().map(|jet| jet.value).collect());
        }
        let mut values = self.wall_value(face, points, normals, &coefficients)?;
        if self.cells[cell].scattered {
            values.iter_mut().zip(points).for_each(|(value, &x)| *value -= incident.at(x).0 * self.layer_damping(x));
        }
        Ok(values)
    }

    fn wall_value(
        &self,
        face: usize,
        points: &[[f64; D]],
        normals: &[[f64; D]],
        coefficients: &[Coefficients<D>],
    ) -> Result<Vec<Complex64>, FormError> {
        let Some(index) = self.scheme.boundary_of(face) else { return Ok(vec![Complex64::ZERO; points.len()]) };
        self.evaluate(
            (Entry::Boundary(index), &self.scheme.problem.boundaries[index].1.value),
            (points, normals),
            coefficients,
        )
    }

    /// A wall in the layer meets an incident wave that fades as an outgoing one does, so the layer's far side
    /// scatters nothing.
    fn layer_damping(&self, x: [f64; D]) -> f64 {
        self.scheme.layer.as_ref().map_or(1.0, |layer| (-self.layer_decay * layer.depth(x).max(0.0).powi(3)).exp())
    }
}
