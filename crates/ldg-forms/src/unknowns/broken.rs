//! The unknowns of a broken space: u in each cell, and then λ on each face.

use super::layout::{CellGroups, FixedValues, GroupRanges, SolutionColumn, Unknowns};
use super::ties::{GroupTie, face_ties};
use crate::algebra::{add_product, along, apply, mirror_lower};
use crate::blocks::{CellSamples, fill_tabulated};
use crate::error::FormError;
use crate::physics::{Incident, Sampled};
use crate::scheme::face_basis;
use crate::terms::{
    CellLoad, Coupling, FaceUnknown, Known, KnownTrace, THETA, Terms, Wall, extra_normal_flux, integrate,
};
use faer::Mat;
use helmdg_fem_core::Rule;
use num_complex::Complex64;
use std::sync::Arc;

pub(super) struct Broken<const D: usize> {
    terms: Arc<Terms<D>>,
    groups: GroupRanges,
    ties: Vec<GroupTie>,
}

/// A λ of a cell's block, in terms of the cell's [`CellSamples`].
struct BlockUnknown {
    lambda: FaceUnknown,
    side: usize,
    local_face: usize,
    /// The row of its û in the samples' matrix; none for a polynomial that only the neighbour's higher degree has.
    trace_row: Option<usize>,
}

impl<const D: usize> Broken<D> {
    pub fn new(terms: Arc<Terms<D>>) -> Result<Self, FormError> {
        let mesh = terms.media.mesh();
        let cells = (0..mesh.cell_count()).map(|cell| terms.scheme().cell_size(cell));
        let faces = (0..mesh.face_count()).map(|face| terms.face_coupling(face).map_or(0, Coupling::size));
        let ties = face_ties(&terms, mesh.cell_count())?;
        Ok(Self { groups: GroupRanges::new(cells.chain(faces)), ties, terms })
    }

    #[inline]
    fn face_group(&self, cell: usize, local_face: usize) -> usize {
        let mesh = self.terms.media.mesh();
        mesh.cell_count() + mesh.cell_faces(cell)[local_face] as usize
    }

    fn scale(&self, cell: usize) -> f64 {
        self.terms.media.cells[cell].scale
    }

    /// The first row of a side's û in the matrix of [`CellSamples`].
    fn first_trace_row(&self, cell: usize, side: usize) -> usize {
        self.terms.scheme().cell_size(cell) + side * self.terms.scheme().element(cell).face_size
    }

    fn block_unknowns(&self, cell: usize) -> Vec<BlockUnknown> {
        let mut unknowns = Vec::new();
        for (side, local_face) in self.terms.own_trace_faces(cell).enumerate() {
            let first_row = self.first_trace_row(cell, side);
            let lambdas = self.terms.coupling(cell, local_face).into_iter().flat_map(Coupling::unknowns);
            unknowns.extend(lambdas.map(|lambda| BlockUnknown {
                lambda,
                side,
                local_face,
                trace_row:
                    (lambda.mode < self.terms.scheme().element(cell).face_size).then_some(first_row + lambda.mode),
            }));
        }
        unknowns
    }

    /// The flux of a faint cell lacks G. So ⟨G·n, v⟩ completes (div G, v), and λ must be told of it. On a wall that is
    /// not fixed, it cancels against the wall's load.
    fn add_extra_flux(&self, cell: usize, incident: &Incident<D>, load: &mut CellLoad) -> Result<(), FormError> {
        let media = &self.terms.media;
        for local_face in self.terms.own_trace_faces(cell) {
            let rule = media.data_rule(cell, Some(local_face));
            let sampled = media.sample(cell, rule)?;
            let Some(fluxes) = extra_normal_flux(&sampled, incident) else { continue };
            integrate(&mut load.values, rule, &sampled.weigh(&fluxes));
            if self.terms.coupling(cell, local_face).is_some() {
                let incident_flux = project(rule, &sampled, &fluxes);
                let value = vec![Complex64::ZERO; incident_flux.len()];
                load.known.traces.push(KnownTrace { local_face, value, incident_flux });
            }
        }
        Ok(())
    }

