//! A cell's matrices by quadrature: for curved cells, varying coefficients and the layer.

use super::elimination::eliminated;
use super::integrals::{Integral, add, sum};
use super::tabulated::{tabulated_lifting, tabulated_trace};
use crate::algebra::{
    along, apply_to_columns, cholesky, complex, divide_by_mass, divide_by_root, mirror_lower, product, real_parts,
    scale_rows, solve, symmetric_product,
};
use crate::error::FormError;
use crate::methods::Flux;
use crate::physics::{Coefficients, Sampled};
use crate::scheme::face_basis;
use crate::terms::{CellMedium, Terms, Wall};
use faer::Mat;
use helmdg_fem_core::Rule;
use num_complex::Complex64;

/// A cell with its basis and coefficients at quadrature points.
pub(crate) struct CellSamples<'a, const D: usize> {
    terms: &'a Terms<D>,
    cell: usize,
    rule: &'a Rule<D>,
    inside: Sampled<D>,
    /// The faces that have a û of their own.
    pub sides: Vec<SideSamples<'a, D>>,
}

pub(crate) struct SideSamples<'a, const D: usize> {
    pub local_face: usize,
    rule: &'a Rule<D>,
    /// None where the reference matrices give all that is needed of it.
    quadrature: Option<SideQuadrature<D>>,
    /// The trace of u: a row for each of the face's orthonormal polynomials.
    pub trace: Mat<f64>,
}

struct SideQuadrature<const D: usize> {
    sampled: Sampled<D>,
    /// Those polynomials times the weights: its transpose projects onto them.
    projection: Mat<f64>,
}

impl<'a, const D: usize> CellSamples<'a, D> {
    pub fn new(terms: &'a Terms<D>, cell: usize) -> Result<Self, FormError> {
        let side = |local_face: usize| {
            let rule = terms.scheme().face_rule(cell, local_face);
            if has_tabulated_lifting(terms, cell) {
                return Ok(SideSamples {
                    local_face,
                    rule,
                    quadrature: None,
                    trace: tabulated_trace(terms, cell, local_face),
                });
            }
            let sampled = terms.media.sample(cell, rule)?;
            let projection = scale_rows(&face_basis(rule, &sampled.mapped), &sampled.mapped.weights);
            let trace = product(projection.transpose(), rule.table.values.as_ref());
            Ok(SideSamples { local_face, rule, quadrature: Some(SideQuadrature { sampled, projection }), trace })
        };
        let sides = terms.own_trace_faces(cell).map(side).collect::<Result<_, FormError>>()?;
        let rule = terms.scheme().cell_rule(cell);
        Ok(Self { terms, cell, rule, inside: terms.media.sample(cell, rule)?, sides })
    }

    /// The cell's matrix on u and then û on each side, with σ eliminated: all but the terms β⟨û, v⟩ and the −sλ.
    pub fn matrix(&self) -> Result<Mat<Complex64>, FormError> {
        let media = &self.terms.media;
        let mut matrix = match media.scheme.formulation().flux {
            Flux::Gradient => self.primal_stiffness(),
            Flux::Unknown => self.mixed_stiffness(),
        };
        let values = &self.rule.table.values;
        let mut masses = vec![Integral::new(values, self.inside.weighted(|_, at| -at.mass()), values)];
        for side in &self.sides {
            let z = self.terms.own_term(self.cell, side.local_face).coefficient;
            masses.push(Integral::new(&side.trace, vec![z; side.trace.nrows()], &side.trace));
        }
        for wall in media.domain().walls(self.cell) {
            let rule = media.scheme.face_rule(self.cell, wall.local_face);
            let sampled = media.sample(self.cell, rule)?;
            let z = Wall::new(media, wall).coefficients(&sampled)?;
            masses.push(Integral::new(&rule.table.values, sampled.weigh(&z), &rule.table.values));
        }
        add(matrix.submatrix_mut(0, 0, self.count(), self.count()), &masses, true);
        Ok(matrix)
    }

