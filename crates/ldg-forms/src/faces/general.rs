//! A cell's matrices by quadrature: for curved cells, varying coefficients and the layer.

use super::integrals::{Integral, add, sum};
use crate::algebra::{
    along, cholesky, complex, divide_by_mass, divide_by_root, mirror_lower, product, scale_rows, solve,
    symmetric_product,
};
use crate::medium::Sampled;
use crate::{Discretisation, Family, FormError};
use faer::Mat;
use helmdg_fem_core::{Mapped, Rule};
use num_complex::Complex64;

/// A cell with its basis and coefficients at quadrature points.
pub(crate) struct CellSamples<'a, const D: usize> {
    equations: &'a Discretisation<D>,
    cell: usize,
    rule: &'a Rule<D>,
    inside: Sampled<D>,
    /// The faces that have a û of their own.
    pub sides: Vec<SideSamples<'a, D>>,
}

pub(crate) struct SideSamples<'a, const D: usize> {
    pub local_face: usize,
    rule: &'a Rule<D>,
    sampled: Sampled<D>,
    /// The face's orthonormal polynomials times the weights: its transpose projects onto them.
    projection: Mat<f64>,
    /// The trace of u: a row for each of those polynomials.
    pub trace: Mat<f64>,
}

/// The polynomials of a face, orthonormal on the real face and in order of degree, at a rule's points.
pub(crate) fn face_basis<const D: usize>(rule: &Rule<D>, mapped: &Mapped<D>) -> Mat<f64> {
    let mut basis = rule.face_basis.clone();
    let root = cholesky(product(basis.transpose(), scale_rows(&basis, &mapped.weights).as_ref()));
    divide_by_root(&root, basis.as_mut().transpose_mut());
    basis
}

impl<'a, const D: usize> CellSamples<'a, D> {
    pub fn new(equations: &'a Discretisation<D>, cell: usize) -> Result<Self, FormError> {
        let (rules, degree) = (&equations.scheme.rules, equations.scheme.matrix_degree());
        let (rule, mut sides) = (rules.cell(degree), Vec::new());
        for local_face in (0..=D).filter(|&face| equations.own_term(cell, face).1) {
            let rule = rules.face(local_face, degree);
            let sampled = equations.sample(cell, rule.on(cell))?;
            let projection = scale_rows(&face_basis(rule, &sampled.mapped), &sampled.mapped.weights);
            let trace = product(projection.transpose(), rule.table.values.as_ref());
            sides.push(SideSamples { local_face, rule, sampled, projection, trace });
        }
        let inside = equations.sample(cell, rule.on(cell))?;
        Ok(Self { equations, cell, rule, inside, sides })
    }

    /// The cell's matrix on u and then û on each side, with σ eliminated: all but the terms β⟨û, v⟩ and the −sλ.
    pub fn matrix(&self) -> Result<Mat<Complex64>, FormError> {
        let (scheme, values) = (&self.equations.scheme, &self.rule.table.values);
        let mut matrix =
            if scheme.method.family() == Family::Ldg2 { self.mixed_stiffness() } else { self.primal_stiffness() };
        let mut terms = vec![Integral::new(values, self.inside.weighted(|_, at| -at.mass()), values)];
        for side in &self.sides {
            let z = self.equations.own_term(self.cell, side.local_face).0.unwrap_or_default();
            terms.push(Integral::new(&side.trace, vec![z; side.trace.nrows()], &side.trace));
        }
        for (local_face, face, condition) in scheme.walls(self.cell) {
            let rule = scheme.rules.face(local_face, scheme.matrix_degree());
            let side = self.equations.sample(self.cell, rule.on(self.cell))?;
            let z = self.equations.wall_coefficient(face, condition, &side)?;
            terms.push(Integral::new(&rule.table.values, side.weighted(|q, _| z[q]), &rule.table.values));
        }
        add(matrix.submatrix_mut(0, 0, values.ncols(), values.ncols()), &terms, true);
        Ok(matrix)
    }

    /// σ, component by component, from u and then û on each side.
    pub fn flux(&self, unknowns: &[Complex64]) -> Vec<Complex64> {
        let (lifting, count) = (self.lifting(), self.rule.table.values.ncols());
        let rhs = crate::algebra::apply(lifting.as_ref(), unknowns);
        if self.is_stretched() {
            return solve(self.flux_mass(), faer::ColRef::from_slice(&rhs).as_mat()).col_as_slice(0).to_vec();
        }
        let root = self.density_mass_root();
        let mut parts =
            Mat::from_fn(count, 2 * D, |i, j| if j < D { rhs[j * count + i].re } else { rhs[(j - D) * count + i].im });
        divide_by_mass(&root, parts.as_mut());
        (0..D * count)
            .map(|at| Complex64::new(parts[(at % count, at / count)], parts[(at % count, D + at / count)]))
            .collect()
    }

    fn size(&self) -> usize {
        self.rule.table.values.ncols() + self.sides.iter().map(|side| side.trace.nrows()).sum::<usize>()
    }

    fn is_stretched(&self) -> bool {
        self.equations.scheme.in_layer(self.cell)
    }