    /// A load on u and then on each side's û, less what the known part of û does through the cell's matrix.
    fn less_known_traces(&self, cell: usize, load: &CellLoad) -> Result<Vec<Complex64>, FormError> {
        let mut rows = load.values.clone();
        rows.resize(self.first_trace_row(cell, self.terms.own_trace_faces(cell).count()), Complex64::ZERO);
        if load.known.traces.iter().flat_map(|known| &known.value).all(|&value| value == Complex64::ZERO) {
            return Ok(rows);
        }
        let samples = CellSamples::new(&self.terms, cell)?;
        let matrix = samples.matrix()?;
        for (index, side) in samples.sides.iter().enumerate() {
            let Some(known) = load.known.trace(side.local_face) else { continue };
            let times = |factor: Complex64| known.value.iter().map(|value| value * factor).collect::<Vec<_>>();
            let columns = matrix.subcols(self.first_trace_row(cell, index), known.value.len());
            let z = self.terms.own_term(cell, side.local_face).coefficient;
            add_product(&mut rows, columns, &times(-Complex64::ONE));
            add_product(&mut rows, side.trace.transpose(), &times(z));
        }
        Ok(rows)
    }
}

impl<const D: usize> Unknowns<D> for Broken<D> {
    fn groups(&self) -> &GroupRanges {
        &self.groups
    }

    fn cell_groups(&self, cell: usize) -> CellGroups {
        let faces = (0..=D).map(|local_face| self.face_group(cell, local_face));
        let coupled = faces.filter(|&group| !self.groups.range(group).is_empty());
        std::iter::once(cell).chain(coupled).map(|group| group as u32).collect()
    }

    /// A λ of rank one becomes û. The others mix u and its flux, and only lose their θ.
    fn group_units(&self) -> Vec<Complex64> {
        let mesh = self.terms.media.mesh();
        let of_rank_one = |face: usize| self.terms.face_coupling(face).filter(|coupling| coupling.has_rank_one());
        let faces =
            (0..mesh.face_count()).map(|face| of_rank_one(face).map_or(1.0, |it| it.bands()[1].flux) * THETA.conj());
        (0..mesh.cell_count()).map(|cell| self.scale(cell).into()).chain(faces).collect()
    }

    fn ties(&self) -> &[GroupTie] {
        &self.ties
    }

    fn memory(&self) -> usize {
        self.groups.memory() + self.ties.iter().map(GroupTie::memory).sum::<usize>()
    }

    fn fill_tabulated(&self, cell: usize, block: &mut [Complex64]) {
        fill_tabulated(&self.terms, cell, self.scale(cell), block);
    }

    fn general_block(&self, cell: usize) -> Result<Mat<Complex64>, FormError> {
        let samples = CellSamples::new(&self.terms, cell)?;
        let matrix = samples.matrix()?;
        let count = self.terms.scheme().cell_size(cell);
        let scale = self.scale(cell);
        let unknowns = self.block_unknowns(cell);
        let size = count + unknowns.len();
        let mut block = Mat::zeros(size, size);
        for column in 0..count {
            let entries = matrix.col_as_slice(column);
            let (of_u, of_faces) = block.col_as_slice_mut(column).split_at_mut(count);
            of_u.iter_mut().zip(entries).for_each(|(slot, entry)| *slot = entry * (scale * scale));
            for (slot, &BlockUnknown { lambda, side, trace_row, .. }) in of_faces.iter_mut().zip(&unknowns) {
                let Some(trace_row) = trace_row else { continue };
                let trace = samples.sides[side].trace[(lambda.mode, column)];
                *slot = (lambda.value * trace + lambda.flux * entries[trace_row]) * scale;
            }
        }
        for (index, own) in unknowns.iter().enumerate() {
            let slots = &mut block.col_as_slice_mut(count + index)[count + index..];
            if let Some(entries) = own.trace_row.map(|row| matrix.col_as_slice(row)) {
                for (slot, other) in slots.iter_mut().zip(&unknowns[index..]) {
                    *slot = own.lambda.flux
                        * other.lambda.flux
                        * other.trace_row.map_or(Complex64::ZERO, |row| entries[row]);
                }
            }
            // Each of the two cells brings half of the face's −sλ.
            slots[0] -= own.lambda.sign / 2.0;
        }
        mirror_lower(&mut block);
        Ok(block)
    }

    fn inherits_known_part(&self, _: usize) -> bool {
        false
    }

    fn fixed_values(&self, _: &Incident<D>) -> Result<FixedValues, FormError> {
        Ok(FixedValues::new())
    }

