//! Matrices on the reference cell. Integrals are mean values, and traces are in the faces' orthonormal bases.

use crate::Family;
use crate::algebra::{product, scale_rows};
use faer::{Mat, MatRef};
use helmdg_fem_core::{Basis, Rules, face_direction};
use helmdg_mesh::Mesh;
use rayon::prelude::*;
use std::sync::{Arc, OnceLock};

/// A column-major matrix followed by zeros, so that a whole vector can be read from any entry on.
pub(crate) type Flat = Vec<f64>;

pub(crate) struct Tables<const D: usize> {
    family: Family,
    pub cell_size: usize,
    /// ∂u/∂ξₐ in the orthonormal basis.
    derivatives: [Mat<f64>; D],
    /// The trace of u on each face: a column for each of the face's polynomials.
    pub traces: Vec<Flat>,
    /// ⟨u, v⟩ on each face.
    pub face_masses: Vec<Flat>,
    /// (u, v), for a basis that is not orthonormal.
    pub mass: Option<Flat>,
    /// The products of the traces on two faces.
    pub trace_products: Vec<Vec<Mat<f64>>>,
    by_faces: Vec<OnceLock<Lifted<D>>>,
}

/// The matrices that depend on which faces have a û of their own.
pub(crate) struct Lifted<const D: usize> {
    /// Bₐ u = ∂u/∂ξₐ − the lifting of u nₐ from those faces.
    pub gradients: [Mat<f64>; D],
    /// The cell term with the −⟨u, r⟩ − ⟨q, v⟩ of those faces, for each pair b ≤ a of reference directions.
    pub stiffness: Vec<Flat>,
    /// On each face, the trace of each reference component of the flux, laid out like `traces`.
    pub fluxes: Vec<[Flat; D]>,
}

fn flat(matrix: Mat<f64>) -> Flat {
    (0..matrix.ncols()).flat_map(|column| matrix.col_as_slice(column).to_vec()).chain([0.0; 8]).collect()
}

impl<const D: usize> Tables<D> {
    pub fn new(mesh: &Arc<Mesh<D>>, basis: &Basis<D>, family: Family) -> Self {
        let (rules, degree) = (Rules::new(mesh.clone(), Basis::orthonormal(basis.degree())), 2 * basis.degree());
        let from_basis =
            |matrix: Mat<f64>| basis.to_orthonormal().map_or(matrix.clone(), |change| product(matrix.as_ref(), change));
        let mean = |test: &Mat<f64>, weights: &[f64], trial: &Mat<f64>| {
            from_basis(product(scale_rows(test, weights).transpose(), trial.as_ref()))
        };
        let derivatives = || {
            let cell = rules.cell(degree - 1);
            cell.table.derivatives.each_ref().map(|trial| mean(&cell.table.values, &cell.quadrature.weights, trial))
        };
        let trace = |face: usize| {
            let rule = rules.face(face, degree);
            mean(&rule.face_basis, &rule.quadrature.weights, &rule.table.values).transpose().to_owned()
        };
        let (derivatives, traces): (_, Vec<_>) =
            rayon::join(derivatives, || (0..=D).into_par_iter().map(trace).collect());
        let gram = |matrix: MatRef<'_, f64>| flat(product(matrix.transpose(), matrix));
        Self {
            family,
            cell_size: basis.size(),
            derivatives,
            face_masses: traces.iter().map(|trace| gram(trace.transpose())).collect(),
            mass: basis.to_orthonormal().map(gram),
            trace_products: traces
                .iter()
                .map(|f| traces.iter().map(|g| product(f.transpose(), g.as_ref())).collect())
                .collect(),
            traces: traces.into_iter().map(flat).collect(),
            by_faces: (0..1 << (D + 1)).map(|_| OnceLock::new()).collect(),
        }
    }

    pub fn trace(&self, face: usize) -> MatRef<'_, f64> {
        let modes = self.trace_products[0][0].nrows();
        MatRef::from_column_major_slice(&self.traces[face][..self.cell_size * modes], self.cell_size, modes)
    }

    /// The matrices for a bit set of local faces.
    #[inline]
    pub fn lifted(&self, faces: usize) -> &Lifted<D> {
        self.by_faces[faces].get_or_init(|| self.lift(faces))
    }

    /// About the bytes held once a box mesh has asked for all that it needs.
    pub fn bytes(&self) -> usize {
        let variants = if self.family == Family::Fem { 1 } else { 4 };
        8 * self.cell_size.pow(2) * (variants * 3 * D + 20) * D
    }

    fn lift(&self, faces: usize) -> Lifted<D> {
        let size = self.cell_size;
        let gradients: [Mat<f64>; D] = std::array::from_fn(|a| {
            let lifted = (0..=D).filter(|face| faces >> face & 1 == 1);
            let lifting =
                |at: usize| lifted.clone().map(|f| face_direction::<D>(f)[a] * self.face_masses[f][at]).sum::<f64>();
            Mat::from_fn(size, size, |row, column| {
                self.derivatives[a][(row, column)] - D as f64 * lifting(row + column * size)
            })
        });
        let inner = |left: &Mat<f64>, right: &Mat<f64>| product(left.transpose(), right.as_ref());
        let (plain, lifted) = (&self.derivatives, &gradients);
        let term = |a: usize, b: usize| match self.family {
            Family::Ldg1 => inner(&plain[a], &lifted[b]) + inner(&lifted[a], &plain[b]) - inner(&plain[a], &plain[b]),
            _ => inner(&lifted[a], &lifted[b]),
        };
        let pairs = (0..D).flat_map(|a| (0..=a).map(move |b| (a, b, term(a, b))));
        let stiffness = pairs.map(|(a, b, term)| flat(if a == b { term } else { &term + term.transpose() })).collect();
        let flux = if self.family == Family::Ldg1 { plain } else { lifted };
        let on_face = |face| flux.each_ref().map(|component| flat(product(component.transpose(), self.trace(face))));
        let fluxes = (0..=D).map(on_face).collect();
        Lifted { gradients, stiffness, fluxes }
    }
}
