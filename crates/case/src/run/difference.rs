//! The distance of a solution from a finer one, for studies without an exact solution.

use std::array::from_fn;
use std::f64::consts::TAU;
use std::sync::Arc;

use helmdg_analysis::{Expected, weighted_errors};
use helmdg_engine::{Error, Solution};
use helmdg_fem_core::{Basis, Field, Quadrature};
use helmdg_ldg_forms::{Harmonic, Recovery};
use helmdg_mesh::Mesh;
use num_complex::Complex64;

use crate::outputs::{ErrorReport, NormReport};
use crate::sections::revolution::across;

/// The field and flux of a solution, without the rest of its memory.
pub(super) struct KeptFields<const D: usize> {
    /// One, unless the problem is revolved.
    parts: Vec<KeptHarmonic<D>>,
}

struct KeptHarmonic<const D: usize> {
    harmonic: Harmonic,
    u: Field<D>,
    flux: [Field<D>; D],
}

impl<const D: usize> KeptFields<D> {
    pub fn of(solution: &Solution<D>) -> Result<Self, Error> {
        let kept = |part: &Recovery<D>| KeptHarmonic { harmonic: part.harmonic(), u: part.field(), flux: part.flux() };
        Ok(Self { parts: solution.harmonic_parts()?.iter().map(kept).collect() })
    }

    /// The same functions on `finer`, which is their mesh refined once.
    pub fn refined(&self, finer: &Arc<Mesh<D>>) -> Self {
        let refined = |KeptHarmonic { harmonic, u, flux }: &KeptHarmonic<D>| KeptHarmonic {
            harmonic: *harmonic,
            u: prolong(u, finer),
            flux: flux.each_ref().map(|component| prolong(component, finer)),
        };
        Self { parts: self.parts.iter().map(refined).collect() }
    }

    /// The errors from the `reference` fields of a `solution` on the same mesh and of no lower degree, outside the layer.
    pub fn errors_from(&self, reference: &Self, solution: &Solution<D>) -> ErrorReport {
        let unmatched = self.parts.iter().filter(|part| reference.part(part.harmonic).is_none());
        let distances = reference.parts.iter().map(|part| match self.part(part.harmonic) {
            Some(own) => part.less(own).squares(solution),
            None => part.squares(solution),
        });
        let error = norms(distances.chain(unmatched.map(|part| part.squares(solution))));
        let whole = norms(reference.parts.iter().map(|part| part.squares(solution)));
        ErrorReport {
            absolute: NormReport::new(error),
            relative: NormReport::new(from_fn(|norm| error[norm] / whole[norm])),
        }
    }

    fn part(&self, harmonic: Harmonic) -> Option<&KeptHarmonic<D>> {
        self.parts.iter().find(|part| part.harmonic == harmonic)
    }
}

impl<const D: usize> KeptHarmonic<D> {
    fn less(&self, lower: &Self) -> Self {
        let flux = from_fn(|axis| subtract(&self.flux[axis], &lower.flux[axis]));
        Self { harmonic: self.harmonic, u: subtract(&self.u, &lower.u), flux }
    }

    /// Its share of ‖u‖², ‖∇u‖² and ‖σ‖². Of the two vectors, the parts round an axis are left out.
    fn squares(&self, solution: &Solution<D>) -> [f64; 3] {
        let zero = Expected { value: Complex64::ZERO, gradient: [Complex64::ZERO; D], coefficient: None };
        let zeros =
            |cell: usize, points: &[[f64; D]]| vec![zero; if solution.in_layer(cell) { 0 } else { points.len() }];
        let radial = solution.problem().revolution().map(across);
        let ring = |x: [f64; D]| radial.map_or(1.0, |axis| TAU * x[axis].abs());
        let size = weighted_errors(&self.u, Some(&self.flux), |_| 0.0, zeros, ring).absolute;
        [size.l2, size.h1, size.flux].map(|norm| self.harmonic.mean_square() * norm * norm)
    }
}

/// Harmonics are orthogonal, so their squares add up.
fn norms(squares: impl Iterator<Item = [f64; 3]>) -> [f64; 3] {
    squares.fold([0.0; 3], |sum, square| from_fn(|norm| sum[norm] + square[norm])).map(f64::sqrt)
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
