//! The assembled equations of a setting, and the maps from their unknowns to u and σ.

use anyhow::Result;
use helmdg::{Complex64, Family, Problem};
use helmdg_ldg_forms::{Discretisation, Scheme};

use super::inverse::Inverse;
use super::lanczos::largest_eigenvalue;
use super::space::{Operator, Space, apply, scaled, stacked, transposed};
use crate::theory::setting::{Setting, Weights};

pub struct System<const D: usize> {
    pub space: Space<D>,
    pub equations: Discretisation<D>,
    pub matrix: Operator,
    /// From the unknowns to u_h. Its transpose turns f into the right-hand side.
    pub u: Operator,
    family: Family,
    /// The unknowns of a cell for LDG, and 1 for conforming elements.
    pub group_size: usize,
    inverse: Inverse,
}

impl<const D: usize> System<D> {
    pub fn new(problem: &Problem<D>, setting: &Setting) -> Result<Self> {
        let method = setting.scheme.method(setting.degree);
        let equations = Discretisation::new(Scheme::new(problem, &method)?, setting.k)?;
        let space = Space::new(problem.mesh().clone(), setting.degree);
        let family = method.family();
        let u = match family {
            Family::Ldg1 => space.select(0..1, 1),
            Family::Ldg2 => space.select(0..1, D + 1),
            _ => space.nodal_embedding(),
        };
        let matrix = equations.assembled_matrix()?;
        let group_size = if family == Family::Fem { 1 } else { matrix.rows() / space.mesh.cell_count() };
        Ok(Self { inverse: Inverse::new(&matrix, group_size)?, group_size, space, equations, matrix, u, family })
    }

    pub fn solve(&mut self, rhs: &[Complex64]) -> Result<Vec<Complex64>> {
        self.inverse.solve(rhs)
    }

    /// From the unknowns to ∇ₕu_h.
    pub fn gradient(&self) -> Operator {
        &self.space.gradient() * &self.u
    }

    /// From the unknowns of an LDG method to σ_h.
    pub fn sigma(&self, weights: &Weights) -> Operator {
        let space = &self.space;
        if self.family == Family::Ldg2 {
            return space.select(1..D + 1, D + 1);
        }
        // (σ, τ) = (∇u, τ) + iδ⟨[[∇u]], [[τ]]⟩ − ⟨[[u]], {τ}⟩
        let gradient = self.gradient();
        let flux_jump = space.normal_jump(|h| weights.delta(h).sqrt());
        let penalty = scaled(Complex64::I, &(&transposed(&flux_jump) * &(&flux_jump * &gradient)));
        let lifted_jump = &transposed(&space.normal_average()) * &(&space.jump(|_| 1.0) * &self.u);
        &(&gradient + &penalty) - &lifted_jump
    }

    /// From the unknowns to the square root of Σ β‖⟦u⟧‖² + δ‖⟦∇u⟧‖².
    pub fn jumps(&self, weights: &Weights) -> Operator {
        stacked([
            &self.space.jump(|h| weights.beta(h).sqrt()) * &self.u,
            &self.space.normal_jump(|h| weights.delta(h).sqrt()) * &self.gradient(),
        ])
    }

    /// sup ‖output x‖/‖data‖, where A x = inputᵀ data. It is the largest singular value of T = output A⁻¹ inputᵀ.
    pub fn response(&mut self, output: &Operator, input: &Operator) -> Result<f64> {
        let load = transposed(input);
        let adjoint_load = transposed(output);
        let conjugate = |values: Vec<Complex64>| values.iter().map(Complex64::conj).collect::<Vec<_>>();
        // A is symmetric, so Tᴴy is the conjugate of input A⁻¹ outputᵀ ȳ.
        let normal = |data: &[Complex64]| {
            let image = apply(output, &self.solve(&apply(&load, data))?);
            Ok(conjugate(apply(input, &self.solve(&apply(&adjoint_load, &conjugate(image)))?)))
        };
        Ok(largest_eigenvalue(input.rows(), normal)?.sqrt())
    }
}