    /// σ, component by component, from u and then û on each side. Several solutions may stand side by side.
    pub fn flux(&self, unknowns: &[Complex64]) -> Vec<Complex64> {
        let width = unknowns.len() / self.size();
        let mut flux = apply_to_columns(self.lifting().as_ref(), unknowns);
        let Some(phase) = self.common_phase() else {
            let flux = solve(self.flux_mass(), faer::MatRef::from_row_major_slice(&flux, D * self.count(), width));
            return flux.row_iter().flat_map(|row| row.iter().copied()).collect();
        };
        let root = self.density_mass_root();
        for component in flux.chunks_mut(self.count() * width) {
            divide_by_mass(&root, real_parts(component, width));
        }
        flux.into_iter().map(|value| phase * value).collect()
    }

    /// The number of basis functions of u.
    fn count(&self) -> usize {
        self.rule.table.values.ncols()
    }

    /// That of u and all û.
    fn size(&self) -> usize {
        self.count() + self.sides.iter().map(|side| side.trace.nrows()).sum::<usize>()
    }

    /// All of them, or none.
    fn sampled_sides(&self) -> impl Iterator<Item = (&SideSamples<'a, D>, &SideQuadrature<D>)> {
        self.sides.iter().filter_map(|side| Some((side, side.quadrature.as_ref()?)))
    }

    /// A over its size, if that is one number all over the cell. A real mass matrix then serves each component of σ.
    fn common_phase(&self) -> Option<Complex64> {
        let CellMedium { medium, is_uniform, .. } = self.terms.media.cells[self.cell];
        let has_one_phase = is_uniform || self.inside.coefficients.iter().all(|at| at.medium.lightness.im == 0.0);
        (has_one_phase && !self.terms.scheme().in_layer(self.cell)).then(|| medium.lightness / medium.lightness_size())
    }

    /// (A∇u, ∇v) + ⟨û − u, A∇v·n⟩ + ⟨A∇u·n, v̂ − v⟩.
    fn primal_stiffness(&self) -> Mat<Complex64> {
        let mut matrix = Mat::zeros(self.size(), self.size());
        let (mut cell_part, _, mut face_rows, _) = matrix.split_at_mut(self.count(), self.count());
        let derivatives = &self.rule.table.derivatives;
        let fluxes = reference_fluxes(&self.inside);
        let term = |a: usize| {
            let weights =
                |b: usize| self.inside.weighted(|q, _| along(fluxes[q][b], self.inside.mapped.inverses[q][a]));
            Integral { test: &derivatives[a], trials: (0..D).map(|b| (weights(b), &derivatives[b])).collect() }
        };
        add(cell_part.as_mut(), &(0..D).map(term).collect::<Vec<_>>(), true);
        for (index, (side, SideQuadrature { sampled, projection })) in self.sampled_sides().enumerate() {
            let modes = side.trace.nrows();
            let fluxes = reference_fluxes(sampled);
            let weights =
                |b: usize| fluxes.iter().zip(&sampled.mapped.normals).map(|(flux, &n)| along(flux[b], n)).collect();
            let trials = (0..D).map(|b| (weights(b), &side.rule.table.derivatives[b])).collect();
            let mut flux = face_rows.as_mut().subrows_mut(index * modes, modes);
            add(flux.as_mut(), &[Integral { test: projection, trials }], false);
            let half = product(complex(side.trace.transpose()).as_ref(), flux.as_ref());
            cell_part -= &half + half.transpose();
        }
        mirror_lower(&mut matrix);
        matrix
    }

    /// (A⁻¹σ, τ), where σ is the flux of (u, û) and τ that of (v, v̂).
    fn mixed_stiffness(&self) -> Mat<Complex64> {
        let count = self.count();
        let mut lifting = self.lifting();
        let Some(phase) = self.common_phase() else {
            let mass = self.flux_mass();
            return eliminated(&mass, &lifting).unwrap_or_else(|| {
                let lifting = complex(lifting.as_ref());
                symmetric_product(lifting.as_ref(), solve(mass, lifting.as_ref()).as_ref())
            });
        };
        let root = self.density_mass_root();
        for c in 0..D {
            divide_by_root(&root, lifting.subrows_mut(c * count, count));
        }
        let real = symmetric_product(lifting.as_ref(), lifting.as_ref());
        Mat::from_fn(real.nrows(), real.ncols(), |row, column| phase * real[(row, column)])
    }