    fn add_known_part(
        &self,
        cell: usize,
        incident: &Incident<D>,
        _: &FixedValues,
        load: &mut CellLoad,
    ) -> Result<(), FormError> {
        let media = &self.terms.media;
        for side in media.domain().walls(cell).filter(|side| side.kind.is_fixed()) {
            let wall = Wall::new(media, side);
            if !wall.is_driven(incident) {
                continue;
            }
            let rule = media.data_rule(cell, Some(side.local_face));
            let sampled = media.sample(cell, rule)?;
            let values = wall.fixed_values(&sampled.mapped.points, &sampled.mapped.normals, incident)?;
            let value = project(rule, &sampled, &values);
            load.known.traces.push(KnownTrace { local_face: side.local_face, value, incident_flux: Vec::new() });
        }
        for local_face in media.interface_faces(cell).filter(|_| !incident.is_zero()) {
            let rule = media.data_rule(cell, Some(local_face));
            let sampled = media.sample(cell, rule)?;
            let waves: Vec<_> = sampled.mapped.points.iter().map(|&x| incident.at(x)).collect();
            let negated: Vec<_> = waves.iter().map(|wave| -wave.value).collect();
            let fluxes: Vec<_> =
                waves.iter().zip(&sampled.mapped.normals).map(|(wave, &n)| along(wave.flux, n)).collect();
            load.known.traces.push(KnownTrace {
                local_face,
                value: project(rule, &sampled, &negated),
                incident_flux: project(rule, &sampled, &fluxes),
            });
        }
        if media.cells[cell].is_faint && !incident.is_zero() {
            self.add_extra_flux(cell, incident, load)?;
        }
        Ok(())
    }

    fn block_load(&self, cell: usize, load: &CellLoad) -> Result<Vec<Complex64>, FormError> {
        let scaled = |values: &[Complex64]| values.iter().map(|value| value * self.scale(cell)).collect::<Vec<_>>();
        if load.known.traces.is_empty() {
            return Ok(scaled(&load.values));
        }
        let rows = self.less_known_traces(cell, load)?;
        let mut values = scaled(&rows[..load.values.len()]);
        for BlockUnknown { lambda, local_face, trace_row, .. } in self.block_unknowns(cell) {
            // λ is made of the total field's traces, which are this side's own plus the incident wave's.
            let wave = |known: &KnownTrace| {
                lambda.flux * known.incident_flux[lambda.mode] - lambda.value * known.value[lambda.mode]
            };
            let known = load.known.trace(local_face);
            values.push(
                trace_row.map_or(Complex64::ZERO, |row| lambda.flux * rows[row] - known.map(wave).unwrap_or_default()),
            );
        }
        Ok(values)
    }

    fn coefficients(&self, cell: usize, solution: SolutionColumn<'_>, _: Option<&Known>) -> Vec<Complex64> {
        let scale = self.scale(cell);
        self.groups.range(cell).map(|unknown| solution.at(unknown) * scale).collect()
    }

    fn own_traces(&self, cell: usize, solution: SolutionColumn<'_>, known: Option<&Known>) -> Vec<Vec<Complex64>> {
        let trace = |local_face: usize| {
            let mut trace = match known.and_then(|known| known.trace(local_face)) {
                Some(known) => known.value.clone(),
                None => vec![Complex64::ZERO; self.terms.scheme().element(cell).face_size],
            };
            let lambdas = self.terms.coupling(cell, local_face).into_iter().flat_map(Coupling::unknowns);
            for (lambda, unknown) in lambdas.zip(self.groups.range(self.face_group(cell, local_face))) {
                if let Some(sum) = trace.get_mut(lambda.mode) {
                    *sum += lambda.flux * solution.at(unknown);
                }
            }
            trace
        };
        self.terms.own_trace_faces(cell).map(trace).collect()
    }

    fn assembled_rows(&self, cell: usize) -> Vec<Option<usize>> {
        let fields = self.terms.scheme().fields();
        let own = self.groups.range(cell);
        (fields * own.start..fields * own.end).map(Some).collect()
    }
}

/// Values at the points of a face, in its orthonormal basis.
fn project<const D: usize>(rule: &Rule<D>, sampled: &Sampled<D>, values: &[Complex64]) -> Vec<Complex64> {
    apply(face_basis(rule, &sampled.mapped).transpose(), &sampled.weigh(values))
}
