//! From the unknowns of the face form back to u and σ.

use crate::algebra::{add_product, apply};
use crate::faces::{CellSamples, StraightCell};
use crate::{Discretisation, Load};
use helmdg_fem_core::{Basis, Field};
use num_complex::Complex64;
use rayon::prelude::*;
use std::sync::Arc;

/// One solution of the face form, from which fields are made when they are wanted.
#[derive(Clone)]
pub struct Recovery<const D: usize> {
    pub(crate) equations: Arc<Discretisation<D>>,
    pub(crate) load: Load<D>,
    solutions: Arc<Vec<Complex64>>,
    column: usize,
    width: usize,
}

impl<const D: usize> Recovery<D> {
    /// Takes one `column` of `solutions`, laid out like the right-hand sides of [`Discretisation::load`].
    ///
    /// # Panics
    /// If `solutions` does not have that column.
    pub fn new(
        equations: impl Into<Arc<Discretisation<D>>>,
        load: Load<D>,
        solutions: impl Into<Arc<Vec<Complex64>>>,
        column: usize,
    ) -> Self {
        let (equations, solutions) = (equations.into(), solutions.into());
        Self { width: equations.width(solutions.len(), column), equations, load, solutions, column }
    }

    /// The equations that were solved.
    pub fn equations(&self) -> &Arc<Discretisation<D>> {
        &self.equations
    }

    /// The total field at reference coordinates of a cell. An incident wave is added exactly.
    pub fn value(&self, cell: usize, reference: [f64; D]) -> Complex64 {
        let scheme = &self.equations.scheme;
        let basis = Basis::orthonormal(scheme.method.degree()).tabulate(&[reference]).values;
        let value = apply(basis.as_ref(), &self.in_orthonormal_basis(self.coefficients(cell)))[0];
        if self.equations.cells[cell].scattered {
            value + self.load.incident.at(scheme.mesh().map(cell, reference)).0
        } else {
            value
        }
    }

    /// The total field u_h. An incident wave is interpolated.
    pub fn field(&self) -> Field<D> {
        let wave = self.incident_interpolant();
        self.field_from(|cell, target| {
            target.copy_from_slice(&self.in_orthonormal_basis(self.coefficients(cell)));
            wave(cell, target, None);
        })
    }

    /// The components of the total flux σ_h. For LDG #1 it has the jump terms. For conforming elements it is ∇u_h/ρ,
    /// projected onto the polynomials where the cell is curved or ρ varies.
    pub fn flux(&self) -> [Field<D>; D] {
        let wave = self.incident_interpolant();
        self.vector_field(|cell| {
            let mut flux = self.own_flux(cell);
            flux.chunks_mut(self.equations.scheme.cell_size())
                .enumerate()
                .for_each(|(c, part)| wave(cell, part, Some(c)));
            flux
        })
    }

    pub(crate) fn field_from(&self, fill: impl Fn(usize, &mut [Complex64]) + Sync) -> Field<D> {
        let scheme = &self.equations.scheme;
        Field::from_cells(scheme.problem.mesh.clone(), scheme.method.degree(), fill)
    }

    /// Fields from each cell's coefficients, component by component. A cell that gives none is left at zero.
    pub(crate) fn vector_field(&self, in_cell: impl Fn(usize) -> Vec<Complex64> + Sync + Send) -> [Field<D>; D] {
        let cells: Vec<Vec<Complex64>> = (0..self.equations.cells.len()).into_par_iter().map(in_cell).collect();
        std::array::from_fn(|c| {
            self.field_from(|cell, target| {
                if let Some(part) = cells[cell].chunks(target.len()).nth(c) {
                    target.copy_from_slice(part);
                }
            })
        })
    }

    /// Adds to a cell's coefficients the interpolant of the incident wave, or of a component of its flux, if the cell's
    /// unknown lacks it.
    fn incident_interpolant(&self) -> impl Fn(usize, &mut [Complex64], Option<usize>) + Sync {
        let (scheme, incident) = (&self.equations.scheme, &self.load.incident);
        let nodal = (!incident.is_zero()).then(|| Basis::<D>::nodal(scheme.method.degree()));
        move |cell, target, component| {
            let Some(basis) = nodal.as_ref().filter(|_| self.equations.cells[cell].scattered) else { return };
            let waves = basis.nodes().iter().map(|&node| incident.at(scheme.mesh().map(cell, node)));
            let values: Vec<Complex64> = waves.map(|(value, flux)| component.map_or(value, |c| flux[c])).collect();
            basis.to_orthonormal().into_iter().for_each(|change| add_product(target, change, &values));
        }
    }