    /// (A∇u, ∇v) + ⟨û − u, A∇v·n⟩ + ⟨A∇u·n, v̂ − v⟩.
    fn primal_stiffness(&self) -> Mat<Complex64> {
        let (count, mut matrix) = (self.rule.table.values.ncols(), Mat::zeros(self.size(), self.size()));
        let (mut cell_part, _, mut face_rows, _) = matrix.split_at_mut(count, count);
        let (derivatives, fluxes) = (&self.rule.table.derivatives, reference_fluxes(&self.inside));
        let term = |a: usize| {
            let weights =
                |b: usize| self.inside.weighted(|q, _| along(fluxes[q][b], self.inside.mapped.inverses[q][a]));
            Integral { test: &derivatives[a], trials: (0..D).map(|b| (weights(b), &derivatives[b])).collect() }
        };
        add(cell_part.as_mut(), &(0..D).map(term).collect::<Vec<_>>(), true);
        for (index, side) in self.sides.iter().enumerate() {
            let (modes, fluxes) = (side.trace.nrows(), reference_fluxes(&side.sampled));
            let weights = |b: usize| {
                fluxes.iter().zip(&side.sampled.mapped.normals).map(|(flux, &n)| along(flux[b], n)).collect()
            };
            let trials = (0..D).map(|b| (weights(b), &side.rule.table.derivatives[b])).collect();
            let mut flux = face_rows.as_mut().subrows_mut(index * modes, modes);
            add(flux.as_mut(), &[Integral { test: &side.projection, trials }], false);
            let half = product(complex(side.trace.transpose()).as_ref(), flux.as_ref());
            cell_part -= &half + half.transpose();
        }
        mirror_lower(&mut matrix);
        matrix
    }

    /// (A⁻¹σ, τ), where σ is the flux of (u, û) and τ that of (v, v̂).
    fn mixed_stiffness(&self) -> Mat<Complex64> {
        let (mut lifting, count) = (self.lifting(), self.rule.table.values.ncols());
        if self.is_stretched() {
            let lifting = complex(lifting.as_ref());
            return symmetric_product(lifting.as_ref(), solve(self.flux_mass(), lifting.as_ref()).as_ref());
        }
        let root = self.density_mass_root();
        for c in 0..D {
            divide_by_root(&root, lifting.subrows_mut(c * count, count));
        }
        complex(symmetric_product(lifting.as_ref(), lifting.as_ref()).as_ref())
    }

    /// (∇u, τ) + ⟨û − u, τ·n⟩: a row for each τ.
    fn lifting(&self) -> Mat<f64> {
        let values = &self.rule.table.values;
        let (count, mapped) = (values.ncols(), &self.inside.mapped);
        let mut lifting = Mat::zeros(D * count, self.size());
        for c in 0..D {
            let (mut of_u, mut of_faces) = lifting.subrows_mut(c * count, count).split_at_col_mut(count);
            let weights =
                |a: usize| mapped.weights.iter().zip(&mapped.inverses).map(|(w, inverse)| w * inverse[a][c]).collect();
            let trials = (0..D).map(|a| (weights(a), &self.rule.table.derivatives[a])).collect();
            of_u.copy_from(sum(&[Integral { test: values, trials }], (count, count), false));
            for (index, side) in self.sides.iter().enumerate() {
                let normals: Vec<f64> = side.sampled.mapped.normals.iter().map(|normal| normal[c]).collect();
                let of_face =
                    product(side.rule.table.values.transpose(), scale_rows(&side.projection, &normals).as_ref());
                of_u -= product(of_face.as_ref(), side.trace.as_ref());
                of_faces.as_mut().subcols_mut(index * of_face.ncols(), of_face.ncols()).copy_from(of_face);
            }
        }
        lifting
    }

    /// The Cholesky factor of (ρu, v), which outside the layer serves each component of σ.
    fn density_mass_root(&self) -> Mat<f64> {
        let (values, inside) = (&self.rule.table.values, &self.inside);
        let weights: Vec<f64> =
            inside.coefficients.iter().zip(&inside.mapped.weights).map(|(at, w)| w / at.medium.lightness).collect();
        cholesky(sum(&[Integral::new(values, weights, values)], (values.ncols(), values.ncols()), true))
    }

    /// (A⁻¹σ, τ).
    fn flux_mass(&self) -> Mat<Complex64> {
        let (values, count) = (&self.rule.table.values, self.rule.table.values.ncols());
        let tensors: Vec<_> = self.inside.coefficients.iter().map(|at| at.tensor(-1)).collect();
        let mut mass = Mat::zeros(D * count, D * count);
        for (c, d) in (0..D).flat_map(|c| (0..=c).map(move |d| (c, d))) {
            let mut part = Mat::zeros(count, count);
            add(part.as_mut(), &[Integral::new(values, self.inside.weighted(|q, _| tensors[q][c][d]), values)], true);
            mass.submatrix_mut(c * count, d * count, count, count).copy_from(&part);
            mass.submatrix_mut(d * count, c * count, count, count).copy_from(&part);
        }
        mass
    }
}

/// At each point, A∇ξ_b for each reference coordinate b.
fn reference_fluxes<const D: usize>(sampled: &Sampled<D>) -> Vec<[[Complex64; D]; D]> {
    let tensors = sampled.coefficients.iter().map(|at| at.tensor(1)).zip(&sampled.mapped.inverses);
    tensors.map(|(tensor, inverse)| inverse.map(|gradient| tensor.map(|row| along(row, gradient)))).collect()
}