    /// (∇u, τ) + ⟨û − u, τ·n⟩: a row for each τ.
    fn lifting(&self) -> Mat<f64> {
        if has_tabulated_lifting(self.terms, self.cell) {
            return tabulated_lifting(self.terms, self.cell);
        }
        let values = &self.rule.table.values;
        let count = self.count();
        let mapped = &self.inside.mapped;
        let mut lifting = Mat::zeros(D * count, self.size());
        for c in 0..D {
            let (mut of_u, mut of_faces) = lifting.subrows_mut(c * count, count).split_at_col_mut(count);
            let weights =
                |a: usize| mapped.weights.iter().zip(&mapped.inverses).map(|(w, inverse)| w * inverse[a][c]).collect();
            let trials = (0..D).map(|a| (weights(a), &self.rule.table.derivatives[a])).collect();
            of_u.copy_from(sum(&[Integral { test: values, trials }], (count, count), false));
            for (index, (side, SideQuadrature { sampled, projection })) in self.sampled_sides().enumerate() {
                let normals: Vec<f64> = sampled.mapped.normals.iter().map(|normal| normal[c]).collect();
                let of_face = product(side.rule.table.values.transpose(), scale_rows(projection, &normals).as_ref());
                of_u -= product(of_face.as_ref(), side.trace.as_ref());
                of_faces.as_mut().subcols_mut(index * of_face.ncols(), of_face.ncols()).copy_from(of_face);
            }
        }
        lifting
    }

    /// The Cholesky factor of (|ρ|u, v).
    fn density_mass_root(&self) -> Mat<f64> {
        let values = &self.rule.table.values;
        let Sampled { mapped, coefficients } = &self.inside;
        let weights =
            coefficients.iter().zip(&mapped.weights).map(|(at, weight)| weight / at.medium.lightness_size()).collect();
        cholesky(sum(&[Integral::new(values, weights, values)], (self.count(), self.count()), true))
    }

    /// (A⁻¹σ, τ).
    fn flux_mass(&self) -> Mat<Complex64> {
        let values = &self.rule.table.values;
        let count = self.count();
        let tensors: Vec<_> = self.inside.coefficients.iter().map(Coefficients::inverse_tensor).collect();
        let mut mass = Mat::zeros(D * count, D * count);
        for (c, d) in (0..D).flat_map(|c| (0..=c).map(move |d| (c, d))) {
            let weights = self.inside.weighted(|q, _| tensors[q][c][d]);
            add(
                mass.submatrix_mut(c * count, d * count, count, count),
                &[Integral::new(values, weights, values)],
                true,
            );
            if c != d {
                let (_, mut above, below, _) = mass.split_at_mut(c * count, c * count);
                above.as_mut().submatrix_mut(d * count, 0, count, count).copy_from(below.submatrix(
                    0,
                    d * count,
                    count,
                    count,
                ));
            }
        }
        mass
    }
}

/// Whether the coefficients stay out of a cell's faces, and its geometry is the same all over it.
fn has_tabulated_lifting<const D: usize>(terms: &Terms<D>, cell: usize) -> bool {
    let scheme = terms.scheme();
    let is_mixed = matches!(scheme.formulation().flux, Flux::Unknown);
    is_mixed && scheme.nodes.is_none() && scheme.domain.axle.is_none() && !scheme.mesh().is_curved(cell)
}

/// At each point, A∇ξ_b for each reference coordinate b.
fn reference_fluxes<const D: usize>(sampled: &Sampled<D>) -> Vec<[[Complex64; D]; D]> {
    let tensors = sampled.coefficients.iter().map(Coefficients::tensor).zip(&sampled.mapped.inverses);
    tensors.map(|(tensor, inverse)| inverse.map(|gradient| tensor.map(|row| along(row, gradient)))).collect()
}