    fn unknown(&self, index: usize) -> Complex64 {
        self.solutions[index * self.width + self.column]
    }

    /// The cell's unknown field, total or scattered, in the scheme's basis.
    pub(crate) fn coefficients(&self, cell: usize) -> Vec<Complex64> {
        let equations = &self.equations;
        if equations.scheme.numbering.is_none() {
            return equations.group(cell).map(|index| self.unknown(index) * equations.cells[cell].scale).collect();
        }
        let nodes = equations.cell_unknowns(cell).zip(equations.node_scales(cell));
        let mut values: Vec<Complex64> = nodes.map(|(index, scale)| self.unknown(index) * scale).collect();
        values
            .iter_mut()
            .zip(self.load.known.get(&cell).map_or(&[][..], |known| &known.lift))
            .for_each(|(value, lift)| *value += lift);
        values
    }

    pub(crate) fn in_orthonormal_basis(&self, coefficients: Vec<Complex64>) -> Vec<Complex64> {
        match self.equations.scheme.rules.basis().to_orthonormal() {
            Some(change) => apply(change, &coefficients),
            None => coefficients,
        }
    }

    /// The numerical flux û on a face, in the face's orthonormal basis.
    fn numerical_trace(&self, cell: usize, local_face: usize) -> Vec<Complex64> {
        let equations = &self.equations;
        let known = self.load.known.get(&cell).and_then(|known| known.trace(local_face));
        let mut trace =
            known.map_or_else(|| vec![Complex64::ZERO; equations.scheme.face_size()], |known| known.value.clone());
        if let Some(coupling) = equations.coupling(cell, local_face) {
            let group = equations.cells.len() + equations.scheme.mesh().cell_faces(cell)[local_face] as usize;
            coupling
                .unknowns()
                .zip(equations.group(group))
                .for_each(|((mode, _, flux, _), at)| trace[mode] += flux * self.unknown(at));
        }
        trace
    }

    /// The σ of (A⁻¹σ, τ) = (∇u, τ) + ⟨û − u, τ·n⟩ in the orthonormal basis, component by component.
    pub(crate) fn own_flux(&self, cell: usize) -> Vec<Complex64> {
        let (equations, mut unknowns) = (&self.equations, self.coefficients(cell));
        let (tables, count) = (&equations.scheme.tables, unknowns.len());
        if !equations.cells[cell].simple {
            // The same samples made the cell's block, so they cannot be refused now.
            let Ok(samples) = CellSamples::new(equations, cell) else { return vec![f64::NAN.into(); D * count] };
            unknowns.extend(samples.sides.iter().flat_map(|side| self.numerical_trace(cell, side.local_face)));
            return samples
                .flux(&unknowns)
                .chunks(count)
                .flat_map(|part| self.in_orthonormal_basis(part.to_vec()))
                .collect();
        }
        let (geometry, mut flux) = (StraightCell::new(equations, cell), vec![Complex64::ZERO; D * count]);
        let mut add = |direction: [f64; D], factor: f64, values: Vec<Complex64>| {
            for (part, component) in flux.chunks_mut(count).zip(direction) {
                let factor = factor * component * equations.cells[cell].medium.lightness;
                part.iter_mut().zip(&values).for_each(|(sum, value)| *sum += value * factor);
            }
        };
        for (a, gradient) in tables.lifted(geometry.lifted_faces).gradients.iter().enumerate() {
            add(geometry.inverse[a], 1.0, apply(gradient.as_ref(), &unknowns));
        }
        for face in (0..=D).filter(|face| geometry.lifted_faces >> face & 1 == 1) {
            let lifted = apply(tables.trace(face), &self.numerical_trace(cell, face));
            add(geometry.normals[face], geometry.areas[face].sqrt() / geometry.volume, lifted);
        }
        flux
    }
}

impl<const D: usize> std::fmt::Debug for Recovery<D> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        (formatter.debug_struct("Recovery").field("equations", &self.equations).field("sources", &self.load.sources))
            .finish_non_exhaustive()
    }
}
