//! The distance of a solution from a finer one, for studies without an exact solution.

use std::array::from_fn;
use std::sync::Arc;

use helmdg_analysis::{Expected, Norms, errors_against};
use helmdg_engine::Solution;
use helmdg_fem_core::{Basis, Field, Quadrature};
use helmdg_mesh::Mesh;
use num_complex::Complex64;

use crate::outputs::{ErrorReport, NormReport};

/// The field and flux of a solution, without the rest of its memory.
pub(super) struct KeptFields<const D: usize> {
    u: Field<D>,
    flux: [Field<D>; D],
}

impl<const D: usize> KeptFields<D> {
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
        let error = size(&subtract(reference.field(), &self.u), &flux);
        let whole = size(reference.field(), reference.flux());
        let relative = NormReport::new([error.l2 / whole.l2, error.h1 / whole.h1, error.flux / whole.flux]);
        ErrorReport { absolute: NormReport::of(error), relative }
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
    let basis = Basis::orthonormal(field.degree());
    let rule = Quadrature::<D>::cell(2 * field.degree());
    let in_parent = |child: usize| {
        let references: Vec<_> =
            rule.points.iter().map(|&point| Mesh::<D>::parent_reference(child, point).reference).collect();
        basis.tabulate(&references)
    };
    // Refinement numbers the 2^D children of each cell together.
    let children = 2usize.pow(D as u32);
    let own = basis.tabulate(&rule.points);
    let parents: Vec<_> = (0..children).map(in_parent).collect();
    Field::from_cells(finer.clone(), field.degree(), |cell, coefficients| {
        let values = field.values(cell / children, &parents[cell % children]);
        for (function, coefficient) in coefficients.iter_mut().enumerate() {
            *coefficient = (0..values.len()).map(|q| values[q] * (rule.weights[q] * own.values[(q, function)])).sum();
        }
    })
}
