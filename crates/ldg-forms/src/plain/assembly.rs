//! The loops over cells and faces.

use super::sum::{Part, SparseSum};
use super::terms::{CellCoefficients, Face, Functions, Terms};
use super::{Form, fem::Fem, ldg1::Ldg1, ldg2::Ldg2};
use crate::algebra::{I, add_product, along, apply};
use crate::discretisation::try_map;
use crate::faces::face_basis;
use crate::load::CellLoad;
use crate::medium::Sampled;
use crate::problem::Condition;
use crate::{Discretisation, Family, FormError};
use faer::Mat;
use helmdg_mesh::Side;
use num_complex::Complex64;
use sprs::CsMat;

/// Parts are made in parallel, for cell matrices of about this many entries at a time.
const BATCH_ENTRIES: usize = 1 << 18;

impl<const D: usize> Discretisation<D> {
    /// The matrix of the paper, with [`Scheme::unknowns`](crate::Scheme::unknowns) rows. It is complex symmetric.
    ///
    /// For LDG, each cell in turn has the coefficients of u in the orthonormal basis, and for #2 then those of each
    /// component of σ. For conforming elements the unknowns are the values at the nodes; one on a Dirichlet wall has a
    /// row of the identity and the value 0, since the wall's own value is moved to the right-hand side.
    ///
    /// # Errors
    /// If a material or a wall has a value that it may not have.
    pub fn assembled_matrix(&self) -> Result<CsMat<Complex64>, FormError> {
        let (mesh, size) = (self.scheme.mesh(), self.scheme.unknowns());
        let rows = |cell| self.plain_unknowns(cell).into_iter().flatten();
        let owners = (0..mesh.cell_count()).flat_map(|cell| rows(cell).map(move |row| (row, cell)));
        let mut sum = SparseSum::new(size, owners.collect(), |cell| self.coupled_cells(cell).flat_map(rows).collect());
        let parts = mesh.cell_count() + mesh.face_count();
        let step =
            (BATCH_ENTRIES / self.plain_unknowns(0).len().pow(2)).clamp(rayon::current_num_threads().min(512), 512);
        for first in (0..parts).step_by(step) {
            let batch =
                try_map(step.min(parts - first), |index| match (first + index).checked_sub(mesh.cell_count()) {
                    None => Ok(vec![self.cell_terms(first + index)?]),
                    Some(face) => self.face_terms(face),
                })?;
            batch.iter().flatten().for_each(|part| sum.add(part));
        }
        Ok(sum.finish())
    }

    /// The right-hand side that goes with [`assembled_matrix`](Self::assembled_matrix), for these of the problem's
    /// sources. With a plane wave, the unknown is the scattered field in the cells of the surrounding medium.
    ///
    /// # Errors
    /// Those of [`load`](Self::load).
    pub fn assembled_load(&self, sources: std::ops::Range<usize>) -> Result<Vec<Complex64>, FormError> {
        let mut rhs = vec![Complex64::ZERO; self.scheme.unknowns()];
        self.for_each_cell_load(
            sources,
            |cell, load| self.plain_load(cell, load),
            |_, parts| {
                for (cell, values) in parts {
                    self.plain_unknowns(cell)
                        .into_iter()
                        .zip(values)
                        .for_each(|(at, value)| at.into_iter().for_each(|at| rhs[at] += value));
                }
            },
        )?;
        Ok(rhs)
    }

    fn form(&self) -> &dyn Form<D> {
        match self.scheme.method.family() {
            Family::Ldg1 => &Ldg1,
            Family::Ldg2 => &Ldg2,
            Family::Fem => &Fem,
        }
    }

    /// The rows of a cell's functions; none for a node on a Dirichlet wall.
    fn plain_unknowns(&self, cell: usize) -> Vec<Option<usize>> {
        if self.scheme.numbering.is_some() {
            return self
                .cell_unknowns(cell)
                .zip(self.node_scales(cell))
                .map(|(at, scale)| (scale != 0.0).then_some(at))
                .collect();
        }
        let size = self.scheme.unknowns() / self.cells.len();
        (cell * size..(cell + 1) * size).map(Some).collect()
    }

    /// A cell, and those that share a face term with it.
    fn coupled_cells(&self, cell: usize) -> impl Iterator<Item = usize> {
        let mesh = self.scheme.mesh();
        let faces = mesh.cell_faces(cell).iter().map(|&face| face as usize);
        let sides = faces.filter(|&face| self.faces[face].coupling().is_some()).map(|face| mesh.face_sides(face));
        let others =
            sides.filter_map(move |(first, second)| Some(if first.cell == cell { second? } else { first }.cell));
        std::iter::once(cell).chain(others)
    }

    fn functions(&self, cell: usize, local_face: Option<usize>) -> Result<(Sampled<D>, Functions), FormError> {
        let (rules, degree) = (&self.scheme.rules, self.scheme.matrix_degree());
        let rule = local_face.map_or_else(|| rules.cell(degree), |face| rules.face(face, degree));
        let sampled = self.sample(cell, rule.on(cell))?;
        let functions = Functions::new(rule, &sampled, self.scheme.method.family() == Family::Ldg2);
        Ok((sampled, functions))
    }

