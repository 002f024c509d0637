//! The distance of a solution from a finer one, for studies without an exact solution.

use std::array::from_fn;
use std::sync::Arc;

use num_complex::Complex64;

use super::setup::norms;
use crate::analysis::{Expected, errors_against};
use crate::fem_core::{Basis, Quadrature};
use crate::output::{ErrorReport, NormReport};
use crate::{Field, Mesh, Norms, Solution};

/// The field and flux of a solution, without the rest of its memory.
pub(super) struct Fields<const D: usize> {
    u: Field<D>,
    flux: [Field<D>; D],
}

impl<const D: usize> Fields<D> {
    pub fn of(solution: &Solution<D>) -> Self {
        Self { u: solution.field().clone(), flux: solution.flux().clone() }
    }

    /// The same functions on `finer`, which is their mesh refined once.
    pub fn refined(&self, finer: &Arc<Mesh<D>>) -> Self {
        Self { u: prolong(&self.u, finer), flux: self.flux.each_ref().map(|component| prolong(component, finer)) }
    }

    /// The errors from a `reference` on the same mesh and of no lower degree, outside the layer.
    pub fn errors_from(&self, reference: &Solution<D>) -> ErrorReport {
        let size = |u: &Field<D>, flux: &[Field<D>; D]| -> Norms {
            let zero = Expected { value: Complex64::ZERO, gradient: [Complex64::ZERO; D], coefficient: None };
            let zeros =
                |cell: usize, points: &[[f64; D]]| vec![zero; if reference.in_layer(cell) { 0 } else { points.len() }];
            errors_against(u, Some(flux), |_| 0.0, zeros).absolute
        };
        let flux = from_fn(|axis| subtract(&reference.flux()[axis], &self.flux[axis]));
        let (error, whole) =
            (size(&subtract(reference.field(), &self.u), &flux), size(reference.field(), reference.flux()));
        let relative = NormReport::new([error.l2 / whole.l2, error.h1 / whole.h1, error.flux / whole.flux]);
        ErrorReport { absolute: norms(error), relative }
    }
}

/// The basis is in order of degree, so a field of lower degree has the first coefficients.
fn subtract<const D: usize>(higher: &Field<D>, lower: &Field<D>) -> Field<D> {
    Field::from_cells(higher.mesh().clone(), higher.degree(), |cell, coefficients| {
        coefficients.copy_from_slice(higher.coefficients(cell));
        coefficients.iter_mut().zip(lower.coefficients(cell)).for_each(|(difference, value)| *difference -= value);
    })
}

/// A polynomial stays one on each child, so projecting it onto the child's orthonormal basis is exact.
fn prolong<const D: usize>(field: &Field<D>, finer: &Arc<Mesh<D>>) -> Field<D> {
    let (basis, rule) = (Basis::orthonormal(field.degree()), Quadrature::<D>::cell(2 * field.degree()));
    let in_parent = |child: usize| {
        let references: Vec<_> =
            rule.points.iter().map(|&point| Mesh::<D>::parent_reference(child, point).reference).collect();
        basis.tabulate(&references)
    };
    let (own, parents) = (basis.tabulate(&rule.points), (0..1 << D).map(in_parent).collect::<Vec<_>>());
    Field::from_cells(finer.clone(), field.degree(), |cell, coefficients| {
        let values = field.values(cell >> D, &parents[cell % parents.len()]);
        for (function, coefficient) in coefficients.iter_mut().enumerate() {
            *coefficient = (0..values.len()).map(|q| values[q] * (rule.weights[q] * own.values[(q, function)])).sum();
        }
    })
}
