//! Matrices on the reference cell. Integrals are mean values, and traces are in the faces' orthonormal bases.

use super::FaceSet;
use crate::algebra::{product, scale_rows};
use crate::methods::{Flux, Formulation, Space};
use faer::{Mat, MatRef};
use helmdg_fem_core::{Basis, Rules, face_direction};
use helmdg_mesh::Mesh;
use rayon::prelude::*;
use std::sync::{Arc, OnceLock};

/// A column-major matrix followed by zeros, so that a whole vector can be read from any entry on.
pub(crate) type Flat = Vec<f64>;

pub(crate) struct Tables<const D: usize> {
    formulation: &'static Formulation,
    pub cell_size: usize,
    /// ∂u/∂ξₐ in the orthonormal basis.
    derivatives: [Mat<f64>; D],
    /// The trace of u on each face: a column for each of the face's polynomials.
    pub traces: Vec<Flat>,
    /// ⟨u, v⟩ on each face.
    pub face_masses: Vec<Flat>,
    /// (u, v), for a basis that is not orthonormal.
    pub mass: Option<Flat>,
    /// For a nodal basis, what takes coefficients in the orthonormal one to its own.
    pub orthonormal_at_nodes: Option<Mat<f64>>,
    /// The products of the traces on two faces.
    pub trace_products: Vec<Vec<Mat<f64>>>,
    lifted: Vec<OnceLock<Lifted<D>>>,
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

fn inner(left: &Mat<f64>, right: &Mat<f64>) -> Mat<f64> {
    product(left.transpose(), right.as_ref())
}

impl<const D: usize> Tables<D> {
    pub fn new(mesh: &Arc<Mesh<D>>, basis: &Basis<D>, formulation: &'static Formulation) -> Self {
        let rules = Rules::new(mesh.clone(), Basis::orthonormal(basis.degree()));
        let degree = 2 * basis.degree();
        let mean = |test: &Mat<f64>, weights: &[f64], trial: &Mat<f64>| {
            let of_orthonormal = inner(&scale_rows(test, weights), trial);
            match basis.to_orthonormal() {
                Some(change) => product(of_orthonormal.as_ref(), change),
                None => of_orthonormal,
            }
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
            formulation,
            cell_size: basis.size(),
            derivatives,
            face_masses: traces.iter().map(|trace| gram(trace.transpose())).collect(),
            mass: basis.to_orthonormal().map(gram),
            orthonormal_at_nodes: basis.to_orthonormal().map(|_| rules.basis().tabulate(basis.nodes()).values),
            trace_products: traces.iter().map(|left| traces.iter().map(|right| inner(left, right)).collect()).collect(),
            traces: traces.into_iter().map(flat).collect(),
            lifted: (0..FaceSet::COUNT).map(|_| OnceLock::new()).collect(),
        }
    }

    pub fn trace(&self, face: usize) -> MatRef<'_, f64> {
        let modes = self.trace_products[0][0].nrows();
        MatRef::from_column_major_slice(&self.traces[face][..self.cell_size * modes], self.cell_size, modes)
    }

    #[inline]
    pub fn lifted(&self, faces: FaceSet) -> &Lifted<D> {
        self.lifted[faces.index()].get_or_init(|| self.lift(faces))
    }

    /// About the bytes held once a box mesh has asked for all that it needs.
    pub fn bytes(&self) -> usize {
        let face_sets = match self.formulation.space {
            Space::Broken { .. } => 4,
            Space::Continuous => 1,
        };
        8 * self.cell_size.pow(2) * (face_sets * 3 * D + 20) * D
    }

    fn lift(&self, faces: FaceSet) -> Lifted<D> {
        let size = self.cell_size;
        let plain = &self.derivatives;
        let lifted: [Mat<f64>; D] = std::array::from_fn(|a| {
            let lifting = |at: usize| -> f64 {
                faces.iter().map(|face| face_direction::<D>(face)[a] * self.face_masses[face][at]).sum()
            };
            Mat::from_fn(size, size, |row, column| plain[a][(row, column)] - D as f64 * lifting(row + column * size))
        });
        // Without a lifting the two fluxes are the same, and the shorter formula serves.
        let kind = if faces.is_empty() { Flux::Unknown } else { self.formulation.flux };
        let term = |a: usize, b: usize| match kind {
            Flux::Gradient => inner(&plain[a], &lifted[b]) + inner(&lifted[a], &plain[b]) - inner(&plain[a], &plain[b]),
            Flux::Unknown => inner(&lifted[a], &lifted[b]),
        };
        let symmetric_term = |a: usize, b: usize| {
            let term = term(a, b);
            flat(if a == b { term } else { &term + term.transpose() })
        };
        let stiffness = (0..D).flat_map(|a| (0..=a).map(move |b| symmetric_term(a, b))).collect();
        let flux = match kind {
            Flux::Gradient => plain,
            Flux::Unknown => &lifted,
        };
        let on_face = |face| flux.each_ref().map(|component| flat(product(component.transpose(), self.trace(face))));
        let fluxes = (0..=D).map(on_face).collect();
        Lifted { gradients: lifted, stiffness, fluxes }
    }
}