    fn cell_terms(&self, cell: usize) -> Result<Part, FormError> {
        let (sampled, functions) = self.functions(cell, None)?;
        let mut terms = Terms::new(&sampled.mapped.weights, &functions);
        self.form().cell(&mut terms, &functions, &CellCoefficients(&sampled.coefficients));
        Ok((self.plain_unknowns(cell), terms.matrix))
    }

    fn face_terms(&self, face: usize) -> Result<Vec<Part>, FormError> {
        let (first, second) = self.scheme.mesh().face_sides(face);
        if let Some(condition) = self.scheme.condition(face) {
            return [Some(first), second]
                .into_iter()
                .flatten()
                .map(|side| self.wall_terms(face, condition, side))
                .collect();
        }
        let (Some(coupling), Some(second)) = (self.faces[face].coupling(), second) else { return Ok(Vec::new()) };
        let (sampled, functions) = self.functions(first.cell, Some(first.local_face))?;
        let functions = functions.beside(&self.functions(second.cell, Some(second.local_face))?.1);
        let ((beta, delta), unknowns) =
            ((coupling.beta, coupling.delta), [first, second].map(|side| self.plain_unknowns(side.cell)).concat());
        let mut terms = Terms::new(&sampled.mapped.weights, &functions);
        self.form().face(
            &mut terms,
            &functions,
            &Face { beta, delta, normals: &sampled.mapped.normals, side_size: unknowns.len() / 2 },
        );
        Ok(vec![(unknowns, terms.matrix)])
    }

    fn wall_terms(&self, face: usize, condition: Condition, side: Side) -> Result<Part, FormError> {
        let ((sampled, functions), unknowns) =
            (self.functions(side.cell, Some(side.local_face))?, self.plain_unknowns(side.cell));
        let mut terms = Terms::new(&sampled.mapped.weights, &functions);
        if condition == Condition::Dirichlet {
            let beta = self.own_term(side.cell, side.local_face).0.unwrap_or_default().im;
            let wall = Face { beta, delta: 0.0, normals: &sampled.mapped.normals, side_size: unknowns.len() };
            self.form().face(&mut terms, &functions, &wall);
        } else {
            terms.add(
                1.0,
                &functions.value.times(&self.wall_coefficient(face, condition, &sampled)?),
                &functions.value,
            );
        }
        Ok((unknowns, terms.matrix))
    }

    /// A cell's load on its own functions, and on those of the neighbours that see its incident wave.
    fn plain_load(&self, cell: usize, load: &CellLoad) -> Result<Vec<(usize, Vec<Complex64>)>, FormError> {
        let (mesh, mut parts) = (self.scheme.mesh(), vec![(cell, load.values.clone())]);
        for known in &load.known.traces {
            let rule = self.scheme.rules.face(known.local_face, self.scheme.matrix_degree());
            let basis = face_basis(rule, &rule.on(cell));
            let (g, z) =
                (apply(basis.as_ref(), &known.value), self.own_term(cell, known.local_face).0.unwrap_or_default());
            // 2iβ⟨g, v⟩ − ⟨g, r⟩
            parts.push(self.trace_load(Side { cell, local_face: known.local_face }, |q| (z * g[q], -g[q]))?);
            let face = mesh.cell_faces(cell)[known.local_face] as usize;
            if let (Some(coupling), (first, Some(second))) = (self.faces[face].coupling(), mesh.face_sides(face)) {
                // −⟨X T, T′⟩ on both sides, where T = (−g, q) are the incident wave's traces.
                let ((beta, delta), flux) =
                    ((coupling.beta, coupling.delta), apply(basis.as_ref(), &known.incident_flux));
                for side in [first, second] {
                    parts.push(
                        self.trace_load(side, |q| {
                            (-I * beta * g[q] - flux[q] / 2.0, g[q] / 2.0 - I * delta * flux[q])
                        })?,
                    );
                }
            }
        }
        Ok(parts)
    }

    /// ⟨a, v⟩ + ⟨b, r⟩ on one side of a face, for the (a, b) at each point.
    fn trace_load(
        &self,
        side: Side,
        data: impl Fn(usize) -> (Complex64, Complex64),
    ) -> Result<(usize, Vec<Complex64>), FormError> {
        let (sampled, functions) = self.functions(side.cell, Some(side.local_face))?;
        let (value, flux) = (&functions.value.0[0], &functions.flux.0);
        let normal_flux =
            |q: usize, at: usize| along(std::array::from_fn(|c| flux[c][(q, at)]), sampled.mapped.normals[q]);
        let mut values = vec![Complex64::ZERO; value.ncols()];
        add_product(&mut values, value.transpose(), &sampled.weighted(|q, _| data(q).0));
        add_product(
            &mut values,
            Mat::from_fn(value.nrows(), value.ncols(), normal_flux).transpose(),
            &sampled.weighted(|q, _| data(q).1),
        );
        Ok((side.cell, values))
    }
}
